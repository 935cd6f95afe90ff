"""NumPy's arrays as pointers, which compile far faster than typed memoryviews. Types are not checked."""

import numpy as np

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer


cdef void* address(array) except? NULL:
    """That of a C-ordered array, which the caller keeps alive. NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


cdef void* keep(list arrays, array) except? NULL:
    """The address of an array, which then lives as long as the list."""
    arrays.append(array)
    return address(array)


cdef void* room_in(list arrays, size_t count, size_t size) except? NULL:
    """`count` unset items, which live as long as the list."""
    return keep(arrays, np.empty(count * size, np.uint8))


cdef const double* couplings_of(problem, double* common) except NULL:
    """A problem's own array, or else `common`, which is set."""
    cdef const double[::1] each
    if isinstance(problem.coupling, float):
        common[0] = problem.coupling
    elif len(problem.coupling):
        each = problem.coupling
        return &each[0]
    return common
