"""Random-cluster Glauber dynamics with a random scan, on the levelled forests.

A step picks a link and a uniform r. Steps are drawn a block at a time and then applied, so that the memory
they will touch can be fetched ahead. A chain's state is the set of edges in its forests.
"""

from libc.stdint cimport int8_t, int64_t, uint8_t, uint64_t

from ferrospin._connectivity.levels cimport (
    ABSENT,
    TREE,
    Forests,
    Planned,
    clear_forests,
    connected,
    create_forests,
    delete_edge,
    free_forests,
    has_edge,
    insert_edge,
    prefetch_updates,
)
from ferrospin._engines.depth cimport first_start, new_depth, note_sweep, start_deeper
from ferrospin._engines.thresholds cimport Thresholds
from ferrospin._portable cimport prefetch
from ferrospin._rng cimport (
    FOR_CHOICES,
    FOR_UPDATES,
    Sequence,
    Stream,
    below_at,
    bits_at,
    next_below,
    next_word,
    open_sequence,
    open_stream,
)
from ferrospin._types cimport edge_t


cdef enum:
    BLOCK = 64  # at most MOST_PLANNED
    CACHED_VERTICES = 10000  # smaller forests stay in the cache
    STEP_COST = 24  # in the units of a budget

cdef enum Action:
    OPEN = 0
    ASK = 1  # open exactly when the ends are connected without the link
    CLOSE = 2

cdef struct Step:
    edge_t link
    uint8_t action

cdef int64_t MOST_STEPS = 1LL << 62


cdef inline int take_step(Forests* chain, edge_t e, Link link, uint8_t action) noexcept nogil:
    """Apply one step, and give the change in the number of open links."""
    cdef uint8_t role = chain.edges[e].role
    if role == ABSENT:
        if action == OPEN or action == ASK and connected(chain, link.u, link.v):
            insert_edge(chain, e, link.u, link.v)
            return 1
    elif action == CLOSE:
        delete_edge(chain, e)
        return -1
    elif action == ASK and role == TREE:
        if delete_edge(chain, e):
            return -1
        insert_edge(chain, e, link.u, link.v)
    return 0


cdef class RandomSteps(LinkEngine):
    """A chain that starts with every link closed, and a block of steps for it."""

    cdef Forests lower
    cdef Step steps[BLOCK]

    def __init__(self, reduction, max_sweeps=None, edge_of=None):
        LinkEngine.__init__(self, reduction, max_sweeps, edge_of)
        create_forests(&self.lower, self.n, self.link_count)

    def __dealloc__(self):
        free_forests(&self.lower)

    cdef inline Step step_for(self, edge_t link, uint64_t r) noexcept nogil:
        cdef const Thresholds* limits = &self.limits[link * self.stride]
        return Step(link, (r >= limits.rho) + (r >= limits.p))

    cdef void look_ahead(self, const Forests* chain, int count) noexcept nogil:
        cdef Planned planned[BLOCK]
        cdef Step step
        cdef int i, found = 0
        for i in range(count):
            step = self.steps[i]
            planned[found] = Planned(step.link, self.links[step.link].u, self.links[step.link].v)
            found += step.action != (OPEN if has_edge(chain, step.link) else CLOSE)
        prefetch_updates(chain, planned, found)

    cdef int64_t apply(self, Forests* chain, int count, int8_t* changes) noexcept nogil:
        """Take the block's first `count` steps, note what `take_step` says of each, and give the cost."""
        cdef Step step
        cdef int i
        for i in range(count):
            prefetch(&chain.edges[self.steps[i].link])
            prefetch(&self.links[self.steps[i].link])
        if self.n > CACHED_VERTICES:
            self.look_ahead(chain, count)
        chain.effort = 0
        for i in range(count):
            step = self.steps[i]
            changes[i] = take_step(chain, step.link, self.links[step.link], step.action)
        return count * STEP_COST + chain.effort

    cdef int finish(self) noexcept nogil:
        cdef edge_t i
        for i in range(self.link_count):
            self.is_open[i] = has_edge(&self.lower, i)
        return FINISHED


cdef class Glauber(RandomSteps):
    """A set number of steps from the empty set.

    The links come in parts: part c is those from `first[c]` up to `first[c + 1]`, and takes `counts[c]`
    steps of its own.
    """

    cdef const int64_t[::1] first
    cdef const int64_t[::1] counts
    cdef Py_ssize_t part
    cdef int64_t taken  # in that part
    cdef Sequence sequence

    def __init__(self, reduction, edge_of, first, counts):
        RandomSteps.__init__(self, reduction, None, edge_of)
        self.first, self.counts = first, counts

    cdef int begin(self) except -1 nogil:
        clear_forests(&self.lower)
        self.part = self.taken = 0
        self.sequence = open_sequence(open_stream(self.seed, self.index, FOR_UPDATES), 0)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int8_t changes[BLOCK]
        cdef edge_t first, size, link
        cdef int i, count
        while self.part < self.counts.shape[0]:
            if budget[0] <= 0:
                return PAUSED
            first = self.first[self.part]
            size = self.first[self.part + 1] - first
            count = min(self.counts[self.part] - self.taken, <int64_t>BLOCK)
            for i in range(count):
                link = first + next_below(&self.sequence, size)
                self.steps[i] = self.step_for(link, next_word(&self.sequence))
            budget[0] -= self.apply(&self.lower, count, changes)
            self.work += count
            self.taken += count
            if self.taken == self.counts[self.part]:
                self.part, self.taken = self.part + 1, 0
        budget[0] -= self.link_count
        return self.finish()


