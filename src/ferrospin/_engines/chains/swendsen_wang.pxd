from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ferrospin._engines.chains.percolation cimport Ends
from ferrospin._rng cimport Sequence, Stream
from ferrospin._types cimport edge_t, threshold_t, vertex_t


cdef class SwendsenWang(Markov):
    cdef vertex_t own            # the model's vertices: all but the ghost
    cdef edge_t m
    cdef bint alike              # all edges share threshold[0]
    cdef const Ends* ends
    cdef const double[::1] rate
    cdef const threshold_t* threshold
    cdef const uint64_t* opposed  # a bit for each edge
    cdef const vertex_t[::1] fixed
    cdef uint64_t* bonds
    cdef edge_t unlisted         # how many more bonds the last sweep had, on edges that are not stored
    cdef uint64_t* unsatisfied
    cdef bint known              # `unsatisfied` is that of the present colours
    cdef bint keeping            # a bond stays if its ends are restarted with different colours
    cdef uint8_t* flip
    cdef list rate_arrays

    cdef Stream stream
    cdef Sequence sequence
    cdef edge_t hooked           # words of edges that have had their first pass in this sweep
    cdef edge_t joined           # and their second

    cdef void observe(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil
    cdef const uint64_t* find_unsatisfied(self) noexcept nogil
    cdef void choose_bonds(self, edge_t end) noexcept nogil
    cdef void flip_clusters(self) noexcept nogil
    cdef void recolour_clusters(self) noexcept nogil
