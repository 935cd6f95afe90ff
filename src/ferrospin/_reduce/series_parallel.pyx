"""Which vertices of low degree can be summed out, and in what order. It depends on the graph's shape alone.

A vertex with up to two neighbours goes. So does one with three if `stars` is set and two of them are joined:
its star becomes a triangle. Either way the edges get fewer.

Invariants:
- A *link* stands for all the edges between one pair. Link e has the arcs 2e and 2e + 1, and `end[arc]` is
  the vertex whose list holds the arc.
- A link is dead exactly when one of its ends is gone. `degree` counts the live ones; lists may keep the dead.
- `slots` finds a link by its ends. Dead links stay there too, since their pairs never come up again.
- `queue` is a ring, in which no vertex stands twice.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefetch
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    NO_ARC = -1
    IDLE = 0
    QUEUED = 1
    GONE = 2
    HELD = 3


cdef inline uint64_t scrambled(uint64_t low, uint64_t high) noexcept nogil:
    cdef uint64_t word = (low << 32 | high) * 0x9E3779B97F4A7C15ULL
    return (word ^ word >> 32) * 0xD6E8FEB86659FD93ULL >> 32


cdef inline uint64_t first_slot(vertex_t low, vertex_t high) noexcept nogil:
    """Pairs that are near in number share cache lines, as those along a chain often are."""
    return scrambled(low >> 4, high >> 4) + (low & 15) + 2 * (high & 15)


def find_removals(graph, ghost, bint stars):
    """`(steps, link, ends, kept)`: a row for each `Removal`, each edge's link, each link's ends, and a mask
    of the vertices that are left. The ghost is one of those.
    """
    cdef Reducer reducer = Reducer(graph.n, graph.m, stars)
    cdef edge_t[::1] link = np.empty(graph.m, np.int32)
    if ghost is not None:
        reducer.state[<vertex_t>ghost] = HELD
    reducer.run(graph.edges, link)
    ends = reducer.end.base[:2 * reducer.links].reshape(-1, 2)
    return reducer.steps.base[:reducer.removed], link.base, ends, reducer.state.base != GONE


@cython.final
cdef class Reducer:
    cdef vertex_t[::1] end, degree, queue
    cdef edge_t[::1] first_arc, next_arc, slots
    cdef vertex_t[:, ::1] steps
    cdef uint8_t[::1] state
    cdef edge_t links
    cdef vertex_t removed, most_degree
    cdef uint32_t head, tail  # they count on, past the end of the ring

    def __cinit__(self, Py_ssize_t n, Py_ssize_t m, bint stars):
        most = int(m + 2 * min(n, m) + 1)  # a removal adds two links at most
        if most >= 2**30:
            raise MemoryError(f"{n:,} vertices and {m:,} bonds are too many to number in 32 bits")
        self.end, self.next_arc = np.zeros(2 * most, np.int32), np.empty(2 * most, np.int32)
        self.degree, self.queue = np.zeros(n, np.int32), np.empty(1 << int(n).bit_length(), np.int32)
        self.first_arc, self.state = np.full(n, NO_ARC, np.int32), np.zeros(n, np.uint8)
        self.slots = np.zeros(2 << (most * 2 // 3).bit_length(), np.int32)
        self.steps = np.empty((n, sizeof(Removal) // sizeof(vertex_t)), np.int32)
        self.links, self.most_degree = NO_LINK + 1, 3 if stars else 2

    cdef int run(self, const vertex_t[:, ::1] ends, edge_t[::1] link) except -1:
        cdef Py_ssize_t spent = 0
        cdef edge_t e, last = ends.shape[0] - 1
        cdef vertex_t u, v, n = self.degree.shape[0]
        with nogil:
            for e in range(ends.shape[0]):
                u, v = ends[min(e + 16, last), 0], ends[min(e + 16, last), 1]
                prefetch(&self.slots[first_slot(min(u, v), max(u, v)) & (self.slots.shape[0] - 1)])
                link[e] = self.join(ends[e, 0], ends[e, 1])
                spend(&spent, 1)
            for v in range(n):
                self.offer(v)
            while self.head != self.tail:
                v = self.queue[self.head & (self.queue.shape[0] - 1)]
                self.state[v], self.head = IDLE, self.head + 1
                if self.degree[v] <= self.most_degree:
                    self.try_removing(v)
                spend(&spent, 4)
        return 0

    cdef edge_t* slot_of(self, vertex_t u, vertex_t v) noexcept nogil:
        """It holds `NO_LINK` if they are not joined."""
        cdef vertex_t low = min(u, v), high = max(u, v)
        cdef uint64_t mask = self.slots.shape[0] - 1, slot = first_slot(low, high)
        cdef edge_t e
        while True:
            e = self.slots[slot & mask]
            if e == NO_LINK or (self.end[2 * e] == low and self.end[2 * e + 1] == high):
                return &self.slots[slot & mask]
            slot += scrambled(low, high) | 1

    cdef edge_t join(self, vertex_t u, vertex_t v) noexcept nogil:
        """Their link, which is made if there is none."""
        if u == v:
            return NO_LINK
        cdef edge_t* slot = self.slot_of(u, v)
        cdef edge_t arc, e = self.links
        if slot[0] == NO_LINK:
            slot[0], self.links = e, e + 1
            self.end[2 * e], self.end[2 * e + 1] = min(u, v), max(u, v)
            for arc in range(2 * e, 2 * e + 2):
                self.next_arc[arc] = self.first_arc[self.end[arc]]
                self.first_arc[self.end[arc]] = arc
                self.degree[self.end[arc]] += 1
        return slot[0]

    cdef void offer(self, vertex_t v) noexcept nogil:
        if self.degree[v] <= self.most_degree and self.state[v] == IDLE:
            self.state[v], self.queue[self.tail & (self.queue.shape[0] - 1)] = QUEUED, v
            self.tail += 1

    cdef void list_neighbours(self, vertex_t v, Removal* step) noexcept nogil:
        """Dead arcs are dropped on the way, so that none is passed twice."""
        cdef edge_t* arc = &self.first_arc[v]
        cdef int i, found = 0
        while arc[0] != NO_ARC:
            if self.state[self.end[arc[0] ^ 1]] == GONE:
                arc[0] = self.next_arc[arc[0]]
                continue
            step.neighbour[found], step.link[found] = self.end[arc[0] ^ 1], arc[0] >> 1
            found, arc = found + 1, &self.next_arc[arc[0]]
        for i in range(found, 3):
            step.neighbour[i], step.link[i] = step.neighbour[0] if found else v, NO_LINK

    cdef void try_removing(self, vertex_t v) noexcept nogil:
        cdef Removal* step = <Removal*>&self.steps[self.removed, 0]
        cdef int i, degree = self.degree[v]
        cdef bint pays = degree < 3
        self.list_neighbours(v, step)
        for i in range(3):
            pays = pays or self.slot_of(step.neighbour[i], step.neighbour[(i + 1) % 3])[0] != NO_LINK
        if not pays:
            return
        step.vertex, self.state[v], self.removed = v, GONE, self.removed + 1
        for i in range(3):
            step.across[i] = NO_LINK
            if degree == 3 or i == 2:
                step.across[i] = self.join(step.neighbour[(i + 1) % 3], step.neighbour[(i + 2) % 3])
        for i in range(degree):
            self.degree[step.neighbour[i]] -= 1
            self.offer(step.neighbour[i])
