"""How hard each free vertex can be pulled, in one pass over the edges."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int8_t

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


def strengths_and_pulls(problem):
    """For each free vertex, the sum of |rate| over its free links, and of the rate over its other links."""
    cdef const vertex_t[:, ::1] ends = problem.graph.edges
    cdef const int8_t[::1] fixed = problem.pinned()
    cdef double term, common = 0, scale = problem.scale
    cdef const double* coupling = couplings_of(problem, &common)
    sums = np.zeros((2, fixed.shape[0]))
    cdef double* strength = <double*>address(sums)
    cdef double* pull = strength + fixed.shape[0]
    cdef edge_t e
    cdef vertex_t u, v
    cdef Py_ssize_t spent = 0
    with nogil:
        for e in range(ends.shape[0]):
            u, v, term = ends[e, 0], ends[e, 1], coupling[0 if coupling == &common else e]
            if fixed[u] or fixed[v]:
                pull[v if fixed[u] else u] += term
            elif u != v:
                strength[u] += fabs(term)
                strength[v] += fabs(term)
            spend(&spent, 0)
        for v in range(fixed.shape[0]):
            strength[v], pull[v] = strength[v] / scale, pull[v] / scale
    return sums
