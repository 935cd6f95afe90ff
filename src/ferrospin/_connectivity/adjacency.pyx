"""A graph's edges grouped by vertex."""

import numpy as np

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


def adjacency(graph):
    """Arrays `(first, neighbour, edge)`: the arcs of v are `first[v]` up to `first[v + 1]`.

    Each edge is an arc at both ends, in the order of the edges. Loops are left out.
    """
    cdef const vertex_t[:, ::1] ends = graph.edges
    cdef edge_t e, arc, m = graph.m
    cdef Py_ssize_t spent = 0
    cdef vertex_t u, v, n = graph.n
    # Counted two places on, so that filling moves each entry to its final value.
    offsets = np.zeros(n + 2, np.int32)
    cdef edge_t[::1] first = offsets
    with nogil:
        for e in range(m):
            u, v = ends[e, 0], ends[e, 1]
            first[u + 2] += u != v
            first[v + 2] += u != v
            spend(&spent, 0)
    np.cumsum(offsets, out=offsets)
    neighbours, edges = np.empty(first[n + 1], np.int32), np.empty(first[n + 1], np.int32)
    cdef vertex_t[::1] neighbour = neighbours
    cdef edge_t[::1] edge = edges
    with nogil:
        for e in range(m):
            u, v = ends[e, 0], ends[e, 1]
            if u != v:
                arc = first[u + 1]
                neighbour[arc], edge[arc], first[u + 1] = v, e, arc + 1
                arc = first[v + 1]
                neighbour[arc], edge[arc], first[v + 1] = u, e, arc + 1
            spend(&spent, 0)
    return offsets[:n + 1], neighbours, edges
