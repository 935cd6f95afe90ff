from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._engines.chains.percolation cimport Ends
from ferrospin._rng cimport Seed, Sequence, Stream
from ferrospin._types cimport edge_t, threshold_t, vertex_t


cdef class SwendsenWang:
    cdef vertex_t n
    cdef vertex_t own            # the model's vertices: all but the ghost
    cdef vertex_t held           # NO_VERTEX if there is no ghost
    cdef edge_t m
    cdef uint32_t colours
    cdef bint alike              # all edges share threshold[0]
    cdef const Ends* ends
    cdef const double[::1] rate
    cdef const threshold_t* threshold
    cdef const uint64_t* opposed  # a bit for each edge
    cdef const vertex_t[::1] fixed
    cdef uint64_t* bonds
    cdef uint64_t* unsatisfied
    cdef bint known              # `unsatisfied` is that of the present colours
    cdef uint32_t* colour
    cdef vertex_t* root
    cdef uint8_t* flip
    cdef list arrays, rate_arrays  # own what the pointers point to

    cdef Seed seed
    cdef Stream stream
    cdef Sequence sequence
    cdef readonly uint64_t sweeps
    cdef edge_t hooked           # words of edges that have had their first pass in this sweep
    cdef edge_t joined           # and their second

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil
    cdef bint sweep(self, int64_t* budget) noexcept nogil
    cdef const uint64_t* find_unsatisfied(self) noexcept nogil
    cdef void choose_bonds(self, edge_t end) noexcept nogil
    cdef void flip_clusters(self) noexcept nogil
    cdef void recolour_clusters(self) noexcept nogil
