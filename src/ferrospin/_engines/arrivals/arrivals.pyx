"""Coupling from the past on the edges that arrive. All others close, which in an expiry forest takes no work.

The update of an edge is that of `SweepScan`, and so is the start: the first sweep opens every arrival in the
upper chain, and `max_sweeps` counts the sweeps after it.

An edge that opens expires at its own place in the next sweep. A torus may have more places than the 32-bit
clock has times. Only the order of events matters, so time then counts candidates, and a second cursor runs
through the next sweep to find how many come before each place.
"""

cimport cython
from libc.math cimport log2
from libc.stdint cimport UINT32_MAX, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ferrospin._connectivity.expiry cimport find_roots, link_t, rebase
from ferrospin._engines.arrivals.climbers cimport Climb, climb_both, climb_one, fetch_paths, plan_climb
from ferrospin._engines.colouring cimport name_by_smallest
from ferrospin._engines.depth cimport first_start, new_depth, note_sweep, start_deeper
from ferrospin._memory cimport allocate
from ferrospin._portable cimport prefer_large_pages
from ferrospin._rng cimport FOR_LOOPS, FOR_UPDATES, Sequence, next_uniform, open_sequence, open_stream
from ferrospin._types cimport edge_t, tick_t, vertex_t

from ferrospin._engines.arrivals.shape import ranks
from ferrospin._graph.derived import derived

cdef enum:
    LONGEST_PERIOD = 1 << 30
    ARRIVAL_COST = 4       # in updates of the sweep engine
    MOST_CACHED = 1 << 14  # vertices whose forest needs no prefetching
    HOPS = 4               # links that are fetched above each end


