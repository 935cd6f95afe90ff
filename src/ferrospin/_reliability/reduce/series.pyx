"""Joining edges in series, in linear time."""

import numpy as np

from libc.math cimport INFINITY

from ferrospin._connectivity.union_find cimport find_root, make_singletons, unite
from ferrospin._parallel.signals cimport spend
from ferrospin._reliability.log_scale cimport log_add, log_loss, log_odds
from ferrospin._types cimport edge_t, vertex_t


def join_series(Arcs arcs):
    """Take out the lone edges of separated blocks, and replace two edges in series by one.

    Returns new ends and capacities, which are 0 for the edges that went, and the logarithm of the loss
    that went with each.
    """
    graph, given = arcs.arguments
    edges, capacities, losses = graph.edges.copy(), given.copy(), np.full(arcs.m, -INFINITY)
    cdef Scratch scratch = Scratch()
    cdef vertex_t* ends = <vertex_t*>address(edges)
    cdef double* capacity = <double*>address(capacities)
    cdef double* loss = <double*>address(losses)
    cdef edge_t* heir = <edge_t*>scratch.zeros(arcs.m, sizeof(edge_t))
    cdef vertex_t v, before, after
    cdef edge_t arc, one, other
    cdef Py_ssize_t work = 0
    with nogil:
        make_singletons(heir, arcs.m)
        for v in range(arcs.n):
            spend(&work, 8)
            arc = arcs.first[v]
            if arcs.first[v + 1] - arc == 1:
                one = arcs.edge[arc]
                loss[one], capacity[one] = log_loss(arcs.capacity[one]), 0
            if arcs.first[v + 1] - arc != 2:
                continue
            one, other = find_root(heir, arcs.edge[arc]), find_root(heir, arcs.edge[arc + 1])
            one, other = min(one, other), max(one, other)
            before, after = ends[2 * one] ^ ends[2 * one + 1] ^ v, ends[2 * other] ^ ends[2 * other + 1] ^ v
            if before == after:
                continue
            # v needs one of the two to work. Given that, the odds that the way through is broken add up.
            loss[other] = log_loss(capacity[one] + capacity[other])
            capacity[one] = log_add(0, -log_add(log_odds(capacity[one]), log_odds(capacity[other])))
            capacity[other] = 0
            ends[2 * one], ends[2 * one + 1] = before, after
            unite(heir, one, other)
    return edges, capacities, losses
