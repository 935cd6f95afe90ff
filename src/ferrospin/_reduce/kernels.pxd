from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ferrospin._rng cimport Seed
from ferrospin._types cimport vertex_t

include "sums.pxd"


# A sample on its way back to the model. Both arrays have room for every vertex of every problem on the way.
cdef struct Sample:
    uint32_t* colour
    uint32_t* spare
    uint8_t* bonds  # of the model's own edges; NULL if they are not wanted
    Seed seed       # with `index` and a `Purpose` of its own, for a lift that draws
    uint64_t index


cdef class Lift:
    cdef vertex_t n  # the most vertices that it reads or writes

    cdef void apply(self, Sample* sample) noexcept nogil
