# Arithmetic on capacities and losses, which `log_scale.py` defines, with no cancellation or underflow.

from libc.math cimport INFINITY, exp, expm1, log, log1p


cdef inline double log_add(double a, double b) noexcept nogil:
    """log(exp(a) + exp(b))."""
    cdef double larger = max(a, b), gap = min(a, b) - larger
    return larger + log1p(exp(gap)) if larger > -INFINITY and gap > -700 else larger


cdef inline double log_survival(double capacity) noexcept nogil:
    """The logarithm of the chance that an edge of this capacity works."""
    return log(-expm1(-capacity)) if capacity < 0.7 else log1p(-exp(-capacity))


cdef inline double log_loss(double capacity) noexcept nogil:
    """The logarithm of the loss of a single edge."""
    return -capacity if capacity > 40 else log(-log_survival(capacity))


cdef inline double log_odds(double capacity) noexcept nogil:
    """The logarithm of an edge's odds of failing."""
    return -capacity - log_survival(capacity)


cdef inline double capacity_at(double loss) noexcept nogil:
    """The inverse of `log_loss`."""
    return -loss if loss < -40 else 0.0 - log_survival(exp(loss))
