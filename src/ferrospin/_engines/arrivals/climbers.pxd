# A batch of updates, applied to an expiry forest with no branch on where a walk ends.
#
# Among weak bonds a walk takes two or three steps, and guessing its end wrongly costs more than all of them.
# So a *climber* takes one step at a time, and turns to its next update by conditional moves. A query is an
# insertion with an expiry of 0, which changes no live link. The two chains share no link, so their climbers
# take turns, and each works while the other waits for a load.

from libc.stdint cimport uint32_t, uint64_t

from ferrospin._connectivity.expiry cimport Walk, exchange, link_t
from ferrospin._portable cimport prefetch, rarely


cdef extern from "ferrospin/_engines/arrivals/choices.h" nogil:
    uint64_t if_equal "fs_if_equal"(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) noexcept
    uint64_t if_above "fs_if_above"(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) noexcept

cdef struct Climb:
    Walk walk       # with an expiry of 0 for a query
    link_t horizon
    link_t expiry   # if the edge opens
    uint64_t found  # how many of the chains the query has succeeded in

cdef struct Climber:
    Climb* climb
    Walk walk
    bint trusting  # it makes no query, and opens every edge


cdef inline Climber start_climber(Climb* climbs, const bint trusting) noexcept nogil:
    cdef Climber climber
    climber.climb, climber.walk, climber.trusting = climbs, climbs.walk, trusting
    if trusting:
        climber.walk.expiry = climbs.expiry
    return climber


cdef inline void take_step(link_t* forest, Climber* climber) noexcept nogil:
    """There must be one more climb in memory after the last."""
    cdef Climb* climb = climber.climb
    cdef Walk* walk = &climber.walk
    cdef link_t link = exchange(forest, walk)
    if rarely((walk.u ^ walk.v) | walk.expiry == 0) and link > climb.horizon:
        climb.found += 1
        climber.walk = Walk(climb.walk.u, climb.walk.v, climb.expiry)
        return
    cdef uint64_t v = walk.v, u = if_above(link, climb.horizon, walk.u, v)
    walk.u = if_equal(u, v, climb[1].walk.u, u)
    walk.v = if_equal(u, v, climb[1].walk.v, v)
    walk.expiry = if_equal(u, v, climb[1].expiry if climber.trusting else climb[1].walk.expiry, walk.expiry)
    climber.climb = <Climb*>if_equal(u, v, <uint64_t>(climb + 1), <uint64_t>climb)


cdef inline void finish(link_t* forest, Climber climber, const Climb* end) noexcept nogil:
    while climber.climb != end:
        take_step(forest, &climber)


cdef inline void climb_one(link_t* forest, Climb* climbs, int count) noexcept nogil:
    finish(forest, start_climber(climbs, False), climbs + count)


cdef inline void climb_both(link_t* forest, Climb* climbs, int count, const bint bounding) noexcept nogil:
    """With nothing known of the past, the upper chain must open every edge."""
    cdef Climber lower = start_climber(climbs, False), upper = start_climber(climbs, bounding)
    cdef const Climb* end = climbs + count
    while lower.climb != end and upper.climb != end:
        take_step(forest, &lower)
        take_step(forest + 1, &upper)
    finish(forest, lower, end)
    finish(forest + 1, upper, end)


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
