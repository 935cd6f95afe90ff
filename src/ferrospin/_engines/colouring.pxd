# Edwards-Sokal colouring: a cluster's colour is a pure function of the stream and its smallest vertex.

from libc.stdint cimport uint32_t, uint64_t

from ferrospin._rng cimport Bits, Stream, below_at, bits_at
from ferrospin._types cimport NO_VERTEX, vertex_t


cdef inline void name_by_smallest(
    vertex_t* root, const vertex_t* rank, vertex_t n, vertex_t* smallest
) noexcept nogil:
    """`root` goes by rank, and is overwritten. Roots depend on the ranks, and colours must not."""
    cdef vertex_t v
    for v in range(n):
        smallest[v] = root[rank[v]]
    for v in range(n - 1, -1, -1):
        root[smallest[v]] = v
    for v in range(n):
        smallest[v] = root[smallest[v]]


cdef inline void colour_clusters(
    const vertex_t* smallest, vertex_t n, vertex_t ghost, uint32_t colours, Stream stream, uint32_t* colour
) noexcept nogil:
    """`smallest[v]` is the smallest vertex of v's cluster. The ghost's cluster, if any, has colour 0."""
    cdef vertex_t v
    cdef Bits bits = Bits(0, 0)
    cdef uint64_t word = 0
    if colours == 2:
        for v in range(n):
            if v & 127 == 0:
                bits = bits_at(stream, v >> 7, 0)
                word = bits.low
            elif v & 63 == 0:
                word = bits.high
            colour[v] = word >> (v & 63) & 1
    else:
        for v in range(n):
            if smallest[v] == v:
                colour[v] = below_at(stream, v, colours)
    if ghost != NO_VERTEX:
        colour[smallest[ghost]] = 0
    for v in range(n):
        colour[v] = colour[smallest[v]]
