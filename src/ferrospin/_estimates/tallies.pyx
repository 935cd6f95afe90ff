"""Measurements along short chains, one chain from each given start.

After a Swendsen-Wang sweep, the clusters and the new colours are a joint Edwards-Sokal sample. Where the
clusters are free, averaging over their colours by hand keeps a mean and lowers its variance.
"""

import numpy as np

from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Kernel, Markov
from ferrospin._types cimport vertex_t

#: The sweeps in a chain, unless a caller says. They cost about an exact start, and their count fits 8 bits.
SWEEPS = 32


cdef class Tally(Kernel):
    """Its units are the chains numbered from `first`. A subclass gives `measure` and `deliver`."""

    cdef Markov chain
    cdef Markov last    # the part that ends each sweep
    cdef vertex_t own   # the model's vertices
    cdef const uint32_t[:, ::1] starts
    cdef uint64_t first, length
    cdef int64_t cost   # of one measurement
    cdef bint waiting   # for Python to take what `measure` has left for it
    cdef readonly object result

    def __init__(self, moves, tuple seed, uint64_t first, starts, uint64_t sweeps):
        self.chain, self.last = moves.chain(seed)
        self.first, self.length, self.own = first, sweeps, moves.own.graph.n
        self.starts = np.column_stack([starts, np.zeros(len(starts), np.uint32)])  # with the ghost's colour
        self.assign(len(starts), None)

    cdef void measure(self) noexcept nogil:
        """Take in the sweep that has just ended."""

    cdef int begin(self) except -1 nogil:
        self.chain.restart(&self.starts[self.unit, 0], self.first + self.unit, 0)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while not self.waiting:
            if self.chain.sweeps == self.length:
                return FINISHED
            if budget[0] <= 0 or not self.chain.sweep(budget):
                break
            self.measure()
            budget[0] -= self.cost
        return PAUSED


cdef class Counts(Tally):
    """`result[k - 1, i]` adds up c**k over the chains, where c is what `measure` has added to `count[i]`."""

    cdef int8_t[::1] count
    cdef int64_t[:, ::1] sums

    def __init__(self, moves, seed, first, starts, length):
        Tally.__init__(self, moves, seed, first, starts, SWEEPS)
        self.cost, self.count = length, np.zeros(length, np.int8)
        self.sums = self.result = np.zeros((3, length), np.int64)

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        cdef Py_ssize_t i
        cdef int64_t count
        for i in range(self.count.shape[0]):
            count, self.count[i] = self.count[i], 0
            self.sums[0, i] += count
            self.sums[1, i] += count * count
            self.sums[2, i] += count * count * count


cdef class Colours(Counts):
    """Counts the sweeps after which vertex v has colour c, at q v + c."""

    def __init__(self, moves, seed, first, starts):
        Counts.__init__(self, moves, seed, first, starts, starts.shape[1] * int(moves.problem.q))

    cdef void measure(self) noexcept nogil:
        cdef Py_ssize_t v
        for v in range(self.own):
            self.count[v * self.chain.colours + self.chain.colour[v]] += 1


cdef class Pairs(Counts):
    """A sweep counts a pair's correlation given the clusters if they are free, or else whether it agrees."""

    cdef const vertex_t[:, ::1] pairs

    def __init__(self, moves, seed, first, starts, pairs):
        Counts.__init__(self, moves, seed, first, starts, len(pairs))
        self.pairs = pairs

    cdef void measure(self) noexcept nogil:
        cdef const vertex_t* root = self.last.root
        cdef const uint32_t* colour = self.chain.colour
        cdef const vertex_t* pair = &self.pairs[0, 0]
        cdef int8_t* count = &self.count[0]
        cdef vertex_t u, v
        cdef Py_ssize_t i
        for i in range(self.pairs.shape[0]):
            u, v = pair[2 * i], pair[2 * i + 1]
            if root:
                count[i] += <int>(root[u] == root[v]) * (1 - 2 * <int>(colour[u] != colour[v]))
            else:
                count[i] += colour[u] == colour[v]
