"""Rare connections, by splitting: a search that is getting somewhere is copied, and each copy goes on alone.

The network is directed. In *phase* k, a breadth-first search from terminal k looks for a vertex that is known
to reach the root. Its *level* rises as it nears the earlier terminals, and when the phase ends. Each level
has a guess at the chance of getting there, and a search whose weight is far from the guess is split, or plays
roulette. A weak edge that would raise the level is not drawn: both outcomes go on, each weighted by its
chance. None of this changes the mean weight that ends the last phase, which is the reliability.

Invariants:
- `entries`, `drawn` and `rooted` are stacks, so a `Position` is enough to return to an earlier moment.
- The entries from `start` are this phase's queue. `place` has each vertex's latest entry, or -1.
- At most two `forks` come before each rise in level.
- An edge has an override exactly if it is in `drawn`.
"""

import numpy as np

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free

from ferrospin._memory cimport resize
from ferrospin._reliability.log_scale cimport log_survival
from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t

cdef double WINDOW = 0.7       # in the logarithm of a weight, to either side of the guess
cdef double WEAK = 0.2         # as a capacity
cdef double MOST_COPIES = 7.0  # as a logarithm, for one stroke of luck

cdef struct Entry:
    int64_t parent
    int64_t earlier  # the vertex's `place` before this
    vertex_t vertex

cdef struct Position:
    int64_t start
    int64_t front
    int64_t back
    edge_t arc      # the next of the front vertex, from 0
    edge_t failed   # an edge that is to fail on returning here, or -1
    edge_t drawn
    vertex_t rooted
    vertex_t phase
    int32_t level
    int32_t copies  # still to run from here
    double weight   # as a logarithm, like the next
    double luck     # what `MOST_COPIES` has kept from being split

cdef struct Phase:
    int32_t terminal
    int32_t level  # its first
    int32_t guide  # the row of `guides` with the level of each vertex, or -1


