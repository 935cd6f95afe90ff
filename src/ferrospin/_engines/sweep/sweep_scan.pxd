from ferrospin._types cimport edge_t, vertex_t


cdef class SweepScan(CoupledChains):
    cdef vertex_t* root
    cdef vertex_t* smallest
    cdef edge_t first_disputed  # by the attempt's first sweep

    cdef void review_start(self) noexcept nogil
