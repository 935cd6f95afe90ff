# A batch of updates, applied to an expiry forest with no branch on where a walk ends.
#
# Among weak bonds a walk takes two or three steps, and guessing its end wrongly costs more than all of them.
# So a *climber* takes one step at a time, and turns to its next update by conditional moves. A query is an
# insertion with an expiry of 0, which changes no live link. The two chains share no link, so their climbers
# take turns, and each works while the other waits for a load.

from libc.stdint cimport uint32_t, uint64_t

from ferrospin._connectivity.expiry cimport horizon_at, link_t
from ferrospin._portable cimport prefetch, rarely, sort_pair
from ferrospin._types cimport tick_t


cdef extern from "ferrospin/_engines/arrivals/climbers.h" nogil:
    # A `Walk` whose ends are in order.
    ctypedef struct Ascent "fs_ascent":
        uint64_t low
        uint64_t high
        link_t expiry

    ctypedef struct Climb "fs_climb":
        Ascent start    # with an expiry of 0 for a query
        link_t horizon
        link_t expiry   # if the edge opens
        uint64_t found  # how many of the chains the query has succeeded in

    uint64_t if_above "fs_if_above"(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) noexcept
    Climb* next_if_equal "fs_next_if_equal"(uint64_t a, uint64_t b, Climb* climb, Ascent* at) noexcept


cdef inline void plan_climb(
    Climb* climb, uint32_t u, uint32_t v, tick_t now, tick_t expiry, bint asks
) noexcept nogil:
    climb.start.low, climb.start.high = min(u, v), max(u, v)
    climb.horizon, climb.expiry, climb.found = horizon_at(now), <link_t>expiry << 32, 0
    climb.start.expiry = climb.expiry & (<link_t>asks - 1)


cdef inline Climb* take_step(link_t* forest, Climb* climb, Ascent* at) noexcept nogil:
    """The `exchange` of expiry.pxd, with the ends put in order last. One more climb must follow the last."""
    cdef link_t link = forest[at.low], shorter = link, longer = at.expiry | at.high
    cdef uint64_t parent = <uint32_t>link, high = at.high
    sort_pair(&shorter, &longer)
    forest[at.low] = longer
    at.low, at.expiry = parent, shorter >> 32 << 32
    if rarely((parent ^ high) | at.expiry == 0) and link > climb.horizon:
        at.low, at.high, at.expiry = climb.start.low, climb.start.high, climb.expiry
        climb.found += 1
        return climb
    sort_pair(&at.low, &at.high)
    return next_if_equal(if_above(link, climb.horizon, parent, high), high, climb, at)


cdef inline void climb_one(link_t* forest, Climb* climb, Ascent at, const Climb* end) noexcept nogil:
    while climb != end:
        climb = take_step(forest, climb, &at)


cdef inline void climb_both(link_t* forest, Climb* lower, Climb* upper, int count) noexcept nogil:
    cdef Ascent in_lower = lower.start, in_upper = upper.start
    cdef const Climb* lower_end = lower + count
    cdef const Climb* upper_end = upper + count
    while lower != lower_end and upper != upper_end:
        lower = take_step(forest, lower, &in_lower)
        upper = take_step(forest + 1, upper, &in_upper)
    climb_one(forest, lower, in_lower, lower_end)
    climb_one(forest + 1, upper, in_upper, upper_end)


cdef inline void fetch_paths(
    const link_t* forest, uint32_t* at, int count, link_t horizon, int hops
) noexcept nogil:
    """Bring the first links above these vertices into the cache, a level at a time so that misses overlap."""
    cdef int i, alive
    cdef link_t link
    for i in range(count):
        prefetch(forest + at[i])
    for _ in range(hops):
        alive = 0
        for i in range(count):
            link = forest[at[i]]
            at[alive] = <uint32_t>link
            prefetch(forest + if_above(link, horizon, <uint32_t>link, 0))
            alive += link > horizon
        count = alive
