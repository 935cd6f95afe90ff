"""Annealing of a random-cluster model between its own q and q = 1, which is percolation.

At position x, from 0 to log(q), the clusters have weight exp(x), and the odds of each edge are multiplied
by exp(tilt * (x - log q)). A move is Chayes and Machta's: each cluster takes one of floor(exp(x)) colours,
with chance exp(-x) each, or else rests; the edges within each colour are drawn afresh; and resting
clusters keep their bonds. For a whole number it is Swendsen and Wang's.

Invariants:
- Between moves, `bonds` is the state, and `parent` holds its clusters as in union_find.pxd.
- During a move, two vertices share a `label` exactly when they share a colour. A resting vertex has a
  label of its own.
"""

import numpy as np

from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._connectivity.union_find cimport flatten, make_singletons
from ferrospin._engines.chains.percolation cimport (
    Ends, differing, draw_alike, hook_bonds, join_bonds, take_words
)
from ferrospin._engines.kernels cimport FINISHED, PAUSED, Kernel
from ferrospin._portable cimport count_ones
from ferrospin._rng cimport (
    FOR_CHAIN, Seed, Sequence, as_seed, next_uniform, open_sequence, open_stream, threshold_of
)
from ferrospin._types cimport edge_t, threshold_t, vertex_t

cdef uint32_t RESTING = 1U << 31  # above every colour


cdef inline uint64_t draw_tilted(Sequence* sequence, const double* p, double odds, int count) noexcept nogil:
    cdef uint64_t below = 0
    cdef int bit
    for bit in range(count):
        below |= <uint64_t>(next_uniform(sequence) * (1 - p[bit] + p[bit] * odds) < p[bit] * odds) << bit
    return below


cdef class Annealer(Kernel):
    """Its unit is a run, on a graph with an edge. The path has equal stretches, of `steps[j]` moves each."""

    cdef const vertex_t[:, ::1] ends
    cdef const double[::1] p
    cdef const int64_t[::1] steps
    cdef vertex_t[::1] parent
    cdef uint32_t[::1] label
    cdef uint64_t[::1] bonds
    cdef int64_t[:, ::1] sums
    cdef double log_q, tilt, odds
    cdef Seed seed
    cdef Sequence sequence
    cdef bint falling
    cdef bint drawing         # the move in hand draws bonds; otherwise it only finds their clusters
    cdef Py_ssize_t stretch   # how many are behind
    cdef int64_t moves        # begun in the next one
    cdef edge_t hooked, joined, open

    def __init__(self, graph, p, double q, double tilt, steps, tuple seed):
        self.ends, self.p, self.steps = graph.edges, np.atleast_1d(p), steps
        self.log_q, self.tilt, self.seed = log(q), tilt, as_seed(seed)
        self.parent, self.label = np.empty(graph.n, np.int32), np.empty(graph.n, np.uint32)

    def aim(self, uint64_t index, sums, bonds=None):
        """Start run `index`: down from the given bonds, or else up from a fresh percolation sample.

        `sums[j]` gains the clusters and the open edges of the state that each move of stretch j leaves.
        """
        state = np.zeros(self.ends.shape[0] + 63 & ~63, bool)
        self.falling = bonds is not None
        if self.falling:
            state[:self.ends.shape[0]] = bonds
        self.bonds = np.packbits(state, bitorder="little").view("<u8").astype(np.uint64)
        self.sequence = open_sequence(open_stream(self.seed, index, FOR_CHAIN), 0)
        self.sums, self.stretch, self.moves = sums, 0, 0
        make_singletons(&self.parent[0], self.parent.shape[0])
        self.begin_move(0)
        self.drawing = not self.falling
        self.assign(1, None)

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef Py_ssize_t j, stretches = self.steps.shape[0]
        cdef double along
        while self.stretch < stretches:
            if budget[0] <= 0 or not self.end_move(budget):
                return PAUSED
            j = stretches - 1 - self.stretch if self.falling else self.stretch
            self.sums[j, 0] += self.count_clusters()
            self.sums[j, 1] += self.open
            self.moves += 1
            along = (self.stretch + <double>self.moves / self.steps[j]) / stretches
            if self.moves == self.steps[j]:
                self.stretch, self.moves = self.stretch + 1, 0
            self.begin_move(self.log_q * (1 - along if self.falling else along))
            budget[0] -= 32 + 2 * self.parent.shape[0]
        return FINISHED

    cdef void begin_move(self, double position) noexcept nogil:
        cdef vertex_t* parent = &self.parent[0]
        cdef uint32_t* label = &self.label[0]
        cdef Sequence sequence = self.sequence
        cdef double q = exp(position)
        cdef uint32_t colour, colours = <uint32_t>q
        cdef vertex_t v, root, n = self.parent.shape[0]
        for v in range(n):
            # Every vertex draws, and only the draws of roots are read.
            label[v] = <uint32_t>(next_uniform(&sequence) * q)
            parent[v] = root = parent[parent[v]]
            colour = label[root]
            label[v] = colour ^ (colour ^ (RESTING + v)) & (0U - <uint32_t>(colour >= colours))  # no branch
        make_singletons(parent, n)
        self.sequence, self.odds = sequence, exp(self.tilt * (position - self.log_q))
        self.hooked, self.joined, self.open, self.drawing = 0, 0, 0, True

    cdef bint end_move(self, int64_t* budget) noexcept nogil:
        """Go on with the move in hand, and say whether it ended."""
        cdef const Ends* ends = <const Ends*>&self.ends[0, 0]
        cdef edge_t word, end, words = self.bonds.shape[0]
        if self.hooked < words:
            self.draw_bonds(take_words(self.hooked, words, budget))
            if self.hooked < words:
                return False
            flatten(&self.parent[0], self.parent.shape[0])
        end = take_words(self.joined, words, budget)
        for word in range(self.joined, end):
            join_bonds(&self.parent[0], ends + 64 * word, self.bonds[word])
        self.joined = end
        return end == words

    cdef void draw_bonds(self, edge_t end) noexcept nogil:
        cdef const Ends* ends = <const Ends*>&self.ends[0, 0]
        cdef Sequence sequence = self.sequence
        cdef double opened = self.p[0] * self.odds, closed = 1 - self.p[0]
        cdef threshold_t threshold = threshold_of(opened / (opened + closed), closed / (opened + closed))
        cdef uint64_t bonds, fresh, apart
        cdef edge_t word, first, count
        for word in range(self.hooked, end):
            first, bonds = 64 * word, self.bonds[word]
            count = min(64, self.ends.shape[0] - first)
            if self.drawing:
                if self.p.shape[0] == 1:
                    fresh = draw_alike(&sequence, threshold, count)
                else:
                    fresh = draw_tilted(&sequence, &self.p[first], self.odds, count)
                # An old bond's ends share a cluster, so their labels differ only if it rests.
                apart = differing(&self.label[0], ends + first, bonds | fresh)
                self.bonds[word] = bonds = bonds & apart | fresh & ~apart
            hook_bonds(&self.parent[0], ends + first, bonds)
            self.open += count_ones(bonds)
        self.sequence, self.hooked = sequence, end

    cdef vertex_t count_clusters(self) noexcept nogil:
        cdef const vertex_t* parent = &self.parent[0]
        cdef vertex_t v, roots = 0, n = self.parent.shape[0]
        for v in range(n):
            roots += parent[v] == v
        return roots
