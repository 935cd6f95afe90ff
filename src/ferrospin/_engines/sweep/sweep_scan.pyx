"""The default engine: coupling from the past in a fixed edge order. Also the forward meeting time."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free

from ferrospin._connectivity.expiry cimport Walk, find_roots, horizon_at, in_second, insert, start_walk
from ferrospin._engines.colouring cimport name_by_smallest
from ferrospin._engines.depth cimport first_start, new_depth, note_sweep, start_deeper, too_shallow
from ferrospin._engines.sweep.schedule cimport WINDOW
from ferrospin._engines.sweep.types cimport APART, BOUNDING, MET
from ferrospin._memory cimport allocate
from ferrospin._rng cimport FOR_LOOPS, Stream, bits_at, open_stream
from ferrospin._types cimport edge_t, vertex_t


cdef class SweepScan(CoupledChains):
    """Exact samples of a ferromagnet.

    A start needs no all-open state. Whatever came before, a sweep leaves open the edges with r < rho, and
    at most those with r < p, so the first sweep sets the two chains to these bounds. `max_sweeps` counts
    the sweeps after it. A deeper start gives tighter bounds, so success does not depend on the depths tried.
    """

    def __init__(self, reduction, max_sweeps=None):
        CoupledChains.__init__(self, reduction, max_sweeps)
        self.depth = new_depth(max_sweeps and max_sweeps + 1, 6)
        self.depth.reuses = True
        self.root = <vertex_t*>allocate(self.n, sizeof(vertex_t))
        self.smallest = <vertex_t*>allocate(self.n, sizeof(vertex_t))

    def __dealloc__(self):
        free(self.root)
        free(self.smallest)

    cdef int begin(self) except -1 nogil:
        first_start(&self.depth)
        self.restart(self.depth.sweeps, BOUNDING, 0)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef uint64_t tried
        while True:
            if not self.sweep(budget):
                return PAUSED
            note_sweep(&self.depth, self.remaining, self.disputed)
            if self.remaining and self.swept:
                self.review_start()
                continue
            if self.mode == MET:
                return FINISHED
            tried = self.depth.sweeps
            if not start_deeper(&self.depth, self.disputed):
                return STUCK
            self.restart(self.depth.sweeps, BOUNDING, tried)

    cdef void review_start(self) noexcept nogil:
        """After a sweep: go further back at once if the first two show that this start will fail."""
        cdef uint64_t done = self.depth.sweeps - self.remaining
        if done == 1:
            self.first_disputed = self.disputed
        elif done == 2 and too_shallow(&self.depth, self.first_disputed, self.disputed):
            self.restart(self.depth.sweeps, BOUNDING, 0)

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        find_roots(self.forest, self.n, self.root)
        name_by_smallest(self.root, self.layout.rank, self.n, self.smallest)
        self.colour_by_smallest(self.smallest, colours)

    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil:
        cdef Stream loops = open_stream(self.seed, self.index, FOR_LOOPS)
        cdef edge_t place, e
        cdef uint64_t r, top
        for place in range(self.m):
            e = self.layout.edge[place]
            if e >= count:
                continue
            if place < self.swept:
                bonds[e] = self.fates[place] >> (WINDOW - 1) & 1
            else:
                r, top = bits_at(loops, 0, e).low, self.coarse[0 if self.alike else place] >> 16
                bonds[e] = r >> 48 < top if r >> 48 != top else r < self.thresholds(e).p


cdef class SweepMeeting(CoupledChains):
    """Runs the all-closed and all-open chains forwards. A sample's `work` is the step at which they meet."""

    cdef edge_t opened  # edges put into the upper chain so far

    def __init__(self, reduction):
        CoupledChains.__init__(self, reduction)
        self.choose_blocks(False)  # only one edge at a time keeps up `last_disputed`

    cdef int begin(self) except -1 nogil:
        self.restart(1ULL << 62, APART, 0)
        self.opened, self.last_disputed = 0, self.swept - 1
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef Walk walk
        cdef edge_t place
        while self.opened < self.swept:
            if budget[0] <= 0:
                return PAUSED
            place = self.opened
            walk = start_walk(self.layout.low[place], self.layout.high[place], ORIGIN + 1 + place)
            insert(self.forest, in_second(walk), horizon_at(ORIGIN))
            self.opened += 1
            budget[0] -= 1
        while self.mode != MET:
            if not self.sweep(budget):
                return PAUSED
        # The last sweep had no dispute, so the chains met when it came to the last edge disputed before.
        self.work -= self.swept - 1 - self.last_disputed
        return FINISHED
