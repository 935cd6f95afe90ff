"""The engine of `method="mcmc"`."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef class Tempered(Engine):
    """A sample is where rung 0 of a ladder stands, so many sweeps after a dispersed start."""

    cdef HeatBath chain
    cdef uint64_t steps

    def __init__(self, reduction, wiring, ladder, uint64_t steps):
        Engine.__init__(self, reduction)
        self.chain, self.steps = HeatBath(wiring, (0, 0), ladder), steps

    cdef int begin(self) except -1 nogil:
        self.chain.seed = self.seed
        self.chain.disperse(self.index, True)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while self.chain.sweeps < self.steps:
            if budget[0] <= 0 or not self.chain.sweep(budget):
                return PAUSED
            self.work += <int64_t>self.chain.rungs * self.chain.free_count
        return FINISHED

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        memcpy(self.colour, self.chain.colour, self.n * sizeof(uint32_t))
