"""The expiry forest's inline functions, callable one at a time so that the tests can hold them to account."""

import numpy as np

from libc.stdlib cimport free

from ferrospin._connectivity cimport expiry
from ferrospin._connectivity.expiry cimport Walk, horizon_at, in_second, link_t, start_walk
from ferrospin._memory cimport allocate
from ferrospin._types cimport tick_t, vertex_t


cdef class ForestPair:
    """Two forests on the vertices 0 to `n - 1`, and their clock."""

    cdef link_t* links
    cdef vertex_t n
    cdef public tick_t now

    def __cinit__(self, vertex_t n):
        self.links, self.n = <link_t*>allocate(n, 2 * sizeof(link_t)), n

    def __dealloc__(self):
        free(self.links)

    cdef Walk walk(self, vertex_t u, vertex_t v, tick_t until, bint second) except *:
        if not (0 <= u < self.n and 0 <= v < self.n):
            raise IndexError(f"{u} and {v} are not both among {self.n} vertices")
        cdef Walk walk = start_walk(2 * u, 2 * v, until)
        return in_second(walk) if second else walk

    def insert(self, vertex_t u, vertex_t v, tick_t until, bint second):
        expiry.insert(self.links, self.walk(u, v, until, second), horizon_at(self.now))

    def insert_in_both(self, vertex_t u, vertex_t v, tick_t until):
        expiry.insert_in_both(self.links, self.walk(u, v, until, False), horizon_at(self.now))

    def connected(self, vertex_t u, vertex_t v, bint second):
        return expiry.connected(self.links, self.walk(u, v, 0, second), horizon_at(self.now))

    def connected_in_both(self, vertex_t u, vertex_t v):
        """In how many of the forests."""
        return <int>expiry.connected_in_both(self.links, self.walk(u, v, 0, False), horizon_at(self.now))

    def rebase(self, tick_t origin):
        """Turn the clock back to `origin`, and return each vertex's root in the first forest."""
        expiry.rebase(self.links, self.n, self.now, origin)
        self.now = origin
        roots = np.empty(self.n + 1, np.int32)
        cdef vertex_t[::1] root = roots
        expiry.find_roots(self.links, self.n, &root[0])
        return roots[:self.n]
