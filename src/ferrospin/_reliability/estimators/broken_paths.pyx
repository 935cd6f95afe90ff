"""Rare disconnections, by the first vertex that is cut off from all the earlier ones.

The cases of `pack_paths` cover those events, and their chances are known. A trial picks a case in proportion
to its chance, breaks its paths, and checks the rest.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef class BrokenPaths(MonteCarlo):
    """The unreliability is the sum of the chances that v > 0 is isolated, with two corrections.

    - Stratum v is weighted by the chance that v is isolated. A trial is -1 if v is then not the first.
    - Each later stratum is a case, weighted by its bound. A trial is 1 if its vertex is the first to be cut
      off, and is not isolated.
    """

    cdef tuple paths
    cdef const Case* cases
    cdef const Copy* copies

    def __init__(self, Arcs arcs, strata, failure, cases, copies, pivots=None):
        super().__init__(arcs, strata, failure, pivots)
        self.paths = (cases, copies)
        self.cases, self.copies = <Case*>address(cases), <Copy*>address(copies)
        self.overrides = <Override*>self.scratch.zeros(arcs.m, sizeof(Override))

    cdef bint advance(self) noexcept nogil:
        if self.stratum < self.arcs.n:
            self.seen[self.stratum] = self.mark
            self.value = 0 if joins(self, self.stratum) else -1
            return True
        cdef const Case* case = &self.cases[self.stratum - self.arcs.n]
        cdef vertex_t v = case.vertex
        self.break_paths(case)
        cdef edge_t forward = first_forward(self.arcs, v)
        cdef bint cut_off = not reaches(self, v, forward, v, NULL, 1, False)
        self.value = cut_off and self.has_company(v) and joins(self, v)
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
            if self.seen[self.arcs.head[arc]] == self.mark:
                return True
        return False


cdef class BrokenRoutes(BrokenPaths):
    """Between terminals. The first `waypoints` vertices include them all, and each stratum is a case.

    If a terminal does not reach the root, then exactly one waypoint is the first that does not. It reaches no
    earlier waypoint, since they reach the root, so one of its cases happens. A trial is 1 if its case's
    waypoint is the first, and a terminal is cut off. So its mean is the unreliability over the sum of the
    cases' chances, whichever vertices the waypoints are.
    """

    cdef vertex_t waypoints

    def __init__(self, Arcs arcs, strata, failure, cases, copies, vertex_t waypoints, pivots):
        super().__init__(arcs, strata, failure, cases, copies, pivots)
        self.waypoints = waypoints

    cdef bint advance(self) noexcept nogil:
        cdef const Case* case = &self.cases[self.stratum]
        cdef vertex_t v = case.vertex
        cdef edge_t arc, forward = first_forward(self.arcs, v)
        self.break_paths(case)
        for arc in range(self.arcs.first[v], forward):
            self.overrides[self.arcs.edge[arc]] = Override(self.trial, 0)
        self.value = not spreads(self, v, forward, v, False, NULL) and self.is_first_of_a_failure(v)
        if self.value and self.pivots is not None:
            self.count_pivots(1)
        return True

    cdef bint is_first_of_a_failure(self, vertex_t v) noexcept nogil:
        """The vertices that v reaches have been visited, and none of them reaches the root."""
        cdef vertex_t u
        for u in range(self.visited):
            if is_terminal(self.arcs, self.frames[u].vertex):
                return root_finds(self, v, NULL, v - 1)
        if root_finds(self, v, self.arcs.terminal, v - 1 + count_terminals(self.arcs, v, self.waypoints)):
            return False
        for u in range(v):
            if self.seen[u] != self.mark:
                return False
        return True
