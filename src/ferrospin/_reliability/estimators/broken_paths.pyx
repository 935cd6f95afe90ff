"""Rare disconnections, by the first vertex that is cut off from all the earlier ones.

The cases of `pack_paths` cover those events, and their chances are known. A trial picks a case in proportion
to its chance, breaks its paths, and checks the rest.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    FIRST_SEARCH = 256  # vertices


cdef class BrokenPaths(MonteCarlo):
    """The unreliability is the sum of the chances that v > 0 is isolated, with two corrections.

    - Stratum v is weighted by the chance that v is isolated. A trial is -1 if v is then not the first.
    - Each later stratum is a case, weighted by its bound. A trial is 1 if its vertex is the first to be cut
      off, and is not isolated.
    """

    cdef tuple paths
    cdef const Case* cases
    cdef const Copy* copies

    def __init__(self, FlatNetwork arcs, strata, failure, cases, copies, pivots=None):
        super().__init__(arcs, strata, failure, pivots)
        self.paths = (cases, copies)
        self.cases, self.copies = <Case*>address(cases), <Copy*>address(copies)
        self.overrides = <Override*>self.scratch.zeros(arcs.m, sizeof(Override))

    cdef bint run_trial(self) noexcept nogil:
        if self.stratum < self.arcs.n:
            self.seen[self.stratum] = self.mark
            self.value = 0 if joins(self, self.stratum) else -1
            return True
        cdef const Case* case = &self.cases[self.stratum - self.arcs.n]
        cdef vertex_t v = case.vertex
        self.break_paths(case)
        cdef edge_t forward = first_forward(self.arcs, v)
        cdef bint cut_off = not reaches(self, v, forward, v, NULL, 1)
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

    def __init__(self, FlatNetwork arcs, strata, failure, cases, copies, vertex_t waypoints, pivots):
        super().__init__(arcs, strata, failure, cases, copies, pivots)
        self.waypoints, self.lost = waypoints, <int64_t*>self.scratch.zeros(waypoints, sizeof(int64_t))

    cdef bint run_trial(self) noexcept nogil:
        cdef const Case* case = &self.cases[self.stratum]
        cdef vertex_t v = case.vertex
        cdef edge_t arc, forward = first_forward(self.arcs, v)
        self.break_paths(case)
        for arc in range(self.arcs.first[v], forward):
            self.overrides[self.arcs.edge[arc]] = Override(self.trial, 0)
        self.value = self.is_first_of_a_failure(v, forward)
        if self.value and self.pivots is not None:
            self.count_pivots(1)
        return True

    cdef bint is_first_of_a_failure(self, vertex_t v, edge_t forward) noexcept nogil:
        """Either v's side or the root's is usually small, so they are searched in turn, ever further."""
        cdef int64_t most = FIRST_SEARCH
        cdef Ending ending
        while True:
            ending = spreads(self, v, forward, v, False, most, NULL)
            if ending != UNFINISHED:
                return ending == EXHAUSTED and self.fails_without(v)
            if spreads(self, 0, 0, 0, True, most // 8, NULL) == EXHAUSTED:
                return self.first_unseen() == v and self.misses_a_terminal(v)
            most *= 4

    cdef bint fails_without(self, vertex_t v) noexcept nogil:
        """v is cut off. Any other waypoint is too, unless it reaches an earlier one that is not."""
        cdef bint parted = self.lose_visited()
        cdef vertex_t u
        for u in range(1, self.waypoints):
            if u >= v and parted:
                break
            if self.lost[u] == self.trial:
                continue
            if spreads(self, u, self.arcs.first[u], u, False, self.arcs.n, NULL) == EXHAUSTED:
                if u < v:
                    return False
                parted = self.lose_visited()
        return parted

    cdef bint lose_visited(self) noexcept nogil:
        """Mark the waypoints of a search that was exhausted, and say whether a terminal is among them."""
        cdef bint parted = False
        cdef vertex_t index, u
        for index in range(self.visited):
            u = self.frames[index].vertex
            if u < self.waypoints:
                self.lost[u] = self.trial
                parted |= is_terminal(self.arcs, u)
        return parted

    cdef vertex_t first_unseen(self) noexcept nogil:
        cdef vertex_t v = 0
        while v < self.waypoints and self.seen[v] == self.mark:
            v += 1
        return v

    cdef bint misses_a_terminal(self, vertex_t first) noexcept nogil:
        cdef vertex_t v
        for v in range(first, self.waypoints):
            if is_terminal(self.arcs, v) and self.seen[v] != self.mark:
                return True
        return False
