# Resamples a block of block_list.pxd in the bounding chains of several samples at once.
#
# A *pass* sums out the block and draws it, for one chain, or for both of a sample if they agree around it.
# Passes go four at a time, one in each lane of a vector. Invariants:
#
# - No pass reads another's lane, so a sample does not depend on which others are beside it.
# - Each spin is drawn on one uniform, by odds that grow with every other spin. Rounding changes the log odds
#   by much less than `slack`. So two chains that lean apart by it keep every other between them, exactly.

from libc.math cimport log
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ferrospin._engines.spins.block_list cimport (
    CHUNK,
    LARGEST_BLOCK,
    WIDEST_SCOPE,
    BlockList,
    BlockStep,
    Factor,
    OuterLink,
    Pair,
    Picks,
    SpinBlock,
)
from ferrospin._rng cimport Sequence, next_uniform
from ferrospin._types cimport vertex_t


cdef extern from "ferrospin/_engines/spins/message.h" nogil:
    enum:
        PASSES "FS_PASSES"

    ctypedef struct Weights "fs_weights":
        double of[2][4]  # [spin][pass]

    ctypedef struct Reader "fs_reader":
        const Weights* table
        const uint8_t* pick

    double times "fs_times"(double, double, bint cold) noexcept
    Reader reader_of "fs_reader_of"(const Weights*, const Picks*, Factor, int chunk) noexcept
    void write_message "fs_write_message"(Weights*, const Picks*, const Factor*, int, Factor, bint) noexcept

cdef enum:
    ABREAST = 16  # samples, whose two chains fill the bits of a vertex's `spins`

cdef struct Chains:
    uint32_t* spins  # of each vertex: bit k in sample k's lower chain, and bit k + ABREAST in its upper
    uint32_t going   # a bit for each sample in hand
    Sequence uniforms[ABREAST]
    double odds[ABREAST][LARGEST_BLOCK]  # of the uniforms of the block in hand
    Weights* tables                      # of the passes in hand

cdef struct Pass:
    uint32_t chains  # their bits
    double lean      # a factor on the odds of the spin 1
    const double* odds


cdef inline uint32_t samples_apart(uint32_t spins) noexcept nogil:
    return (spins ^ spins >> ABREAST) & ((1 << ABREAST) - 1)


cdef inline vertex_t count_apart(const Chains* chains, int sample, vertex_t n) noexcept nogil:
    cdef vertex_t v, count = 0
    for v in range(n):
        count += samples_apart(chains.spins[v]) >> sample & 1
    return count


cdef inline bint is_going(const Chains* chains, int sample) noexcept nogil:
    return chains.going >> sample & 1


cdef inline void set_going(Chains* chains, int sample, vertex_t n) noexcept nogil:
    """From the least state and the greatest."""
    cdef uint32_t lower = 1 << sample
    cdef vertex_t v
    chains.going |= lower
    for v in range(n):
        chains.spins[v] = chains.spins[v] & ~lower | lower << ABREAST


cdef inline void load_constants(
    const BlockList* blocks, const SpinBlock* block, Weights* tables
) noexcept nogil:
    cdef Py_ssize_t at, lane
    cdef Pair pair
    for at in range(block.constants.end - block.constants.first):
        pair = blocks.constants[block.constants.first + at]
        for lane in range(PASSES):
            tables[at].of[0][lane], tables[at].of[1][lane] = pair.zero, pair.one


cdef inline void write_messages(
    const BlockList* blocks, const SpinBlock* block, Weights* tables, bint varying
) noexcept nogil:
    cdef const BlockStep* step
    cdef int at, others
    for at in range(block.steps.first, block.steps.end):
        step = blocks.steps + at
        if step.varies == varying:
            others = step.factors.end - step.factors.first - 1
            write_message(
                tables, &blocks.picks, blocks.factors + step.factors.first, others, step.message, block.cold
            )


