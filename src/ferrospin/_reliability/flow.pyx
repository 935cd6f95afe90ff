"""Maximum flows by shortest augmenting paths. A search costs only what it visits, so most are local.

Invariants:
- A pipe's flow runs from its edge's lower end to its higher. Between uses it is 0.
- The sinks are the vertices below some number, and those that are flagged.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

cdef double ROUNDING = 1e-9
cdef vertex_t SOURCE = -1

cdef struct Pipe:
    double capacity    # still undecided; infinite if the edge is known to work
    double flow
    double unassigned  # what is left of it to split into paths
    bint touched

cdef struct Arrival:
    int64_t search
    vertex_t parent    # or SOURCE
    edge_t edge


cdef class Flow:
    cdef FlatNetwork arcs
    cdef Scratch scratch
    cdef readonly object sinks
    cdef const uint8_t* is_sink
    cdef Pipe* pipes
    cdef edge_t* touched
    cdef edge_t touches
    cdef Arrival* visit
    cdef vertex_t* queue  # starts with the sources
    cdef vertex_t back
    cdef int64_t search
    cdef double least_share  # room below this share of a pipe, and below `least_room`, is not used
    cdef double least_room
    cdef double spent
    cdef Py_ssize_t work

    def __init__(self, FlatNetwork arcs):
        cdef edge_t e
        self.arcs, self.scratch, self.sinks = arcs, Scratch(), np.zeros(arcs.n, bool)
        self.is_sink = <uint8_t*>address(self.sinks)
        self.pipes = <Pipe*>self.scratch.zeros(arcs.m, sizeof(Pipe))
        self.touched = <edge_t*>self.scratch.zeros(arcs.m, sizeof(edge_t))
        self.visit = <Arrival*>self.scratch.zeros(arcs.n, sizeof(Arrival))
        self.queue = <vertex_t*>self.scratch.zeros(arcs.n, sizeof(vertex_t))
        for e in range(arcs.m):
            self.pipes[e].capacity = arcs.capacity[e]

    def least_cut(self, list sources, vertex_t below, double enough):
        """The least capacity between these distinct vertices and the sinks, or else `enough` or more."""
        cdef vertex_t index, end, count = len(sources)
        cdef double amount, total = 0
        for index in range(count):
            self.queue[index] = sources[index]
        with nogil:
            while total < enough:
                end = self.find_path(count, below, 0, False)
                if end < 0:
                    break
                amount = self.bottleneck(end, False)
                total += amount
                if amount < INFINITY:
                    self.augment(end, amount)
            self.drain()
        return total

    def source_side(self):
        """The vertices on the sources' side of the least cut that was just found."""
        return np.frombuffer((<char*>self.queue)[:self.back * sizeof(vertex_t)], np.int32)

    cdef inline int charge(self, Py_ssize_t work) except -1 nogil:
        self.spent += work
        return spend(&self.work, work)

    cdef vertex_t find_path(self, vertex_t sources, vertex_t below, edge_t skipped,
                            bint along_flow) except -2 nogil:
        """The sink that ends a shortest path with room, or -1. The first source's arcs start at `skipped`."""
        cdef const edge_t* first = self.arcs.first
        cdef vertex_t x, y, front
        cdef edge_t arc, e
        self.search += 1
        for front in range(sources):
            self.visit[self.queue[front]] = Arrival(self.search, SOURCE, 0)
        front, self.back = 0, sources
        while front < self.back:
            x = self.queue[front]
            self.charge(first[x + 1] - first[x])
            for arc in range(first[x] if front else max(first[x], skipped), first[x + 1]):
                y, e = self.arcs.head[arc], self.arcs.edge[arc]
                if self.visit[y].search == self.search:
                    continue
                if self.slack(x, y, e, along_flow) > self.negligible(e, along_flow):
                    self.visit[y] = Arrival(self.search, x, e)
                    if y < below or self.is_sink[y]:
                        return y
                    self.queue[self.back] = y
                    self.back += 1
            front += 1
        return -1

    cdef inline double negligible(self, edge_t e, bint along_flow) noexcept nogil:
        if along_flow or not self.least_share:
            return ROUNDING
        return max(ROUNDING, min(self.least_share * self.pipes[e].capacity, self.least_room))

    cdef inline double slack(self, vertex_t x, vertex_t y, edge_t e, bint along_flow) noexcept nogil:
        cdef double onward = self.pipes[e].unassigned if x < y else -self.pipes[e].unassigned
        cdef double capacity = self.pipes[e].capacity if leads_from(self.arcs, e, x) else 0
        return onward if along_flow else capacity - onward

    cdef double bottleneck(self, vertex_t y, bint along_flow) noexcept nogil:
        cdef double least = INFINITY
        while self.visit[y].parent != SOURCE:
            least = min(least, self.slack(self.visit[y].parent, y, self.visit[y].edge, along_flow))
            y = self.visit[y].parent
        return least

    cdef edge_t augment(self, vertex_t y, double amount) noexcept nogil:
        """Send flow along the path found, and count its edges that can fail."""
        cdef edge_t length = 0
        cdef Pipe* pipe
        while self.visit[y].parent != SOURCE:
            pipe = &self.pipes[self.visit[y].edge]
            if not pipe.touched:
                pipe.touched, self.touched[self.touches] = True, self.visit[y].edge
                self.touches += 1
            pipe.flow += amount if self.visit[y].parent < y else -amount
            pipe.unassigned = pipe.flow
            length += pipe.capacity < INFINITY
            y = self.visit[y].parent
        return length

    cdef void drain(self) noexcept nogil:
        cdef Pipe* pipe
        while self.touches:
            self.touches -= 1
            pipe = &self.pipes[self.touched[self.touches]]
            pipe[0] = Pipe(pipe.capacity, 0, 0, False)
