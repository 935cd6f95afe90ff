"""The rare flips from a state of a graph that stores no edges: each piece as a whole, and each vertex alone.

Their costs take all pairs as alike. That is exact for a piece that holds nearly every vertex, and the flips
of smaller ones are not rare.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ferrospin._engines.kernels cimport FukuiTodo
from ferrospin._types cimport edge_t, vertex_t


cdef class PairFlips(Flips):
    cdef const vertex_t* leader  # of each vertex's piece
    cdef uint32_t favoured
    cdef double mean_rate        # of a pair

    def __init__(self, FukuiTodo chain, graph):
        self.leader, self.favoured, self.mean_rate = chain.piece, chain.favoured, chain.mean_rate

    cdef void find(self, uint32_t leading) noexcept nogil:
        cdef const uint32_t* colour = self.chain.colour
        cdef vertex_t* size = &self.depth[0]
        cdef vertex_t v, n = self.chain.own, fixed = max(self.chain.fixed.shape[0] - 1, 0)
        cdef edge_t e = 0
        cdef Flip alone
        self.find_fixed()
        memset(size, 0, n * sizeof(vertex_t))
        memset(self.subtrees, 0, n * sizeof(Flip))
        for v in range(n):
            size[self.leader[v]] += self.is_free(v)
        self.count = 0
        for v in range(n):
            alone = Flip(0, self.mean_rate * fixed, v, 1 if colour[v] == leading else -1)
            if colour[v] != self.favoured:
                alone.pull = -alone.pull
            if e < self.chain.m and self.chain.ends[e].u == v:
                alone.pull += self.cost(e)
                e += 1
            if self.is_free(v):
                self.subtrees[self.leader[v]].vertex = v
                extend(self.subtrees + self.leader[v], alone)
                alone.cut = self.mean_rate * (size[self.leader[v]] - 1)
                self.offer(alone)
        for v in range(n):
            if size[v] > 1:
                self.offer(self.subtrees[v])
