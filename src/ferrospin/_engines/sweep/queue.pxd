# Many walks on the expiry forest, which take a step in turn.
#
# A walk on its own waits for each link before it can ask for the next, and ends in a mispredicted branch.
# In a queue, many links are on their way at once and no branch depends on them. Invariants:
# - Step i is at the vertex `low[i]`. `carried[i]` is a link to the walk's other, higher end: until the
#   edge's expiry for an insertion, and until the time asked about for a query.
# - The steps before `head` are done, and those from there to `tail` wait. None is overwritten, so the links
#   that insertions `found` can be put back.
# - A queue starts with at most MOST_WALKS walks. Draining stops early, with `head < tail`, at MOST_STEPS.
#
# A *paired* insertion goes into both forests. Where they hold the same link it goes on as one walk, which is
# nearly everywhere if they differ in few edges. Where they do not, it stops, and the caller lets it `part`.
#
# Each group of steps reads first and writes afterwards, since many processors let no read pass a write whose
# address is still unknown.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint32_t

from ferrospin._connectivity.expiry cimport link_t
from ferrospin._portable cimport prefetch, rarely
from ferrospin._types cimport tick_t


cdef extern from "ferrospin/_engines/sweep/queue.h" nogil:
    ctypedef struct Steps "fs_steps":
        uint32_t* low
        link_t* carried
        link_t* found
        link_t* found_second  # by a paired insertion
        int32_t* joined       # the last steps of the queries that end in a yes
        int32_t* stopped      # those that end in a no, or those of paired insertions that must part

    ctypedef struct Queue "fs_queue":
        Steps* steps
        ptrdiff_t head
        ptrdiff_t tail
        ptrdiff_t joined      # the lengths of the two lists
        ptrdiff_t stopped

    enum:
        MOST_WALKS "FS_MOST_WALKS"
        MOST_STEPS "FS_MOST_STEPS"

cdef extern from "ferrospin/_engines/sweep/queue_avx2.h" nogil:
    # These go on while whole groups wait, and leave the rest.
    void ask_avx2 "fs_ask_avx2"(const link_t* forest, Queue* queue) noexcept
    void insert_avx2 "fs_insert_avx2"(link_t* forest, Queue* queue, tick_t now, bint paired) noexcept

cdef enum:
    STRIDE = 8  # the steps in a group


cdef inline Queue empty_queue(Steps* steps) noexcept nogil:
    return Queue(steps, 0, 0, 0, 0)


cdef inline void enqueue(Queue* queue, uint32_t low, link_t carried) noexcept nogil:
    queue.steps.low[queue.tail], queue.steps.carried[queue.tail] = low, carried
    queue.tail += 1


cdef inline void offer(Queue* queue, uint32_t u, uint32_t v, link_t until, bint wanted) noexcept nogil:
    """Queue a walk between u and v, with the time of the link `until`, if it is wanted and they differ."""
    queue.steps.low[queue.tail] = min(u, v)
    queue.steps.carried[queue.tail] = until >> 32 << 32 | max(u, v)
    queue.tail += wanted & (u != v)


cdef inline bint outlasts(link_t link, link_t carried) noexcept nogil:
    """Whether the link is still good at the time of a query."""
    return link >> 32 > carried >> 32


cdef inline void climb(Queue* queue, link_t link, link_t carried) noexcept nogil:
    """The query at the head has found this link."""
    cdef bint live = outlasts(link, carried)
    queue.steps.joined[queue.joined] = queue.steps.stopped[queue.stopped] = queue.head
    queue.joined += live & (<uint32_t>link == <uint32_t>carried)
    queue.stopped += not live
    queue.head += 1
    offer(queue, <uint32_t>link, <uint32_t>carried, carried, live)


cdef inline void fetch_ahead(const link_t* forest, const Queue* queue) noexcept nogil:
    """The links for the third group from now."""
    cdef ptrdiff_t i
    if queue.tail - queue.head >= 4 * STRIDE:
        for i in range(3 * STRIDE, 4 * STRIDE):
            prefetch(forest + queue.steps.low[queue.head + i])


cdef inline void ask_group(const link_t* forest, Queue* queue, const int count) noexcept nogil:
    cdef link_t link[STRIDE]
    cdef link_t carried[STRIDE]
    cdef ptrdiff_t i
    for i in range(count):
        link[i], carried[i] = forest[queue.steps.low[queue.head + i]], queue.steps.carried[queue.head + i]
    for i in range(count):
        climb(queue, link[i], carried[i])


