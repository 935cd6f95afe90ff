"""Two random-cluster Glauber chains, one above the other, swept in a fixed order on shared random numbers.

In a fixed order an edge that opens now is next looked at one sweep later, so it goes into an expiry forest
and is never deleted. The edge being updated expires exactly now, which leaves it out of its own query.

Sweeps are grouped in *epochs*, each within one window of the schedule. Fates are drawn during an epoch's
first sweep, no edge is inserted beyond its last, and the 32-bit clock is rebased after it. The fates of the
last windows are kept, with the answers found, so a deeper start asks only what was in dispute there.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.expiry cimport link_t, rebase
from ferrospin._engines.sweep.at_once cimport Scratch, run_at_once
from ferrospin._engines.sweep.block cimport LONGEST_BLOCK, Block, run_block
from ferrospin._engines.sweep.schedule cimport (
    GROUP, PADDING, WINDOW, bits_between, classify, coarsen, has_avx2, prepare_avx2, settle_ties)
from ferrospin._engines.sweep.types cimport APART, BOUNDING, MET, Mode, fate_t
from ferrospin._engines.thresholds cimport Thresholds, thresholds_of
from ferrospin._memory cimport allocate, resize
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefer_large_pages
from ferrospin._rng cimport FOR_REFINEMENT, FOR_UPDATES, open_stream
from ferrospin._types cimport edge_t, tick_t

from ferrospin._graph.derived import derived

cdef enum:
    # From ORIGIN to ORIGIN + CLOCK_RANGE, a link read as a double is a normal number.
    CLOCK_RANGE = 0x7FD00000
    # Below these sizes, updating a block at once does not pay.
    FEWEST_EDGES_AT_ONCE = 3000
    SHORTEST_AT_ONCE = 48
    LONGEST_AT_ONCE = 512  # beyond this, the queues crowd the cache
    FEW_DISPUTES = 64  # the chains are close if they dispute fewer than one edge in so many

prepare_avx2()
HAS_VECTORS = has_avx2()


cdef class CoupledChains(Engine):
    """The sweeps themselves; subclasses decide where they start and stop."""

    def __init__(self, reduction, max_sweeps=None):
        Engine.__init__(self, reduction, max_sweeps)
        self.layout = derived(reduction.problem.graph, Layout)
        self.swept, self.vector = self.layout.swept, has_avx2()
        self.longest_epoch = min(<edge_t>WINDOW, CLOCK_RANGE // max(self.swept, 1) - 1)
        self.forest = <link_t*>allocate(2 * <size_t>self.n, sizeof(link_t))
        prefer_large_pages(self.forest, 2 * <size_t>self.n * sizeof(link_t))
        self.windows = <fate_t*>allocate((KEPT_WINDOWS + 1) * <size_t>self.swept + PADDING, sizeof(fate_t))
        self.choose_blocks(self.swept >= FEWEST_EDGES_AT_ONCE)
        self.set_couplings(reduction.problem)

    def __dealloc__(self):
        free(self.forest)
        free(self.windows)
        free(self.coarse)
        free(self.scratch)

    cdef int choose_blocks(self, bint at_once) except -1:
        """Whether to try each block of edges at once. It changes no result."""
        free(self.scratch)
        self.scratch, self.block_length = NULL, 2 * SHORTEST_AT_ONCE if at_once else 512
        if at_once:
            self.scratch = resize(NULL, 1, sizeof(Scratch))
        return 0

    def set_couplings(self, problem):
        cdef Py_ssize_t first, spent = 0
        cdef const double* coupling = couplings_of(problem, &self.common_coupling)
        cdef bint alike = coupling == &self.common_coupling
        cdef uint32_t* room = <uint32_t*>allocate(1 if alike else self.m + PADDING, sizeof(uint32_t))
        free(self.coarse)
        self.coarse, self.alike, self.scale = room, alike, problem.scale
        self.coupling, self.coupling_owner = coupling, problem.coupling
        with nogil:
            for first in range(0, 1 if alike else self.m, 4096):
                self.load_couplings(first, first + 4096)
                spend(&spent, 4096)

    cdef void load_couplings(self, edge_t first, edge_t end) noexcept nogil:
        """Take note of the values behind `coupling`, for those places. This allocates nothing."""
        cdef edge_t place
        for place in range(first, min(end, min(self.m, 1) if self.alike else self.m)):
            self.coarse[place] = coarsen(self.thresholds(self.layout.edge[place]))

    cdef Thresholds thresholds(self, edge_t e) noexcept nogil:
        return thresholds_of(self.coupling[0 if self.alike else e] / self.scale, self.q)

    cdef void restart(self, uint64_t depth, Mode mode, uint64_t known) noexcept nogil:
        """Go `depth` sweeps back, with no edge open in either chain.

        `known` is the depth of an earlier start for this sample that has just reached the present, or 0.
        """
        memset(self.forest, 0, 2 * <size_t>self.n * sizeof(link_t))
        self.updates = open_stream(self.seed, self.index, FOR_UPDATES)
        self.refinement = open_stream(self.seed, self.index, FOR_REFINEMENT)
        self.remaining, self.mode, self.close = depth, mode, False
        # An epoch shorter than its window clears the rest of it.
        self.known = min(known, <uint64_t>KEPT_WINDOWS * WINDOW) if self.longest_epoch == WINDOW else 0
        self.epoch_done = self.place = 0

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        """Go on with the sweep, and say whether it ended within the budget."""
        cdef edge_t first, end
        if self.place == 0:
            self.disputed = self.foreseen = 0
            if self.epoch_done == 0:
                self.begin_epoch()
        while self.place < self.swept:
            if budget[0] <= 0:
                return False
            first, end = self.place, min(self.place + self.block_length, self.swept)
            if self.epoch_done == 0 and self.foreseen < end:
                self.foresee(min(self.foreseen + LONGEST_BLOCK, self.swept))
            self.update(end)
            budget[0] -= end - first
        self.work += self.swept
        self.remaining -= 1
        self.epoch_done += 1
        self.place = 0
        self.mode = APART if self.disputed else MET
        self.close = 0 < self.disputed <= self.swept // FEW_DISPUTES
        if self.epoch_done == self.epoch_length:
            rebase(self.forest, self.n, ORIGIN + <tick_t>self.epoch_length * self.swept, ORIGIN)
            budget[0] -= self.n
            self.epoch_done = 0
        return True

    cdef void begin_epoch(self) noexcept nogil:
        cdef uint64_t oldest = self.remaining - 1
        self.epoch_length = min(<int>(oldest % WINDOW) + 1, self.longest_epoch)
        self.fates = self.windows + min(oldest // WINDOW, <uint64_t>KEPT_WINDOWS) * self.swept

    cdef void foresee(self, edge_t end) noexcept nogil:
        """Draw the fates up to that place, for those sweeps of the epoch that have none."""
        cdef uint64_t group, newest = self.remaining - self.epoch_length, oldest = self.remaining - 1
        cdef uint64_t fresh = max(newest, self.known)
        cdef fate_t* fates = self.fates
        cdef edge_t place, first = self.foreseen
        cdef bint ties = False
        self.foreseen = end
        if fresh > oldest:
            return
        cdef fate_t kept = bits_between(newest, fresh), wanted = bits_between(fresh, oldest + 1)
        for group in range(fresh // GROUP, oldest // GROUP + 1):
            ties |= classify(self.vector, self.updates, group, kept, wanted, first, end, self.coarse,
                             self.alike, fates)
            kept |= wanted
        if ties:
            for place in range(first, end):
                if fates[place] & fates[place] >> WINDOW:
                    fates[place] = settle_ties(fates[place], self.updates, self.refinement, oldest // WINDOW,
                                               place, self.thresholds(self.layout.edge[place]))

    cdef void update(self, edge_t end) noexcept nogil:
        """Go on to that place, or at least towards it."""
        cdef Block block = Block(
            self.forest, self.fates, self.layout.low, self.layout.high, self.place, end,
            WINDOW - 1 - (self.remaining - 1) % WINDOW, ORIGIN + 1 + self.epoch_done * self.swept, self.swept)
        cdef Scratch* scratch = <Scratch*>self.scratch
        cdef edge_t length = self.block_length
        cdef bint at_once = scratch != NULL and length >= SHORTEST_AT_ONCE
        if at_once:
            self.place = run_at_once(block, self.mode, self.close, self.vector, scratch)
        # Blocks grow slowly and shrink at a conflict, which settles on one conflict in about ten.
        if at_once and self.place < end:
            self.block_length = length - length // 8
        elif scratch and self.mode != BOUNDING:
            self.block_length = min(length + length // 80 + 1, <edge_t>LONGEST_AT_ONCE)
        if self.place > block.first:
            self.disputed += scratch.disputed.count
        else:
            self.disputed += run_block(block, self.mode, self.vector, &self.last_disputed)
            self.place = end
