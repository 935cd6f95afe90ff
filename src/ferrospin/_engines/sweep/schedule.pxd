# What the random numbers have in store for each edge, over a window of 16 sweeps.
#
# An edge's *fate* has two bits for sweep t of the window: bit t if the edge is sure to open (r < rho), and
# bit 16 + t if it must ask whether its ends are connected (rho <= r < p). Knowing the future lets one
# insertion serve a whole run of sure sweeps.
#
# The 64-bit r of the edge at a given place, s sweeps before the last, comes in two parts. Its top 16 bits
# are field 7 - s % 8 of the update stream at (s // 8, place). The other 48 matter only if those tie with a
# threshold's, and are the top of the refinement stream at (s, place). A tie sets both bits until it is
# settled.

from libc.stdint cimport uint32_t, uint64_t

from ferrospin._engines.thresholds cimport Thresholds
from ferrospin._portable cimport trailing_zeros
from ferrospin._rng cimport Bits, Stream, bits_at
from ferrospin._types cimport edge_t

ctypedef uint32_t fate_t

cdef enum:
    WINDOW = 16
    GROUP = 8    # sweeps that share one call of the generator
    PADDING = 8  # spare items that the vector loops need after each array

cdef extern from "ferrospin/_engines/sweep/schedule_avx2.h" nogil:
    bint has_avx2 "fs_has_avx2"() noexcept
    void prepare_avx2 "fs_prepare_avx2"() noexcept  # once per module
    bint classify_avx2 "fs_classify_avx2"(
        uint32_t key0, uint32_t key1, uint32_t tweak, uint64_t group, int shift, edge_t first, edge_t end,
        const uint32_t* coarse, bint alike, fate_t* fates) noexcept
    edge_t select_avx2 "fs_select_avx2"(
        const fate_t* fates, edge_t first, edge_t end, int sweep, edge_t* places) noexcept


cdef inline uint32_t coarsen(Thresholds thresholds) noexcept nogil:
    """The top 16 bits of p and of rho."""
    return thresholds.p >> 48 << 16 | thresholds.rho >> 48


cdef inline uint32_t field_of(Bits bits, int field) noexcept nogil:
    return (bits.low if field < 4 else bits.high) >> 16 * (field & 3) & 0xFFFF


cdef inline uint64_t whole_r(Stream updates, Stream refinement, uint64_t before, edge_t place) noexcept nogil:
    cdef uint64_t top = field_of(bits_at(updates, before // GROUP, place), GROUP - 1 - before % GROUP)
    return top << 48 | bits_at(refinement, before, place).low >> 16


cdef inline bint classify(
    bint vector, Stream updates, uint64_t group, edge_t first, edge_t end, const uint32_t* coarse, bint alike,
    fate_t* fates,
) noexcept nogil:
    """Add one group's sweeps to the fates from `first` to `end`. False means that there were no ties.

    `coarse` holds the thresholds by place, or only one pair if all are `alike`.
    """
    cdef int field, shift = 0 if group & 1 else GROUP
    if vector:
        return classify_avx2(updates.key0, updates.key1, updates.tweak, group, shift, first, end, coarse,
                             alike, fates)
    cdef edge_t place
    cdef Bits bits
    cdef uint32_t r, rho, p, fate, ties = 0
    for place in range(first, end):
        bits, fate = bits_at(updates, group, place), 0
        rho, p = coarse[0 if alike else place] & 0xFFFF, coarse[0 if alike else place] >> 16
        for field in range(GROUP):
            r = field_of(bits, field)
            fate |= (<uint32_t>((r <= rho) | (r == p)) | <uint32_t>(r - rho <= p - rho) << WINDOW) << field
        ties |= fate & fate >> WINDOW
        fates[place] |= fate << shift
    return ties != 0


cdef inline fate_t settle_ties(
    fate_t fate, Stream updates, Stream refinement, uint64_t window, edge_t place, Thresholds thresholds
) noexcept nogil:
    cdef int sweep
    cdef uint64_t r
    while fate & fate >> WINDOW:
        sweep = trailing_zeros(fate & fate >> WINDOW)
        r = whole_r(updates, refinement, window * WINDOW + (WINDOW - 1 - sweep), place)
        if r >= thresholds.rho:
            fate &= ~(1U << sweep)
        if not thresholds.rho <= r < thresholds.p:
            fate &= ~(1U << WINDOW << sweep)
    return fate


cdef inline bint asks(fate_t fate, int sweep) noexcept nogil:
    return fate >> WINDOW >> sweep & 1


cdef inline int sweeps_open(fate_t fate, int sweep) noexcept nogil:
    """How long an edge that opens in this sweep is sure to stay open, within the window."""
    return 1 + trailing_zeros(~((fate & 0xFFFF) >> sweep >> 1))


cdef inline edge_t select_due(
    bint vector, const fate_t* fates, edge_t first, edge_t end, int sweep, edge_t* places
) noexcept nogil:
    """List the places whose edges ask in this sweep, or start a sure run in it. Returns their number."""
    if vector:
        return select_avx2(fates, first, end, sweep, places)
    cdef edge_t place, count = 0
    cdef fate_t fate
    for place in range(first, end):
        fate = fates[place]
        places[count] = place
        count += (fate >> WINDOW | fate & ~(fate << 1)) >> sweep & 1
    return count
