"""Joining edges in series, in linear time.

Two edges work with chances r and s, and meet at a vertex with no other edge. The new edge has importance I
to the new network, whose reliability is R.

- If the vertex is no terminal, and works with chance t, the new edge works with chance r s t. The first
  edge's importance is s t I.
- If it and its neighbours are terminals, it needs one of the two, which has chance f = r + s - r s. That is
  a factor of the reliability. The new edge works with chance r s / f, so the odds of failure add up. The
  first edge's importance is the derivative of f R in r, which is f times (s / f)² I + (1 - s) / f R.
"""

import numpy as np

from libc.math cimport INFINITY

from ferrospin._connectivity.union_find cimport find_root, make_singletons, unite
from ferrospin._parallel.signals cimport spend
from ferrospin._reliability.log_scale cimport capacity_at, log_add, log_loss, log_odds, log_survival
from ferrospin._types cimport edge_t, vertex_t

cdef double GONE = -1
cdef double MOST_LOSS = 6.4  # as a logarithm. Beyond it an edge's capacity would underflow.

# Logarithms of the coefficients of I and R in an importance.
cdef struct Share:
    double slope
    double base

cdef struct Join:
    edge_t kept
    edge_t gone
    double kept_capacity
    double gone_capacity
    vertex_t vertex


cdef inline Share share_before(
    FlatNetwork arcs, vertex_t v, double own, double other, Share after
) noexcept nogil:
    """That of one of two edges at v, from that of the edge that replaced them."""
    cdef double slope, either
    if not is_terminal(arcs, v):
        slope = log_survival(other) + log_survival(capacity_of_vertex(arcs, v))
        return Share(slope + after.slope, slope + after.base)
    either = log_survival(own + other)
    slope = 2 * (log_survival(other) - either)
    return Share(slope + after.slope, log_add(slope + after.base, -other - either))


cdef edge_t close_up(
    edge_t m, vertex_t* ends, double* capacity, edge_t* heir, const vertex_t* number
) noexcept nogil:
    """Move the edges that are left to the front, renumbered, and count them. An heir is an earlier edge."""
    cdef edge_t e, left = 0
    for e in range(m):
        if capacity[e] == GONE:
            heir[e] = -1 if heir[e] == e else heir[heir[e]]
        else:
            ends[2 * left], ends[2 * left + 1] = number[ends[2 * e]], number[ends[2 * e + 1]]
            capacity[left], heir[e] = capacity[e], left
            left += 1
    return left


def join_series(FlatNetwork arcs, bint tracing):
    """Take out the lone edges of separated blocks, and replace two edges in series by one.

    Returns the ends and capacities of the new edges, the old number of each new vertex, and the logarithms
    of the losses taken out. If `tracing`, each old edge's heir (or -1) and its `Share` follow.
    """
    edges, capacities = arcs.arguments[0].edges.copy(), arcs.arguments[1].copy()
    origins, losses = np.empty(arcs.n, np.int32), np.empty(arcs.m)
    heirs, shares = np.empty(arcs.m, np.int32), np.empty((arcs.m, 2))
    cdef Scratch scratch = Scratch()
    cdef vertex_t* ends = <vertex_t*>address(edges)
    cdef double* capacity = <double*>address(capacities)
    cdef vertex_t* origin = <vertex_t*>address(origins)
    cdef double* loss = <double*>address(losses)
    cdef edge_t* heir = <edge_t*>address(heirs)
    cdef Share* share = <Share*>address(shares)
    cdef Join* joins = <Join*>scratch.zeros(arcs.n, sizeof(Join))
    cdef vertex_t* number = <vertex_t*>scratch.zeros(arcs.n, sizeof(vertex_t))  # -1 once the vertex has gone
    cdef Join join
    cdef vertex_t v, before, after, count = 0, n = 0
    cdef edge_t arc, one, other, m, factors = 0
    cdef double both
    cdef Py_ssize_t work = 0
    with nogil:
        make_singletons(heir, arcs.m)
        for v in range(arcs.n):
            spend(&work, 8)
            arc = arcs.first[v]
            if arcs.first[v + 1] - arc == 1 and capacity[arcs.edge[arc]] > 0:
                one = arcs.edge[arc]
                loss[factors], capacity[one] = log_loss(capacity[one]), GONE
                number[v] = number[arcs.head[arc]] = -1
                factors += 1
            if arcs.first[v + 1] - arc != 2:
                continue
            one, other = find_root(heir, arcs.edge[arc]), find_root(heir, arcs.edge[arc + 1])
            one, other = min(one, other), max(one, other)
            before, after = ends[2 * one] ^ ends[2 * one + 1] ^ v, ends[2 * other] ^ ends[2 * other + 1] ^ v
            if before == after:
                continue
            joins[count] = Join(one, other, capacity[one], capacity[other], v)
            if not is_terminal(arcs, v):
                both = log_add(log_loss(capacity[one]), log_loss(capacity[other]))
                both = log_add(both, log_loss(capacity_of_vertex(arcs, v)))
                if MOST_LOSS < both < INFINITY:
                    continue
                capacity[one] = capacity_at(both)
            elif is_terminal(arcs, before) and is_terminal(arcs, after) and capacity[one] + capacity[other]:
                loss[factors] = log_loss(capacity[one] + capacity[other])
                factors += 1
                capacity[one] = log_add(0, -log_add(log_odds(capacity[one]), log_odds(capacity[other])))
            else:
                continue
            capacity[other], ends[2 * one], ends[2 * one + 1], number[v] = GONE, before, after, -1
            unite(heir, one, other)
            count += 1
        for one in range(arcs.m * tracing):
            share[one] = Share(0, -INFINITY)
            if capacity[one] == GONE:
                share[one] = Share(-INFINITY, -log_survival(arcs.capacity[one]))
        for v in range(count * tracing - 1, -1, -1):
            join = joins[v]
            one, other = join.kept, join.gone
            share[other] = share_before(arcs, join.vertex, join.gone_capacity, join.kept_capacity, share[one])
            share[one] = share_before(arcs, join.vertex, join.kept_capacity, join.gone_capacity, share[one])
        for v in range(arcs.n):
            if number[v] == 0:
                number[v], origin[n] = n, v
                n += 1
        m = close_up(arcs.m, ends, capacity, heir, number)
    return edges[:m], capacities[:m], origins[:n], losses[:factors], heirs, shares
