# From colours to the spins that users get: a row of an array for each state.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint32_t


cdef struct SpinRows:
    uint8_t* start  # NULL if no spins are wanted
    Py_ssize_t n
    int width       # bytes in a spin
    bint signed_spins
    uint32_t colours
    uint32_t shift


cdef inline SpinRows spin_rows(array, spins) except *:
    """For a C-ordered array of the type of `spins`, which is a model's `Spins`. The caller keeps it alive."""
    if array is None or not array.size:
        return SpinRows(NULL, 0, 0, False, 0, 0)
    cdef SpinRows rows = SpinRows(NULL, array.shape[1], array.itemsize, spins.signed, spins.q, spins.shift)
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
    rows.start = <uint8_t*>view.buf
    PyBuffer_Release(&view)
    return rows


cdef inline void write_spins(SpinRows rows, Py_ssize_t row, const uint32_t* colour) noexcept nogil:
    cdef int8_t* spins = <int8_t*>rows.start + row * rows.n * rows.width
    cdef Py_ssize_t v
    cdef uint32_t value
    if rows.signed_spins:
        for v in range(rows.n):
            spins[v] = 1 - 2 * <int>colour[v]
        return
    for v in range(rows.n):
        value = colour[v] + rows.shift
        if value >= rows.colours:
            value -= rows.colours
        if rows.width == 1:
            spins[v] = <int8_t>value
        elif rows.width == 2:
            (<int16_t*>spins)[v] = <int16_t>value
        else:
            (<int32_t*>spins)[v] = <int32_t>value
