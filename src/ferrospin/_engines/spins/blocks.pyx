"""Monotone coupling from the past on blocks of spins, so that a whole domain can flip at once.

A sweep resamples each block of one list in turn. A *survey* makes that list before the first sample: small
blocks cover everything, and wider ones are added wherever a short trial leaves the chains apart. Invariants:

- Trials run on random numbers of their own, so the list depends on the problem alone. It is complete before
  any sample uses it, and any list that covers every vertex gives exact samples.
- The first kernel of a plan to end its survey publishes the list. From then on it is only read.
- Several samples go through the list together, each at its own time. A sweep's uniforms depend on (seed,
  index, sweeps before now) alone, and each step takes one.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from ferrospin._engines.depth cimport Depth, first_start, note_sweep, start_deeper
from ferrospin._engines.spins.block_list cimport LARGEST_BLOCK, MOST_CONSTANTS, BlockList, Run
from ferrospin._engines.spins.block_passes cimport (
    ABREAST,
    PASSES,
    Chains,
    Weights,
    count_apart,
    is_going,
    set_going,
    update_chains,
)
from ferrospin._rng cimport FOR_TRIALS, FOR_UPDATES, Seed, Stream, open_sequence, open_stream
from ferrospin._types cimport vertex_t

from ferrospin._engines.spins.block_tables import block_tables

SAMPLES_ABREAST = <int>ABREAST


cdef enum Phase:
    CARVING
    TRYING
    SAMPLING

cdef enum:
    MOST_COVERS = 16
    TRIED = 2  # samples in a trial. One meeting could be luck, with a domain that seldom flips.

cdef struct Survey:
    # For each cover, the most vertices and entries of a block.
    int sizes[MOST_COVERS]
    int entries[MOST_COVERS]
    int covers
    int64_t most_cost  # of a sweep, past which no wider block is added

cdef struct Attempt:
    Depth depth
    Stream updates
    uint64_t remaining   # sweeps still to do, counting the one in hand
    vertex_t undecided   # after the last one
    int64_t work         # of its sample so far


cdef class Blocks(Engine):
    """Exact samples at q = 2, if flips can make the links between free vertices positive."""

    cdef Carver carver
    cdef const uint8_t[::1] flipped
    cdef Survey survey
    cdef list published  # carvers whose survey is over, all alike
    cdef list arrays     # owns what `chains` points to
    cdef Phase phase
    cdef Chains chains
    cdef Attempt attempts[ABREAST]  # unit u has number u % ABREAST
    cdef Py_ssize_t opened          # units that are begun
    cdef int32_t position           # in the sweep

    def __init__(self, reduction, max_sweeps, tables, covers, most_cost, published):
        Engine.__init__(self, reduction, max_sweeps)
        self.survey.covers, self.survey.most_cost = len(covers), most_cost
        for cover, (size, entries) in enumerate(covers):
            self.survey.sizes[cover], self.survey.entries[cover] = size, entries
        cdef size_t room = MOST_CONSTANTS + max(self.survey.entries) // 2 + LARGEST_BLOCK
        self.arrays = []
        self.chains.spins = <uint32_t*>room_in(self.arrays, self.n, sizeof(uint32_t))
        cdef size_t start = <size_t>room_in(self.arrays, room + 1, sizeof(Weights))
        self.chains.tables = <Weights*>(start + -start % sizeof(Weights))  # each in one line of the cache
        self.take(tables, published)

    def set_couplings(self, problem):
        self.take(block_tables(problem, strengths_and_pulls(problem)[0]), [])

    cdef take(self, tables, list published):
        self.published, self.flipped = published, tables.flipped
        self.position, self.chains.going = 0, 0
        memset(self.chains.spins, 0, self.n * sizeof(uint32_t))
        if published:
            self.carver = published[0]
            self.end_survey()
        else:
            self.carver, self.phase = Carver(tables), CARVING
            self.start(0, 0)  # apart everywhere, so that the first cover takes every vertex
            self.carver.mark(self.chains.spins)

    @property
    def blocks(self):
        """The vertices of each block so far, in the order in which they are drawn."""
        cdef const BlockList* blocks = &self.carver.blocks
        cdef Run steps
        listed = []
        for block in range(blocks.count):
            steps = blocks.blocks[block].steps
            listed.append([blocks.steps[at].vertex for at in range(steps.end - 1, steps.first - 1, -1)])
        return listed

    cdef int begin(self) except -1 nogil:
        if self.phase == SAMPLING and not self.unit:
            self.opened, self.position, self.chains.going = 0, 0, 0
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int sample, front = self.unit % ABREAST
        while budget[0] > 0:
            if self.phase != SAMPLING:
                self.go_on_surveying(budget)
                continue
            if not self.position:
                if self.opened > self.unit and not is_going(&self.chains, front):
                    self.work = self.attempts[front].work
                    return STUCK if self.attempts[front].undecided else FINISHED
                self.open_units()
            if self.sweep(budget):
                for sample in range(ABREAST):
                    if is_going(&self.chains, sample):
                        self.end_sweep(sample)
        return PAUSED

    cdef void open_units(self) noexcept nogil:
        """Only a few go at first, since their meetings say how far back the others should start."""
        cdef int abreast = min(PASSES + 2 * <int>self.depth.seen.count, <int>ABREAST)
        cdef Attempt* attempt
        while self.opened < min(self.units, self.unit + abreast):
            attempt = &self.attempts[self.opened % ABREAST]
            attempt.updates = open_stream(self.seed, self.index + self.opened - self.unit, FOR_UPDATES)
            attempt.depth, attempt.work = self.depth, 0
            first_start(&attempt.depth)
            self.start(self.opened % ABREAST, attempt.depth.sweeps)
            self.opened += 1

    cdef void start(self, int sample, uint64_t sweeps) noexcept nogil:
        self.attempts[sample].remaining = sweeps
        set_going(&self.chains, sample, self.n)

    cdef void end_sweep(self, int sample) noexcept nogil:
        """`self.depth` has the history that all attempts share, and the latest one for a pilot."""
        cdef Attempt* attempt = &self.attempts[sample]
        attempt.work += self.carver.block.steps.end
        attempt.depth.seen = self.depth.seen
        note_sweep(&attempt.depth, attempt.remaining, attempt.undecided)
        if not attempt.remaining:
            self.chains.going ^= 1 << sample
            if attempt.undecided and start_deeper(&attempt.depth, attempt.undecided):
                self.start(sample, attempt.depth.sweeps)
        self.depth = attempt.depth

    cdef int go_on_surveying(self, int64_t* budget) except -1 nogil:
        cdef Survey* survey = &self.survey
        cdef int sample, cover = self.carver.covers - 1
        cdef bint over = cover and self.carver.blocks.cost > survey.most_cost
        if self.phase == TRYING:
            if not self.sweep(budget):
                return 0
            over = True
            for sample in range(TRIED):
                over &= not self.attempts[sample].undecided
            if not over and not self.attempts[0].remaining:
                self.phase = CARVING
                self.carver.mark(self.chains.spins)
        elif not over:
            if self.carver.carve(survey.sizes[cover], survey.entries[cover], self.chains.tables, budget):
                return 0
            self.phase, over = TRYING, cover + 1 == survey.covers
            for sample in range(TRIED):
                self.attempts[sample].updates = open_stream(Seed(0, 0), TRIED * cover + sample, FOR_TRIALS)
                self.start(sample, self.trial_sweeps())
        if over:
            self.end_survey()
            with gil:
                self.published.append(self.carver)
        return 0

    cdef inline int trial_sweeps(self) noexcept nogil:
        """Later trials are longer, so that wide blocks go only where the chains are stuck."""
        return (5 + self.carver.covers) // 2

    cdef void end_survey(self) noexcept nogil:
        self.phase, self.opened, self.chains.going = SAMPLING, self.unit, 0
        self.depth.guess = max(self.depth.guess, <uint64_t>(2 * self.trial_sweeps()))

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        """Go on with the sweep in hand, and say whether it is over."""
        cdef const BlockList* blocks = &self.carver.blocks
        cdef Attempt* attempt
        cdef int sample
        for sample in range(ABREAST):
            attempt = &self.attempts[sample]
            if not self.position and is_going(&self.chains, sample):
                self.chains.uniforms[sample] = open_sequence(attempt.updates, attempt.remaining)
        while self.position < blocks.count:
            if budget[0] <= 0:
                return False
            budget[0] -= update_chains(blocks, blocks.blocks + self.position, &self.chains)
            self.position += 1
        for sample in range(ABREAST):
            if is_going(&self.chains, sample):
                self.attempts[sample].remaining -= 1
                self.attempts[sample].undecided = count_apart(&self.chains, sample, self.n)
        self.position = 0
        budget[0] -= 8
        return True

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t v
        for v in range(self.n):
            self.colour[v] = (self.chains.spins[v] >> self.unit % ABREAST & 1) ^ self.flipped[v]
