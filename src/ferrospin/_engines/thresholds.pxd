# The update rule of random-cluster Glauber dynamics, as two thresholds for a uniform 64-bit r:
# the edge opens if r < rho, closes if r >= p, and otherwise opens exactly when its ends are
# connected without it.

from libc.math cimport exp, expm1

from ferrospin._rng cimport threshold_of
from ferrospin._types cimport threshold_t


cdef struct Thresholds:
    threshold_t rho
    threshold_t p


cdef inline Thresholds thresholds_of(double rate, double q) noexcept nogil:
    cdef double p = -expm1(-rate), closed = exp(-rate)
    cdef double total = p + q * closed
    cdef threshold_t upper = threshold_of(p, closed)
    # Rounding must not put rho above p, or the chains would lose their order.
    return Thresholds(min(threshold_of(p / total, q * closed / total), upper), upper)
