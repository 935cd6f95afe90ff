"""What all estimators share: a kernel whose units are independent trials."""

import numpy as np

from libc.stdint cimport int64_t, uint64_t

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Kernel
from ferrospin._rng cimport FOR_TRIALS, Sequence, as_seed, next_uniform, open_sequence, open_stream


cdef class Trials(Kernel):
    """Sums the values of a batch of trials.

    A subclass gives `run_trial`, and `begin_trial` if one can pause. `strata`, if not None, is the running
    total of some weights: each trial then gets a stratum, and a batch visits them in proportion.
    """

    cdef FlatNetwork arcs
    cdef Scratch scratch
    cdef Sequence random
    cdef object strata
    cdef const double* cumulative
    cdef Py_ssize_t last_stratum
    cdef Py_ssize_t stratum  # of the trial in hand
    cdef object surveyed
    cdef double* by_stratum
    cdef int64_t limit       # the `work` at which to pause
    cdef int64_t paid        # the `work` that is taken off a budget
    cdef double value
    cdef readonly int64_t count  # of the trials in the sums
    cdef readonly int64_t work
    cdef readonly double total
    cdef readonly double squares
    cdef readonly object tallies  # None, or an array of further sums

    def __init__(self, FlatNetwork arcs, strata):
        self.arcs, self.scratch, self.strata = arcs, Scratch(), strata
        if strata is not None:
            self.cumulative = <double*>address(strata)
            self.last_stratum = strata.searchsorted(strata[len(strata) - 1])

    cdef void begin_trial(self) noexcept nogil:
        """Make ready for a trial, whatever state an abandoned one left behind."""

    cdef bint run_trial(self) noexcept nogil:
        """Add to `work`. Either set `value` and return True, or return False soon after `limit`."""
        return True

    cdef void pick_stratum(self) noexcept nogil:
        # Trial j draws from the j-th of so many equal slices, so a batch crosses memory once, in order.
        cdef double point = (self.unit + next_uniform(&self.random)) / self.units
        point *= self.cumulative[self.last_stratum]
        while self.stratum < self.last_stratum and self.cumulative[self.stratum] <= point:
            self.stratum += 1

    def survey(self):
        """An array that from now on gets the trials, the total and the work of each stratum."""
        self.surveyed = np.zeros((len(self.strata), 3))
        self.by_stratum = <double*>address(self.surveyed)
        return self.surveyed

    def start(self, tuple seed, uint64_t batch, int64_t size):
        """Begin `size` trials, which depend on these three arguments alone."""
        self.random = open_sequence(open_stream(as_seed(seed), batch, FOR_TRIALS), 0)
        self.assign(size, None)
        self.count = self.work = self.paid = self.stratum = 0
        self.total = self.squares = 0
        if self.tallies is not None:
            self.tallies.fill(0)

    cdef int begin(self) except -1 nogil:
        if self.cumulative:
            self.pick_stratum()
        self.begin_trial()
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        self.limit = self.paid + budget[0]
        cdef bint finished = self.run_trial()
        if finished:
            self.total += self.value
            self.squares += self.value * self.value
            self.count += 1
            self.work += 4
        if self.by_stratum:
            self.by_stratum[3 * self.stratum] += finished
            self.by_stratum[3 * self.stratum + 1] += self.value if finished else 0
            self.by_stratum[3 * self.stratum + 2] += self.work - self.paid
        budget[0] -= self.work - self.paid
        self.paid = self.work
        return FINISHED if finished else PAUSED
