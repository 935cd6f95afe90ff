"""Swendsen-Wang sweeps, on the model's own vertices and the ghost.

A satisfied edge becomes a bond with probability 1 - exp(-|rate|), and every cluster but the ghost's is
then flipped or recoloured at random. That keeps the distribution whatever the signs, frustrated or not.

Invariants:
- The fixed vertices, the ghost among them, count as one cluster, which keeps its colours.
- Between sweeps, `bonds` are those of the last one, and their clusters are free.
"""

import numpy as np

from libc.math cimport exp, expm1, fabs
from libc.stdint cimport INT64_MAX, UINT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._connectivity.union_find cimport find_root, flatten, make_singletons, unite
from ferrospin._engines.chains.percolation cimport (
    Ends, differing, draw_alike, hook_bonds, join_bonds, take_words
)
from ferrospin._portable cimport count_ones, trailing_zeros
from ferrospin._rng cimport (
    FOR_CHAIN, Sequence, next_below, next_word, open_sequence, open_stream, threshold_of
)
from ferrospin._types cimport NO_VERTEX, edge_t, threshold_t, vertex_t


cdef inline uint64_t draw_each(Sequence* sequence, const threshold_t* threshold, int count) noexcept nogil:
    cdef uint64_t below = 0
    cdef int bit
    for bit in range(count):
        below |= <uint64_t>(next_word(sequence) < threshold[bit]) << bit
    return below


cdef const threshold_t* bond_thresholds(list arrays, const double* rate, Py_ssize_t count) except? NULL:
    """For the chances 1 - exp(-|rate|). They live as long as the list."""
    cdef threshold_t* threshold = <threshold_t*>room_in(arrays, count, sizeof(threshold_t))
    cdef Py_ssize_t i
    with nogil:
        for i in range(count):
            threshold[i] = threshold_of(-expm1(-fabs(rate[i])), exp(-fabs(rate[i])))
    return threshold


