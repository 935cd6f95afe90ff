from ferrospin._types cimport vertex_t


cdef class SweepScan(CoupledChains):
    cdef vertex_t* root
    cdef vertex_t* smallest
