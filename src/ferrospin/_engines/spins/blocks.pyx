"""Monotone coupling from the past on blocks of spins, so that a whole domain can flip at once.

A sweep resamples each block of one list in turn. A *survey* makes that list before the first sample: small
blocks cover everything, and wider ones are added wherever a short trial leaves the chains apart. Invariants:

- Trials run on random numbers of their own, so the list depends on the problem alone. It is complete before
  any sample uses it, and any list that covers every vertex gives exact samples.
- The first kernel of a plan to end its trials publishes their outcome. Later ones read it, and only carve.
- A sweep's uniforms depend on (seed, index, sweeps before now) alone, and each step takes one.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._engines.depth cimport first_start, note_sweep, start_deeper
from ferrospin._engines.spins.block_list cimport SpinBlock, update_chains
from ferrospin._memory cimport allocate
from ferrospin._rng cimport FOR_TRIALS, FOR_UPDATES, Seed, Sequence, Stream, open_sequence, open_stream
from ferrospin._types cimport vertex_t

import numpy as np

from ferrospin._engines.spins.block_tables import block_tables


cdef enum Phase:
    CARVING
    TRYING
    SAMPLING

cdef enum:
    MOST_COVERS = 16
    FIRST_TRIAL = 3  # sweeps. Each trial has one more, so wide blocks go only where the chains are stuck.

cdef struct Survey:
    # For each cover, the most vertices and entries of a block.
    int sizes[MOST_COVERS]
    int entries[MOST_COVERS]
    int covers
    int64_t most_cost  # of a sweep, past which no wider block is added
    int cover          # the one in hand
    int meetings       # of the latest trials, in a row
    bint recalled      # from another kernel


cdef class Blocks(Engine):
    """Exact samples at q = 2, if flips can make the links between free vertices positive."""

    cdef Carver carver
    cdef const uint8_t[::1] flipped
    cdef Survey survey
    cdef uint16_t[::1] apart  # bit k: whether the trial before cover k left the chains apart at the vertex
    cdef list published       # complete arrays of that kind, all alike
    cdef Phase phase
    cdef uint8_t* lower
    cdef uint8_t* upper
    cdef Stream updates
    cdef Sequence uniforms
    cdef uint64_t remaining  # sweeps still to do in this attempt, counting the one in hand
    cdef int32_t position    # in that sweep
    cdef vertex_t undecided  # after the last one

    def __init__(self, reduction, max_sweeps, tables, covers, most_cost, published):
        Engine.__init__(self, reduction, max_sweeps)
        self.lower = <uint8_t*>allocate(2, self.n + 1)
        self.upper = self.lower + self.n + 1
        self.survey.covers, self.survey.most_cost = len(covers), most_cost
        for cover, (size, entries) in enumerate(covers):
            self.survey.sizes[cover], self.survey.entries[cover] = size, entries
        self.take(tables, published)

    def set_couplings(self, problem):
        self.take(block_tables(problem, strengths_and_pulls(problem)[0]), [])

    cdef take(self, tables, list published):
        self.published, self.survey.recalled = published, len(published) > 0
        self.apart = published[0] if self.survey.recalled else np.zeros(self.n, np.uint16)
        self.carver, self.flipped = Carver(tables, max(self.survey.entries)), tables.flipped
        self.phase, self.survey.cover, self.survey.meetings = CARVING, 0, 0
        self.start(0)
        self.carver.mark(self.lower, self.upper)

    def __dealloc__(self):
        free(self.lower)

    @property
    def blocks(self):
        """The vertices of each block so far, in the order in which they are drawn."""
        cdef const SpinBlock* blocks = self.carver.blocks.blocks
        return [
            [self.carver.blocks.steps[at].vertex for at in range(blocks[i].end - 1, blocks[i].first - 1, -1)]
            for i in range(self.carver.blocks.count)
        ]

    cdef int begin(self) except -1 nogil:
        if self.phase == SAMPLING:
            self.updates = open_stream(self.seed, self.index, FOR_UPDATES)
            first_start(&self.depth)
            self.start(self.depth.sweeps)
        return 0

    cdef void start(self, uint64_t sweeps) noexcept nogil:
        self.remaining, self.position, self.undecided = sweeps, 0, self.n
        memset(self.lower, 0, self.n)
        memset(self.upper, 1, self.n)

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while budget[0] > 0:
            if self.phase != SAMPLING:
                self.go_on_surveying(budget)
            elif self.sweep(budget):
                note_sweep(&self.depth, self.remaining, self.undecided)
                if self.remaining:
                    continue
                if not self.undecided:
                    return FINISHED
                if not start_deeper(&self.depth, self.undecided):
                    return STUCK
                self.start(self.depth.sweeps)
        return PAUSED

    cdef int go_on_surveying(self, int64_t* budget) except -1 nogil:
        cdef Survey* survey = &self.survey
        cdef bint full = survey.cover and self.carver.blocks.cost > survey.most_cost
        cdef int size = survey.sizes[survey.cover], entries = survey.entries[survey.cover]
        if self.phase == CARVING:
            if not full and self.carver.carve(size, entries, budget):
                return 0
            survey.cover += 1
            self.phase = SAMPLING if full or survey.cover == survey.covers else TRYING
            self.updates = open_stream(Seed(0, 0), survey.cover, FOR_TRIALS)
            self.start(FIRST_TRIAL + survey.cover - 1)
        elif self.recall_trial() if survey.recalled else self.run_trial(budget):
            # One meeting could be luck, with a domain that seldom flips.
            survey.meetings = 0 if self.undecided else survey.meetings + 1
            self.phase = SAMPLING if survey.meetings == 2 else CARVING
            self.carver.mark(self.lower, self.upper)
        if self.phase == SAMPLING and not survey.recalled:
            with gil:
                self.published.append(self.apart.base)
        return self.begin()

    cdef bint run_trial(self, int64_t* budget) noexcept nogil:
        """Go on with the trial in hand, and say whether it is over."""
        cdef vertex_t v
        if not self.sweep(budget) or (self.remaining and self.undecided):
            return False
        for v in range(self.n):
            self.apart[v] |= (self.lower[v] != self.upper[v]) << self.survey.cover
        return True

    cdef bint recall_trial(self) noexcept nogil:
        cdef vertex_t v
        self.undecided = 0
        for v in range(self.n):
            self.upper[v] = self.apart[v] >> self.survey.cover & 1
            self.undecided += self.upper[v]
        return True

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        """Go on with the sweep in hand, and say whether it is over."""
        cdef const uint8_t* lower = self.lower
        cdef const uint8_t* upper = self.upper
        cdef SpinBlock block
        cdef vertex_t v, undecided = 0
        if not self.position:
            self.uniforms = open_sequence(self.updates, self.remaining)
        while self.position < self.carver.blocks.count:
            if budget[0] <= 0:
                return False
            block = self.carver.blocks.blocks[self.position]
            budget[0] -= block.cost * update_chains(
                &self.carver.blocks, block, self.lower, self.upper, &self.uniforms, not self.undecided
            )
            self.work += (block.end - block.first) * (self.phase == SAMPLING)
            self.position += 1
        for v in range(self.n):
            undecided += lower[v] != upper[v]
        self.remaining, self.position, self.undecided = self.remaining - 1, 0, undecided
        budget[0] -= 8
        return True

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t v
        for v in range(self.n):
            self.colour[v] = self.lower[v] ^ self.flipped[v]
