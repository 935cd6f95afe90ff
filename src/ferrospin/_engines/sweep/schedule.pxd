# What the random numbers have in store for each edge, over a window of 16 sweeps.
#
# An edge's *fate* has two bits for sweep t of the window: bit t if the edge is sure to open (r < rho), and
# bit 16 + t if it must ask whether its ends are connected (rho <= r < p). Knowing the future lets one
# insertion serve a whole run of sure sweeps.
#
# An answer on which both chains agree replaces its question: a yes becomes sure, and a no clears the bit. So
# the next sweep sees a run that goes on, and the last sweep's bits are the sample. The chains of a deeper
# start lie between those two and must give the same answer, so they can use the fates as they were left.
#
# The 64-bit r of the edge at a given place, s sweeps before the last, comes in two parts. Its top 16 bits
# are field 7 - s % 8 of the update stream at (s // 8, place). The other 48 matter only if those tie with a
# threshold's, and are the top of the refinement stream at (s, place). A tie sets both bits until it is
# settled.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint16_t, uint32_t, uint64_t

from ferrospin._engines.sweep.types cimport fate_t
from ferrospin._engines.thresholds cimport Thresholds
from ferrospin._portable cimport trailing_zeros
from ferrospin._rng cimport Bits, Stream, bits_at
from ferrospin._types cimport edge_t

cdef enum:
    WINDOW = 16
    GROUP = 8    # sweeps that share one call of the generator
    BATCH = 32   # places that the portable code classifies together
    PADDING = 8  # spare items that the vector loops need after each array

cdef extern from "ferrospin/_engines/sweep/schedule_avx2.h" nogil:
    bint has_avx2 "fs_has_avx2"() noexcept
    void prepare_avx2 "fs_prepare_avx2"() noexcept  # once per module
    bint classify_avx2 "fs_classify_avx2"(
        uint32_t key0, uint32_t key1, uint32_t tweak, uint64_t group, int shift, fate_t kept, fate_t wanted,
        edge_t first, edge_t end, const uint32_t* coarse, bint alike, fate_t* fates) noexcept
    edge_t select_avx2 "fs_select_avx2"(
        const fate_t* fates, edge_t first, edge_t end, int sweep, edge_t* places) noexcept
    void sort_avx2 "fs_sort_avx2"(
        const fate_t* fates, edge_t first, edge_t end, int sweep, edge_t** asking, edge_t** starting) noexcept

cdef struct Due:
    ptrdiff_t asking
    ptrdiff_t starting


cdef inline uint32_t coarsen(Thresholds thresholds) noexcept nogil:
    """The top 16 bits of p and of rho."""
    return thresholds.p >> 48 << 16 | thresholds.rho >> 48


cdef inline uint32_t field_of(Bits bits, int field) noexcept nogil:
    return (bits.low if field < 4 else bits.high) >> 16 * (field & 3) & 0xFFFF


cdef inline uint64_t whole_r(Stream updates, Stream refinement, uint64_t before, edge_t place) noexcept nogil:
    cdef uint64_t top = field_of(bits_at(updates, before // GROUP, place), GROUP - 1 - before % GROUP)
    return top << 48 | bits_at(refinement, before, place).low >> 16


cdef inline fate_t bits_between(uint64_t newest, uint64_t end) noexcept nogil:
    """Those of the sweeps of one window that are from `newest` up to `end` sweeps before the last."""
    return ((1U << (end - newest)) - 1) * 0x10001U << (-end % WINDOW)


cdef inline bint classify_batch(
    Stream updates, uint64_t group, int shift, fate_t kept, fate_t wanted, ptrdiff_t first, ptrdiff_t count,
    const uint32_t* coarse, bint alike, fate_t* fates,
) noexcept nogil:
    """In plain loops over places, which a compiler turns into whatever vector code every processor has."""
    cdef uint16_t r[GROUP][BATCH]
    cdef uint16_t rho[BATCH]
    cdef uint16_t p[BATCH]
    cdef uint16_t sure, asking, ties = 0
    cdef ptrdiff_t i
    cdef int field
    cdef Bits bits
    for i in range(count):
        bits = bits_at(updates, group, first + i)
        for field in range(GROUP):
            r[field][i] = field_of(bits, field)
    for i in range(count):
        rho[i], p[i] = coarse[0 if alike else first + i], coarse[0 if alike else first + i] >> 16
    for i in range(count):
        sure = asking = 0
        for field in range(GROUP):
            sure |= -<int>((r[field][i] <= rho[i]) | (r[field][i] == p[i])) & 1 << field
            asking |= -<int>((r[field][i] >= rho[i]) & (r[field][i] <= p[i])) & 1 << field
        ties |= sure & asking
        fates[first + i] = fates[first + i] & kept | (sure | <fate_t>asking << WINDOW) << shift & wanted
    return ties != 0


cdef inline bint classify(
    bint vector, Stream updates, uint64_t group, fate_t kept, fate_t wanted, edge_t first, edge_t end,
    const uint32_t* coarse, bint alike, fate_t* fates,
) noexcept nogil:
    """Add the `wanted` bits of a group's sweeps to the `kept` bits of the fates from `first` to `end`.

    False means that there were no ties. `coarse` holds the thresholds by place, or one pair if all are
    `alike`.
    """
    cdef int shift = 0 if group & 1 else GROUP
    if vector:
        return classify_avx2(updates.key0, updates.key1, updates.tweak, group, shift, kept, wanted, first,
                             end, coarse, alike, fates)
    cdef bint ties = False
    while first < end:
        ties |= classify_batch(updates, group, shift, kept, wanted, first, min(end - first, <edge_t>BATCH),
                               coarse, alike, fates)
        first += BATCH
    return ties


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


cdef inline void answer_yes(fate_t* fate, int sweep) noexcept nogil:
    fate[0] ^= 0x10001U << sweep


cdef inline void answer_no(fate_t* fate, int sweep) noexcept nogil:
    fate[0] ^= 0x10000U << sweep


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


cdef inline void sort_some(
    const fate_t* fates, ptrdiff_t first, const int count, int sweep, edge_t** asking, edge_t** starting
) noexcept nogil:
    """Append to the two lists, without a branch. Up to four fates are read before anything is written."""
    cdef fate_t fate[4]
    cdef ptrdiff_t i
    for i in range(count):
        fate[i] = fates[first + i]
    for i in range(count):
        asking[0][0] = starting[0][0] = first + i
        asking[0] += asks(fate[i], sweep)
        starting[0] += (fate[i] & (3U << sweep >> 1)) == 1U << sweep  # sure now, and not the sweep before


cdef inline Due sort_due(
    bint vector, const fate_t* fates, edge_t first, edge_t end, int sweep, edge_t* asking, edge_t* starting
) noexcept nogil:
    """The same places in two lists. Returns their lengths."""
    cdef edge_t* ends[2]
    if vector:
        ends[0], ends[1] = asking, starting
        sort_avx2(fates, first, end, sweep, &ends[0], &ends[1])
        return Due(ends[0] - asking, ends[1] - starting)
    cdef edge_t* next_asking = asking
    cdef edge_t* next_starting = starting
    cdef ptrdiff_t place = first
    while place + 4 <= end:
        sort_some(fates, place, 4, sweep, &next_asking, &next_starting)
        place += 4
    sort_some(fates, place, end - place, sweep, &next_asking, &next_starting)
    return Due(next_asking - asking, next_starting - starting)
