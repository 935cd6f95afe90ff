"""Counting, in one random state, all the edges that alone decide whether the terminals are joined.

An edge's importance is its chance of being such a *pivot*, which does not depend on its own outcome. So it is
also the chance that it is a pivot and fails, over the chance that it fails; or likewise with working.

The state may be drawn with some edges likelier to be on the counted `side` than they are. Each of those then
changes side with the chance `flip`, which gives a state of the true network.

Invariant: `state` has the edges and then the vertices. Between counts all are UNDRAWN.
"""

import numpy as np

from libc.stdint cimport int8_t, int64_t
from libc.string cimport memset

from ferrospin._rng cimport Sequence, next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    UNDRAWN = -1
    EITHER = -1

cdef struct Branch:
    vertex_t time       # of discovery, from 1
    vertex_t low        # the earliest time that an edge from the subtree reaches
    vertex_t parent
    edge_t edge         # from the parent
    edge_t arc          # the next to follow
    vertex_t terminals  # in the subtree


cdef class Pivots:
    """`failure` is that of the drawn state. `element` names the place in it of each edge that a trial draws.

    Only edges that were drawn on the `side` are counted: 0 for failed, 1 for working, or -1 for either.
    """

    cdef FlatNetwork arcs
    cdef Scratch scratch
    cdef tuple arrays
    cdef object tallies
    cdef double* tally
    cdef const double* failure
    cdef const double* flip
    cdef const edge_t* element
    cdef int side
    cdef int8_t* state
    cdef int8_t* counted
    cdef Branch* tree
    cdef vertex_t time
    cdef vertex_t terminals

    def __init__(self, FlatNetwork arcs, failure, flip, element, int side):
        self.arcs, self.scratch, self.side = arcs, Scratch(), side
        self.arrays, self.tallies = (failure, flip, element), np.zeros(arcs.m)
        self.failure, self.flip = <double*>address(failure), <double*>address(flip)
        self.element, self.tally = <edge_t*>address(element), <double*>address(self.tallies)
        self.state = <int8_t*>self.scratch.zeros(arcs.m + arcs.n, 1)
        self.counted = <int8_t*>self.scratch.zeros(arcs.m, 1)
        self.tree = <Branch*>self.scratch.zeros(arcs.n, sizeof(Branch))
        self.terminals = count_terminals(arcs, 0, arcs.n)
        memset(self.state, UNDRAWN, arcs.m + arcs.n)

    cdef int64_t count(self, Sequence* random, double weight) noexcept nogil:
        """Draw the rest of the state, and add `weight` to the tally of each pivot. Returns the work."""
        self.complete(random)
        memset(self.tree, 0, self.arcs.n * sizeof(Branch))
        self.time = 0
        cdef vertex_t joined = self.explore(first_terminal(self.arcs))
        if joined == self.terminals:
            self.count_bridges(weight)
        else:
            self.count_repairs(joined, weight)
        memset(self.state, UNDRAWN, self.arcs.m + self.arcs.n)
        return 4 * (<int64_t>self.arcs.m + self.arcs.n)

    cdef void complete(self, Sequence* random) noexcept nogil:
        cdef edge_t e
        for e in range(self.arcs.m + self.arcs.n):
            if self.state[e] == UNDRAWN:
                self.state[e] = self.failure[e] == 0 or next_uniform(random) > self.failure[e]
        for e in range(self.arcs.m):
            self.counted[e] = self.side == EITHER or self.state[e] == self.side
            if self.counted[e] and self.flip[e] and next_uniform(random) < self.flip[e]:
                self.state[e] = not self.side

    cdef vertex_t explore(self, vertex_t root) noexcept nogil:
        """Grow a depth-first tree over the cluster of a terminal, and count the terminals in it."""
        cdef Branch* tree = self.tree
        cdef vertex_t u, v = root
        cdef edge_t e
        self.time += 1
        tree[v] = Branch(self.time, self.time, v, -1, self.arcs.first[v], 1)
        while True:
            if tree[v].arc < self.arcs.first[v + 1]:
                u, e = self.arcs.head[tree[v].arc], self.arcs.edge[tree[v].arc]
                tree[v].arc += 1
                if not self.state[e] or e == tree[v].edge:
                    continue
                if tree[u].time:
                    tree[v].low = min(tree[v].low, tree[u].time)
                elif self.state[self.arcs.m + u]:
                    self.time += 1
                    tree[u] = Branch(self.time, self.time, v, e, self.arcs.first[u], 0)
                    tree[u].terminals = is_terminal(self.arcs, u)
                    v = u
            elif v == root:
                return tree[v].terminals
            else:
                u, v = v, tree[v].parent
                tree[v].low = min(tree[v].low, tree[u].low)
                tree[v].terminals += tree[u].terminals

    cdef void count_bridges(self, double weight) noexcept nogil:
        cdef const Branch* branch
        cdef vertex_t v
        for v in range(self.arcs.n):
            branch = &self.tree[v]
            if branch.time > 1 and branch.low == branch.time and branch.terminals:
                self.tally[branch.edge] += weight * self.counted[branch.edge]

    cdef void count_repairs(self, vertex_t joined, double weight) noexcept nogil:
        """If the terminals are in just two clusters, the pivots are the edges between those."""
        cdef vertex_t one, other, border = self.time, v = 0
        cdef edge_t e
        while self.tree[v].time or not is_terminal(self.arcs, v):
            v += 1
        if joined + self.explore(v) < self.terminals:
            return
        for e in range(self.arcs.m):
            one, other = self.tree[self.arcs.ends[2 * e]].time, self.tree[self.arcs.ends[2 * e + 1]].time
            if 0 < min(one, other) <= border < max(one, other):
                self.tally[e] += weight * self.counted[e]


cdef class WholeStates(Trials):
    """A trial counts the pivots of a plain random state. The arguments are those of `Pivots`."""

    cdef Pivots pivots

    def __init__(self, *pivots):
        super().__init__(pivots[0], None)
        self.pivots = Pivots(*pivots)
        self.tallies = self.pivots.tallies

    cdef bint run_trial(self) noexcept nogil:
        self.work += self.pivots.count(&self.random, 1)
        return True
