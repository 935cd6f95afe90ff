"""A signed graph, laid out for the single-spin engine. Its last vertex is the ghost."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t

from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._types cimport edge_t, vertex_t

from ferrospin._connectivity.kernels import adjacency


cdef sweep_order(const edge_t[::1] first, const vertex_t[::1] neighbour):
    """The vertices by greedy colour, ghost last. Updates that do not wait for each other run overlapped."""
    cdef vertex_t v, ghost = first.shape[0] - 2
    cdef edge_t arc
    cdef uint64_t taken
    cdef Py_ssize_t spent = 0
    colours = np.full(ghost + 1, 63, np.uint8)
    cdef uint8_t[::1] colour = colours
    for v in range(ghost):
        taken = 0
        for arc in range(first[v], first[v + 1]):
            taken |= <uint64_t>1 << colour[neighbour[arc]]
        colour[v] = trailing_zeros(~taken | <uint64_t>1 << 63)
        spend(&spent, first[v + 1] - first[v])
    return np.argsort(colours, kind="stable").astype(np.int32)


def merge_arcs(graph, const double[::1] edge_coupling):
    """`(place, first, source, coupling)`: each vertex's place in a sweep, and the arcs into each place.

    The arcs into place v are `first[v]` up to `first[v + 1]`, in the order of the edges. Loops are left
    out and parallel edges added up. An arc from place u has the source 2u, or 2u + 1 if it is negative.
    """
    cdef const edge_t[::1] old_first, edge
    cdef const vertex_t[::1] neighbour
    old_first, neighbour, edge = adjacency(graph)
    cdef const vertex_t[::1] order = sweep_order(old_first, neighbour)
    cdef vertex_t u, v, n = graph.n
    cdef edge_t arc, count = 0
    cdef Py_ssize_t spent = 0
    places, firsts = np.empty(n, np.int32), np.zeros(n, np.int32)
    places[order] = np.arange(n, dtype=np.int32)
    sources, couplings = np.empty(edge.shape[0], np.int32), np.zeros(edge.shape[0])
    cdef vertex_t[::1] place = places
    cdef edge_t[::1] first = firsts, latest = np.full(n, -1, np.int32)
    cdef int32_t[::1] source = sources
    cdef double[::1] coupling = couplings
    for v in range(n - 1):
        for arc in range(old_first[order[v]], old_first[order[v] + 1]):
            u = place[neighbour[arc]]
            if latest[u] < first[v]:
                latest[u] = count
                count += 1
            coupling[latest[u]] += edge_coupling[edge[arc]]
            source[latest[u]] = 2 * u + (coupling[latest[u]] < 0)
        first[v + 1] = count
        spend(&spent, first[v + 1] - first[v])
    return places, firsts, sources[:count], couplings[:count]
