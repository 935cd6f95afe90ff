"""How hard each free vertex can be pulled, in one pass over the edges."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int8_t

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


def strengths_and_pulls(problem):
    """For each free vertex, the sum of |rate| over its free links, and of the rate over its other links."""
    cdef const vertex_t[:, ::1] ends = problem.graph.edges
    cdef const double[::1] coupling = np.ascontiguousarray(np.atleast_1d(problem.coupling))
    cdef const int8_t[::1] fixed = problem.pinned()
    sums = np.zeros((2, problem.graph.n))
    cdef double[::1] strength = sums[0], pull = sums[1]
    cdef double term
    cdef edge_t e
    cdef vertex_t u, v
    cdef Py_ssize_t spent = 0
    with nogil:
        for e in range(ends.shape[0]):
            u, v, term = ends[e, 0], ends[e, 1], coupling[e if coupling.shape[0] > 1 else 0]
            if fixed[u] or fixed[v]:
                pull[v if fixed[u] else u] += term
            elif u != v:
                strength[u] += fabs(term)
                strength[v] += fabs(term)
            spend(&spent, 0)
    with np.errstate(over="ignore"):
        sums /= problem.scale
    return sums
