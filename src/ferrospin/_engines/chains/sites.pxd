# Updates of one vertex, on the arrays of wiring.py.
#
# Invariants:
# - A `Replica`'s pulls are those of its colours. Only `recolour` changes either.
# - There are q pulls a vertex. At q = 2 there is only that towards colour 1, since the two add up to `total`.
# - A replica at coldness b has the weights exp(-b * excess). The problem itself is at 1.

from libc.math cimport exp
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._portable cimport rarely
from ferrospin._rng cimport Sequence, next_uniform, threshold_of
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    LOGIT_BITS = 9  # the top bits of a word, which nearly always decide between two colours

cdef struct Sites:
    Py_ssize_t q
    const edge_t* first
    const vertex_t* neighbour
    const int64_t* weight
    const double* unit
    const int64_t* total
    const int64_t* best
    const double* cost

cdef struct Replica:
    uint32_t* colour
    int64_t* pull


cdef inline edge_t recolour(const Sites* sites, Replica state, Py_ssize_t v, uint32_t colour) noexcept nogil:
    """Give v a colour that it does not have, and return how many arcs that took."""
    cdef Py_ssize_t arc, q = sites.q, start = sites.first[v], end = sites.first[v + 1]
    cdef const vertex_t* neighbour = sites.neighbour
    cdef const int64_t* weight = sites.weight
    cdef int64_t* left = state.pull + state.colour[v]
    cdef int64_t sign = 2 * <int64_t>colour - 1
    state.colour[v] = colour
    if q == 2:
        for arc in range(start, end):
            state.pull[neighbour[arc]] += sign * weight[arc]
    else:
        for arc in range(start, end):
            left[q * neighbour[arc]] -= weight[arc]
            state.pull[q * neighbour[arc] + colour] += weight[arc]
    return end - start


cdef inline double leaning(const Sites* sites, Replica state, Py_ssize_t v) noexcept nogil:
    """At q = 2, the log odds of colour 1."""
    cdef double links = sites.unit[v] * (2 * state.pull[v] - sites.total[v])
    return links + (sites.cost[2 * v] - sites.cost[2 * v + 1])


cdef inline bint toss(uint64_t word, double log_odds) noexcept nogil:
    return word < threshold_of(1 / (1 + exp(-log_odds)), 1 / (1 + exp(log_odds)))


cdef inline bint quick_toss(uint64_t word, double log_odds, const double* logits) noexcept nogil:
    """The same, given the log odds at which each cell of the word's top bits begins."""
    cdef const double* cell = logits + (word >> (64 - LOGIT_BITS))
    cdef bint above = cell[1] < log_odds
    if rarely(above != (cell[0] < log_odds)):
        return toss(word, log_odds)
    return above


cdef inline uint32_t draw_colour(
    const Sites* sites, Replica state, Py_ssize_t v, double coldness, Sequence* sequence, double* sums
) noexcept nogil:
    """From v's distribution given its neighbours. `sums` is room for q numbers."""
    cdef Py_ssize_t c, q = sites.q
    cdef const int64_t* pull = state.pull + q * v
    cdef double total = 0, top = -sites.cost[q * v + state.colour[v]]
    cdef uint32_t colour = 0
    for c in range(q):
        sums[c] = sites.unit[v] * (pull[c] - pull[state.colour[v]]) - sites.cost[q * v + c]
        top = max(top, sums[c])
    for c in range(q):
        total += exp(coldness * (sums[c] - top))
        sums[c] = total
    total *= next_uniform(sequence)
    for c in range(q - 1):
        colour += sums[c] < total
    return colour


cdef inline double site_excess(const Sites* sites, Replica state, Py_ssize_t v) noexcept nogil:
    """v's site cost, and half the rates of its unsatisfied links."""
    cdef int64_t pull, colour = state.colour[v]
    if sites.q == 2:
        pull = (1 - colour) * sites.total[v] + (2 * colour - 1) * state.pull[v]
    else:
        pull = state.pull[sites.q * v + colour]
    return sites.cost[sites.q * v + colour] + 0.5 * sites.unit[v] * (sites.best[v] - pull)
