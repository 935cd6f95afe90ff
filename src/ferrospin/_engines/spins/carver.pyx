"""Covers the marked vertices of any graph with blocks: balls, each shrunk until it is cheap to sum out."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._engines.spins.ball_order cimport BallOrder, add_arc, clear_order, find_order, list_scope
from ferrospin._engines.spins.block_list cimport (
    LARGEST_BLOCK,
    MOST_CONSTANTS,
    WIDEST_KEPT,
    WIDEST_SCOPE,
    BlockList,
    BlockStep,
    Factor,
    OuterLink,
    Pair,
    SpinBlock,
    prepare_picks,
)
from ferrospin._engines.spins.block_passes cimport Weights, load_constants, samples_apart, write_messages
from ferrospin._memory cimport allocate, resize
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    MOST_BALLS = 6  # that one cover takes a vertex into, so that a hub is not read for each of its leaves

# A step's log weights lie within 64 plus twice the strengths of its vertex and its scope.
cdef double WARM_STRENGTH = 300
cdef double SLACK_PER_STRENGTH = 2.0**-40, LEAST_SLACK = 2.0**-26


cdef struct Site:
    int32_t place  # in the ball in hand, from 1; 0 outside it
    uint8_t marked
    uint8_t covered
    uint8_t balls


@cython.final
cdef class Carver:
    """Owns a list of blocks, and adds to it."""

    cdef BlockList blocks
    cdef int covers  # that are begun
    cdef object tables
    cdef Arcs arcs
    cdef const double[::1] strength, odds, rate
    cdef SpinBlock block  # the one in hand, whose runs end where the lists do
    cdef uint32_t messages  # where its next one goes
    cdef int32_t factor_count
    cdef size_t block_room, step_room, factor_room, constant_room, link_room
    cdef Site* sites
    cdef vertex_t next_seed
    cdef vertex_t ball[LARGEST_BLOCK]  # in breadth-first order
    cdef BallOrder order
    # The steps whose messages a step reads, as linked lists that end in -1.
    cdef int32_t first_child[LARGEST_BLOCK]
    cdef int32_t next_child[LARGEST_BLOCK]

    def __init__(self, tables):
        self.tables, self.arcs = tables, arcs_of(tables.adjacency)
        self.strength, self.odds, self.rate = tables.strength, tables.odds, tables.rate
        self.sites = <Site*>allocate(self.arcs.n, sizeof(Site))
        prepare_picks(&self.blocks.picks)

    def __dealloc__(self):
        free(self.sites)
        free(self.blocks.blocks)
        free(self.blocks.steps)
        free(self.blocks.factors)
        free(self.blocks.constants)
        free(self.blocks.links)

    cdef void mark(self, const uint32_t* spins) noexcept nogil:
        """Begin a cover of the vertices at which some sample's chains differ, and of their neighbours."""
        cdef vertex_t v
        cdef edge_t arc
        memset(self.sites, 0, self.arcs.n * sizeof(Site))
        self.next_seed, self.covers = 0, self.covers + 1
        for v in range(self.arcs.n):
            if samples_apart(spins[v]):
                self.sites[v].marked = True
                for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
                    self.sites[self.arcs.neighbour[arc]].marked = True

    cdef int carve(self, int size, int entries, Weights* tables, int64_t* budget) except -1 nogil:
        """Add a block of at most so many vertices and entries. False if the cover is complete."""
        cdef Site* sites = self.sites
        while self.next_seed < self.arcs.n and sites[self.next_seed].marked <= sites[self.next_seed].covered:
            self.next_seed += 1
        if self.next_seed == self.arcs.n:
            return False
        cdef int at, grown = self.grow(self.next_seed, size), count = grown
        while not self.fits(count, entries, budget):
            count = count * 3 // 4
        self.append_block(tables)
        for at in range(grown):
            sites[self.ball[at]].place = 0
            sites[self.ball[at]].covered |= at < count
            sites[self.ball[at]].balls += at < count or self.degree(self.ball[at]) > size
        return True

    cdef inline edge_t degree(self, vertex_t v) noexcept nogil:
        return self.arcs.first[v + 1] - self.arcs.first[v]

    cdef int grow(self, vertex_t seed, int size) noexcept nogil:
        """Search outwards through marked vertices, and return how many it met."""
        cdef int head = 0, count = 1
        cdef vertex_t u, v
        cdef edge_t arc
        self.ball[0], self.sites[seed].place = seed, 1
        while head < count < size:
            v, head = self.ball[head], head + 1
            for arc in range(self.arcs.first[v], self.arcs.first[v + 1] if self.sites[v].marked else 0):
                u = self.arcs.neighbour[arc]
                if count < size and not self.sites[u].place and self.sites[u].balls < MOST_BALLS:
                    self.ball[count], self.sites[u].place = u, count + 1
                    count += 1
        return count

    cdef bint fits(self, int count, int entries, int64_t* budget) noexcept nogil:
        """Try to order the ball's first vertices."""
        cdef int at, place
        cdef edge_t arc
        clear_order(&self.order, count)
        for at in range(count):
            for arc in range(self.arcs.first[self.ball[at]], self.arcs.first[self.ball[at] + 1]):
                place = self.sites[self.arcs.neighbour[arc]].place
                if 0 < place <= count:
                    add_arc(&self.order, at, place - 1)
            budget[0] -= 40 * self.order.words + self.degree(self.ball[at])
        return find_order(&self.order, entries)

    cdef inline int step_of(self, vertex_t v) noexcept nogil:
        """Counted within the block in hand; -1 outside it."""
        cdef int place = self.sites[v].place
        return self.order.step[place - 1] if 0 < place <= self.order.count else -1

    cdef int append_block(self, Weights* tables) except -1 nogil:
        """`tables` is room to work in."""
        cdef BlockList* blocks = &self.blocks
        cdef SpinBlock* block = &self.block
        cdef int at, count = self.order.count
        cdef size_t links = block.links.end, factors = self.factor_count + count * (2 + WIDEST_SCOPE)
        cdef size_t constants = block.constants.end + MOST_CONSTANTS
        block.steps.first, block.constants.first = block.steps.end, block.constants.end
        block.links.first, block.cold, block.slack, block.cost = block.links.end, False, LEAST_SLACK, 0
        for at in range(count):
            self.first_child[at] = -1
            links += self.degree(self.ball[at])
            block.slack += SLACK_PER_STRENGTH * self.strength[self.ball[at]]
            block.cold |= self.scope_strength(at) > WARM_STRENGTH
        reserve(<void**>&blocks.blocks, &self.block_room, blocks.count + 1, sizeof(SpinBlock))
        reserve(<void**>&blocks.steps, &self.step_room, block.steps.end + count, sizeof(BlockStep))
        reserve(<void**>&blocks.factors, &self.factor_room, factors, sizeof(Factor))
        reserve(<void**>&blocks.constants, &self.constant_room, constants, sizeof(Pair))
        reserve(<void**>&blocks.links, &self.link_room, links, sizeof(OuterLink))
        self.messages = MOST_CONSTANTS
        for at in range(count):
            self.append_step(at)
        load_constants(blocks, block, tables)
        write_messages(blocks, block, tables, False)
        for at in range(block.constants.end - block.constants.first):
            blocks.constants[block.constants.first + at] = Pair(tables[at].of[0][0], tables[at].of[1][0])
        blocks.blocks[blocks.count] = block[0]
        blocks.count += 1
        blocks.cost += block.cost
        return 0

    cdef double scope_strength(self, int member) noexcept nogil:
        cdef int32_t scope[WIDEST_SCOPE]
        cdef double total = self.strength[self.ball[member]]
        cdef int at
        for at in range(list_scope(&self.order, member, scope)):
            total += self.strength[self.ball[scope[at]]]
        return total

    cdef inline double weight(self, double logarithm) noexcept nogil:
        return logarithm if self.block.cold else exp(logarithm)

    cdef inline uint32_t append_constant(self, double zero, double one) noexcept nogil:
        """Returns its place in the block's tables."""
        self.blocks.constants[self.block.constants.end] = Pair(zero, one)
        self.block.constants.end += 1
        return self.block.constants.end - 1 - self.block.constants.first

    cdef inline void append_factor(self, uint32_t table, uint32_t mask) noexcept nogil:
        self.blocks.factors[self.factor_count] = Factor(table, mask)
        self.factor_count += 1

    cdef void write_scope(self, int at, BlockStep* step) noexcept nogil:
        cdef int32_t members[WIDEST_SCOPE]
        cdef int done, hole, later
        step.width = list_scope(&self.order, self.order.vertex[at], members)
        for done in range(step.width):
            later, hole = self.order.step[members[done]], done
            while hole and step.scope[hole - 1] > later:
                step.scope[hole] = step.scope[hole - 1]
                hole -= 1
            step.scope[hole] = later

    cdef void append_step(self, int at) noexcept nogil:
        cdef BlockStep* steps = self.blocks.steps + self.block.steps.first
        cdef BlockStep* step = steps + at
        cdef vertex_t u, v = self.ball[self.order.vertex[at]]
        cdef uint8_t bit[LARGEST_BLOCK]  # by step
        cdef double rate[WIDEST_SCOPE]   # to each step of the scope
        cdef double one = self.weight(0)
        cdef int j, mask, child = self.first_child[at], outer = 0
        cdef edge_t arc
        self.write_scope(at, step)
        for j in range(step.width):
            bit[step.scope[j]], rate[j] = j, 0

        step.vertex, step.factors.first = v, self.factor_count
        cdef uint32_t own = self.append_constant(one, self.weight(self.odds[v]))
        self.append_factor(own, 0)
        for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
            u = self.arcs.neighbour[arc]
            if self.step_of(u) > at:
                rate[bit[self.step_of(u)]] += self.rate[self.arcs.edge[arc]]
            elif self.step_of(u) < 0:
                self.blocks.links[self.block.links.end] = OuterLink(
                    u, own, self.weight(-self.rate[self.arcs.edge[arc]])
                )
                self.block.links.end += 1
                outer += 1
        for j in range(step.width):
            if rate[j]:
                self.append_factor(self.append_constant(one, self.weight(-rate[j])), 1 << j)
                self.append_constant(self.weight(-rate[j]), one)

        step.varies = outer > 0 or step.width > WIDEST_KEPT
        while child >= 0:
            mask = 0
            for j in range(1, steps[child].width):
                mask |= 1 << bit[steps[child].scope[j]]
            self.append_factor(steps[child].message.table, mask)
            step.varies |= steps[child].varies
            child = self.next_child[child]
        step.factors.end = self.factor_count
        if step.width:
            self.next_child[at], self.first_child[step.scope[0]] = self.first_child[step.scope[0]], at
        self.place_message(step, outer)
        self.block.steps.end += 1

    cdef void place_message(self, BlockStep* step, int outer) noexcept nogil:
        cdef int _pair, size = 1 << step.width, factors = step.factors.end - step.factors.first
        if step.varies:
            step.message = Factor(self.messages, size - 1)
            self.messages += (size + 1) // 2
            self.block.cost += 10 + outer // 2 + size * (1 + factors + 48 * self.block.cold) // 16
            return
        step.message = Factor(self.append_constant(0, 0), size - 1)
        for _pair in range(1, size // 2):
            self.append_constant(0, 0)
        self.block.cost += 5


cdef int reserve(void** array, size_t* room, size_t count, size_t size) except -1 nogil:
    if count > room[0]:
        array[0] = resize(array[0], count + count // 2, size)
        room[0] = count + count // 2
    return 0
