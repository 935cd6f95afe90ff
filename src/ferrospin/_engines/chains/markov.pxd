from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._rng cimport Seed
from ferrospin._types cimport vertex_t


cdef class Markov:
    cdef vertex_t n
    cdef uint32_t colours
    cdef uint32_t* colour
    cdef vertex_t* root  # NULL unless a sweep leaves free clusters
    cdef vertex_t held   # NO_VERTEX if none of them is the ghost's
    cdef list arrays  # owns what the pointers point to
    cdef Seed seed
    cdef readonly uint64_t sweeps

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil
    cdef bint sweep(self, int64_t* budget) noexcept nogil
    cdef double excess(self) noexcept nogil