cdef class Splitting(MonteCarlo):
    """A trial is the weight that ends the last phase, over the last of `guesses`, which are logarithms.

    `phases` ends with one that only holds the last level. Without `pivots`, the tallies are two for each
    level: the weight that got there, over its guess, and the number of searches.
    """

    cdef tuple plan
    cdef const Phase* phases
    cdef const int32_t* guides
    cdef const double* guess
    cdef int32_t last_level
    cdef double* tally
    cdef Entry* entries
    cdef int64_t room
    cdef int64_t* place
    cdef edge_t* drawn
    cdef vertex_t* rooted
    cdef uint8_t* is_rooted
    cdef Position now
    cdef Position* forks
    cdef int64_t fork_count

    def __init__(self, FlatNetwork arcs, failure, phases, guides, guesses, pivots):
        super().__init__(arcs, None, failure, pivots)
        self.plan = (phases, guides, guesses, np.full(arcs.n, -1, np.int64))
        self.last_level = len(guesses) - 1
        self.phases, self.guides = <Phase*>address(phases), <int32_t*>address(guides)
        self.guess, self.place = <double*>address(guesses), <int64_t*>address(self.plan[3])
        self.overrides = <Override*>self.scratch.zeros(arcs.m, sizeof(Override))
        self.drawn = <edge_t*>self.scratch.zeros(arcs.m, sizeof(edge_t))
        self.rooted = <vertex_t*>self.scratch.zeros(arcs.n, sizeof(vertex_t))
        self.is_rooted = <uint8_t*>self.scratch.zeros(arcs.n, 1)
        self.is_rooted[0] = True
        self.forks = <Position*>self.scratch.zeros(2 * len(guesses), sizeof(Position))
        if pivots is None:
            self.tallies = np.zeros((len(guesses), 2))
            self.tally = <double*>address(self.tallies)

    def __dealloc__(self):
        free(self.entries)

    def run(self, int64_t budget):
        if self.room < self.now.back + 2 * self.arcs.n:
            self.entries = <Entry*>resize(self.entries, 2 * self.now.back + 2 * self.arcs.n, sizeof(Entry))
            self.room = 2 * self.now.back + 2 * self.arcs.n
        return Trials.run(self, budget)

    cdef void begin_trial(self) noexcept nogil:
        self.return_to(Position(0, 0, 0, 0, -1, 0, 0, -1, 0, 0, 0, 0))
        self.trial += 1
        self.value = self.fork_count = 0
        self.next_phase()

    cdef bint run_trial(self) noexcept nogil:
        cdef Position* fork
        while self.work < self.limit:
            if self.now.back + self.arcs.n >= self.room:
                self.limit = 0  # so that `run` is called again
            elif not self.goes_on():
                if self.fork_count == 0:
                    return True
                fork = &self.forks[self.fork_count - 1]
                fork.copies -= 1
                self.fork_count -= fork.copies == 0
                self.return_to(fork[0])
        return False

    cdef bint goes_on(self) noexcept nogil:
        """Take one step of the search in hand. False if that ends it."""
        cdef int32_t level, before = self.now.level
        if self.now.front == self.now.back:
            return False
        self.expand()
        for level in range(before + 1, self.now.level + 1 if self.tally else 0):
            self.tally[2 * level] += exp(self.now.weight - self.guess[level])
            self.tally[2 * level + 1] += 1
        cdef double share = self.now.weight - self.guess[self.now.level]
        if self.now.level == self.last_level:
            self.value += exp(share)
            if self.pivots is not None:
                self.count_pivots(exp(share))
            return False
        share -= self.now.luck
        if share > -WINDOW and (share < WINDOW or self.now.level == before):
            return True
        self.now.luck += max(0.0, share - MOST_COPIES)
        share = min(share, MOST_COPIES)
        self.now.weight -= share
        cdef int32_t copies = <int32_t>(exp(share) + next_uniform(&self.random))
        if copies > 1:
            self.fork(copies - 1)
        return copies > 0

    cdef Position* fork(self, int32_t copies) noexcept nogil:
        cdef Position* fork = &self.forks[self.fork_count]
        fork[0] = self.now
        fork.copies = copies
        self.fork_count += 1
        return fork

    cdef void expand(self) noexcept nogil:
        """Follow the edges of the vertex at the front of the queue, until the level rises."""
        cdef vertex_t u, v = self.entries[self.now.front].vertex
        cdef int32_t level = self.now.level
        cdef edge_t arc, e
        self.work += 4
        for arc in range(self.arcs.first[v] + self.now.arc, self.arcs.first[v + 1]):
            u, e = self.arcs.head[arc], self.arcs.edge[arc]
            self.now.arc += 1
            self.work += 1
            if self.arcs.ends[2 * e] != v or self.place[u] >= self.now.start:
                continue
            if self.overrides[e].trial != self.trial:
                self.draw(e, self.is_rooted[u] or self.level_at(u) > level)
            if not self.overrides[e].capacity:
                continue
            if self.is_rooted[u]:
                self.root_path(self.now.front)
                self.next_phase()
            else:
                self.enqueue(u, self.now.front)
            if self.now.level > level:
                return
        self.now.front, self.now.arc = self.now.front + 1, 0

    cdef inline void draw(self, edge_t e, bint raises) noexcept nogil:
        cdef double capacity = self.arcs.capacity[e]
        cdef Position* other
        if raises and 0 < capacity < WEAK:
            other = self.fork(1)
            other.failed, other.weight = e, other.weight - capacity
            self.now.weight += log_survival(capacity)
            self.settle(e, True)
        else:
            self.settle(e, capacity == INFINITY or works(self, e))

    cdef inline void settle(self, edge_t e, bint outcome) noexcept nogil:
        self.overrides[e], self.drawn[self.now.drawn] = Override(self.trial, INFINITY if outcome else 0), e
        self.now.drawn += 1

    cdef inline int32_t level_at(self, vertex_t v) noexcept nogil:
        cdef int64_t guide = self.phases[self.now.phase].guide
        return self.guides[guide * self.arcs.n + v] if guide >= 0 else 0

    cdef inline void enqueue(self, vertex_t v, int64_t parent) noexcept nogil:
        self.entries[self.now.back] = Entry(parent, self.place[v], v)
        self.place[v], self.now.level = self.now.back, max(self.now.level, self.level_at(v))
        self.now.back += 1

    cdef void root_path(self, int64_t entry) noexcept nogil:
        while entry >= 0:
            self.rooted[self.now.rooted] = self.entries[entry].vertex
            self.is_rooted[self.entries[entry].vertex] = True
            self.now.rooted += 1
            entry = self.entries[entry].parent

    cdef void next_phase(self) noexcept nogil:
        self.now.phase += 1
        while self.phases[self.now.phase].level < self.last_level:
            if not self.is_rooted[self.phases[self.now.phase].terminal]:
                break
            self.now.phase += 1
        self.now.start = self.now.front = self.now.back
        self.now.arc, self.now.level = 0, self.phases[self.now.phase].level
        if self.now.level < self.last_level:
            self.enqueue(self.phases[self.now.phase].terminal, -1)

    cdef void return_to(self, Position then) noexcept nogil:
        cdef int64_t index
        for index in range(self.now.back - 1, then.back - 1, -1):
            self.place[self.entries[index].vertex] = self.entries[index].earlier
        for index in range(then.drawn, self.now.drawn):
            self.overrides[self.drawn[index]].trial = 0
        for index in range(then.rooted, self.now.rooted):
            self.is_rooted[self.rooted[index]] = False
        self.now = then
        if then.failed >= 0:
            self.settle(then.failed, False)
            self.now.failed = -1
