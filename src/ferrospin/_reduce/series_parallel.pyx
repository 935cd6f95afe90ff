"""Summing out the loops, parallel edges and vertices of degree below 3 of a random-cluster model.

Invariants:
- Live edges are not loops, and no two join the same pair. `degree` counts them.
- Edge e has the arcs 2e and 2e + 1, and `end[arc]` is the vertex whose list holds the arc. Lists keep the
  arcs of dead edges. An edge is dead exactly when one of its ends is gone.
- `slots` finds an edge by its ends. Dead edges stay there too, since their pairs never come up again.
- A vertex's degree never ends a step higher than it began, so each is queued once at most.
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, log, log1p
from libc.stdint cimport uint8_t, uint64_t

from ferrospin._graph.graph import adopt

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    NO_ARC = -1
    QUEUED = 1
    GONE = 2


def sum_series_parallel(problem):
    """`(core, rates, log_factor)`: the graph that is left of a problem with no fixed vertex, and the rest."""
    cdef Reducer reducer = Reducer(problem)
    reducer.run(problem.graph.edges, np.broadcast_to(problem.rate(), problem.graph.m))
    left = np.asarray(reducer.state) != GONE
    ends = np.asarray(reducer.end)[:2 * reducer.edges].reshape(-1, 2)
    live = left[ends].all(axis=1)
    core = adopt((np.cumsum(left, dtype=np.int32) - 1)[ends[live]], int(left.sum()))
    return core, np.asarray(reducer.rate)[:reducer.edges][live], reducer.log_factor


cdef class Reducer:
    cdef vertex_t[::1] end, degree, queue
    cdef edge_t[::1] first_arc, next_arc, slots
    cdef double[::1] rate
    cdef uint8_t[::1] state
    cdef edge_t edges
    cdef vertex_t queued
    cdef double q, log_factor

    def __cinit__(self, problem):
        n, m = problem.graph.n, problem.graph.m
        most = m + min(n, m)  # a series step adds an edge, and takes away a vertex and two edges
        if most >= 2**30:
            raise MemoryError(f"{n:,} vertices and {m:,} bonds are too many to number in 32 bits")
        self.end, self.next_arc = np.empty((2, 2 * most), np.int32)
        self.degree, self.queue = np.zeros((2, n), np.int32)
        self.first_arc = np.full(n, NO_ARC, np.int32)
        self.slots = np.full(2 << (most * 2 // 3).bit_length(), NO_ARC, np.int32)
        self.rate, self.state, self.q = np.empty(most), np.zeros(n, np.uint8), problem.q

    cdef int run(self, const vertex_t[:, ::1] ends, const double[:] rate) except -1:
        cdef Py_ssize_t spent = 0
        cdef edge_t e
        cdef vertex_t v
        with nogil:
            for e in range(ends.shape[0]):
                self.add_edge(ends[e, 0], ends[e, 1], rate[e])
                spend(&spent, 1)
            for v in range(self.degree.shape[0]):
                self.offer(v)
            while self.queued:
                self.queued -= 1
                self.sum_out(self.queue[self.queued])
                spend(&spent, 4)
        return 0

    cdef void add_edge(self, vertex_t u, vertex_t v, double rate) noexcept nogil:
        if u == v or rate == 0:
            return
        cdef vertex_t low = min(u, v), high = max(u, v)
        cdef uint64_t mask = self.slots.shape[0] - 1
        cdef uint64_t slot = (<uint64_t>low << 32 | <uint64_t>high) * 0x9E3779B97F4A7C15ULL
        cdef edge_t e, arc
        slot = (slot ^ slot >> 32) * 0xD6E8FEB86659FD93ULL >> 32 & mask
        while self.slots[slot] != NO_ARC:
            e = self.slots[slot]
            if self.end[2 * e] == low and self.end[2 * e + 1] == high:
                self.rate[e] += rate
                return
            slot = (slot + 1) & mask
        self.slots[slot] = e = self.edges
        self.edges += 1
        self.end[2 * e], self.end[2 * e + 1], self.rate[e] = low, high, rate
        for arc in range(2 * e, 2 * e + 2):
            self.next_arc[arc] = self.first_arc[self.end[arc]]
            self.first_arc[self.end[arc]] = arc
            self.degree[self.end[arc]] += 1

    cdef void offer(self, vertex_t v) noexcept nogil:
        if self.degree[v] < 3 and self.state[v] == 0:
            self.state[v], self.queue[self.queued] = QUEUED, v
            self.queued += 1

    cdef void sum_out(self, vertex_t v) noexcept nogil:
        """Replace the two edges at v by one. A missing edge counts as a closed one."""
        cdef vertex_t[2] neighbour
        cdef double[2] p = [0, 0], closed = [1, 1]
        cdef int i, found = 0
        cdef edge_t arc = self.first_arc[v]
        while arc != NO_ARC:
            if self.state[self.end[arc ^ 1]] != GONE:
                neighbour[found] = self.end[arc ^ 1]
                p[found], closed[found] = -expm1(-self.rate[arc >> 1]), exp(-self.rate[arc >> 1])
                found += 1
            arc = self.next_arc[arc]
        self.state[v] = GONE
        cdef double joined = p[0] * p[1]
        cdef double apart = p[0] * closed[1] + closed[0] * p[1] + self.q * closed[0] * closed[1]
        self.log_factor += log(joined + apart)
        if found == 2:
            self.add_edge(neighbour[0], neighbour[1], log1p(joined / apart) if apart else INFINITY)
        for i in range(found):
            self.degree[neighbour[i]] -= 1
            self.offer(neighbour[i])
