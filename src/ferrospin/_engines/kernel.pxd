from libc.stdint cimport int64_t


cdef enum:
    PAUSED = 0    # the budget ran out; call `advance` again
    FINISHED = 1
    STUCK = 2     # the unit cannot be finished: a start `cap` sweeps back did not coalesce


cdef class Kernel:
    cdef Py_ssize_t unit  # the one in hand, from 0
    cdef Py_ssize_t units
    cdef bint busy        # it is begun and not finished
    cdef readonly bint stuck
    cdef object outputs   # owns what `deliver` writes to, until the last unit is done

    cdef void assign(self, Py_ssize_t units, outputs) noexcept
    cdef int begin(self) except -1 nogil
    cdef int advance(self, int64_t* budget) except -1 nogil
    cdef void deliver(self, int64_t* budget) noexcept nogil
    cdef int step(self, int64_t* budget) except -1 nogil
