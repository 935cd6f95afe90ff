from ferrospin._reduce.kernels cimport Sums


cdef class Summed(Engine):
    cdef Sums sums
    cdef Engine core
