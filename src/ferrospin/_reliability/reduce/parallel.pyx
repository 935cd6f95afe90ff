"""Merging parallel edges, in linear time."""

import numpy as np

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


def merge_parallel(FlatNetwork arcs):
    """The edges and capacities without loops or repeats: pairs (u, v) with u < v, in sorted order."""
    cdef Scratch scratch = Scratch()
    cdef edge_t* filled = <edge_t*>scratch.zeros(arcs.n, sizeof(edge_t))
    cdef vertex_t* later = <vertex_t*>scratch.zeros(arcs.first[arcs.n], sizeof(vertex_t))
    cdef double* total = <double*>scratch.zeros(arcs.first[arcs.n], sizeof(double))
    cdef vertex_t u, v
    cdef edge_t arc, place, count = 0
    cdef Py_ssize_t work = 0, e = 0
    with nogil:
        # Each vertex collects its later neighbours in increasing order, so that repeats come together.
        for v in range(arcs.n):
            for arc in range(arcs.first[v], arcs.first[v + 1]):
                u = arcs.head[arc]
                if u < v:
                    if filled[u] == 0 or later[arcs.first[u] + filled[u] - 1] != v:
                        filled[u] += 1
                        count += 1
                    place = arcs.first[u] + filled[u] - 1
                    later[place] = v
                    total[place] += arcs.capacity[arcs.edge[arc]]
            spend(&work, arcs.first[v + 1] - arcs.first[v])
    edges, capacities = np.empty((count, 2), np.int32), np.empty(count)
    cdef vertex_t* ends = <vertex_t*>address(edges)
    cdef double* capacity = <double*>address(capacities)
    with nogil:
        for u in range(arcs.n):
            for place in range(arcs.first[u], arcs.first[u] + filled[u]):
                ends[2 * e], ends[2 * e + 1], capacity[e] = u, later[place], total[place]
                e += 1
            spend(&work, filled[u])
    return edges, capacities
