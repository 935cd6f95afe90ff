"""Fukui and Todo's sweep: that of Swendsen and Wang, at a cost that follows the bonds and not the pairs.

A pair arrives with its chance p, and is a bond if its colours agree. Once each colour is a single piece no
further bond can matter, so a cold sweep stops there.

Invariants:
- The stored edges are those to the ghost, and `bonds` is not kept.
- `excess` is always 0. On a torus it takes a Fourier transform, so callers work it out from the colours.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ferrospin._connectivity.union_find cimport find_root, flatten, make_singletons, unite
from ferrospin._portable cimport count_ones, prefetch
from ferrospin._rng cimport next_word, open_sequence
from ferrospin._types cimport edge_t, vertex_t


cdef class FukuiTodo(SwendsenWang):
    """A chain on a problem `lean_with_ghost`. `source` gives the arrivals of its pairs, and no others."""

    def __init__(self, problem, Source source not None, tuple seed, bint counting=False):
        SwendsenWang.__init__(self, problem, seed)
        self.source, self.counting, self.favoured = source, counting, problem.has_negative_couplings()
        self.mean_rate = min(problem.pairs.at_a_vertex() / (self.own - 1) / problem.scale, 1e3)
        self.piece = <vertex_t*>room_in(self.arrays, self.n, sizeof(vertex_t))

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        SwendsenWang.restart(self, colour, index, sweeps)
        self.begun = False

    cdef double excess(self) noexcept nogil:
        return 0

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        if not self.begun:
            self.begin_sweep()
        if not self.join_pairs(budget):
            return False
        flatten(self.piece, self.n)
        memcpy(self.root, self.piece, self.n * sizeof(vertex_t))
        if self.own < self.n:
            self.join_ghost()
        if self.colours == 2:
            self.flip_clusters()
        else:
            self.recolour_clusters()
        self.sweeps, self.begun = self.sweeps + 1, False
        budget[0] -= 16 + self.n + self.m
        return True

    cdef void begin_sweep(self) noexcept nogil:
        cdef uint64_t present = 0
        cdef vertex_t v
        for v in range(self.own):
            present |= 1ULL << (self.colour[v] & 63)
        make_singletons(self.piece, self.n)
        self.cursor = self.source.start(self.stream, 2 * self.sweeps)
        self.sequence = open_sequence(self.stream, 2 * self.sweeps + 1)
        self.joinable = self.own - (0 if self.counting else count_ones(present))
        self.unlisted, self.begun = 0, True

    cdef bint join_pairs(self, int64_t* budget) noexcept nogil:
        cdef Arrival batch[BATCH]
        cdef const uint32_t* colour = self.colour
        cdef vertex_t* piece = self.piece
        cdef int i, count, bonds
        while self.joinable and not self.source.ended(&self.cursor):
            if budget[0] <= 0:
                return False
            count, bonds = self.source.take(&self.cursor, batch), 0
            budget[0] -= 16 + 4 * count
            # With no branch on the colours, many cache misses overlap.
            for i in range(count):
                prefetch(piece + batch[i].u)
                prefetch(piece + batch[i].v)
                batch[bonds].u, batch[bonds].v = batch[i].u, batch[i].v
                bonds += colour[batch[i].u] == colour[batch[i].v]
            self.unlisted += bonds if self.counting else 0
            for i in range(bonds):
                self.joinable -= unite(piece, batch[i].u, batch[i].v)
        return True

    cdef void join_ghost(self) noexcept nogil:
        cdef vertex_t v, ghost = self.own
        cdef edge_t e
        for e in range(self.m):
            v = self.ends[e].u
            if (next_word(&self.sequence) < self.threshold[e]) & (self.colour[v] == self.favoured):
                unite(self.root, ghost, v)
        for e in range(self.fixed.shape[0]):
            unite(self.root, ghost, self.fixed[e])
        self.held = find_root(self.root, ghost)
