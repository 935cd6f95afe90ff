"""What all estimators share: the resumable loop over independent trials."""

import numpy as np

from libc.stdint cimport int64_t, uint64_t

from ferrospin._rng cimport FOR_TRIALS, Sequence, as_seed, next_uniform, open_sequence, open_stream


cdef class Trials:
    """Sums the values of a batch of trials. One thread uses it at a time.

    A subclass gives `advance`, and `begin` if a trial can pause. `strata`, if not None, is the running
    total of some weights: each trial then gets a stratum, and a batch visits them in proportion.
    """

    cdef Arcs arcs
    cdef Scratch scratch
    cdef Sequence random
    cdef object strata
    cdef const double* cumulative
    cdef Py_ssize_t last_stratum
    cdef Py_ssize_t stratum  # of the trial in hand
    cdef object surveyed
    cdef double* by_stratum
    cdef bint busy
    cdef int64_t size
    cdef int64_t limit       # the `work` at which to pause
    cdef double value
    cdef readonly int64_t done
    cdef readonly int64_t work
    cdef readonly double total
    cdef readonly double squares
    cdef readonly object tallies  # None, or an array of further sums

    def __init__(self, Arcs arcs, strata):
        self.arcs, self.scratch, self.strata = arcs, Scratch(), strata
        if strata is not None:
            self.cumulative = <double*>address(strata)
            self.last_stratum = strata.searchsorted(strata[len(strata) - 1])

    cdef void begin(self) noexcept nogil:
        """Make ready for a trial, whatever state an abandoned one left behind."""

    cdef bint advance(self) noexcept nogil:
        """Add to `work`. Either set `value` and return True, or return False soon after `limit`."""
        return True

    cdef void pick_stratum(self) noexcept nogil:
        # Trial j draws from the j-th of `size` equal slices, so a batch crosses memory once, in order.
        cdef double point = (self.done + next_uniform(&self.random)) / self.size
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
        self.size, self.busy = size, False
        self.done = self.work = self.stratum = 0
        self.total = self.squares = 0
        if self.tallies is not None:
            self.tallies.fill(0)

    def run(self, int64_t budget):
        """Go on until the batch is done or about `budget` more work is."""
        cdef int64_t before
        self.limit = self.work + budget
        with nogil:
            while self.done < self.size and self.work < self.limit:
                before = self.work
                if not self.busy:
                    if self.cumulative:
                        self.pick_stratum()
                    self.begin()
                self.busy = not self.advance()
                if not self.busy:
                    self.total += self.value
                    self.squares += self.value * self.value
                    self.done += 1
                    self.work += 4
                if self.by_stratum:
                    self.by_stratum[3 * self.stratum] += not self.busy
                    self.by_stratum[3 * self.stratum + 1] += 0 if self.busy else self.value
                    self.by_stratum[3 * self.stratum + 2] += self.work - before
