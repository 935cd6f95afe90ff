"""An engine on what is left when low degrees are summed out, as an engine on the whole problem."""

from libc.stdint cimport int64_t, uint8_t, uint32_t

from ferrospin._reduce.kernels cimport Sums
from ferrospin._rng cimport FOR_LOOPS, Sequence, open_sequence, open_stream
from ferrospin._types cimport edge_t


cdef class Summed(Engine):
    """`core` is an engine on `sums.core`. Like loops, what is summed out draws on a stream of its own."""

    def __init__(self, reduction, Sums sums not None, Engine core not None):
        Engine.__init__(self, reduction)
        self.sums, self.core = sums, core

    def set_couplings(self, problem):
        self.sums.set_couplings(problem)
        self.core.set_couplings(self.sums.core)

    def scout(self):
        self.core.scout()

    def watch(self):
        return self.core.watch()

    cdef int begin(self) except -1 nogil:
        self.core.seed = self.seed
        self.core.index, self.core.work = self.index, 0
        return self.core.begin()

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int status = self.core.advance(budget)
        if status == FINISHED:
            self.work = self.core.work
            if self.sums.coloured:  # bonds need the colours too
                self.core.write_colours(<uint32_t>self.q)
                self.sums.draw_colours(self.core.colour, self.colour,
                                       open_sequence(open_stream(self.seed, self.index, FOR_LOOPS), 1))
        return status

    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil:
        cdef Sequence sequence = open_sequence(open_stream(self.seed, self.index, FOR_LOOPS), 2)
        if self.sums.coloured:
            self.sums.draw_bonds(self.colour, bonds, count, sequence)
        else:
            self.core.write_bonds(self.sums.opened + self.sums.link_count, self.core.m)
            self.sums.split_bonds(bonds, count, sequence)
