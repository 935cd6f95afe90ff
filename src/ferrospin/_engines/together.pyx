"""Two engines as one, each on its own components of a problem."""

import numpy as np

from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._types cimport vertex_t


cdef class Together(Engine):
    """Vertex i of `one` is `in_one[i]` here, and likewise for `other`. Fixed vertices may be in both."""

    cdef Engine one, other
    cdef const vertex_t[::1] in_one, in_other

    def __init__(self, reduction, Engine one not None, in_one, Engine other not None, in_other):
        Engine.__init__(self, reduction)
        self.one, self.in_one, self.other, self.in_other = one, in_one, other, in_other

    def aim(self, tuple seed, uint64_t first, rows, spins=None):
        Engine.aim(self, seed, first, rows, spins)
        self.one.aim(seed, first, (None, None, np.empty(self.units, np.int64)))
        self.other.aim((seed[0] ^ 1, seed[1]), first, (None, None, np.empty(self.units, np.int64)))
        self.one.spins.colours = self.other.spins.colours = self.spins.colours

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int status = FINISHED if self.one.unit > self.unit else self.one.step(budget)
        if status == FINISHED:
            status = self.other.step(budget)
        if status == FINISHED:
            self.work = self.one.works[self.unit] + self.other.works[self.unit]
        return status

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.in_one.shape[0]):
            self.colour[self.in_one[i]] = self.one.lifted[i]
        for i in range(self.in_other.shape[0]):
            self.colour[self.in_other[i]] = self.other.lifted[i]
