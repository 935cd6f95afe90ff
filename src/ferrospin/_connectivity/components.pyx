"""Connected components of a fixed graph."""

import numpy as np

from ferrospin._connectivity.union_find cimport make_singletons, unite
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport vertex_t


def components(vertex_t n, const vertex_t[:, ::1] edges):
    """The number of components, and each vertex's, numbered in order of their smallest vertices."""
    result = np.empty(n, np.int32)
    if n == 0:
        return 0, result
    cdef vertex_t[::1] parent = result
    cdef vertex_t count
    cdef Py_ssize_t e, spent = 0
    with nogil:
        make_singletons(&parent[0], n)
        for e in range(edges.shape[0]):
            unite(&parent[0], edges[e, 0], edges[e, 1])
            spend(&spent, 0)
        count = number_clusters(&parent[0], n)
    return count, result


cdef vertex_t number_clusters(vertex_t* parent, vertex_t n) noexcept nogil:
    """Put the number of each vertex's cluster in the place of its parent, and return how many there are."""
    cdef vertex_t v, above, count = 0
    for v in range(n):
        above = parent[v]
        parent[v] = count  # which a root reads back, with no branch
        parent[v] = parent[above]
        count += above == v
    return count
