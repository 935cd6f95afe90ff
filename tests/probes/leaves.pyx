"""A lift that draws, as a reduction that sums vertices out needs."""

from ferrospin._reduce.kernels cimport Lift, Sample
from ferrospin._rng cimport FOR_SUBGRAPHS, Sequence, next_uniform, open_sequence, open_stream
from ferrospin._types cimport vertex_t


cdef class DrawLeaf(Lift):
    """At q = 2, the last of n vertices differs from `parent` with the chance `apart`."""

    cdef vertex_t parent
    cdef double apart

    def __cinit__(self, vertex_t n, vertex_t parent, double apart):
        self.n, self.parent, self.apart = n, parent, apart

    cdef void apply(self, Sample* sample) noexcept nogil:
        cdef Sequence coins = open_sequence(open_stream(sample.seed, sample.index, FOR_SUBGRAPHS), self.n)
        sample.colour[self.n - 1] = sample.colour[self.parent] ^ <int>(next_uniform(&coins) < self.apart)
