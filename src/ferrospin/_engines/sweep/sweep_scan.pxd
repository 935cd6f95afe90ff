from ferrospin._engines.depth cimport Depth
from ferrospin._types cimport vertex_t


cdef class SweepScan(CoupledChains):
    cdef Depth depth
    cdef vertex_t* root
    cdef vertex_t* smallest

    cdef void start(self) noexcept nogil
