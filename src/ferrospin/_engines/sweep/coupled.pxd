from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._connectivity.expiry cimport link_t
from ferrospin._engines.sweep.types cimport Mode, fate_t
from ferrospin._engines.thresholds cimport Thresholds
from ferrospin._rng cimport Stream
from ferrospin._types cimport edge_t


cdef enum:
    ORIGIN = 1 << 20  # the time at which each epoch begins
    KEPT_WINDOWS = 2  # the nearest to the present keep their fates for a deeper start


cdef class CoupledChains(Engine):
    cdef Layout layout
    cdef edge_t swept
    cdef bint vector
    cdef void* scratch       # NULL, or a Scratch: untyped, so that other modules need not compile at_once.pxd
    cdef edge_t block_length

    cdef object coupling_owner
    cdef double common_coupling
    cdef const double* coupling  # by edge, or one for all if `alike`
    cdef bint alike
    cdef double scale
    cdef uint32_t* coarse    # by place

    cdef link_t* forest      # the lower chain, and the upper in the odd places
    cdef fate_t* windows     # fates for each of the kept windows, and for the earliest that is under way
    cdef fate_t* fates       # those of the epoch
    cdef uint64_t known      # the last so many sweeps have their fates from an earlier start
    cdef Stream updates
    cdef Stream refinement
    cdef Mode mode
    cdef uint64_t remaining  # sweeps, counting the one under way
    cdef int longest_epoch
    cdef int epoch_length
    cdef int epoch_done
    cdef edge_t place        # where the sweep goes on
    cdef edge_t foreseen     # in an epoch's first sweep, the places before this have their fates
    cdef edge_t disputed     # edges that this sweep has opened in the upper chain alone
    cdef bint close          # whether the sweep before disputed few
    cdef edge_t last_disputed  # kept up only without `scratch`

    cdef int choose_blocks(self, bint at_once) except -1
    cdef void load_couplings(self, edge_t first, edge_t end) noexcept nogil
    cdef Thresholds thresholds(self, edge_t e) noexcept nogil
    cdef void restart(self, uint64_t depth, Mode mode, uint64_t known) noexcept nogil
    cdef bint sweep(self, int64_t* budget) noexcept nogil
    cdef void begin_epoch(self) noexcept nogil
    cdef void foresee(self, edge_t end) noexcept nogil
    cdef void update(self, edge_t end) noexcept nogil
