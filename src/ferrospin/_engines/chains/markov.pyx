"""What all Markov chains on colours share, and how two of them take turns.

Invariants:
- `colour` changes only at the end of a sweep, all at once.
- A sweep's random numbers depend on the seed, the chain's index and `sweeps` alone. So those and `colour`
  are the whole state, unless the chain keeps hotter copies.
- A sweep may leave *free clusters*: all but the ghost's have just taken a colour at random. Then `root[v]` is
  the smallest vertex of v's cluster, and `held` is that of the ghost's.
"""

import numpy as np

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memmove

from ferrospin._rng cimport as_seed
from ferrospin._types cimport NO_VERTEX


cdef class Markov:
    """A chain that keeps a problem's distribution. One thread uses it at a time."""

    def __init__(self, n, colours, tuple seed):
        self.n, self.colours, self.arrays = n, colours, []
        self.seed = as_seed(seed)
        self.held = NO_VERTEX
        self.colour = <uint32_t*>keep(self.arrays, np.zeros(n, np.uint32))

    def load(self, colour, uint64_t sweeps):
        """Become chain 0, in the state that it has after so many sweeps. A ghost's colour may be left out."""
        whole = np.zeros(self.n, np.uint32)
        whole[:len(colour)] = colour
        self.restart(<uint32_t*>address(whole), 0, sweeps)

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        """Drop any sweep in hand, and become that chain, with a colour for each of the `n` vertices."""
        memmove(self.colour, colour, self.n * sizeof(uint32_t))
        self.sweeps = sweeps

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        """Go on with the sweep in hand, take the cost off the budget, and say whether the sweep ended."""
        return True

    cdef double excess(self) noexcept nogil:
        """(H - floor) / T, just after a sweep."""
        return 0


cdef class Alternating(Markov):
    """A sweep is one of `first`, and then one of `last`. The two must draw for different purposes."""

    cdef Markov first, last
    cdef uint64_t index
    cdef int begun  # how many of the two have begun their part of the sweep in hand

    def __init__(self, Markov first not None, Markov last not None):
        Markov.__init__(self, last.n, last.colours, (0, 0))
        self.first, self.last = first, last

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        Markov.restart(self, colour, index, sweeps)
        self.index, self.begun = index, 0

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        if self.begun == 0:
            self.first.restart(self.colour, self.index, self.sweeps)
            self.begun = 1
        if self.begun == 1:
            if not self.first.sweep(budget):
                return False
            self.last.restart(self.first.colour, self.index, self.sweeps)
            self.begun = 2
        if not self.last.sweep(budget):
            return False
        self.restart(self.last.colour, self.index, self.sweeps + 1)
        return True

    cdef double excess(self) noexcept nogil:
        return self.last.excess()
