"""A problem with couplings of both signs, laid out for the single-spin engine."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._types cimport NO_VERTEX, edge_t, vertex_t

from ferrospin._connectivity.kernels import adjacency
from ferrospin._graph.graph import adopt

cdef double LARGEST_TERM = 2.0**960  # no sum of such terms overflows
cdef double LOWEST_SCALE = 2.0**-901  # no variate underflows
cdef double LARGE_TERM = 128  # above this rate, rounding could lose a small term that matters


cdef sweep_order(Arcs arcs, vertex_t ghost):
    """The vertices by greedy colour, ghost last. Updates that do not wait for each other run overlapped."""
    cdef vertex_t v
    cdef edge_t arc
    cdef uint64_t taken
    cdef Py_ssize_t spent = 0
    colours = np.full(arcs.n, 63, np.uint8)
    cdef uint8_t[::1] colour = colours
    for v in range(arcs.n):
        taken = 0
        for arc in range(arcs.first[v], arcs.first[v + 1]):
            taken |= <uint64_t>1 << (colour[arcs.neighbour[arc]] & 63)
        colour[v] = 127 if v == ghost else trailing_zeros(~taken | <uint64_t>1 << 63)
        spend(&spent, arcs.first[v + 1] - arcs.first[v])
    return np.argsort(colours, kind="stable").astype(np.int32)


cdef tuple safe_terms(problem):
    """The graph, its couplings and their scale, in a unit and an order in which they can be added up."""
    graph, terms = problem.graph, np.nan_to_num(np.broadcast_to(problem.coupling, problem.graph.m))
    largest = float(np.abs(terms).max(initial=0.0))
    unit = max(problem.scale, largest / LARGEST_TERM)
    if largest / unit > LARGE_TERM:
        # Large terms are added first, so that small ones survive where the large ones cancel.
        order = np.argsort(-np.abs(terms), kind="stable")
        graph, terms = adopt(graph.edges[order], graph.n), terms[order]
    return graph, terms / unit, max(problem.scale / unit, LOWEST_SCALE)


cdef tuple merged_arcs(problem, vertex_t ghost):
    """`(place, first, source, coupling, scale)`: each vertex's place in a sweep, and the arcs into each.

    The arcs into place v are `first[v]` up to `first[v + 1]`, in the order of the edges. Loops are left
    out and parallel edges added up. An arc from place u has the source 2u, or 2u + 1 if it is negative.
    """
    cdef const double[::1] term
    graph, term, scale = safe_terms(problem)
    arrays = adjacency(graph)
    cdef Arcs arcs = arcs_of(arrays)
    cdef const vertex_t[::1] order = sweep_order(arcs, ghost)
    cdef vertex_t u, v, n = arcs.n
    cdef edge_t arc, count = 0
    cdef Py_ssize_t spent = 0
    places, firsts = np.empty(n, np.int32), np.zeros(n + 1, np.int32)
    places[order] = np.arange(n, dtype=np.int32)
    sources, couplings = np.empty(arcs.first[n], np.int32), np.zeros(arcs.first[n])
    cdef vertex_t[::1] place = places
    cdef edge_t[::1] first = firsts, latest = np.full(n, -1, np.int32)
    cdef int32_t[::1] source = sources
    cdef double[::1] coupling = couplings
    for v in range(n - <int>(ghost != NO_VERTEX)):
        for arc in range(arcs.first[order[v]], arcs.first[order[v] + 1]):
            u = place[arcs.neighbour[arc]]
            if latest[u] < first[v]:
                latest[u] = count
                count += 1
            coupling[latest[u]] += term[arcs.edge[arc]]
            source[latest[u]] = 2 * u + (coupling[latest[u]] < 0)
        first[v + 1] = count
        spend(&spent, first[v + 1] - first[v])
    return places, firsts, sources[:count], couplings[:count], scale
