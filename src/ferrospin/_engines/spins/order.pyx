"""A problem with couplings of both signs, laid out for the single-spin engine."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t

from ferrospin._connectivity.arcs cimport Arcs
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._types cimport NO_VERTEX, edge_t, vertex_t


# A vertex is known by its place in a sweep. Loops are left out, and parallel edges added up.
cdef struct Neighbours:
    edge_t* first     # the arcs into place v are first[v] up to first[v + 1], in the order of the edges
    int32_t* source   # where in `bound` the spin is that makes the arc's term least
    double* coupling
    uint8_t* bound    # the least spin at 2v and the greatest at 2v + 1, as places in SPIN


cdef sweep_order(Arcs arcs, vertex_t ghost):
    """The vertices by greedy colour, ghost last. Updates that do not wait for each other run overlapped."""
    cdef vertex_t v
    cdef edge_t arc
    cdef uint64_t taken
    cdef Py_ssize_t spent = 0
    colours = np.full(arcs.n, 63, np.uint8)
    cdef uint8_t* colour = <uint8_t*>address(colours)
    for v in range(arcs.n):
        taken = 0
        for arc in range(arcs.first[v], arcs.first[v + 1]):
            taken |= <uint64_t>1 << (colour[arcs.neighbour[arc]] & 63)
        colour[v] = 127 if v == ghost else trailing_zeros(~taken | <uint64_t>1 << 63)
        spend(&spent, arcs.first[v + 1] - arcs.first[v])
    return colours.argsort(kind="stable")


cdef int merge_arcs(
    Arcs arcs, const double* term, vertex_t ghost, vertex_t* place, Neighbours into
) except -1:
    """Write each vertex's place, and the arcs into all but the ghost's."""
    cdef list scratch = []
    cdef const Py_ssize_t* order = <Py_ssize_t*>keep(scratch, sweep_order(arcs, ghost))
    cdef edge_t* latest = <edge_t*>room_in(scratch, arcs.n, sizeof(edge_t))  # arc from each place
    cdef vertex_t u, v
    cdef edge_t arc, count = 0
    cdef Py_ssize_t spent = 0
    for v in range(arcs.n):
        place[order[v]], latest[v] = v, -1
    into.first[0] = 0
    for v in range(arcs.n - <int>(ghost != NO_VERTEX)):
        for arc in range(arcs.first[order[v]], arcs.first[order[v] + 1]):
            u = place[arcs.neighbour[arc]]
            if latest[u] < into.first[v]:
                latest[u], into.coupling[count] = count, 0
                count += 1
            into.coupling[latest[u]] += term[arcs.edge[arc]]
            into.source[latest[u]] = 2 * u + (into.coupling[latest[u]] < 0)
        into.first[v + 1] = count
        spend(&spent, into.first[v + 1] - into.first[v])
    return 0
