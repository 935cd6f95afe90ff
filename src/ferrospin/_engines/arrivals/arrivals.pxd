cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._connectivity.expiry cimport link_t
from ferrospin._rng cimport Stream
from ferrospin._types cimport edge_t, tick_t, vertex_t


@cython.final
cdef class Arrivals(Engine):
    cdef Source source
    cdef object torus
    cdef const vertex_t[::1] rank
    cdef link_t* forest   # the lower chain, and the upper in the odd places
    cdef vertex_t* root
    cdef edge_t* opened   # the stored edges that the last sweep has opened
    cdef edge_t opened_count
    cdef uint32_t most_places  # for which a place serves as a time

    cdef Stream updates
    cdef bint apart          # once the chains have met, only the lower is kept up
    cdef uint64_t remaining  # sweeps, counting the one under way
    cdef tick_t clock        # at its start
    cdef tick_t period
    cdef Cursor cursor
    cdef Cursor ahead        # in the sweep after it, if times are counts of candidates
    cdef int64_t upcoming[BATCH]  # the places of the candidates that it has `listed` last
    cdef int listed, merged
    cdef edge_t disputed

    cdef void restart(self) noexcept nogil
    cdef bint retry(self) noexcept nogil
    cdef void start_sweep(self) noexcept nogil
    cdef void end_sweep(self) noexcept nogil
    cdef void count_ahead(self, const Arrival* batch, int count, uint32_t* before) noexcept nogil
    cdef void update(self, const Arrival* batch, int count) noexcept nogil