cdef class ExtremeChains(RandomSteps):
    """The all-closed and all-open chains, on the same steps, which are keyed by how long before now they are.

    The lower chain stays inside the upper, so they have met when they have as many open links.
    """

    cdef Forests upper
    cdef edge_t opened   # links put into the upper chain so far, before it starts
    cdef edge_t gap      # how many more it has open
    cdef int64_t span    # steps from the start to now
    cdef int64_t left
    cdef int64_t met_after
    cdef Stream choices
    cdef Stream updates

    def __init__(self, reduction, max_sweeps=None):
        RandomSteps.__init__(self, reduction, max_sweeps)
        create_forests(&self.upper, self.n, self.link_count)

    def __dealloc__(self):
        free_forests(&self.upper)

    cdef void start(self, int64_t span) noexcept nogil:
        clear_forests(&self.lower)
        clear_forests(&self.upper)
        self.opened, self.gap, self.met_after = 0, self.link_count, 0
        self.span = self.left = span
        self.choices = open_stream(self.seed, self.index, FOR_CHOICES)
        self.updates = open_stream(self.seed, self.index, FOR_UPDATES)

    cdef int64_t open_block(self) noexcept nogil:
        cdef int8_t changes[BLOCK]
        cdef int i, count = min(self.link_count - self.opened, <edge_t>BLOCK)
        for i in range(count):
            self.steps[i] = Step(self.opened + i, OPEN)
        self.opened += count
        return self.apply(&self.upper, count, changes)

    cdef int64_t run_block(self) noexcept nogil:
        """Bring both chains a little nearer to now, and give the cost."""
        if self.opened < self.link_count:
            return self.open_block()
        cdef int8_t below[BLOCK]
        cdef int8_t above[BLOCK]
        cdef int i, count = min(self.left, <int64_t>BLOCK)
        cdef int64_t ago, before = self.span - self.left
        for i in range(count):
            ago = self.left - 1 - i
            self.steps[i] = self.step_for(
                below_at(self.choices, ago, self.link_count), bits_at(self.updates, ago, 0).low
            )
        self.left -= count
        cdef int64_t cost = self.apply(&self.lower, count, below)
        if not self.gap:
            return cost
        for i in range(count):
            if below[i] > 0:  # what opens below opens above, with no need to ask
                self.steps[i].action = OPEN
        cost += self.apply(&self.upper, count, above)
        for i in range(count):
            self.gap += above[i] - below[i]
            if not self.gap:
                self.met_after = before + i + 1
                break
        return cost


cdef class RandomMeeting(ExtremeChains):
    """Runs the two chains until they meet. `work` is the number of steps; the state is not a fair sample."""

    cdef int begin(self) except -1 nogil:
        self.start(MOST_STEPS)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while self.gap:
            if budget[0] <= 0:
                return PAUSED
            budget[0] -= self.run_block()
        self.work = self.met_after
        return self.finish()


cdef class RandomScan(ExtremeChains):
    """Coupling from the past. A sweep is as many steps as there are links."""

    def __init__(self, reduction, max_sweeps=None):
        ExtremeChains.__init__(self, reduction, max_sweeps)
        links = max(self.link_count, 1)
        # The chains cannot meet until every link has been picked, which takes about log m sweeps.
        self.depth = new_depth(min(max_sweeps or MOST_STEPS, MOST_STEPS // links), 2 * links.bit_length())

    cdef int begin(self) except -1 nogil:
        first_start(&self.depth)
        self.start(self.depth.sweeps * self.link_count)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int64_t before, sweep
        while self.left or self.gap:
            if not self.left:
                if not start_deeper(&self.depth, self.gap):
                    return STUCK
                self.start(self.depth.sweeps * self.link_count)
                budget[0] -= self.n
            if budget[0] <= 0:
                return PAUSED
            before = self.left
            budget[0] -= self.run_block()
            self.work += before - self.left
            sweep = (before - 1) // self.link_count
            while sweep >= 0 and sweep * self.link_count >= self.left:
                note_sweep(&self.depth, sweep, self.gap)
                sweep -= 1
        return self.finish()
