"""Sweeps of the random-cluster model, for any real q from 1 up (Chayes and Machta, 1998).

Each cluster takes one of floor(q) colours, each with chance 1 / q, or else rests. Edges within a colour are
drawn afresh, and bonds within a resting cluster stay. For a whole q that is a Swendsen-Wang sweep.

Invariants:
- The chain's "colours" are the edges' states: 1 for a bond.
- Between sweeps, `clusters` has those bonds and their roots.
- Labels are even. So after a sweep the last bit of a vertex's colour in `clusters` is its cluster's coin.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ferrospin._connectivity.union_find cimport flatten, make_singletons, unite
from ferrospin._rng cimport FOR_CHAIN, Sequence, next_uniform, open_sequence, open_stream
from ferrospin._types cimport edge_t, vertex_t


cdef class ChayesMachta(Markov):
    """`clusters` is a chain of two colours on the same edges, with a seed of its own."""

    cdef SwendsenWang clusters
    cdef double q
    cdef uint32_t active  # how many colours there are
    cdef uint32_t* label  # one for each colour, and then one for each resting vertex
    cdef uint64_t index
    cdef bint begun

    def __init__(self, SwendsenWang clusters not None, double q, tuple seed):
        Markov.__init__(self, clusters.m, 2, seed)
        self.clusters, self.q, self.active = clusters, q, <uint32_t>min(q, 2.0**30)
        self.label = <uint32_t*>room_in(self.arrays, clusters.n, sizeof(uint32_t))
        clusters.keeping = True
        self.restart(self.colour, 0, 0)

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        cdef uint64_t* bonds = self.clusters.bonds
        cdef edge_t e
        Markov.restart(self, colour, index, sweeps)
        self.index, self.begun = index, False
        memset(bonds, 0, (self.n + 63) // 64 * sizeof(uint64_t))
        make_singletons(self.clusters.root, self.clusters.n)
        for e in range(self.n):
            if colour[e]:
                bonds[e >> 6] |= 1ULL << (e & 63)
                unite(self.clusters.root, self.clusters.ends[e].u, self.clusters.ends[e].v)
        flatten(self.clusters.root, self.clusters.n)

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        cdef const uint64_t* bonds = self.clusters.bonds
        cdef uint32_t* state = self.colour
        cdef edge_t e, m = self.n
        if not self.begun:
            self.label_clusters()
            self.clusters.restart(self.label, self.index, self.sweeps)
            self.begun = True
        if not self.clusters.sweep(budget):
            return False
        for e in range(m):
            state[e] = bonds[e >> 6] >> (e & 63) & 1
        self.sweeps, self.begun = self.sweeps + 1, False
        return True

    cdef inline void label_clusters(self) noexcept nogil:
        cdef Sequence sequence = open_sequence(open_stream(self.seed, self.index, FOR_CHAIN), self.sweeps)
        cdef const vertex_t* root = self.clusters.root
        cdef uint32_t* label = self.label
        cdef uint32_t colour, active = self.active
        cdef vertex_t v
        for v in range(self.clusters.n):
            # Every vertex draws, and only the draws of roots are read.
            label[v] = 2 * <uint32_t>min(self.q * next_uniform(&sequence), <double>active)
            colour = label[root[v]] >> 1
            label[v] = 2 * (colour if colour < active else active + v)
