"""An order in which to decide a block's edges and vertices, which keeps the frontier small.

The *frontier* is the vertices with both decided and undecided edges, each in one of 16 slots.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    SLOTS = 16
    CHEAP = 32    # states for each edge and each order tried, at which no more are
    STARTS = 16   # orders tried for a block that costs more
    CHOICES = 16  # neighbours compared for the next place in an order
    UNPLACED = -1
    VERTEX = -1

cdef struct Step:
    double capacity
    edge_t edge         # or VERTEX, to decide the vertex in the slots
    uint16_t terminals  # the slots that terminals have taken since the last step
    uint8_t complete    # whether every terminal has had a slot
    uint8_t slot[2]
    uint8_t leaves[2]   # whether this is the last edge of that end

cdef struct Place:
    int32_t slot
    edge_t undecided
    edge_t arc  # the arcs before it lead to placed vertices


cdef class Order:
    cdef FlatNetwork arcs
    cdef Scratch scratch
    cdef Place* place
    cdef Step* steps
    cdef edge_t length
    cdef vertex_t frontier[SLOTS]  # oldest first
    cdef int width
    cdef uint32_t free_slots
    cdef vertex_t latest
    cdef uint16_t new_terminals
    cdef vertex_t terminals_to_come
    cdef double growth  # of the states, for each vertex of the frontier
    cdef double states  # growth ** width
    cdef Py_ssize_t work

    def __cinit__(self, FlatNetwork arcs):
        self.arcs, self.scratch = arcs, Scratch()
        self.place = <Place*>self.scratch.zeros(arcs.n, sizeof(Place))
        self.steps = <Step*>self.scratch.zeros(arcs.m + arcs.n, sizeof(Step))

    cdef double choose(self, vertex_t low, vertex_t high, double limit) except -1 nogil:
        """Set `steps` for the block of these vertices. Returns their cost: over `limit` if none will do."""
        cdef edge_t size = (self.arcs.first[high] - self.arcs.first[low]) // 2
        cdef double least = self.follow(low, high, low, limit), cost = least
        cdef vertex_t start, best = low
        cdef int attempt
        for attempt in range(STARTS if size < 1000 else 2):
            if least <= <double>CHEAP * size * (attempt + 1):
                break
            # Where one order ended is a good guess at the rim of the graph.
            start = low + <vertex_t>(<double>(high - low) * attempt / STARTS) if attempt % 2 else self.latest
            cost = self.follow(low, high, start, min(least, limit))
            if cost < least:
                least, best = cost, start
        if least > limit or cost == least:
            return least
        return self.follow(low, high, best, limit)

    cdef double follow(self, vertex_t low, vertex_t high, vertex_t start, double limit) except -1 nogil:
        """Build the greedy order from `start`. Its cost is a guess at the states that it will visit."""
        cdef const edge_t* first = self.arcs.first
        cdef vertex_t v, terminals = count_terminals(self.arcs, low, high)
        cdef double more, cost = 0
        for v in range(low, high):
            self.place[v] = Place(UNPLACED, first[v + 1] - first[v], first[v])
        spend(&self.work, high - low)
        self.length, self.width, self.free_slots = 0, 0, (1U << SLOTS) - 1
        self.new_terminals, self.terminals_to_come = 0, terminals
        self.growth = 3.5 if self.arcs.vertex_capacity else 3
        self.states = 1
        for v in range(low, high):
            if self.width == SLOTS:
                return INFINITY
            more = self.admit(self.next_vertex() if v > low else start)
            cost += more if self.terminals_to_come < terminals else more / 2  # no state has a mark yet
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
        cdef int stays
        cdef double cost = 0
        self.place[v].slot = trailing_zeros(self.free_slots)
        self.free_slots ^= 1U << self.place[v].slot
        self.frontier[self.width] = self.latest = v
        self.width += 1
        self.states *= self.growth
        if is_terminal(self.arcs, v):
            self.new_terminals |= 1U << self.place[v].slot
            self.terminals_to_come -= 1
        elif capacity_of_vertex(self.arcs, v) < INFINITY:
            self.add_step(capacity_of_vertex(self.arcs, v), VERTEX, v, v)
        for arc in range(self.arcs.first[v], end):
            self.place[self.arcs.head[arc]].undecided -= 1
        for stays in range(2):  # those that leave come first, and narrow the frontier for the others
            for arc in range(self.arcs.first[v], end):
                u = self.arcs.head[arc]
                if self.place[u].slot == UNPLACED or stays != (self.place[u].undecided > 0):
                    continue
                remaining -= 1
                cost += self.states / self.growth
                step = self.add_step(self.arcs.capacity[self.arcs.edge[arc]], self.arcs.edge[arc], u, v)
                step.leaves[0], step.leaves[1] = not stays, remaining == 0
                if not stays:
                    self.release(u)
        if remaining == 0:
            self.release(v)
        return cost

    cdef Step* add_step(self, double capacity, edge_t edge, vertex_t u, vertex_t v) noexcept nogil:
        cdef Step* step = &self.steps[self.length]
        step.capacity, step.edge = capacity, edge
        step.terminals, step.complete = self.new_terminals, self.terminals_to_come == 0
        step.slot[0], step.slot[1] = self.place[u].slot, self.place[v].slot
        step.leaves[0] = step.leaves[1] = False
        self.length += 1
        self.new_terminals = 0
        return step

    cdef void release(self, vertex_t v) noexcept nogil:
        cdef int index, kept = 0
        for index in range(self.width):
            self.frontier[kept] = self.frontier[index]
            kept += self.frontier[index] != v
        self.width = kept
        self.states /= self.growth
        self.free_slots |= 1U << self.place[v].slot
