"""Covers the marked vertices of any graph with blocks: balls, each shrunk until it is cheap to sum out."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._engines.spins.ball_order cimport (
    LARGEST_BALL,
    BallOrder,
    add_arc,
    clear_order,
    find_order,
    list_scope,
)
from ferrospin._engines.spins.block_list cimport (
    WIDEST_SCOPE,
    BlockList,
    BlockStep,
    Factor,
    Pair,
    Reader,
    SpinBlock,
    prepare_picks,
    source_bit,
    sum_out,
)
from ferrospin._memory cimport allocate, resize
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    MOST_BALLS = 6  # that one cover takes a vertex into, so that a hub is not read for each of its leaves
    WIDEST_KEPT = 4  # scope of a constant message that is stored. A wider one is worked out again.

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
    """Owns a list of blocks, and adds to it. The vertex after the last has the spin 0, and indexes fields."""

    cdef BlockList blocks
    cdef object tables
    cdef Arcs arcs
    cdef const double[::1] strength
    # The pairs are those that the block in hand writes, then the constant weights, then their logarithms,
    # then the constant messages.
    cdef uint32_t scratch, constants, pair_count
    cdef int32_t step_count, factor_count
    cdef size_t pair_room, block_room, step_room, factor_room, reader_room
    cdef Site* sites
    cdef vertex_t next_seed
    cdef vertex_t ball[LARGEST_BALL]  # in breadth-first order
    cdef BallOrder order
    # The steps whose messages a step reads, as linked lists that end in -1.
    cdef int32_t first_child[LARGEST_BALL]
    cdef int32_t next_child[LARGEST_BALL]

    def __init__(self, tables, int most_entries):
        cdef const double[:, ::1] logs = tables.pairs
        cdef Py_ssize_t at
        self.tables, self.arcs, self.strength = tables, arcs_of(tables.adjacency), tables.strength
        self.scratch, self.constants = most_entries // 2 + 2 * LARGEST_BALL, logs.shape[0]
        self.sites = <Site*>allocate(self.arcs.n, sizeof(Site))
        self.pair_count = self.pair_room = self.scratch + 2 * self.constants
        self.blocks.pairs = <Pair*>allocate(self.pair_room, sizeof(Pair))
        for at in range(logs.shape[0]):
            self.blocks.pairs[self.scratch + at] = Pair(exp(logs[at, 0]), exp(logs[at, 1]))
            self.blocks.pairs[self.scratch + self.constants + at] = Pair(logs[at, 0], logs[at, 1])
        prepare_picks(&self.blocks)

    def __dealloc__(self):
        free(self.sites)
        free(self.blocks.pairs)
        free(self.blocks.factors)
        free(self.blocks.readers)
        free(self.blocks.steps)
        free(self.blocks.blocks)

    cdef void mark(self, const uint8_t* lower, const uint8_t* upper) noexcept nogil:
        """Begin a cover of the vertices at which two chains differ, and of their neighbours."""
        cdef vertex_t v
        cdef edge_t arc
        memset(self.sites, 0, self.arcs.n * sizeof(Site))
        self.next_seed = 0
        for v in range(self.arcs.n):
            if lower[v] != upper[v]:
                self.sites[v].marked = True
                for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
                    self.sites[self.arcs.neighbour[arc]].marked = True

    cdef int carve(self, int size, int entries, int64_t* budget) except -1 nogil:
        """Add a block of at most so many vertices and entries. False if the cover is complete."""
        cdef Site* sites = self.sites
        while self.next_seed < self.arcs.n and sites[self.next_seed].marked <= sites[self.next_seed].covered:
            self.next_seed += 1
        if self.next_seed == self.arcs.n:
            return False
        cdef int at, grown = self.grow(self.next_seed, size), count = grown
        while not self.fits(count, entries, budget):
            count = count * 3 // 4
        self.append_block()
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

    cdef int append_block(self) except -1 nogil:
        cdef int32_t end = self.step_count + self.order.count
        cdef SpinBlock block = SpinBlock(self.step_count, end, False, LEAST_SLACK, 0)
        cdef size_t factors = self.factor_count
        cdef uint32_t table = 0
        cdef int at, size
        cdef BlockStep* step
        for at in range(self.order.count):
            self.first_child[at] = -1
            factors += 2 + WIDEST_SCOPE + self.degree(self.ball[at])
            block.slack += SLACK_PER_STRENGTH * self.strength[self.ball[at]]
            block.cold |= self.scope_strength(at) > WARM_STRENGTH
        reserve(<void**>&self.blocks.blocks, &self.block_room, self.blocks.count + 1, sizeof(SpinBlock))
        reserve(<void**>&self.blocks.steps, &self.step_room, block.end, sizeof(BlockStep))
        reserve(<void**>&self.blocks.factors, &self.factor_room, factors, sizeof(Factor))
        for at in range(self.order.count):
            step = self.write_step(at, table, self.scratch + self.constants * block.cold)
            reserve(<void**>&self.blocks.readers, &self.reader_room, step.scope - step.inner, sizeof(Reader))
            size = 1 << (step.end - step.scope)
            if not step.sources:
                step.table, self.pair_count = self.pair_count, self.pair_count + 1 + (size + 1) // 2
                reserve(<void**>&self.blocks.pairs, &self.pair_room, self.pair_count, sizeof(Pair))
                sum_out(&self.blocks, step[0], NULL, block.cold)
                block.cost += 3
                continue
            table += 1 + (size + 1) // 2
            block.cost += 7 + (step.inner - step.outer) // 4
            block.cost += size * (2 + step.scope - step.inner + 36 * block.cold) // 24
        self.blocks.blocks[self.blocks.count], self.step_count = block, block.end
        self.blocks.count += 1
        self.blocks.cost += block.cost
        return 0

    cdef double scope_strength(self, int member) noexcept nogil:
        cdef int32_t scope[WIDEST_SCOPE]
        cdef double total = self.strength[self.ball[member]]
        cdef int at
        for at in range(list_scope(&self.order, member, scope)):
            total += self.strength[self.ball[scope[at]]]
        return total

    cdef inline void put(self, uint32_t table, int32_t key) noexcept nogil:
        self.blocks.factors[self.factor_count] = Factor(table, key)
        self.factor_count += 1

    cdef int sorted_scope(self, int at, int32_t* scope) noexcept nogil:
        """Write the steps of a step's scope, and return their number."""
        cdef int done, hole, later
        cdef int width = list_scope(&self.order, self.order.vertex[at], scope)
        for done in range(width):
            later, hole = self.order.step[scope[done]], done
            while hole and scope[hole - 1] > later:
                scope[hole] = scope[hole - 1]
                hole -= 1
            scope[hole] = later
        return width

    cdef BlockStep* write_step(self, int at, uint32_t table, uint32_t fields) noexcept nogil:
        cdef BlockStep* steps = self.blocks.steps + self.step_count
        cdef vertex_t v = self.ball[self.order.vertex[at]]
        cdef uint32_t links = fields + self.arcs.n
        cdef int32_t scope[WIDEST_SCOPE]
        cdef int32_t bit[LARGEST_BALL]  # by step
        cdef int j, mask, child = self.first_child[at], width = self.sorted_scope(at, scope)
        cdef edge_t arc
        for j in range(width):
            bit[scope[j]] = 1 << j

        steps[at].vertex, steps[at].table, steps[at].outer = v, table, self.factor_count
        self.put(fields + v, self.arcs.n)
        for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
            if self.step_of(self.arcs.neighbour[arc]) < 0:
                self.put(links + 2 * self.arcs.edge[arc], self.arcs.neighbour[arc])

        steps[at].inner = self.factor_count
        cdef bint varies = self.factor_count > steps[at].outer + 1 or width > WIDEST_KEPT
        steps[at].sources = varies * source_bit(self.step_count + at)
        for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
            if self.step_of(self.arcs.neighbour[arc]) > at:
                self.put(links + 2 * self.arcs.edge[arc], bit[self.step_of(self.arcs.neighbour[arc])])
        while child >= 0:
            mask = 0
            for j in range(steps[child].scope + 1, steps[child].end):
                mask |= bit[self.step_of(self.blocks.factors[j].key)]
            self.put(steps[child].table + 1, mask)
            steps[at].sources |= steps[child].sources
            child = self.next_child[child]

        steps[at].scope = self.factor_count
        for j in range(width):
            self.put(0, self.ball[self.order.vertex[scope[j]]])
        steps[at].end = self.factor_count
        if width:
            self.next_child[at], self.first_child[scope[0]] = self.first_child[scope[0]], at
        return steps + at


cdef int reserve(void** array, size_t* room, size_t count, size_t size) except -1 nogil:
    if count > room[0]:
        array[0] = resize(array[0], count + count // 2, size)
        room[0] = count + count // 2
    return 0
