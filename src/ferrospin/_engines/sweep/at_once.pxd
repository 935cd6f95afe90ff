# A block's updates all at once, on the queues of queue.pxd, with the same result as one by one.
#
# Insertions commute, so only queries care about order:
#
# 1. Answer every query on the forests as they were before the block. A yes is final, since the edges before
#    it can only add connections. The upper chain connects whatever the lower does, so it is asked only after
#    a no, and from where that stopped.
# 2. Insert the edges that are sure to open, and those that got a yes.
# 3. Ask each no again: in the lower chain if the upper said yes, and otherwise in the upper. If all earlier
#    answers are right, the forest now holds all that it would have at that query's turn, so a second no is
#    final too.
#
# By induction every answer is right before the first no that turns into a yes. At such a *conflict* step 2 is
# undone, and redone for the edges before it, where the block then ends. The block's first edge has nothing
# before it, so its answer stands. Edges that are swept together lie far apart, so conflicts are rare in
# blocks of about sqrt(m) edges.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint32_t

from ferrospin._connectivity.expiry cimport horizon_at, link_t
from ferrospin._engines.sweep.block cimport LONGEST_BLOCK, Block, expiry_at
from ferrospin._engines.sweep.queue cimport (
    Queue, Steps, drain_insertions, drain_queries, empty_queue, enqueue, outlasts, part, undo)
from ferrospin._engines.sweep.schedule cimport PADDING, Due, answer_no, answer_yes, sort_due
from ferrospin._engines.sweep.types cimport APART, BOUNDING, MET, Mode
from ferrospin._portable cimport prefetch
from ferrospin._types cimport edge_t, tick_t

cdef struct Places:
    ptrdiff_t count
    edge_t place[LONGEST_BLOCK + PADDING]

# Queries that ended in a no, as the steps from which to ask again.
cdef struct Noes:
    ptrdiff_t count
    uint32_t low[LONGEST_BLOCK]
    link_t carried[LONGEST_BLOCK]

# Nothing in it outlives a block, so it need not start cleared.
cdef struct Scratch:
    Steps paired
    Steps single
    Steps again      # for a query that is taken up again
    Places asking
    Places starting  # a run of sure sweeps
    Places agreed    # yes in both chains
    Places disputed  # yes in the upper chain alone
    Noes refused     # no in both

# The queues of step 2, as they were drained.
cdef struct Insertions:
    Queue paired
    Queue single


cdef inline link_t link_to(uint32_t vertex, tick_t until) noexcept nogil:
    return <link_t>until << 32 | vertex


cdef inline edge_t place_of(const Block* block, link_t carried) noexcept nogil:
    """Of a query."""
    return (carried >> 32) - block.clock


cdef inline void fetch_next_block(const Block* block) noexcept nogil:
    """The processor's own guesses start afresh with each block, too late."""
    cdef ptrdiff_t place, end = min(2 * <ptrdiff_t>block.end - block.first, <ptrdiff_t>block.period)
    for place in range(block.end, end, 16):
        prefetch(block.fates + place)
        prefetch(block.low + place)
        prefetch(block.high + place)


cdef inline void queue_queries(const Block* block, const Places* places, Queue* queue) noexcept nogil:
    """In the lower chain."""
    cdef ptrdiff_t i, place
    for i in range(places.count):
        place = places.place[i]
        enqueue(queue, block.low[place], link_to(block.high[place], block.clock + place))


cdef inline void list_yeses(const Block* block, Queue queue, Places* places) noexcept nogil:
    cdef ptrdiff_t i
    for i in range(queue.joined):
        places.place[i] = place_of(block, queue.steps.carried[queue.steps.joined[i]])
    places.count = queue.joined


cdef inline void list_noes(Queue queue, Noes* noes) noexcept nogil:
    cdef ptrdiff_t i, step, count = noes.count
    for i in range(queue.stopped):
        step = queue.steps.stopped[i]
        noes.low[count + i], noes.carried[count + i] = queue.steps.low[step], queue.steps.carried[step]
    noes.count = count + queue.stopped


cdef inline Queue ask_upper(const Block* block, Queue lower, Steps* steps, Noes* noes) noexcept nogil:
    """Take the lower chain's noes to the upper. Most end there at once, and the others are queued."""
    cdef Queue queue = empty_queue(steps)
    cdef ptrdiff_t i, step, count = 0
    cdef uint32_t low
    cdef link_t carried
    for i in range(lower.stopped):
        step = lower.steps.stopped[i]
        low, carried = lower.steps.low[step] + 1, lower.steps.carried[step] + 1
        if outlasts(block.forest[low], carried):
            enqueue(&queue, low, carried)
        else:
            noes.low[count], noes.carried[count] = low, carried
            count += 1
    noes.count = count
    return queue


