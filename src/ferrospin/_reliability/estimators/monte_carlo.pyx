"""Trials that search a random subgraph, drawing each edge when they first need it.

Vertex 0 is a terminal, and the *root*. The terminals are joined if each of them reaches the root.

Invariant: an edge is drawn only while its far end is unvisited, so a search draws it at most once.
"""

import numpy as np

from libc.math cimport INFINITY, exp
from libc.stdint cimport int64_t, uint8_t

from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef enum Ending:
    EXHAUSTED
    FOUND
    UNFINISHED

cdef struct Frame:
    vertex_t vertex
    edge_t arc

cdef struct Override:
    int64_t trial
    double capacity  # what is left to draw; infinite if the edge is known to work


cdef class MonteCarlo(Trials):
    """A trial is 1 if the terminals are not joined. `failure` has each edge's chance of failing."""

    cdef object failures
    cdef const double* failure
    cdef vertex_t terminals
    cdef int64_t trial
    cdef int64_t mark         # of the vertices that are visited
    cdef int64_t* seen
    cdef int64_t* lost        # NULL, or the last trial in which each waypoint was found to be cut off
    cdef Frame* frames        # a stack or a queue
    cdef vertex_t visited     # the length of the queue
    cdef Override* overrides  # NULL, or one for each edge
    cdef Pivots pivots        # or None

    def __init__(self, FlatNetwork arcs, strata, failure, pivots=None):
        super().__init__(arcs, strata)
        self.failures, self.failure = failure, <double*>address(failure)
        self.terminals = count_terminals(arcs, 0, arcs.n)
        self.seen = <int64_t*>self.scratch.zeros(arcs.n, sizeof(int64_t))
        self.frames = <Frame*>self.scratch.zeros(arcs.n, sizeof(Frame))
        if pivots is not None:
            self.pivots = Pivots(*pivots)
            self.tallies = self.pivots.tallies

    cdef void begin_trial(self) noexcept nogil:
        self.trial += 1
        self.mark += 1

    cdef bint run_trial(self) noexcept nogil:
        if self.arcs.terminal:
            self.value = not reaches(self, 0, 0, 0, self.arcs.terminal, self.terminals - 1)
        else:
            self.value = not joins(self, self.arcs.n)
        return True

    cdef void count_pivots(self, double weight) noexcept nogil:
        """Count the pivotal edges of a whole state in which the root has this trial's cluster.

        A search from the root meets each edge and vertex of the true network at most once, and the cluster
        depends on those alone. So they keep their outcomes, and all others are drawn afresh.
        """
        spreads(self, 0, 0, 0, True, self.arcs.n, self.pivots.element)
        self.work += self.pivots.count(&self.random, weight)


cdef inline bint works(MonteCarlo self, edge_t e) noexcept nogil:
    if self.overrides and self.overrides[e].trial == self.trial:
        return next_uniform(&self.random) > exp(-self.overrides[e].capacity)
    return next_uniform(&self.random) > self.failure[e]


cdef inline bint works_for_good(MonteCarlo self, edge_t e) noexcept nogil:
    """`works`, kept as an override if there are any, so that a later search sees the same."""
    cdef bint outcome = works(self, e)
    if self.overrides:
        self.overrides[e] = Override(self.trial, INFINITY if outcome else 0)
    return outcome


cdef inline bint reaches(MonteCarlo self, vertex_t v, edge_t arc, vertex_t below, const uint8_t* also,
                         vertex_t wanted) noexcept nogil:
    """Search depth first from v's `arc` onwards, for `wanted` unvisited vertices.

    Those count that are numbered below `below`, or flagged in `also`. With flags, the search is from the
    root, and goes against the edges' directions.
    """
    cdef const edge_t* first = self.arcs.first
    cdef const vertex_t* head = self.arcs.head
    cdef const edge_t* edge = self.arcs.edge
    cdef int64_t* seen = self.seen
    cdef int64_t mark = self.mark, work = 0
    cdef vertex_t depth = 0
    seen[v] = mark
    while wanted:
        work += 1
        if arc == first[v + 1]:
            if depth == 0:
                break
            depth -= 1
            v, arc = self.frames[depth].vertex, self.frames[depth].arc
        elif (
            seen[head[arc]] != mark
            and (also == NULL or leads_from(self.arcs, edge[arc], head[arc]))
            and works(self, edge[arc])
        ):
            self.frames[depth] = Frame(v, arc + 1)
            depth += 1
            v = head[arc]
            seen[v], arc = mark, first[v]
            wanted -= v < below or (also != NULL and also[v] != 0)
        else:
            arc += 1
    self.work += work
    return wanted == 0


cdef inline bint joins(MonteCarlo self, vertex_t count) noexcept nogil:
    """Whether the first `count` vertices are connected, by paths that avoid the visited ones."""
    return reaches(self, 0, 0, count, NULL, count - 1)


cdef Ending spreads(MonteCarlo self, vertex_t v, edge_t start, vertex_t below, bint backwards, int64_t most,
                    const edge_t* element) noexcept nogil:
    """Search breadth first from v's arc `start` onwards, for a waypoint below `below` that is not lost.

    It stops once it has visited more than `most`. If there is an `element` for each edge, the outcomes go to
    `pivots` under those names.
    """
    cdef vertex_t u, front = 0
    cdef edge_t arc, e
    cdef bint outcome
    self.mark += 1
    self.seen[v], self.frames[0], self.visited = self.mark, Frame(v, start), 1
    while front < self.visited:
        if self.visited > most:
            return UNFINISHED
        v, start = self.frames[front].vertex, self.frames[front].arc
        front += 1
        self.work += 1 + self.arcs.first[v + 1] - start
        for arc in range(start, self.arcs.first[v + 1]):
            u, e = self.arcs.head[arc], self.arcs.edge[arc]
            if self.seen[u] == self.mark or not leads_from(self.arcs, e, u if backwards else v):
                continue
            if element:
                self.pivots.state[element[e]] = outcome = works(self, e)
            else:
                outcome = works_for_good(self, e)
            if outcome:
                if u < below and self.lost[u] != self.trial:
                    return FOUND
                self.seen[u], self.frames[self.visited] = self.mark, Frame(u, self.arcs.first[u])
                self.visited += 1
    return EXHAUSTED


cdef class Service(MonteCarlo):
    """A trial is the `demand` of the vertices that reach the root, and each of them is tallied."""

    cdef object demands
    cdef const double* demand
    cdef double* tally

    def __init__(self, FlatNetwork arcs, failure, demand):
        super().__init__(arcs, None, failure)
        self.demands, self.tallies = demand, np.zeros(arcs.n)
        self.demand, self.tally = <double*>address(demand), <double*>address(self.tallies)

    cdef bint run_trial(self) noexcept nogil:
        cdef vertex_t index
        spreads(self, 0, 0, 0, True, self.arcs.n, NULL)
        self.value = 0
        for index in range(self.visited):
            self.value += self.demand[self.frames[index].vertex]
            self.tally[self.frames[index].vertex] += 1
        return True
