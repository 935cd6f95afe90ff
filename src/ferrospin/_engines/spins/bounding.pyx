"""What the engines on single spins share: sweeps from the past, until no vertex is undecided now."""

from libc.stdint cimport uint64_t

from ferrospin._engines.depth cimport first_start, note_sweep, start_deeper
from ferrospin._rng cimport FOR_REFINEMENT, FOR_UPDATES, Stream, open_stream
from ferrospin._types cimport vertex_t


cdef enum:
    CELLS = 256  # one random byte picks the cell of a variate, which nearly always decides the update


cdef class BoundingChain(Engine):
    """A subclass's `advance` moves `position` through the vertices, and then calls `end_sweep`."""

    cdef double cell_floor[CELLS + 1]
    cdef Stream updates
    cdef Stream refinement
    cdef uint64_t remaining  # sweeps still to do in this attempt, counting the one in hand
    cdef vertex_t position   # in that sweep
    cdef vertex_t undecided  # vertices before `position`
    cdef bint met            # the sweep before left none undecided

    cdef int begin(self) except -1 nogil:
        self.updates = open_stream(self.seed, self.index, FOR_UPDATES)
        self.refinement = open_stream(self.seed, self.index, FOR_REFINEMENT)
        first_start(&self.depth)
        self.start()
        return 0

    cdef void start(self) noexcept nogil:
        """Go back as far as `depth` says. A subclass also makes every vertex undecided."""
        self.remaining, self.position, self.undecided, self.met = self.depth.sweeps, 0, 0, False

    cdef int end_sweep(self) noexcept nogil:
        """PAUSED if another follows."""
        cdef vertex_t left = self.undecided
        self.remaining, self.position, self.undecided, self.met = self.remaining - 1, 0, 0, not left
        note_sweep(&self.depth, self.remaining, left)
        if self.remaining:
            return PAUSED
        if self.met:
            return FINISHED
        if not start_deeper(&self.depth, left):
            return STUCK
        self.start()
        return PAUSED
