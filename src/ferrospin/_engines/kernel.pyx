"""The one protocol for compiled work that can pause, so that Ctrl-C, progress and threads live in Python."""

from libc.stdint cimport int64_t

#: The work in one call of `Kernel.run`, in edge updates: some hundredths of a second.
BUDGET = 1 << 20


cdef class Kernel:
    """Does numbered units of work: samples, states, chains or runs. One thread uses it at a time.

    A subclass calls `assign`, and gives `begin`, `advance` and `deliver`. Its results must not depend on
    where `advance` pauses.
    """

    cdef void assign(self, Py_ssize_t units, outputs) noexcept:
        """Drop any unfinished unit, and take on new ones."""
        self.unit, self.units, self.outputs = 0, units, outputs
        self.busy = self.stuck = False

    cdef int begin(self) except -1 nogil:
        """Make ready for the next unit, whatever state an interrupted one left behind."""
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        """Work until the unit is done or the budget is spent, and take the cost off it."""
        return FINISHED

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        """Write the finished unit's result."""

    cdef int step(self, int64_t* budget) except -1 nogil:
        if not self.busy:
            self.begin()
            self.busy = True
        cdef int status = self.advance(budget)
        if status == FINISHED:
            self.deliver(budget)
            self.unit, self.busy = self.unit + 1, False
        return status

    @property
    def done(self):
        """Whether there is nothing more to run: all units are finished, or one is `stuck`."""
        return self.stuck or self.unit == self.units

    def run(self, int64_t budget=BUDGET):
        """Work until `done` or the budget is spent, and return how many units that finished."""
        cdef Py_ssize_t before = self.unit
        cdef int status = FINISHED
        with nogil:
            while self.unit < self.units and budget > 0 and status == FINISHED:
                status = self.step(&budget)
        self.stuck = status == STUCK
        if self.unit == self.units:
            self.outputs = None
        return self.unit - before