cdef class SwendsenWang(Markov):
    """A chain on a problem `with_ghost`."""

    def __init__(self, problem, tuple seed):
        Markov.__init__(self, problem.graph.n, int(problem.q), seed)
        self.m = problem.graph.m
        self.own, self.fixed = self.n - bool(problem.fixed), np.fromiter(problem.fixed, np.int32)
        self.ends = <Ends*>keep(self.arrays, problem.graph.edges)
        self.bonds = <uint64_t*>room_in(self.arrays, (self.m + 63) >> 6, sizeof(uint64_t))
        self.unsatisfied = <uint64_t*>room_in(self.arrays, (self.m + 63) >> 6, sizeof(uint64_t))
        self.root = <vertex_t*>room_in(self.arrays, self.n, sizeof(vertex_t))
        self.flip = <uint8_t*>room_in(self.arrays, self.n, 1)
        self.set_couplings(problem)

    def set_couplings(self, problem):
        """Take those of another problem on the same graph, between sweeps."""
        cdef list arrays = []
        cdef double common = 0
        cdef const double* coupling = couplings_of(problem, &common)
        cdef bint alike = isinstance(problem.coupling, float)
        cdef uint64_t* opposed = <uint64_t*>keep(arrays, np.zeros((self.m + 63) >> 6, np.uint64))
        cdef edge_t e
        for e in range(0 if alike and common >= 0 else self.m):
            opposed[e >> 6] |= <uint64_t>(coupling[0 if alike else e] < 0) << (e & 63)
        rate = np.atleast_1d(problem.rate())
        self.threshold = bond_thresholds(arrays, <double*>address(rate), len(rate))
        self.opposed, self.alike, self.known, self.rate_arrays = opposed, alike, False, arrays
        self.rate = rate

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        Markov.restart(self, colour, index, sweeps)
        self.stream = open_stream(self.seed, index, FOR_CHAIN)
        self.hooked, self.joined, self.known = 0, 0, False

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        cdef edge_t word, end, words = (self.m + 63) >> 6
        cdef Py_ssize_t i
        if self.hooked == 0:
            self.sequence = open_sequence(self.stream, self.sweeps)
            make_singletons(self.root, self.n)
        if self.hooked < words:
            self.choose_bonds(take_words(self.hooked, words, budget))
            if self.hooked < words:
                return False
            flatten(self.root, self.n)
        end = take_words(self.joined, words, budget)
        for word in range(self.joined, end):
            join_bonds(self.root, self.ends + 64 * word, self.bonds[word])
        self.joined = end
        if end < words:
            return False
        for i in range(self.fixed.shape[0]):
            unite(self.root, self.n - 1, self.fixed[i])
        self.held = find_root(self.root, self.n - 1) if self.fixed.shape[0] else NO_VERTEX
        if self.colours == 2:
            self.flip_clusters()
        else:
            self.recolour_clusters()
        self.sweeps, self.hooked, self.joined, self.known = self.sweeps + 1, 0, 0, False
        budget[0] -= 16 + self.n
        return True

    cdef void observe(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        """Draw bonds and clusters for the state of another chain, in one whole sweep."""
        cdef int64_t budget = INT64_MAX
        self.restart(colour, index, sweeps)
        self.sweep(&budget)

    cdef double excess(self) noexcept nogil:
        cdef const uint64_t* broken = self.find_unsatisfied()
        cdef edge_t word, unsatisfied = 0
        cdef uint64_t edges
        cdef double total = 0
        for word in range((self.m + 63) >> 6):
            edges = broken[word]
            unsatisfied += count_ones(edges)
            while edges and not self.alike:
                total += fabs(self.rate[64 * word + trailing_zeros(edges)])
                edges &= edges - 1
        return unsatisfied * fabs(self.rate[0]) if self.alike else total

    cdef const uint64_t* find_unsatisfied(self) noexcept nogil:
        """A bit for each edge, just after a sweep. The next sweep is spared the same work."""
        cdef uint64_t edges
        cdef edge_t word, first
        for word in range((self.m + 63) >> 6):
            first = 64 * word
            edges = UINT64_MAX >> (64 - min(64, self.m - first)) & ~self.bonds[word]  # a bond is satisfied
            edges &= differing(self.colour, self.ends + first, edges) ^ self.opposed[word]
            self.unsatisfied[word] = edges
        self.known = True
        return self.unsatisfied

    cdef void choose_bonds(self, edge_t end) noexcept nogil:
        cdef Sequence sequence = self.sequence
        cdef uint64_t chosen
        cdef edge_t word, first
        for word in range(self.hooked, end):
            first = 64 * word
            if self.alike:
                chosen = draw_alike(&sequence, self.threshold[0], min(64, self.m - first))
            else:
                chosen = draw_each(&sequence, self.threshold + first, min(64, self.m - first))
            if self.known:
                chosen &= ~self.unsatisfied[word]
            else:
                chosen &= ~(differing(self.colour, self.ends + first, chosen) ^ self.opposed[word])
            if self.keeping:
                chosen |= differing(self.colour, self.ends + first, self.bonds[word])
            hook_bonds(self.root, self.ends + first, chosen)
            self.bonds[word] = chosen
        self.sequence, self.hooked = sequence, end

    cdef void flip_clusters(self) noexcept nogil:
        cdef vertex_t* root = self.root
        cdef uint32_t* colour = self.colour
        cdef uint8_t* flip = self.flip
        cdef vertex_t v, top, n = self.n, held = self.held
        cdef uint64_t word = 0
        for v in range(n):
            if v & 63 == 0:
                word = next_word(&self.sequence)
                if held >> 6 == v >> 6:
                    word &= ~(1ULL << (held & 63))
            # Every vertex takes a coin, and only those of roots are read.
            flip[v] = word & 1
            word >>= 1
            root[v] = top = root[root[v]]
            colour[v] ^= flip[top]

    cdef void recolour_clusters(self) noexcept nogil:
        cdef vertex_t* root = self.root
        cdef uint32_t* colour = self.colour
        cdef Sequence sequence = self.sequence
        cdef uint32_t colours = self.colours
        cdef vertex_t v, top, n = self.n, held = self.held
        for v in range(n):
            colour[v] = next_below(&sequence, colours) * <uint32_t>(v != held)
            root[v] = top = root[root[v]]
            colour[v] = colour[top]
