from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._engines.depth cimport Depth
from ferrospin._engines.spin_rows cimport SpinRows
from ferrospin._reduce.kernels cimport Lift
from ferrospin._rng cimport Seed
from ferrospin._types cimport edge_t, vertex_t


cdef class Engine(Kernel):
    cdef vertex_t n
    cdef edge_t m
    cdef vertex_t ghost  # NO_VERTEX if there is none
    cdef double q
    cdef Lift lift
    cdef Depth depth     # for coupling from the past
    cdef Seed seed
    cdef uint64_t index  # of the sample in hand
    cdef int64_t work    # updates spent on it so far
    cdef uint32_t* colour
    cdef uint32_t* spare
    cdef const uint32_t* lifted  # the colours of the last sample, if `spins.colours` is set
    cdef SpinRows spins
    cdef uint8_t* bonds
    cdef edge_t bond_count
    cdef int64_t* works

    cdef void colour_by_smallest(self, const vertex_t* smallest, uint32_t colours) noexcept nogil
    cdef void write_colours(self, uint32_t colours) noexcept nogil
    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil
