# Union-find on a torus, which notices a cluster that winds round it.
#
# `parent` is that of union_find.pxd. Beside it, the row `offset[v * axes:]` counts the boundaries crossed on
# a way from v to its parent, forwards less backwards. A root's row is zero.
#
# Few bonds cross a boundary. So first unite all the others, by any means that keeps the invariant of
# union_find.pxd. Then call `clear_offsets`, and `unite_across` for each bond that does cross.

from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memset

from ferrospin._types cimport vertex_t

cdef enum:
    MOST_AXES = 32


cdef inline void clear_offsets(int32_t* offset, vertex_t n, Py_ssize_t axes) noexcept nogil:
    memset(offset, 0, n * axes * sizeof(int32_t))


cdef inline vertex_t climb(
    vertex_t* parent, int32_t* offset, Py_ssize_t axes, vertex_t v, int32_t sign, int32_t* total
) noexcept nogil:
    """The root of v. The crossings on the way there, times `sign`, are added to `total`."""
    cdef Py_ssize_t axis
    while parent[v] != v:
        for axis in range(axes):
            offset[v * axes + axis] += offset[parent[v] * axes + axis]
            total[axis] += sign * offset[v * axes + axis]
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


cdef inline uint32_t unite_across(
    vertex_t* parent, int32_t* offset, Py_ssize_t axes, vertex_t u, vertex_t v, const int32_t* winding
) noexcept nogil:
    """Add a bond from u to v. If it closes a cycle, the result has a bit for each axis that it goes round."""
    cdef int32_t[MOST_AXES] between  # from the root of u, through the bond, to the root of v
    cdef uint32_t wraps = 0
    cdef Py_ssize_t axis
    for axis in range(axes):
        between[axis] = winding[axis]
    u = climb(parent, offset, axes, u, -1, between)
    v = climb(parent, offset, axes, v, 1, between)
    parent[max(u, v)] = min(u, v)
    for axis in range(axes):
        if u == v:
            wraps |= <uint32_t>(between[axis] != 0) << axis
        else:
            offset[max(u, v) * axes + axis] = between[axis] if u > v else -between[axis]
    return wraps
