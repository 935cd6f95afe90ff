"""Lifts: the way from a sample of a reduced problem back to one of the problem before."""

import numpy as np

from libc.stdint cimport int8_t, uint32_t

from ferrospin._rng cimport Seed
from ferrospin._types cimport edge_t, vertex_t


cdef class Lift:
    """Immutable, so that threads can share one. It may write to `spare`, and swap that with `colour`."""

    cdef void apply(self, Sample* sample) noexcept nogil:
        pass

    def of_zeros(self):
        """The lift of the state whose every colour is 0, with some padding. Not for a lift that draws."""
        room = np.zeros((2, self.n + 1), np.uint32)
        cdef uint32_t[:, ::1] both = room
        cdef Sample sample = Sample(&both[0, 0], &both[1, 0], NULL, Seed(0, 0), 0)
        self.apply(&sample)
        return room[<int>(sample.colour != &both[0, 0])]


cdef class InTurn(Lift):
    """One lift, and then another."""

    cdef Lift first, second

    def __init__(self, Lift first not None, Lift second not None):
        self.first, self.second, self.n = first, second, max(first.n, second.n)

    cdef void apply(self, Sample* sample) noexcept nogil:
        self.first.apply(sample)
        self.second.apply(sample)


cdef class Unmerge(Lift):
    """Vertex v takes the colour of `block[v]`."""

    cdef const vertex_t[::1] block

    def __init__(self, block):
        self.block, self.n = block, len(block)

    cdef void apply(self, Sample* sample) noexcept nogil:
        cdef uint32_t* merged = sample.colour
        cdef uint32_t* colour = sample.spare
        cdef const vertex_t* block = &self.block[0]
        cdef vertex_t v, n = self.n
        for v in range(n):
            colour[v] = merged[block[v]]
        sample.colour, sample.spare = colour, merged


cdef class Flip(Lift):
    """At q = 2, the vertices whose `sign` is -1 change colour."""

    cdef const int8_t[::1] sign

    def __init__(self, sign):
        self.sign, self.n = sign, len(sign)

    cdef void apply(self, Sample* sample) noexcept nogil:
        cdef uint32_t* colour = sample.colour
        cdef const int8_t* sign = &self.sign[0]
        cdef vertex_t v, n = self.n
        for v in range(n):
            colour[v] ^= <uint32_t>(sign[v] < 0)


cdef class CloseUnsatisfied(Lift):
    """For edges that a reduction made positive loops. Given the colours, such an edge is a bond with chance p
    if it is satisfied, and never if it is not. An engine draws the first, and this sees to the second.
    """

    cdef const vertex_t[:, ::1] rows  # each edge's number, its ends, and whether it wants them to differ

    def __init__(self, problem, edges):
        negative = np.broadcast_to(problem.coupling, problem.graph.m)[edges] < 0
        self.rows = np.column_stack([edges, problem.graph.edges[edges], negative]).astype(np.int32)
        self.n = problem.graph.n

    cdef void apply(self, Sample* sample) noexcept nogil:
        cdef const vertex_t* row
        cdef edge_t i
        for i in range(self.rows.shape[0] if sample.bonds else 0):
            row = &self.rows[i, 0]
            if <int>(sample.colour[row[1]] != sample.colour[row[2]]) != row[3]:
                sample.bonds[row[0]] = 0
