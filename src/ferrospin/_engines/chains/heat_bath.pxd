from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._engines.chains.sites cimport Replica, Sites
from ferrospin._rng cimport Purpose, Sequence, Stream
from ferrospin._types cimport vertex_t


cdef class HeatBath(Markov):
    cdef Sites sites
    cdef const vertex_t* free
    cdef vertex_t free_count
    cdef Replica* replicas    # by rung
    cdef double* coldness     # by rung; it may be changed between sweeps
    cdef int rungs
    cdef double* sums
    cdef Stream stream
    cdef Sequence sequence
    cdef int rung             # the one in hand
    cdef vertex_t position    # in its list of free vertices

    cdef void disperse(self, uint64_t index, bint ordered) noexcept nogil
    cdef void rewind(self, uint64_t index, Purpose purpose) noexcept nogil
    cdef int64_t update(self, vertex_t end) noexcept nogil
    cdef void exchange(self) noexcept nogil
    cdef double excess_of(self, Replica state) noexcept nogil
