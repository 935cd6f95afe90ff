from ferrospin._connectivity.pairs cimport PairTable


cdef class OwnedTable:
    cdef PairTable table
    cdef object lock
    cdef bint running, unsettled
    cdef object changes      # the `ends` of an array call that has not succeeded
    cdef Py_ssize_t changed  # how many of them are in the table
    cdef bint inserted       # and not deleted
