from ferrospin._connectivity.pairs cimport PairTable
from ferrospin._types cimport vertex_t


cdef class OwnedTable:
    cdef PairTable table

    cdef vertex_t vertex(self, str name, object value) except -1