@cython.final
cdef class Arrivals(Engine):
    """Exact samples of a ferromagnet, with the edges of a `Torus` added if one is given."""

    def __init__(self, reduction, max_sweeps=None, torus=None):
        Engine.__init__(self, reduction)
        self.source, self.torus = Source(reduction.problem, torus), torus
        # Near a critical point there is about one arrival for each vertex. Away from it chains meet sooner.
        cdef double density = self.source.expected / (self.n + 1.0)
        cdef double guess = 3 + log2(self.n + 1.0) * (density if density < 1 else min(1.5 / density, 1.0))
        self.depth = new_depth(max_sweeps and max_sweeps + 1, <int>guess)
        self.rank, self.most_places = derived(reduction.problem.graph, ranks), LONGEST_PERIOD
        self.forest = <link_t*>allocate(2 * <size_t>self.n, sizeof(link_t))
        prefer_large_pages(self.forest, 2 * <size_t>self.n * sizeof(link_t))
        self.root = <vertex_t*>allocate(2 * <size_t>self.n, sizeof(vertex_t))
        self.opened = <edge_t*>allocate(self.m + 1, sizeof(edge_t))

    def __dealloc__(self):
        free(self.forest)
        free(self.root)
        free(self.opened)

    def set_couplings(self, problem):
        self.source.set_couplings(problem, self.torus)

    cdef int begin(self) except -1 nogil:
        first_start(&self.depth)
        self.restart()
        return 0

    cdef void restart(self) noexcept nogil:
        """Go back as far as `depth` says, with no edge open in either chain."""
        memset(self.forest, 0, 2 * <size_t>self.n * sizeof(link_t))
        self.updates = open_stream(self.seed, self.index, FOR_UPDATES)
        self.remaining, self.clock, self.apart = self.depth.sweeps, 1, True
        self.period = self.source.places if self.source.places <= self.most_places else LONGEST_PERIOD
        self.start_sweep()

    cdef void start_sweep(self) noexcept nogil:
        self.cursor = self.source.start(self.updates, self.remaining - 1)
        if self.source.places > self.most_places:
            self.ahead = self.source.start(self.updates, self.remaining - 2)
        self.disputed = self.opened_count = self.listed = self.merged = 0

    cdef void end_sweep(self) noexcept nogil:
        self.work += self.cursor.passed
        self.remaining -= 1
        self.clock += self.period
        self.apart = self.disputed != 0
        if not self.remaining or self.clock > UINT32_MAX - 2 * self.period:
            rebase(self.forest, self.n, self.clock - 1, 0)
            self.clock = 1
        note_sweep(&self.depth, self.remaining, self.disputed)

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef Arrival batch[BATCH]
        cdef int count
        while budget[0] > 0:
            budget[0] -= 16
            if not self.source.ended(&self.cursor):
                count = self.source.take(&self.cursor, batch)
                self.update(batch, count)
                budget[0] -= ARRIVAL_COST * count
                continue
            self.end_sweep()
            if self.clock == 1:
                budget[0] -= self.n
            if self.remaining:
                self.start_sweep()
            elif not self.apart:
                return FINISHED
            elif not self.retry():
                return STUCK
        return PAUSED

    cdef bint retry(self) noexcept nogil:
        """A few disputes say little of their decay, and a learned start that fails has mostly just missed."""
        cdef bint learned = self.depth.seen.count > 1 and not self.depth.retried
        cdef uint64_t tried = self.depth.sweeps
        if not start_deeper(&self.depth, self.disputed):
            return False
        if learned:
            self.depth.sweeps = min(self.depth.sweeps, tried + tried // 2 + 1)
        self.restart()
        return True

    cdef void count_ahead(self, const Arrival* batch, int count, uint32_t* before) noexcept nogil:
        """How many candidates the next sweep has before each arrival's place: a merge of two sorted lists."""
        cdef double unused[BATCH]
        cdef int i = 0, j = self.merged
        cdef const Band* band
        cdef bint earlier
        while i < count:
            if j < self.listed:
                earlier, before[i] = self.upcoming[j] < batch[i].place, self.ahead.passed - self.listed + j
                i, j = i + 1 - earlier, j + earlier
            elif self.source.ended(&self.ahead):
                before[i], i = self.ahead.passed, i + 1
            else:
                band = &self.source.bands[self.ahead.band]
                self.listed, j = skip_along(band, &self.ahead, self.upcoming, unused), 0
        self.merged = j

    cdef void update(self, const Arrival* batch, int count) noexcept nogil:
        cdef Climb climbs[BATCH + 1]
        cdef Climb granted[BATCH + 1]
        cdef uint32_t before[BATCH]
        cdef uint32_t ends[2 * BATCH]
        cdef const vertex_t* rank = &self.rank[0]
        cdef tick_t now, expiry, clock = self.clock, period = self.period
        cdef bint counted = self.source.places > self.most_places
        cdef edge_t i, disputed = 0
        for i in range(count):
            ends[2 * i], ends[2 * i + 1] = 2 * rank[batch[i].u], 2 * rank[batch[i].v]
        self.count_ahead(batch, count if counted else 0, before)
        for i in range(count):
            now = clock + (batch[i].number if counted else <tick_t>batch[i].place)
            expiry = period + (clock + before[i] if counted else now)
            plan_climb(&climbs[i], ends[2 * i], ends[2 * i + 1], now, expiry, batch[i].asks)
        memset(climbs + count, 0, sizeof(Climb))
        if self.n > MOST_CACHED:
            fetch_paths(self.forest + <int>self.apart, ends, 2 * count, climbs[0].horizon, HOPS)
        if not self.apart:
            climb_one(self.forest, climbs, climbs[0].start, climbs + count)
        elif self.remaining < self.depth.sweeps:
            climb_both(self.forest, climbs, climbs, count)
        else:
            # Nothing is known of the past, so in the upper chain every query succeeds.
            memcpy(granted, climbs, (count + 1) * sizeof(Climb))
            for i in range(count):
                granted[i].start.expiry, climbs[i].found = climbs[i].expiry, batch[i].asks
            climb_both(self.forest, climbs, granted, count)
        for i in range(count if self.apart else 0):
            disputed += climbs[i].found & 1
        self.disputed += disputed
        for i in range(count if self.remaining == 1 else 0):
            self.opened[self.opened_count] = batch[i].edge
            self.opened_count += (batch[i].edge >= 0) & (climbs[i].found >= <uint32_t>batch[i].asks)

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t* smallest = self.root + self.n
        find_roots(self.forest, self.n, self.root)
        name_by_smallest(self.root, &self.rank[0] if self.n else NULL, self.n, smallest)
        self.colour_by_smallest(smallest, colours)

    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil:
        cdef const Items* edges = &self.source.edges
        cdef Sequence loops = open_sequence(open_stream(self.seed, self.index, FOR_LOOPS), 0)
        cdef edge_t i, e
        memset(bonds, 0, count)
        for i in range(self.opened_count):
            if self.opened[i] < count:
                bonds[self.opened[i]] = 1
        for e in range(count if self.source.has_loops else 0):
            if edges.ends[2 * e] == edges.ends[2 * e + 1]:
                bonds[e] = next_uniform(&loops) < chances_of(rate_of(edges, e), self.q).p