cdef inline Queue drain_queries(const link_t* forest, Queue waiting, bint vector) noexcept nogil:
    if vector and waiting.tail >= STRIDE:
        ask_avx2(forest, &waiting)
    cdef Queue queue = waiting  # no other function sees its address, so it can stay in registers
    while queue.tail - queue.head >= STRIDE and queue.tail < MOST_STEPS:
        fetch_ahead(forest, &queue)
        ask_group(forest, &queue, STRIDE)
    while queue.head < queue.tail < MOST_STEPS:
        ask_group(forest, &queue, 1)
    return queue


cdef inline void exchange_links(
    link_t* forest, Steps* steps, ptrdiff_t first, const int count, const bint paired
) noexcept nogil:
    """The first half of `exchange` in expiry.pxd: each lower end keeps the link that lasts longer."""
    cdef link_t* place[STRIDE]
    cdef link_t link, carried
    cdef ptrdiff_t i
    for i in range(count):
        place[i] = forest + steps.low[first + i]
    for i in range(count):
        link, carried = place[i][0], steps.carried[first + i]
        steps.found[first + i], place[i][0] = link, max(link, carried)
        if paired:
            link = place[i][1]
            steps.found_second[first + i], place[i][1] = link, max(link, carried + 1)


cdef inline void pass_on(Queue* queue, link_t link, link_t carried, link_t horizon) noexcept nogil:
    """The second half: the shorter goes on, as an edge between the two parents."""
    cdef link_t shorter = min(link, carried)
    offer(queue, <uint32_t>link, <uint32_t>carried, shorter, shorter > horizon)


cdef inline void pass_on_some(
    Queue* queue, link_t horizon, const int count, const bint paired
) noexcept nogil:
    cdef link_t link[2]
    cdef link_t other[2]
    cdef link_t carried[2]
    cdef ptrdiff_t i
    for i in range(count):
        link[i], carried[i] = queue.steps.found[queue.head + i], queue.steps.carried[queue.head + i]
        other[i] = queue.steps.found_second[queue.head + i] if paired else link[i]
    for i in range(count):
        if rarely((link[i] ^ other[i]) > 1):
            queue.steps.stopped[queue.stopped] = queue.head + i
            queue.stopped += 1
        else:
            pass_on(queue, link[i], carried[i], horizon)
    queue.head += count


cdef inline Queue drain_insertions(
    link_t* forest, Queue waiting, link_t horizon, const bint paired, bint vector
) noexcept nogil:
    if vector and waiting.tail >= STRIDE:
        insert_avx2(forest, &waiting, horizon >> 32, paired)
    cdef Queue queue = waiting
    cdef int _pair
    while queue.tail - queue.head >= STRIDE and queue.tail < MOST_STEPS:
        fetch_ahead(forest, &queue)
        exchange_links(forest, queue.steps, queue.head, STRIDE // 2, paired)
        exchange_links(forest, queue.steps, queue.head + STRIDE // 2, STRIDE // 2, paired)
        for _pair in range(STRIDE // 2):
            pass_on_some(&queue, horizon, 2, paired)
    while queue.head < queue.tail < MOST_STEPS:
        exchange_links(forest, queue.steps, queue.head, 1, paired)
        pass_on_some(&queue, horizon, 1, paired)
    return queue


cdef inline void part(Queue paired, Queue* single, link_t horizon) noexcept nogil:
    """Let each paired insertion that stopped go on as two."""
    cdef ptrdiff_t i, step
    cdef link_t link, other, carried
    for i in range(paired.stopped):
        step = paired.steps.stopped[i]
        link, other = paired.steps.found[step], paired.steps.found_second[step]
        carried = paired.steps.carried[step]
        pass_on(single, link, carried, horizon)
        pass_on(single, other, carried + 1, horizon)


cdef inline void undo(link_t* forest, Queue queue, const bint paired) noexcept nogil:
    """Take back the steps of the last insertions."""
    cdef ptrdiff_t step
    cdef link_t* place
    for step in range(queue.head - 1, -1, -1):
        place = forest + queue.steps.low[step]
        place[0] = queue.steps.found[step]
        if paired:
            place[1] = queue.steps.found_second[step]
