cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from ferrospin._rng cimport Sequence, Stream
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    BATCH = 256  # the most arrivals that are taken at once
    OCTAVES = 48  # the first has the rates from 1 up, and the last all that are left

# The stored edges, or the steps of the torus.
cdef struct Items:
    edge_t count
    int64_t copies          # the edges that each stands for
    const double* coupling  # for each, or one for all if `alike`
    bint alike
    double scale
    edge_t* order           # band by band
    const vertex_t* ends    # NULL for steps

# Places `start` to `end` of a sweep: the copies of `order[0]`, then those of `order[1]`, and so on.
cdef struct Band:
    const Items* items
    const edge_t* order  # NULL for 0, 1, 2, ...
    int64_t start
    int64_t end
    double chance        # that an edge is a candidate
    double spacing       # -1 / log(1 - chance)

# How far a sweep has got.
cdef struct Cursor:
    Sequence sequence
    int band
    int64_t place    # the first that is yet to be passed
    uint32_t passed  # candidates

cdef struct Arrival:
    uint32_t u
    uint32_t v
    int64_t place
    uint32_t number  # of the candidates before it
    edge_t edge      # -1 on the torus
    bint asks        # r >= rho: in a random-cluster sweep it opens only if its ends are connected


@cython.final
cdef class Source:
    cdef object graph, owners  # of what the items point to
    cdef double q
    cdef double common_coupling
    cdef bint has_loops
    cdef Items edges
    cdef Items steps
    cdef const int32_t* step
    cdef const int32_t* side
    cdef int axes
    cdef Band bands[2 * OCTAVES]
    cdef int band_count
    cdef int64_t places
    cdef double expected  # candidates in a sweep

    cdef int load_couplings(self, Py_ssize_t* spent) except -1 nogil
    cdef int add_bands(self, Items* items, Py_ssize_t* spent) except -1 nogil
    cdef Cursor start(self, Stream stream, uint64_t time) noexcept nogil
    cdef bint ended(self, const Cursor* cursor) noexcept nogil
    cdef int take(self, Cursor* cursor, Arrival* batch) noexcept nogil
    cdef uint32_t moved(self, uint32_t site, uint32_t step) noexcept nogil


cdef bint arrivals_pay(const double* coupling, bint alike, edge_t m, double scale) noexcept nogil
