"""What is measured of the bonds of a sweep: their number, their clusters' sizes, and whether those wrap."""

from libc.stdint cimport int32_t, uint32_t, uint64_t

from ferrospin._connectivity.union_find cimport flatten, make_singletons
from ferrospin._connectivity.windings cimport clear_offsets, unite_across
from ferrospin._engines.chains.percolation cimport hook_bonds, join_bonds
from ferrospin._engines.kernels cimport SwendsenWang
from ferrospin._portable cimport count_ones, trailing_zeros
from ferrospin._types cimport edge_t, vertex_t


cdef struct Torus:
    Py_ssize_t axes
    const int32_t* windings   # a row for each edge
    const uint64_t* crossing  # a bit for each edge whose row is not zero
    vertex_t* parent
    int32_t* offset


cdef inline void count_clusters(
    SwendsenWang swept, vertex_t* size, double* totals, double* sizes
) noexcept nogil:
    """Add the numbers of bonds and of clusters and the largest size to `totals`. `size` is kept at 0."""
    cdef const vertex_t* root = swept.root
    cdef vertex_t v, clusters = 0, largest = 0
    cdef edge_t word, bonds = swept.unlisted
    for word in range((swept.m + 63) >> 6):
        bonds += count_ones(swept.bonds[word])
    for v in range(swept.n):
        size[root[v]] += 1
    for v in range(swept.n):
        clusters, largest = clusters + (size[v] > 0), max(largest, size[v])
        if sizes and size[v]:
            sizes[size[v]] += 1
        size[v] = 0
    totals[0] += bonds
    totals[1] += clusters
    totals[2] += largest


cdef inline void count_wraps(SwendsenWang swept, Torus torus, double* wrapping) noexcept nogil:
    """Add 1 for each axis that some cluster goes round."""
    cdef edge_t word, words = (swept.m + 63) >> 6
    cdef Py_ssize_t e, axis
    cdef uint32_t wraps = 0
    cdef uint64_t bonds
    make_singletons(torus.parent, swept.n)
    for word in range(words):
        hook_bonds(torus.parent, swept.ends + 64 * word, swept.bonds[word] & ~torus.crossing[word])
    flatten(torus.parent, swept.n)
    for word in range(words):
        join_bonds(torus.parent, swept.ends + 64 * word, swept.bonds[word] & ~torus.crossing[word])
    clear_offsets(torus.offset, swept.n, torus.axes)
    for word in range(words):
        bonds = swept.bonds[word] & torus.crossing[word]
        while bonds:
            e = 64 * word + trailing_zeros(bonds)
            bonds &= bonds - 1
            wraps |= unite_across(
                torus.parent, torus.offset, torus.axes, swept.ends[e].u, swept.ends[e].v,
                torus.windings + e * torus.axes,
            )
    for axis in range(torus.axes):
        wrapping[axis] += wraps >> axis & 1
