"""Trials that search a random subgraph, drawing each edge when they first need it.

An edge is drawn only while its far end is unvisited, so a trial draws it at most once.
"""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int64_t

from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef struct Frame:
    vertex_t vertex
    edge_t arc

cdef struct Override:
    int64_t trial
    double capacity  # what is left to draw; infinite if the edge is known to work


cdef class MonteCarlo(Trials):
    """A trial is 1 if the network falls apart. `failure` has each edge's chance of failing."""

    cdef object failures
    cdef const double* failure
    cdef int64_t trial
    cdef int64_t* seen        # the last trial that visited each vertex
    cdef Frame* frames
    cdef Override* overrides  # NULL, or one for each edge

    def __init__(self, Arcs arcs, strata, failure):
        super().__init__(arcs, strata)
        self.failures, self.failure = failure, <double*>address(failure)
        self.seen = <int64_t*>self.scratch.zeros(arcs.n, sizeof(int64_t))
        self.frames = <Frame*>self.scratch.zeros(arcs.n, sizeof(Frame))

    cdef bint advance(self) noexcept nogil:
        self.trial += 1
        self.value = not joins(self, self.arcs.n)
        return True


cdef inline bint works(MonteCarlo self, edge_t e) noexcept nogil:
    if self.overrides and self.overrides[e].trial == self.trial:
        return next_uniform(&self.random) > exp(-self.overrides[e].capacity)
    return next_uniform(&self.random) > self.failure[e]


cdef inline bint reaches(MonteCarlo self, vertex_t v, edge_t arc, vertex_t below,
                         vertex_t wanted) noexcept nogil:
    """Search depth first from v's `arc` onwards, for `wanted` unvisited vertices numbered below `below`."""
    cdef const edge_t* first = self.arcs.first
    cdef const vertex_t* head = self.arcs.head
    cdef int64_t* seen = self.seen
    cdef int64_t trial = self.trial, work = 0
    cdef vertex_t depth = 0
    seen[v] = trial
    while wanted:
        work += 1
        if arc == first[v + 1]:
            if depth == 0:
                break
            depth -= 1
            v, arc = self.frames[depth].vertex, self.frames[depth].arc
        elif seen[head[arc]] != trial and works(self, self.arcs.edge[arc]):
            self.frames[depth] = Frame(v, arc + 1)
            depth += 1
            v = head[arc]
            seen[v], arc = trial, first[v]
            wanted -= v < below
        else:
            arc += 1
    self.work += work
    return wanted == 0


cdef inline bint joins(MonteCarlo self, vertex_t count) noexcept nogil:
    """Whether the first `count` vertices are connected, by paths that avoid the visited ones."""
    return reaches(self, 0, 0, count, count - 1)


cdef class BrokenPaths(MonteCarlo):
    """Rare disconnections, by the first vertex v that is cut off from all the earlier ones.

    The unreliability is the sum of the chances that v > 0 is isolated, with two corrections.

    - Stratum v is weighted by the chance that v is isolated. A trial is -1 if v is then not the first.
    - Each later stratum is a case of `pack_paths`, weighted by its bound. A trial breaks the case's paths,
      and is 1 if its vertex is then the first to be cut off, and is not isolated.
    """

    cdef tuple paths
    cdef const Case* cases
    cdef const Copy* copies

    def __init__(self, Arcs arcs, strata, failure, cases, copies):
        super().__init__(arcs, strata, failure)
        self.paths = (cases, copies)
        self.cases, self.copies = <Case*>address(cases), <Copy*>address(copies)
        self.overrides = <Override*>self.scratch.zeros(arcs.m, sizeof(Override))

    cdef bint advance(self) noexcept nogil:
        self.trial += 1
        if self.stratum < self.arcs.n:
            self.seen[self.stratum] = self.trial
            self.value = 0 if joins(self, self.stratum) else -1
            return True
        cdef const Case* case = &self.cases[self.stratum - self.arcs.n]
        cdef vertex_t v = case.vertex
        self.break_paths(case)
        cdef edge_t forward = first_forward(self.arcs, v)
        self.value = not reaches(self, v, forward, v, 1) and self.has_company(v) and joins(self, v)
        return True

    cdef void break_paths(self, const Case* case) noexcept nogil:
        """Draw the nearest failed copy on each path. Those beyond it stay undrawn."""
        cdef int64_t index
        cdef const Copy* copy
        cdef Override* known
        cdef bint broken = False
        for index in range(case.end - 1, case.start - 1, -1):
            copy = &self.copies[index]
            if not broken:
                known = &self.overrides[copy.edge]
                if known.trial != self.trial:
                    known[0] = Override(self.trial, self.arcs.capacity[copy.edge])
                broken = copy.farthest or next_uniform(&self.random) < copy.fails_first
                known.capacity = known.capacity - copy.capacity if broken else INFINITY
            broken = broken and not copy.farthest
        self.work += case.end - case.start

    cdef bint has_company(self, vertex_t v) noexcept nogil:
        cdef edge_t arc
        for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
            if self.seen[self.arcs.head[arc]] == self.trial:
                return True
        return False
