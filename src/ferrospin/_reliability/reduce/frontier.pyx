"""The exact loss of narrow blocks, by dynamic programming over a moving frontier.

Edges are decided one at a time. The *frontier* is the vertices with both decided and undecided edges,
each in one of 16 slots.

Invariants:
- A state says which slots the working edges have joined: 4 bits a slot, naming the lowest slot of its
  class. An unused slot is a class of its own.
- A state's weight is the logarithm of its chance. Outcomes that have cut a class off are added up apart.
  So reliability and unreliability are both sums of positive terms, and neither loses digits.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, log, pow
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._memory cimport resize
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._reliability.log_scale cimport log_add, log_loss, log_survival
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    SLOTS = 16
    STATES_PER_EDGE = 512  # a block may always spend this much, on top of the budget that all share
    CHEAP = 32             # states for each edge, at which the first order will do
    STARTS = 16            # orders tried for a block that costs more
    CHOICES = 16           # neighbours compared for the next place in an order
    UNPLACED = -1

cdef uint64_t EVERY_SLOT = 0x1111111111111111ULL
cdef uint64_t ALL_APART = 0xFEDCBA9876543210ULL

cdef struct Step:
    double capacity
    uint8_t slot[2]
    uint8_t leaves[2]  # whether this is the last edge of that end

cdef struct Place:
    int32_t slot
    edge_t undecided
    edge_t arc  # the arcs before it lead to placed vertices

cdef struct State:
    uint64_t classes
    double weight


cdef inline uint64_t class_of(uint64_t classes, int slot) noexcept nogil:
    return classes >> 4 * slot & 15


cdef inline uint64_t members(uint64_t classes, uint64_t name) noexcept nogil:
    """The low bit of each slot in the class."""
    cdef uint64_t differs = classes ^ name * EVERY_SLOT
    differs |= differs >> 2
    return ~(differs | differs >> 1) & EVERY_SLOT


cdef inline uint64_t joined(uint64_t classes, int one, int other) noexcept nogil:
    cdef uint64_t a = class_of(classes, one), b = class_of(classes, other)
    return classes ^ members(classes, max(a, b)) * (a ^ b)


cdef inline bint vacate(uint64_t* classes, int slot) noexcept nogil:
    """Take a slot out of its class. False if that cuts the class off."""
    cdef uint64_t name = class_of(classes[0], slot), own = 1ULL << 4 * slot
    cdef uint64_t rest = members(classes[0], name) ^ own
    if rest == 0:
        return False
    classes[0] ^= rest * (name ^ trailing_zeros(rest) // 4) ^ own * (name ^ slot)
    return True


cdef class Order:
    """Finds an order of one block's edges that keeps the frontier small."""

    cdef Arcs arcs
    cdef Scratch scratch
    cdef Place* place
    cdef Step* steps
    cdef edge_t length
    cdef vertex_t frontier[SLOTS]  # oldest first
    cdef int width
    cdef uint32_t free_slots
    cdef vertex_t latest
    cdef Py_ssize_t work

    def __cinit__(self, Arcs arcs):
        self.arcs, self.scratch = arcs, Scratch()
        self.place = <Place*>self.scratch.zeros(arcs.n, sizeof(Place))
        self.steps = <Step*>self.scratch.zeros(arcs.m, sizeof(Step))

    cdef double choose(self, vertex_t low, vertex_t high, double limit) except -1 nogil:
        """Set `steps` for the block of these vertices. Returns their cost: over `limit` if none will do."""
        cdef edge_t size = (self.arcs.first[high] - self.arcs.first[low]) // 2
        cdef double cost, least = self.follow(low, high, low, limit)
        cdef vertex_t start, best = low
        cdef int attempt
        if least <= <double>CHEAP * size:
            return least
        for attempt in range(STARTS if size < 1000 else 2):
            # Where one order ended is a good guess at the rim of the graph.
            start = low + <vertex_t>(<double>(high - low) * attempt / STARTS) if attempt % 2 else self.latest
            cost = self.follow(low, high, start, min(least, limit))
            if cost < least:
                least, best = cost, start
        return self.follow(low, high, best, limit) if least <= limit else least

    cdef double follow(self, vertex_t low, vertex_t high, vertex_t start, double limit) except -1 nogil:
        """Build the greedy order from `start`. Its cost is a guess at the states that it will visit."""
        cdef const edge_t* first = self.arcs.first
        cdef vertex_t v
        cdef double cost = 0
        for v in range(low, high):
            self.place[v] = Place(UNPLACED, first[v + 1] - first[v], first[v])
        spend(&self.work, high - low)
        self.length, self.width, self.free_slots = 0, 0, (1U << SLOTS) - 1
        for v in range(low, high):
            if self.width == SLOTS:
                return INFINITY
            cost += self.admit(self.next_vertex() if v > low else start)
            if cost > limit:
                return INFINITY
            spend(&self.work, CHOICES)
        return cost

    cdef vertex_t next_vertex(self) noexcept nogil:
        """A neighbour of the frontier vertex that is nearest to leaving: the one that opens up least."""
        cdef vertex_t v = self.frontier[0], best = UNPLACED, u
        cdef edge_t arc
        cdef int index
        for index in range(1, self.width):
            if self.place[self.frontier[index]].undecided < self.place[v].undecided:
                v = self.frontier[index]
        while self.place[self.arcs.head[self.place[v].arc]].slot != UNPLACED:
            self.place[v].arc += 1
        for arc in range(self.place[v].arc, min(self.place[v].arc + CHOICES, self.arcs.first[v + 1])):
            u = self.arcs.head[arc]
            if self.place[u].slot == UNPLACED and (
                best == UNPLACED or self.place[u].undecided < self.place[best].undecided
            ):
                best = u
        return best

    cdef double admit(self, vertex_t v) noexcept nogil:
        """Give v a slot and decide its edges to placed vertices. Returns their cost."""
        cdef edge_t arc, end = self.arcs.first[v + 1], remaining = end - self.arcs.first[v]
        cdef vertex_t u
        cdef Step* step
        cdef double cost = 0
        self.place[v].slot = trailing_zeros(self.free_slots)
        self.free_slots ^= 1U << self.place[v].slot
        self.frontier[self.width] = self.latest = v
        self.width += 1
        for arc in range(self.arcs.first[v], end):
            u = self.arcs.head[arc]
            self.place[u].undecided -= 1
            if self.place[u].slot == UNPLACED:
                continue
            remaining -= 1
            cost += pow(3, self.width - 1)
            step = &self.steps[self.length]
            self.length += 1
            step.capacity = self.arcs.capacity[self.arcs.edge[arc]]
            step.slot[0], step.slot[1] = self.place[u].slot, self.place[v].slot
            step.leaves[0], step.leaves[1] = self.place[u].undecided == 0, remaining == 0
            if step.leaves[0]:
                self.release(u)
        if remaining == 0:
            self.release(v)
        return cost

    cdef void release(self, vertex_t v) noexcept nogil:
        cdef int index, kept = 0
        for index in range(self.width):
            self.frontier[kept] = self.frontier[index]
            kept += self.frontier[index] != v
        self.width = kept
        self.free_slots |= 1U << self.place[v].slot


