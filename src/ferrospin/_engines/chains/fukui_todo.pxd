from libc.stdint cimport int64_t, uint32_t

from ferrospin._types cimport vertex_t


cdef class FukuiTodo(SwendsenWang):
    cdef Source source
    cdef Cursor cursor
    cdef bint begun
    cdef bint counting      # every sweep runs to its end, and sets `unlisted`
    cdef double mean_rate   # of a pair
    cdef vertex_t* piece    # union-find over the bonds between pairs, flattened between sweeps
    cdef vertex_t joinable  # no more unions than this can follow in the sweep in hand
    cdef uint32_t favoured

    cdef void begin_sweep(self) noexcept nogil
    cdef bint join_pairs(self, int64_t* budget) noexcept nogil
    cdef void join_ghost(self) noexcept nogil
