# Blocks of spins, each written out as the steps that resample it given the rest.
#
# A block's steps sum out its vertices in order, and then draw them in the reverse order. A step's *scope* is
# the later vertices that its own depends on once the earlier are summed out. Invariants:
#
# - A scope is sorted by step, and bit j of an *entry* is the spin of its j-th vertex.
# - `pairs` holds all tables, as weights of the spins 0 and 1 of a step's own vertex. A step writes the
#   pair that comes from outside the block, and then its *message*: for each entry the sum of the two weights,
#   over that for entry 0. The first vertex of its scope reads the message as pairs.
# - A step's `sources` has the `source_bit` of each step that feeds its message and reads a spin outside the
#   block. So a second chain repeats only the steps that can differ, and one with no sources is done once.
# - Weights in a block that is not `cold` stay within exp(±700). A cold one holds their logarithms.
# - Each spin is drawn on one uniform, by odds that grow with every other spin. Rounding changes the log odds
#   by much less than `slack`. So two chains that lean apart by it keep every other between them, exactly.

from libc.math cimport exp, fabs, log, log1p
from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._rng cimport Sequence, next_uniform
from ferrospin._types cimport vertex_t


cdef extern from "ferrospin/_engines/spins/message.h" nogil:
    ctypedef struct Pair "fs_pair":
        double zero
        double one

    ctypedef struct Reader "fs_reader":  # of an inner factor, within one chunk of entries
        const Pair* table
        const uint8_t* pick

    bint quick_message "fs_quick_message"(Pair*, int, Pair, const Reader*, int) noexcept

cdef enum:
    CHUNK_BITS = 8
    CHUNK = 256          # entries that one row of `pick` serves
    WIDEST_SCOPE = 16    # two chunks' worth of bits

cdef struct Factor:
    uint32_t table  # a place in `pairs`
    int32_t key     # a vertex, or a mask

cdef struct BlockStep:
    vertex_t vertex
    uint32_t table
    # Three runs of `factors`, each ending where the next begins.
    int32_t outer  # tables that the spin of a vertex outside the block indexes
    int32_t inner  # tables that the bits of an entry under a mask index
    int32_t scope  # only vertices
    int32_t end
    uint64_t sources

cdef struct SpinBlock:
    int32_t first  # its steps
    int32_t end
    bint cold
    double slack
    int64_t cost   # of one pass, in units of budget

cdef struct BlockList:
    Pair* pairs
    Factor* factors
    Reader* readers  # room for the inner factors of any step
    BlockStep* steps
    SpinBlock* blocks
    int32_t count
    int64_t cost
    uint8_t pick[CHUNK][CHUNK]  # [mask][entry]: the entry's bits under the mask, moved together


cdef inline void prepare_picks(BlockList* blocks) noexcept nogil:
    cdef int mask, entry, rest
    for mask in range(CHUNK):
        for entry in range(CHUNK):
            rest = blocks.pick[mask >> 1][entry >> 1] if mask else 0
            blocks.pick[mask][entry] = 2 * rest + (entry & 1) if mask & 1 else rest


cdef inline double times(double a, double b, bint cold) noexcept nogil:
    return a + b if cold else a * b


cdef inline Pair pair_product(Pair a, Pair b, bint cold) noexcept nogil:
    return Pair(times(a.zero, b.zero, cold), times(a.one, b.one, cold))


cdef inline double pair_sum(Pair a, bint cold) noexcept nogil:
    if not cold:
        return a.zero + a.one
    cdef double gap = fabs(a.zero - a.one)
    return max(a.zero, a.one) + (log1p(exp(-gap)) if gap < 40 else 0.0)


cdef inline Reader reader_of(const BlockList* blocks, Factor factor, int chunk) noexcept nogil:
    cdef const uint8_t* pick = blocks.pick[factor.key & (CHUNK - 1)]
    cdef int skipped = (pick[CHUNK - 1] + 1) * blocks.pick[factor.key >> CHUNK_BITS][chunk] if chunk else 0
    return Reader(blocks.pairs + factor.table + skipped, pick)


cdef inline Pair weights_at(const BlockList* blocks, BlockStep step, int entry, bint cold) noexcept nogil:
    cdef Pair weights = blocks.pairs[step.table]
    cdef Reader reader
    cdef int at
    for at in range(step.inner, step.scope):
        reader = reader_of(blocks, blocks.factors[at], entry >> CHUNK_BITS)
        weights = pair_product(weights, reader.table[reader.pick[entry & (CHUNK - 1)]], cold)
    return weights