cdef class Sweep:
    """Carries the states across an order's steps."""

    cdef State* states
    cdef State* following
    cdef int32_t* table  # open addressing: 1 + an index into `following`, or 0
    cdef int32_t room    # the size of `table`, and twice that of the lists
    cdef int32_t found
    cdef int bits
    cdef double cut_off
    cdef double spent
    cdef Py_ssize_t work

    def __dealloc__(self):
        free(self.states)
        free(self.following)
        free(self.table)

    cdef int clear_table(self, int32_t count) except -1 nogil:
        """Make ready for the successors of `count` states."""
        self.bits, self.found = 2, 0
        while 1 << self.bits < 4 * count:
            self.bits += 1
        if 1 << self.bits > self.room:
            self.states = <State*>resize(self.states, 1 << self.bits - 1, sizeof(State))
            self.following = <State*>resize(self.following, 1 << self.bits - 1, sizeof(State))
            self.table = <int32_t*>resize(self.table, 1 << self.bits, sizeof(int32_t))
            self.room = 1 << self.bits
        memset(self.table, 0, sizeof(int32_t) << self.bits)
        return 0

    cdef void record(self, uint64_t classes, double weight, const Step* step, bint last) noexcept nogil:
        cdef int end
        cdef State* state
        # The very last vertex is meant to be alone.
        for end in range(2 - last):
            if step.leaves[end] and not vacate(&classes, step.slot[end]):
                self.cut_off = log_add(self.cut_off, weight)
                return
        cdef uint64_t cell = (classes ^ classes >> 29) * 0x9E3779B97F4A7C15ULL >> 64 - self.bits
        while self.table[cell]:
            state = &self.following[self.table[cell] - 1]
            if state.classes == classes:
                state.weight = log_add(state.weight, weight)
                return
            cell = (cell + 1) & ((1ULL << self.bits) - 1)
        self.following[self.found] = State(classes, weight)
        self.found += 1
        self.table[cell] = self.found

    cdef double run(self, const Step* steps, edge_t length, double limit) except? -1 nogil:
        """The logarithm of the block's loss, or NaN if that takes more than `limit` states."""
        cdef const Step* step
        cdef State state
        cdef uint64_t together
        cdef double works
        cdef int32_t index, count = 1
        cdef edge_t e
        self.clear_table(1)
        self.states[0] = State(ALL_APART, 0)
        self.cut_off, self.spent = -INFINITY, 0
        for e in range(length):
            self.spent += count
            if self.spent > limit or count > 1 << 22:
                return NAN
            spend(&self.work, 4 * count)
            self.clear_table(count)
            step = &steps[e]
            works = log_survival(step.capacity)
            for index in range(count):
                state = self.states[index]
                together = joined(state.classes, step.slot[0], step.slot[1])
                if together == state.classes:
                    self.record(together, state.weight, step, e == length - 1)
                else:
                    self.record(together, state.weight + works, step, e == length - 1)
                    self.record(state.classes, state.weight - step.capacity, step, e == length - 1)
            self.states, self.following, count = self.following, self.states, self.found
        return log_loss(-self.cut_off) if self.cut_off < -0.7 else log(-self.states[0].weight)


def solve_blocks(Arcs arcs, starts, double budget):
    """The logarithm of each block's loss, or NaN where it is out of reach.

    Block b has the vertices from `starts[b]` up to `starts[b + 1]`. `budget` counts states.
    """
    cdef Py_ssize_t block, count = len(starts) - 1
    losses = np.full(count, NAN)
    cdef double* loss = <double*>address(losses)
    cdef const vertex_t* start = <vertex_t*>address(starts)
    cdef Order order = Order(arcs)
    cdef Sweep sweep = Sweep()
    cdef double own
    with nogil:
        for block in range(count):
            own = STATES_PER_EDGE * 0.5 * (arcs.first[start[block + 1]] - arcs.first[start[block]])
            if order.choose(start[block], start[block + 1], own + budget) <= own + budget:
                loss[block] = sweep.run(order.steps, order.length, own + budget)
                budget = max(0.0, budget - max(0.0, sweep.spent - own))
    return losses
