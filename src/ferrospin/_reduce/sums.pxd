cimport cython
from libc.stdint cimport uint8_t, uint32_t

from ferrospin._rng cimport Sequence
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    NO_LINK = 0  # of a loop, or to a missing neighbour. It is never open

# Missing neighbours repeat the first, or the vertex itself if it has none.
cdef struct Removal:
    vertex_t vertex
    vertex_t neighbour[3]
    edge_t link[3]    # to each
    edge_t across[3]  # between the other two

# Both are kept, since a double cannot hold a chance near 1 finely enough to give the other.
cdef struct Bond:
    double p
    double closed

# One of the parallel parts of a link.
cdef struct Part:
    double p
    double earlier  # the chance that one of those before it is open

cdef struct Odds:
    double chance[4]


@cython.final
cdef class Sums:
    cdef readonly object core
    cdef object owners
    cdef double q
    cdef bint coloured  # q is a number of colours
    cdef vertex_t n, removed, kept_count
    cdef edge_t m, link_count, core_m
    cdef const vertex_t* ends
    cdef const Removal* steps
    cdef const edge_t* link_of    # by edge
    cdef const vertex_t* kept     # by vertex of the core
    cdef const edge_t* core_link  # by edge of the core
    cdef double* rates            # likewise
    cdef Bond* bonds  # by link
    cdef Part* parts  # by edge
    cdef Odds* odds   # by step
    cdef uint8_t* opened  # by link, and then by edge of the core

    cdef int load_couplings(
        self, const double* coupling, bint alike, double scale, Py_ssize_t* spent) except -1 nogil
    cdef void draw_colours(self, const uint32_t* of_core, uint32_t* colour, Sequence sequence) noexcept nogil
    cdef void draw_bonds(
        self, const uint32_t* colour, uint8_t* bonds, edge_t count, Sequence sequence) noexcept nogil
    cdef void split_bonds(self, uint8_t* bonds, edge_t count, Sequence sequence) noexcept nogil