cdef inline void write_message(
    Pair* message, int halves, Pair outside, const Reader* readers, int count, bint cold
) noexcept nogil:
    """For one chunk, two entries at a time."""
    cdef Py_ssize_t half, at
    cdef Pair even, odd
    if not cold and quick_message(message, halves, outside, readers, count):
        return
    for half in range(halves):
        even = odd = outside
        for at in range(count):
            even = pair_product(even, readers[at].table[readers[at].pick[2 * half]], cold)
            odd = pair_product(odd, readers[at].table[readers[at].pick[2 * half + 1]], cold)
        message[half] = Pair(pair_sum(even, cold), pair_sum(odd, cold))


cdef inline void sum_out(
    const BlockList* blocks, BlockStep step, const uint8_t* spin, bint cold
) noexcept nogil:
    cdef int at, chunk, size = 1 << (step.end - step.scope), count = step.scope - step.inner
    cdef const Factor* factors = blocks.factors
    cdef Pair* message = blocks.pairs + step.table + 1
    cdef Pair outside = blocks.pairs[factors[step.outer].table]
    for at in range(step.outer + 1, step.inner):
        outside = pair_product(outside, blocks.pairs[factors[at].table + spin[factors[at].key]], cold)
    blocks.pairs[step.table] = outside
    cdef Pair first = outside
    for at in range(count):
        blocks.readers[at] = reader_of(blocks, factors[step.inner + at], 0)
        first = pair_product(first, blocks.readers[at].table[0], cold)
    cdef double share = -pair_sum(first, True) if cold else 1 / pair_sum(first, False)
    outside = pair_product(outside, Pair(share, share), cold)
    for chunk in range((size + CHUNK - 1) >> CHUNK_BITS):
        for at in range(count if chunk else 0):
            blocks.readers[at] = reader_of(blocks, factors[step.inner + at], chunk)
        write_message(message, (min(size, <int>CHUNK) + 1) >> 1, outside, blocks.readers, count, cold)
        message += CHUNK // 2


cdef inline bint draw_spin(
    const BlockList* blocks, BlockStep step, const uint8_t* spin, double uniform, double lean, bint cold
) noexcept nogil:
    cdef int at, entry = 0
    for at in range(step.scope, step.end):
        entry |= spin[blocks.factors[at].key] << (at - step.scope)
    cdef Pair weights = weights_at(blocks, step, entry, cold)
    if cold:
        return log(uniform / (1 - uniform)) < weights.one - weights.zero + lean
    return uniform * weights.zero < (1 - uniform) * (1 + lean) * weights.one


cdef inline void sum_out_block(
    const BlockList* blocks, SpinBlock block, const uint8_t* spin, uint64_t changed
) noexcept nogil:
    cdef int at
    for at in range(block.first, block.end):
        if not blocks.steps[at].sources & changed:
            continue
        if block.cold:
            sum_out(blocks, blocks.steps[at], spin, True)
        else:
            sum_out(blocks, blocks.steps[at], spin, False)


cdef inline void draw_block(
    const BlockList* blocks, SpinBlock block, uint8_t* spin, uint8_t* copy, Sequence* uniforms, double lean
) noexcept nogil:
    """Draw the block's spins anew, with `lean` added to their log odds, and write them to `copy` too."""
    cdef int at
    cdef BlockStep step
    for at in range(block.end - 1, block.first - 1, -1):
        step = blocks.steps[at]
        spin[step.vertex] = copy[step.vertex] = draw_spin(
            blocks, step, spin, next_uniform(uniforms), lean, block.cold
        )


cdef inline uint64_t source_bit(int at) noexcept nogil:
    return 1ULL << (at & 63)


cdef inline uint64_t sources_apart(
    const BlockList* blocks, SpinBlock block, const uint8_t* lower, const uint8_t* upper
) noexcept nogil:
    cdef int at, outer
    cdef uint64_t apart = 0
    for at in range(block.first, block.end):
        for outer in range(blocks.steps[at].outer, blocks.steps[at].inner):
            apart |= source_bit(at) * (lower[blocks.factors[outer].key] ^ upper[blocks.factors[outer].key])
    return apart


cdef inline int update_chains(
    const BlockList* blocks, SpinBlock block, uint8_t* lower, uint8_t* upper, Sequence* uniforms, bint met
) noexcept nogil:
    """Resample the block in both chains, on the same uniforms. Returns how many passes that took."""
    cdef Sequence again = uniforms[0]
    cdef uint64_t apart = 0 if met else sources_apart(blocks, block, lower, upper)
    sum_out_block(blocks, block, lower, UINT64_MAX)
    if not apart:
        draw_block(blocks, block, lower, upper, uniforms, 0)
        return 1
    draw_block(blocks, block, lower, lower, uniforms, -block.slack)
    sum_out_block(blocks, block, upper, apart)
    draw_block(blocks, block, upper, upper, &again, block.slack)
    return 2
