"""Annealing of any problem between coldness 0, where all states weigh alike, and 1, by heat-bath sweeps."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._engines.kernels cimport FINISHED, PAUSED, HeatBath, Kernel


cdef class Cooling(Kernel):
    """Its unit is a run. Stretch j leads from `knots[j]` to `knots[j + 1]` in `steps[j]` even steps."""

    cdef HeatBath chain
    cdef const double[::1] knots
    cdef const int64_t[::1] steps
    cdef double[::1] sums
    cdef bint falling
    cdef bint sweeping       # the step in hand has been counted
    cdef Py_ssize_t stretch  # how many are behind
    cdef int64_t moves       # begun in the next one

    def __init__(self, wiring, knots, steps, tuple seed):
        self.chain, self.knots, self.steps = HeatBath(wiring, seed), knots, steps

    def aim(self, uint64_t index, sums, const uint32_t[::1] start=None):
        """Start run `index`: back from the given colours, or else onwards from uniformly random ones.

        `sums[j]` gains the excess of the state that each sweep of stretch j leaves.
        """
        self.falling = start is not None
        if self.falling:
            self.chain.restart(&start[0], index, 0)
        else:
            self.chain.disperse(index, False)
        self.sums, self.stretch, self.moves, self.sweeping = sums, 0, 0, False
        self.assign(1, None)

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef Py_ssize_t j, stretches = self.steps.shape[0]
        cdef double along
        while self.stretch < stretches:
            j = stretches - 1 - self.stretch if self.falling else self.stretch
            if not self.sweeping:
                self.sums[j] += self.chain.excess()
                self.moves, self.sweeping = self.moves + 1, True
                along = <double>(self.steps[j] - self.moves if self.falling else self.moves) / self.steps[j]
                self.chain.coldness[0] = self.knots[j] + along * (self.knots[j + 1] - self.knots[j])
            if budget[0] <= 0 or not self.chain.sweep(budget):
                return PAUSED
            self.sweeping = False
            if self.moves == self.steps[j]:
                self.stretch, self.moves = self.stretch + 1, 0
        return FINISHED
