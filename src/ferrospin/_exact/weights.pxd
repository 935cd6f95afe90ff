# A weight in a table, in one of two forms. Each function takes the form as a flag, which is inlined.
#
# - *Warm*: one double, the weight itself. It serves where no table can span more than doubles do.
# - *Cold*: two doubles whose sum is minus its logarithm. The first gathers the huge rates, and the second
#   the rest, so that a count of ground states is not rounded away beside their energy. Huge parts that
#   differ only by rounding are equal.

from libc.math cimport exp, fabs


cdef inline Py_ssize_t doubles(Py_ssize_t weights, bint cold) noexcept nogil:
    return 2 * weights if cold else weights


cdef inline void set_weight(double* weight, const double* other, bint cold) noexcept nogil:
    weight[0] = other[0]
    if cold:
        weight[1] = other[1]


cdef inline void set_product(double* into, const double* one, const double* other, bint cold) noexcept nogil:
    if cold:
        into[0], into[1] = one[0] + other[0], one[1] + other[1]
    else:
        into[0] = one[0] * other[0]


cdef inline void multiply(double* weight, const double* other, bint cold) noexcept nogil:
    set_product(weight, weight, other, cold)


cdef inline double huge_gap(double one, double other) noexcept nogil:
    return 0.0 if fabs(one - other) < 1e-13 * fabs(other) else one - other


cdef inline double log_ratio(const double* one, const double* other) noexcept nogil:
    """Of two cold weights. It is NaN if both are 0."""
    return other[1] - one[1] - huge_gap(one[0], other[0])


cdef inline const double* heaviest(const double* weights, Py_ssize_t count, Py_ssize_t stride) noexcept nogil:
    """Of some cold weights, `stride` apart."""
    cdef const double* top = weights
    cdef Py_ssize_t index
    for index in range(1, count):
        if log_ratio(weights + 2 * index * stride, top) > 0:
            top = weights + 2 * index * stride
    return top


cdef inline const double* thaw(
    const double* weights, Py_ssize_t count, Py_ssize_t stride, double* warm
) noexcept nogil:
    """Write cold weights as warm multiples of the heaviest, which is returned."""
    cdef const double* top = heaviest(weights, count, stride)
    cdef Py_ssize_t index
    cdef double ratio
    for index in range(count):
        ratio = log_ratio(weights + 2 * index * stride, top)
        warm[index * stride] = 1.0 if ratio == 0 else exp(ratio) if ratio > -700 else 0.0
    return top
