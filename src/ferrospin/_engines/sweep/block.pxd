# A block: a stretch of one sweep, applied to a lower and an upper chain.
#
# Edges that close, or stay open, need nothing done. Here the others are updated one by one, which suits small
# graphs; at_once.pxd does the same for large ones.

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ferrospin._connectivity.expiry cimport (
    IN_BOTH, IN_NEITHER, IN_SECOND, Verdict, Walk, connected, connected_in_both, horizon_at, in_second,
    insert, insert_in_both, link_t, start_walk)
from ferrospin._engines.sweep.schedule cimport (
    PADDING, answer_no, answer_yes, asks, select_due, sweeps_open)
from ferrospin._engines.sweep.types cimport APART, BOUNDING, MET, Mode, fate_t
from ferrospin._portable cimport prefetch
from ferrospin._types cimport edge_t, tick_t

cdef enum:
    LONGEST_BLOCK = 2048
    FETCH_AHEAD = 8  # updates

cdef struct Block:
    link_t* forest       # the lower chain, and the upper in the odd places
    fate_t* fates        # by place, like the two ends
    const uint32_t* low
    const uint32_t* high
    edge_t first
    edge_t end
    int sweep            # within the window
    tick_t clock         # the time of place 0
    tick_t period        # the length of a sweep

# An update that may open its edge.
cdef struct Update:
    uint32_t low
    uint32_t high
    tick_t expiry
    uint32_t asks


cdef inline tick_t expiry_at(const Block* block, Py_ssize_t place) noexcept nogil:
    """Of an edge that opens in this sweep."""
    return block.clock + place + block.period * sweeps_open(block.fates[place], block.sweep)


cdef inline edge_t apply_updates(
    Block block, const Mode mode, const Update* updates, const edge_t* places, edge_t count,
    edge_t* last_disputed,
) noexcept nogil:
    cdef edge_t i, disputed = 0
    cdef Walk walk
    cdef link_t horizon
    cdef Verdict verdict
    for i in range(count):
        prefetch(block.forest + updates[i + FETCH_AHEAD].low)
        prefetch(block.forest + updates[i + FETCH_AHEAD].high)
        walk = start_walk(updates[i].low, updates[i].high, updates[i].expiry)
        horizon = horizon_at(block.clock + places[i])
        if updates[i].asks:
            if mode == APART:
                verdict = connected_in_both(block.forest, walk, horizon)
            elif mode == MET:
                verdict = IN_BOTH if connected(block.forest, walk, horizon) else IN_NEITHER
            else:
                verdict = IN_SECOND
            if verdict == IN_NEITHER:
                answer_no(block.fates + places[i], block.sweep)
                continue
            if verdict == IN_SECOND:
                insert(block.forest, in_second(walk), horizon)
                disputed += 1
                last_disputed[0] = places[i]
                continue
            answer_yes(block.fates + places[i], block.sweep)
        if mode == MET:
            insert(block.forest, walk, horizon)
        else:
            insert_in_both(block.forest, walk, horizon)
    return disputed


cdef inline edge_t run_block(Block block, Mode mode, bint vector, edge_t* last_disputed) noexcept nogil:
    """Update the edges one by one, and return how many the chains disagree on."""
    cdef edge_t places[LONGEST_BLOCK + PADDING]
    cdef Update updates[LONGEST_BLOCK + FETCH_AHEAD]
    cdef edge_t i, place, count = select_due(vector, block.fates, block.first, block.end, block.sweep, places)
    # Worked out apart from the walks, so that nothing here waits behind a mispredicted branch.
    for i in range(count):
        place = places[i]
        updates[i] = Update(block.low[place], block.high[place], expiry_at(&block, place),
                            asks(block.fates[place], block.sweep))
    memset(updates + count, 0, FETCH_AHEAD * sizeof(Update))
    # A constant mode gives each call a loop of its own.
    if mode == APART:
        return apply_updates(block, APART, updates, places, count, last_disputed)
    if mode == MET:
        return apply_updates(block, MET, updates, places, count, last_disputed)
    return apply_updates(block, BOUNDING, updates, places, count, last_disputed)
