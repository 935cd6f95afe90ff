from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._connectivity.expiry cimport link_t
from ferrospin._engines.sweep.block cimport Mode, Scratch
from ferrospin._engines.sweep.schedule cimport fate_t
from ferrospin._engines.thresholds cimport Thresholds
from ferrospin._rng cimport Stream
from ferrospin._types cimport edge_t


cdef enum:
    ORIGIN = 1 << 20  # the time at which each epoch begins


cdef class CoupledChains(Engine):
    cdef Layout layout
    cdef edge_t swept
    cdef bint vector
    cdef Scratch* scratch    # NULL if blocks are updated one edge at a time
    cdef edge_t block_length

    cdef object coupling_owner
    cdef double common_coupling
    cdef const double* coupling  # by edge, or one for all if `alike`
    cdef bint alike
    cdef double scale
    cdef uint32_t* coarse    # by place

    cdef link_t* forest      # the lower chain, and the upper in the odd places
    cdef fate_t* fates
    cdef Stream updates
    cdef Stream refinement
    cdef Mode mode
    cdef uint64_t remaining  # sweeps, counting the one under way
    cdef int longest_epoch
    cdef int epoch_length
    cdef int epoch_done
    cdef edge_t place        # where the sweep goes on
    cdef edge_t disputed     # edges that this sweep has opened in the upper chain alone
    cdef edge_t last_disputed  # kept up only without `scratch`

    cdef int choose_blocks(self, bint at_once) except -1
    cdef void load_couplings(self, edge_t first, edge_t end) noexcept nogil
    cdef Thresholds thresholds(self, edge_t e) noexcept nogil
    cdef void restart(self, uint64_t depth, Mode mode) noexcept nogil
    cdef bint sweep(self, int64_t* budget) noexcept nogil
    cdef void foresee(self, edge_t end) noexcept nogil
    cdef void update(self, edge_t end) noexcept nogil