cdef inline bint answer(const Block* block, Mode mode, bint vector, Scratch* scratch) noexcept nogil:
    """Step 1. False if a queue ran out of room."""
    cdef Queue queue = empty_queue(&scratch.paired)
    queue_queries(block, &scratch.asking, &queue)
    queue = drain_queries(block.forest, queue, vector)
    list_yeses(block, queue, &scratch.agreed)
    if mode == APART and queue.head == queue.tail:
        queue = ask_upper(block, queue, &scratch.single, &scratch.refused)
        queue = drain_queries(block.forest, queue, vector)
        list_yeses(block, queue, &scratch.disputed)
    list_noes(queue, &scratch.refused)
    return queue.head == queue.tail


cdef inline void queue_edges(
    const Block* block, const Places* places, uint32_t chain, Queue* queue
) noexcept nogil:
    """`chain` is 0 for the lower and 1 for the upper."""
    cdef ptrdiff_t i, place
    for i in range(places.count):
        place = places.place[i]
        enqueue(queue, block.low[place] + chain, link_to(block.high[place] + chain, expiry_at(block, place)))


cdef inline void copy_to_upper(Queue* queue) noexcept nogil:
    cdef ptrdiff_t step, count = queue.tail
    for step in range(count):
        enqueue(queue, queue.steps.low[step] + 1, queue.steps.carried[step] + 1)


cdef inline Insertions open_edges(
    const Block* block, Mode mode, bint pair, bint vector, Scratch* scratch
) noexcept nogil:
    """Step 2."""
    cdef link_t horizon = horizon_at(block.clock + block.first)
    cdef Queue paired = empty_queue(&scratch.paired), single = empty_queue(&scratch.single)
    cdef Queue both = paired if pair else single
    queue_edges(block, &scratch.starting, 0, &both)
    queue_edges(block, &scratch.agreed, 0, &both)
    if pair:
        paired = drain_insertions(block.forest, both, horizon, True, vector)
        part(paired, &single, horizon)
    else:
        single = both
        if mode != MET:
            copy_to_upper(&single)
    queue_edges(block, &scratch.disputed, 1, &single)
    return Insertions(paired, drain_insertions(block.forest, single, horizon, False, vector))


cdef inline edge_t first_conflict(
    const Block* block, Mode mode, bint vector, Scratch* scratch
) noexcept nogil:
    """Step 3. The block's end if there is none, and its start if the queue ran out of room."""
    cdef Queue queue = empty_queue(&scratch.again)
    cdef const Noes* noes = &scratch.refused
    cdef ptrdiff_t i
    cdef edge_t place, conflict = block.end
    for i in range(noes.count):
        if outlasts(block.forest[noes.low[i]], noes.carried[i]):
            enqueue(&queue, noes.low[i], noes.carried[i])
    if mode == APART:
        queue_queries(block, &scratch.disputed, &queue)
    queue = drain_queries(block.forest, queue, vector)
    for i in range(queue.joined):
        place = place_of(block, queue.steps.carried[queue.steps.joined[i]])
        if block.first < place < conflict:
            conflict = place
    return conflict if queue.head == queue.tail else block.first


cdef inline void keep_before(Places* places, edge_t end) noexcept nogil:
    cdef ptrdiff_t i, count = 0
    cdef edge_t place
    for i in range(places.count):
        place = places.place[count] = places.place[i]
        count += place < end
    places.count = count


cdef inline void note_answers(const Block* block, Mode mode, const Scratch* scratch) noexcept nogil:
    cdef ptrdiff_t i
    cdef edge_t place
    for i in range(scratch.agreed.count):
        answer_yes(block.fates + scratch.agreed.place[i], block.sweep)
    if mode == APART:  # once the chains have met, no deeper start follows
        for i in range(scratch.refused.count):
            place = place_of(block, scratch.refused.carried[i])
            if place < block.end:
                answer_no(block.fates + place, block.sweep)


cdef inline edge_t run_at_once(
    Block block, Mode mode, bint pair, bint vector, Scratch* scratch
) noexcept nogil:
    """Update the edges before the place that is returned, of which `scratch.disputed` lists the disputed.

    That is the block's end, or a conflict; or its start, if a queue ran out of room. To `pair` the
    insertions pays if the chains are apart in few edges.
    """
    cdef Places* asking = &scratch.disputed if mode == BOUNDING else &scratch.asking
    cdef Insertions made
    cdef edge_t end
    cdef bint checked = False
    scratch.agreed.count = scratch.disputed.count = scratch.refused.count = 0
    cdef Due due = sort_due(vector, block.fates, block.first, block.end, block.sweep, asking.place,
                            scratch.starting.place)
    asking.count, scratch.starting.count = due.asking, due.starting
    if mode != BOUNDING and not answer(&block, mode, vector, scratch):
        return block.first
    fetch_next_block(&block)
    while True:
        made = open_edges(&block, mode, pair, vector, scratch)
        if made.paired.head < made.paired.tail or made.single.head < made.single.tail:
            end = block.first
        else:
            end = block.end if checked else first_conflict(&block, mode, vector, scratch)
        if end == block.end:
            note_answers(&block, mode, scratch)
            return end
        undo(block.forest, made.single, False)
        undo(block.forest, made.paired, True)
        if end == block.first:
            return end
        block.end, checked = end, True
        keep_before(&scratch.starting, end)
        keep_before(&scratch.agreed, end)
        keep_before(&scratch.disputed, end)
