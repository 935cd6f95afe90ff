"""The structure factor at a few wave vectors, for a correlation length."""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ferrospin._engines.kernels cimport Markov
from ferrospin._types cimport NO_VERTEX, vertex_t


cdef struct Waves:
    Py_ssize_t columns   # a cosine and a sine for each wave
    const double* phase  # a row for each vertex, over sqrt(n)
    double* sums         # a row for each cluster or colour; zero between readings


cdef inline void read_waves(
    Waves waves, Markov state, const vertex_t* root, vertex_t n, double* power, double* amplitude
) noexcept nogil:
    """Add each wave's power, averaged over the colours of the clusters if there is a `root`.

    For two colours, `amplitude` gets the same average of each column's sum over the spins.
    """
    cdef const uint32_t* colour = state.colour
    cdef bint two = state.colours == 2
    cdef Py_ssize_t v, j, row, columns = waves.columns
    cdef Py_ssize_t rows = state.n if root else 1 if two else state.colours
    cdef vertex_t held = state.held if root else 0
    cdef double sign, total, squares, q = state.colours
    for v in range(n):
        row = root[v] if root else 0 if two else colour[v]
        sign = 1 - 2 * <int>(colour[v] & two)
        for j in range(columns):
            waves.sums[row * columns + j] += sign * waves.phase[v * columns + j]
    for j in range(columns):
        total = squares = 0
        for row in range(rows):
            total += waves.sums[row * columns + j]
            squares += waves.sums[row * columns + j] * waves.sums[row * columns + j]
        power[j // 2] += squares if root or q <= 2 else (q * squares - total * total) / (q - 1)
        if amplitude and held != NO_VERTEX:
            amplitude[j] += waves.sums[held * columns + j]
    memset(waves.sums, 0, rows * columns * sizeof(double))