cdef inline Weights weights_at(
    const BlockList* blocks, const BlockStep* step, const Weights* tables, uint64_t entries, bint cold
) noexcept nogil:
    """Each pass has its entry in WIDEST_SCOPE bits of `entries`, which the four fill."""
    cdef Weights weights = tables[blocks.factors[step.factors.first].table]
    cdef const Weights* read
    cdef Reader reader
    cdef Py_ssize_t at, lane, spin
    cdef uint32_t entry
    cdef bint chunked = step.message.mask >= CHUNK
    for at in range(step.factors.first + 1, step.factors.end):
        for lane in range(PASSES):
            entry = entries >> WIDEST_SCOPE * lane & 0xFFFF
            reader = reader_of(tables, &blocks.picks, blocks.factors[at], entry // CHUNK if chunked else 0)
            read = reader.table + reader.pick[entry % CHUNK]
            for spin in range(2):
                weights.of[spin][lane] = times(weights.of[spin][lane], read.of[spin][lane], cold)
    return weights


cdef inline void draw_spins(
    const BlockList* blocks, const SpinBlock* block, Chains* chains, const Pass* passes, bint cold
) noexcept nogil:
    cdef uint64_t drawn[LARGEST_BLOCK]  # of each step, laid out as entries are
    cdef uint64_t entries, lanes, spin
    cdef uint32_t spins, others = ~0U
    cdef Py_ssize_t at, bit, lane
    cdef const BlockStep* step
    cdef Weights weights
    for lane in range(PASSES):
        others ^= passes[lane].chains
    for at in range(block.steps.end - block.steps.first - 1, -1, -1):
        step, entries, lanes = blocks.steps + block.steps.first + at, 0, 0
        for bit in range(step.width - 1, -1, -1):
            entries = 2 * entries + drawn[step.scope[bit]]
        weights = weights_at(blocks, step, chains.tables, entries, cold)
        spins = chains.spins[step.vertex] & others
        for lane in range(PASSES):
            spin = times(passes[lane].odds[at], weights.of[0][lane], cold) < times(
                passes[lane].lean, weights.of[1][lane], cold
            )
            lanes |= spin << WIDEST_SCOPE * lane
            spins |= spin * passes[lane].chains
        drawn[at], chains.spins[step.vertex] = lanes, spins


cdef inline void make_passes(
    const BlockList* blocks, const SpinBlock* block, Chains* chains, const Pass* passes
) noexcept nogil:
    cdef Py_ssize_t at, lane
    cdef OuterLink link
    cdef double* unlike
    load_constants(blocks, block, chains.tables)
    for at in range(block.links.first, block.links.end):
        link = blocks.links[at]
        for lane in range(PASSES):
            unlike = &chains.tables[link.table].of[not chains.spins[link.vertex] & passes[lane].chains][lane]
            unlike[0] = times(unlike[0], link.weight, block.cold)
    write_messages(blocks, block, chains.tables, True)
    if block.cold:
        draw_spins(blocks, block, chains, passes, True)
    else:
        draw_spins(blocks, block, chains, passes, False)


cdef inline const double* draw_odds(Chains* chains, int sample, const SpinBlock* block) noexcept nogil:
    cdef Sequence uniforms = chains.uniforms[sample]
    cdef double uniform, odds
    cdef Py_ssize_t at
    for at in range(block.steps.end - block.steps.first - 1, -1, -1):
        uniform = next_uniform(&uniforms)
        odds = uniform / (1 - uniform)
        chains.odds[sample][at] = log(odds) if block.cold else odds
    chains.uniforms[sample] = uniforms
    return chains.odds[sample]


cdef inline int64_t update_chains(
    const BlockList* blocks, const SpinBlock* block, Chains* chains
) noexcept nogil:
    """Resample the block in both chains of each sample that is going. Returns the cost."""
    cdef Pass passes[2 * ABREAST + PASSES]
    cdef int at, sample, count = 0
    cdef uint32_t lower, apart = 0
    cdef double upright = 0 if block.cold else 1
    cdef const double* odds
    for at in range(block.links.first, block.links.end):
        apart |= samples_apart(chains.spins[blocks.links[at].vertex])
    for sample in range(ABREAST):
        if not is_going(chains, sample):
            continue
        lower, odds = 1 << sample, draw_odds(chains, sample, block)
        if apart & lower:
            passes[count] = Pass(lower, upright - block.slack, odds)
            passes[count + 1] = Pass(lower << ABREAST, upright + block.slack, odds)
            count += 2
        else:
            passes[count] = Pass(lower | lower << ABREAST, upright, odds)
            count += 1
    for at in range(count, count + PASSES):
        passes[at] = Pass(0, upright, &chains.odds[0][0])
    cdef int rounds = (count + PASSES - 1) // PASSES
    for at in range(rounds):
        make_passes(blocks, block, chains, passes + PASSES * at)
    return rounds * block.cost
