"""The kernel that moves a chain on."""

from types import SimpleNamespace

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ferrospin._engines.spin_rows cimport SpinRows, spin_rows, write_spins
from ferrospin._types cimport edge_t


cdef class Recording(Kernel):
    """A unit is `thin` sweeps, after which the state goes into a row of `states`, unless that is None.

    With no `spins` to describe them, the rows are the chain's own colours. Its excess goes into `excesses`.
    `bonds` is an array for those, and the `SwendsenWang` that draws them, which may be the chain itself.
    """

    cdef Markov chain
    cdef SpinRows rows
    cdef double[::1] excesses
    cdef SwendsenWang observer
    cdef uint8_t* bonds
    cdef uint64_t until, thin

    def __init__(
        self, Markov chain not None, Py_ssize_t size, uint64_t thin, states, spins, excesses=None, bonds=None
    ):
        self.chain, self.until, self.thin, self.excesses = chain, chain.sweeps, thin, excesses
        self.rows = spin_rows(states, spins or SimpleNamespace(signed=False, q=chain.colours, shift=0))
        if bonds is not None:
            self.bonds, self.observer = <uint8_t*>address(bonds[0]), bonds[1]
        self.assign(size, (states, bonds))

    cdef int begin(self) except -1 nogil:
        self.until += self.thin
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while self.chain.sweeps < self.until:
            if budget[0] <= 0:
                return PAUSED
            self.chain.sweep(budget)
        return FINISHED

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        if self.rows.start:
            write_spins(self.rows, self.unit, self.chain.colour)
        if self.excesses is not None:
            self.excesses[self.unit] = self.chain.excess()
        if self.observer is not None:
            self.write_bonds(self.bonds + self.unit * self.observer.m)
            budget[0] -= self.observer.m

    cdef inline void write_bonds(self, uint8_t* row) noexcept nogil:
        cdef const uint64_t* bonds = self.observer.bonds
        cdef edge_t e
        if self.observer is not self.chain:
            self.observer.observe(self.chain.colour, 0, self.chain.sweeps)
        for e in range(self.observer.m):
            row[e] = bonds[e >> 6] >> (e & 63) & 1
