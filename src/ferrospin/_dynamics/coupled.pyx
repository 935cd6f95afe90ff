"""Two random-cluster Glauber chains, one above the other, swept in a fixed order on shared random numbers.

In a fixed order an edge that opens now is next looked at one sweep later, so it goes into an expiry forest
and is never deleted. The edge being updated expires exactly now, which leaves it out of its own query.

Sweeps are grouped in *epochs*, each within one window of the schedule. Fates are drawn during an epoch's
first sweep, no edge is inserted beyond its last, and the 32-bit clock is rebased after it.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.expiry cimport link_t, rebase
from ferrospin._dynamics.block cimport (
    APART, BOUNDING, LONGEST_BLOCK, MET, Block, Mode, Scratch, run_block, try_block_avx2)
from ferrospin._dynamics.engine cimport Engine
from ferrospin._dynamics.layout cimport Layout
from ferrospin._dynamics.schedule cimport (
    GROUP, PADDING, WINDOW, classify, coarsen, fate_t, has_avx2, prepare_avx2, settle_ties)
from ferrospin._dynamics.thresholds cimport Thresholds, thresholds_of
from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefer_large_pages
from ferrospin._rng cimport FOR_REFINEMENT, FOR_UPDATES, open_stream
from ferrospin._types cimport edge_t, tick_t

from ferrospin._graph.derived import derived

cdef enum:
    # From ORIGIN to ORIGIN + CLOCK_RANGE, a link read as a double is a normal number.
    CLOCK_RANGE = 0x7FD00000
    # Below these sizes, updating a block at once does not pay.
    FEWEST_EDGES_AT_ONCE = 6000
    SHORTEST_AT_ONCE = 48

prepare_avx2()
HAS_VECTORS = has_avx2()


cdef inline edge_t rate_count(CoupledChains chains) noexcept nogil:
    return min(chains.m, 1) if chains.alike else chains.m


cdef inline void load_rate(CoupledChains chains, edge_t place) noexcept nogil:
    chains.coarse[place] = coarsen(chains.thresholds(chains.layout.edge[place]))


cdef class CoupledChains(Engine):
    """The sweeps themselves; subclasses decide where they start and stop.

    `vector`, `at_once` and `clock_range` change no result, and are there for the tests that say so.
    """

    def __init__(self, problem, bint vector=True, at_once=None, uint64_t clock_range=CLOCK_RANGE):
        graph = problem.graph
        Engine.__init__(self, graph.n, graph.m, problem.ghost)
        self.layout = derived(graph, Layout)
        self.swept = self.layout.swept
        self.vector = vector and has_avx2()
        self.longest_epoch = min(<uint64_t>WINDOW, clock_range // max(self.swept, 1) - 1)
        self.forest = <link_t*>allocate(2 * <size_t>self.n, sizeof(link_t))
        prefer_large_pages(self.forest, 2 * <size_t>self.n * sizeof(link_t))
        self.fates = <fate_t*>allocate(self.swept + PADDING, sizeof(fate_t))
        self.block_length = 512
        if self.vector and (self.swept >= FEWEST_EDGES_AT_ONCE if at_once is None else at_once):
            self.scratch = <Scratch*>allocate(1, sizeof(Scratch))
            self.block_length = 2 * SHORTEST_AT_ONCE

        cdef const double[::1] rates
        self.q, self.rate_owner = problem.q, problem.rate
        self.alike = isinstance(problem.rate, float) or self.m == 0
        if self.alike:
            self.common_rate = problem.rate if self.m else 0.0
            self.rate = &self.common_rate
        else:
            rates = problem.rate
            self.rate = &rates[0]
        self.coarse = <uint32_t*>allocate(1 if self.alike else self.m + PADDING, sizeof(uint32_t))
        cdef Py_ssize_t place, spent = 0
        with nogil:
            for place in range(rate_count(self)):
                load_rate(self, place)
                spend(&spent, 0)

    def __dealloc__(self):
        free(self.forest)
        free(self.fates)
        free(self.coarse)
        free(self.scratch)

    cdef void load_rates(self) noexcept nogil:
        """Take note of the values behind `rate`."""
        cdef edge_t place
        for place in range(rate_count(self)):
            load_rate(self, place)

    cdef Thresholds thresholds(self, edge_t e) noexcept nogil:
        return thresholds_of(self.rate[0 if self.alike else e], self.q)

    cdef void restart(self, uint64_t depth, Mode mode) noexcept nogil:
        """Go `depth` sweeps back, with no edge open in either chain."""
        memset(self.forest, 0, 2 * <size_t>self.n * sizeof(link_t))
        self.updates = open_stream(self.seed, self.index, FOR_UPDATES)
        self.refinement = open_stream(self.seed, self.index, FOR_REFINEMENT)
        self.remaining, self.mode = depth, mode
        self.epoch_done = self.place = 0

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        """Go on with the sweep, and say whether it ended within the budget."""
        cdef edge_t end
        if self.place == 0:
            self.disputed = 0
            if self.epoch_done == 0:
                self.epoch_length = min(<int>((self.remaining - 1) % WINDOW) + 1, self.longest_epoch)
        while self.place < self.swept:
            if budget[0] <= 0:
                return False
            end = min(self.place + self.block_length, self.swept)
            if self.epoch_done == 0:
                self.foresee(end)
            self.update(end)
            budget[0] -= end - self.place
            self.place = end
        self.work += self.swept
        self.remaining -= 1
        self.epoch_done += 1
        self.place = 0
        self.mode = APART if self.disputed else MET
        if self.epoch_done == self.epoch_length:
            rebase(self.forest, self.n, ORIGIN + <tick_t>self.epoch_length * self.swept, ORIGIN)
            budget[0] -= self.n
            self.epoch_done = 0
        return True

    cdef void foresee(self, edge_t end) noexcept nogil:
        """Draw the fates of a block of edges for the epoch that begins."""
        cdef uint64_t group, newest = self.remaining - self.epoch_length, oldest = self.remaining - 1
        cdef fate_t epoch = ((1U << self.epoch_length) - 1) * 0x10001U << (WINDOW - 1 - oldest % WINDOW)
        cdef fate_t* fates = self.fates
        cdef edge_t place, first = self.place
        cdef bint ties = False
        memset(fates + first, 0, (end - first) * sizeof(fate_t))
        for group in range(newest // GROUP, oldest // GROUP + 1):
            ties |= classify(self.vector, self.updates, group, first, end, self.coarse, self.alike, fates)
        for place in range(first, end):
            fates[place] &= epoch
        if ties:
            for place in range(first, end):
                if fates[place] & fates[place] >> WINDOW:
                    fates[place] = settle_ties(fates[place], self.updates, self.refinement, oldest // WINDOW,
                                               place, self.thresholds(self.layout.edge[place]))

    cdef void update(self, edge_t end) noexcept nogil:
        cdef Block block = Block(
            self.forest, self.fates, self.layout.low, self.layout.high, self.place, end,
            WINDOW - 1 - (self.remaining - 1) % WINDOW, ORIGIN + 1 + self.epoch_done * self.swept, self.swept)
        cdef edge_t disputed = -1, length = self.block_length
        if self.scratch:
            # Blocks grow slowly and shrink at a conflict, which settles on one conflict in about nine.
            self.block_length = min(length + length // 64 + 1, <edge_t>LONGEST_BLOCK)
            if length >= SHORTEST_AT_ONCE:
                disputed = try_block_avx2(block, self.mode, self.scratch)
                if disputed < 0:
                    self.block_length = length - length // 8
                elif self.mode == BOUNDING:
                    self.block_length = length
        if disputed < 0:
            disputed = run_block(block, self.mode, self.vector, &self.last_disputed)
        self.disputed += disputed
