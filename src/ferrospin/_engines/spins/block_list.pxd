# Blocks of spins, each written out as the steps that resample it given the rest.
#
# A block's steps sum out its vertices in order, and then draw them in the reverse order. A step's *scope* is
# the later steps that its own depends on once the earlier are summed out. Invariants:
#
# - A scope is sorted, and bit j of an *entry* is the spin of its j-th step.
# - A *table* is a run of weights of the spins 0 and 1 of a step's own vertex. A *factor* is a table that the
#   bits of an entry under a mask index. A step's first has no mask, and holds what comes from outside.
# - A step's *message* has for each entry the sum of the two weights, over that for entry 0. It is a factor of
#   the first step of its scope.
# - Tables count from the start of a block's constants. Messages that vary lie from `MOST_CONSTANTS` on.
# - Weights in a block that is not `cold` stay within exp(±700). A cold one holds their logarithms.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from ferrospin._types cimport vertex_t


cdef extern from "ferrospin/_engines/spins/message.h" nogil:
    enum:
        CHUNK "FS_CHUNK"

    ctypedef struct Factor "fs_factor":
        uint32_t table
        uint32_t mask

    ctypedef struct Picks "fs_picks":
        uint8_t of[256][256]  # [mask][entry]: the entry's bits under the mask, moved together

cdef enum:
    LARGEST_BLOCK = 256
    WIDEST_SCOPE = 16  # both as in message.h
    WIDEST_KEPT = 4  # scope of a constant message that is stored. A wider one is worked out again.
    # Each step may have a field, its links and a message.
    MOST_CONSTANTS = LARGEST_BLOCK * (1 + 2 * WIDEST_SCOPE + (1 << WIDEST_KEPT) // 2)

cdef struct Run:
    int32_t first
    int32_t end

cdef struct Pair:
    double zero
    double one

cdef struct OuterLink:
    vertex_t vertex  # outside the block
    uint32_t table   # the first of the step at its other end
    double weight    # of unlike spins

cdef struct BlockStep:
    vertex_t vertex
    Run factors
    Factor message
    uint8_t varies  # whether each pass writes the message
    uint8_t width
    uint8_t scope[WIDEST_SCOPE]

cdef struct SpinBlock:
    Run steps
    Run constants
    Run links
    bint cold
    double slack   # far more than rounding can change a spin's log odds
    int64_t cost   # of a round of passes, in units of budget

cdef struct BlockList:
    SpinBlock* blocks
    BlockStep* steps
    Factor* factors
    Pair* constants
    OuterLink* links
    int32_t count
    int64_t cost
    Picks picks


cdef inline void prepare_picks(Picks* picks) noexcept nogil:
    cdef int mask, entry, rest
    for mask in range(CHUNK):
        for entry in range(CHUNK):
            rest = picks.of[mask >> 1][entry >> 1] if mask else 0
            picks.of[mask][entry] = 2 * rest + (entry & 1) if mask & 1 else rest
