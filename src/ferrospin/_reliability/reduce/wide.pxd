# Probabilities with the digits of a double and no underflow. They add far faster than logarithms.
#
# Invariant: the value is `digits` times 2 ** (-256 * `depth`), and `digits` is about 2 ** -256 or more.
# Zero has the digits 0 and the greatest depth.

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport INT32_MAX, uint32_t

from ferrospin._portable cimport rarely


cdef struct Wide:
    double digits
    uint32_t depth


cdef inline double deeper(double digits) noexcept nogil:
    return digits * 2.0 ** -256


cdef inline Wide wide_zero() noexcept nogil:
    return Wide(0, INT32_MAX)


cdef inline Wide wide_exp(double logarithm) noexcept nogil:
    if logarithm == -INFINITY:
        return wide_zero()
    cdef uint32_t depth = <uint32_t>(logarithm / log(deeper(1)))
    return Wide(exp(logarithm - depth * log(deeper(1))), depth)


cdef inline double wide_log(Wide a) noexcept nogil:
    return log(a.digits) + a.depth * log(deeper(1))


cdef inline Wide times(Wide a, Wide b) noexcept nogil:
    cdef Wide product = Wide(a.digits * b.digits, a.depth + b.depth)
    if rarely(product.digits < deeper(1)):
        if product.digits == 0:
            return wide_zero()
        product = Wide(product.digits / deeper(1), product.depth + 1)
    return product


cdef inline double digits_at(Wide a, uint32_t depth) noexcept nogil:
    """For a depth that is at most a's."""
    return a.digits if a.depth == depth else deeper(a.digits) if a.depth == depth + 1 else 0


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    cdef uint32_t depth = min(a.depth, b.depth)
    return Wide(digits_at(a, depth) + digits_at(b, depth), depth)


cdef inline Wide excess(Wide a, Wide b) noexcept nogil:
    """a - b, or 0 if that is negative."""
    cdef uint32_t depth = min(a.depth, b.depth)
    cdef double digits = digits_at(a, depth) - digits_at(b, depth)
    if digits <= 0:
        return wide_zero()
    return Wide(digits, depth)


cdef inline bint is_less(Wide a, Wide b) noexcept nogil:
    cdef uint32_t depth = min(a.depth, b.depth)
    return digits_at(a, depth) < digits_at(b, depth)
