cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._engines.chains.percolation cimport Ends
from ferrospin._rng cimport Sequence, Stream
from ferrospin._types cimport edge_t, threshold_t, vertex_t


# Over the clusters of a sweep. M, the sum of the spins after each, is right for two colours and no ghost.
cdef struct ClusterSums:
    double clusters
    double size
    double abs_m
    double m_squared
    double m_fourth


@cython.final
cdef class Wolff(Markov):
    cdef public int64_t clusters     # in a sweep, before its coin; it may be changed between sweeps
    cdef double share                # of the vertices in a cluster, by the pilot
    cdef const vertex_t* free
    cdef vertex_t free_count
    cdef bint has_ghost
    cdef const uint32_t* ground
    cdef uint32_t* state

    cdef edge_t m
    cdef const Ends* ends
    cdef const double* rate
    cdef bint alike                  # all edges share rate[0] and threshold[0]
    cdef const threshold_t* threshold  # by arc
    cdef const edge_t* first
    cdef const vertex_t* neighbour
    cdef int width                   # of a row of `neighbour`, or 0 if `first` says where the rows are
    cdef uint8_t[64] row_of, column_of  # of each bit of `coins`

    cdef Stream stream
    cdef Sequence sequence
    cdef uint64_t coins              # one for each arc of the next `covered` vertices
    cdef Py_ssize_t covered
    cdef bint begun
    cdef int64_t left                # clusters of the sweep in hand
    cdef vertex_t* queue
    cdef vertex_t* reached
    cdef Py_ssize_t head, tail
    cdef uint32_t old, new
    cdef int64_t magnetization
    cdef ClusterSums sums

    cdef void open_sweep(self) noexcept nogil
    cdef void plant(self) noexcept nogil
    cdef Py_ssize_t reach_by_rows(self) noexcept nogil
    cdef Py_ssize_t reach_by_arcs(self, int64_t* budget) noexcept nogil
    cdef void absorb(self, Py_ssize_t count) noexcept nogil
    cdef void close_cluster(self) noexcept nogil
    cdef void close_sweep(self) noexcept nogil
