"""The exact loss of narrow blocks, and their edges' importance, by dynamic programming over a frontier.

Invariants:
- A state's `classes` say which slots the working edges have joined: 4 bits a slot, naming the lowest slot of
  its class. An unused slot, or one whose vertex has failed, is a class of its own.
- `marked` has a bit at the name of each class that holds a terminal, and `dead` at each failed vertex.
- Outcomes leave the states as soon as the terminals are JOINED, or one is CUT_OFF, and are added up apart.
  So reliability and unreliability are both sums of positive terms, and neither loses digits.
"""

import numpy as np

from libc.math cimport NAN, log
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._memory cimport resize
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._reliability.log_scale cimport log_loss, log_survival
from ferrospin._reliability.reduce.wide cimport (
    Wide,
    excess,
    is_less,
    plus,
    times,
    wide_exp,
    wide_log,
    wide_zero,
)
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    STATES_PER_EDGE = 512  # a block may always spend this much, on top of the budget that all share
    # An outcome's fate is one of these, or else the index of a state.
    CUT_OFF = -1
    JOINED = -2

cdef uint64_t EVERY_SLOT = 0x1111111111111111ULL
cdef uint64_t ALL_APART = 0xFEDCBA9876543210ULL

cdef struct State:
    uint64_t classes
    uint16_t marked
    uint16_t dead
    uint32_t depth  # with `digits`, its chance
    double digits

# What the way back needs of a state.
cdef struct Fork:
    double digits
    uint32_t depth
    int32_t if_works
    int32_t if_fails

# The chances of the two fates, from a state on.
cdef struct Prospect:
    Wide joined
    Wide cut_off


cdef inline uint64_t class_of(uint64_t classes, int slot) noexcept nogil:
    return classes >> 4 * slot & 15


cdef inline uint64_t members(uint64_t classes, uint64_t name) noexcept nogil:
    """The low bit of each slot in the class."""
    cdef uint64_t differs = classes ^ name * EVERY_SLOT
    differs |= differs >> 2
    return ~(differs | differs >> 1) & EVERY_SLOT


cdef inline void rename(State* state, uint64_t slots, uint64_t old, uint64_t new) noexcept nogil:
    state.classes ^= slots * (old ^ new)
    state.marked = state.marked & ~(1U << old) | (state.marked >> old & 1) << new


cdef inline bint vacate(State* state, int slot) noexcept nogil:
    """Take a slot out of its class. False if that cuts a terminal off."""
    cdef uint64_t name = class_of(state.classes, slot), own = 1ULL << 4 * slot
    cdef uint64_t rest = members(state.classes, name) ^ own
    if rest == 0:
        state.dead &= ~(1U << slot)
        return not state.marked >> slot & 1
    rename(state, rest, name, trailing_zeros(rest) // 4)
    state.classes ^= own * (name ^ slot)
    return True


cdef class Sweep:
    """Carries the states across an order's steps. If `tracing`, it keeps their forks, to go back through."""

    cdef State* states
    cdef State* following
    cdef int32_t* table  # open addressing: 1 + an index into `following`, or 0
    cdef int32_t room    # the size of `table`, and twice that of the lists
    cdef int32_t found
    cdef int bits
    cdef Prospect ended
    cdef int64_t spent   # states, over all steps
    cdef bint tracing
    cdef Fork* forks
    cdef int64_t fork_room
    cdef int32_t* counts  # of the states before each step
    cdef Prospect* prospects
    cdef Py_ssize_t work

    def __dealloc__(self):
        free(self.states)
        free(self.following)
        free(self.table)
        free(self.forks)
        free(self.counts)
        free(self.prospects)

    cdef int make_room(self, int32_t count) except -1 nogil:
        """For the successors of `count` states."""
        self.bits, self.found = 2, 0
        while 1 << self.bits < 4 * count:
            self.bits += 1
        if 1 << self.bits > self.room:
            self.states = <State*>resize(self.states, 1 << self.bits - 1, sizeof(State))
            self.following = <State*>resize(self.following, 1 << self.bits - 1, sizeof(State))
            self.table = <int32_t*>resize(self.table, 1 << self.bits, sizeof(int32_t))
            self.room = 1 << self.bits
        memset(self.table, 0, sizeof(int32_t) << self.bits)
        if self.tracing and self.spent + count > self.fork_room:
            self.forks = <Fork*>resize(self.forks, 2 * (self.spent + count), sizeof(Fork))
            self.fork_room = 2 * (self.spent + count)
        return 0

    cdef inline int32_t record(self, State state, Wide chance, const Step* step) noexcept nogil:
        """Add an outcome of the step to its fate, and return that."""
        cdef int end
        cdef State* same
        if step.complete and state.marked & state.marked - 1 == 0:
            self.ended.joined = plus(self.ended.joined, chance)
            return JOINED
        for end in range(2):
            if step.leaves[end] and not vacate(&state, step.slot[end]):
                self.ended.cut_off = plus(self.ended.cut_off, chance)
                return CUT_OFF
        cdef uint64_t flags = state.marked | <uint64_t>state.dead << 16
        cdef uint64_t cell = state.classes + flags * 0xD2511F53CD9E8D57ULL
        cell = (cell ^ cell >> 29) * 0x9E3779B97F4A7C15ULL >> 64 - self.bits
        while self.table[cell]:
            same = &self.following[self.table[cell] - 1]
            if same.classes == state.classes and same.marked == state.marked and same.dead == state.dead:
                chance = plus(Wide(same.digits, same.depth), chance)
                same.digits, same.depth = chance.digits, chance.depth
                return self.table[cell] - 1
            cell = (cell + 1) & ((1ULL << self.bits) - 1)
        state.digits, state.depth = chance.digits, chance.depth
        self.following[self.found] = state
        self.found += 1
        self.table[cell] = self.found
        return self.found - 1

    cdef inline Fork decide(self, State state, const Step* step, Wide works, Wide fails) noexcept nogil:
        cdef Wide chance = Wide(state.digits, state.depth)
        cdef Fork fork = Fork(state.digits, state.depth, CUT_OFF, CUT_OFF)
        cdef uint64_t a = class_of(state.classes, step.slot[0]), b = class_of(state.classes, step.slot[1])
        state.marked |= step.terminals
        cdef State working = state
        if step.edge == VERTEX:
            state.dead |= 1U << a
        elif a == b or (state.dead >> a | state.dead >> b) & 1:
            fork.if_works = fork.if_fails = self.record(state, chance, step)
            return fork
        else:
            rename(&working, members(state.classes, max(a, b)), max(a, b), min(a, b))
        # An importance also asks what would follow from one outcome that cannot happen.
        cdef bint both = self.tracing and chance.digits
        if works.digits or both:
            fork.if_works = self.record(working, times(chance, works), step)
        if fails.digits or both:
            fork.if_fails = self.record(state, times(chance, fails), step)
        return fork

    cdef double run(self, const Step* steps, edge_t length, double limit) except? -1 nogil:
        """The logarithm of the block's loss, or NaN if that takes more than `limit` states."""
        cdef Wide works, fails
        cdef Fork fork
        cdef int32_t index, count = 1
        cdef edge_t time
        self.ended.joined = self.ended.cut_off = wide_zero()
        self.spent = 0
        self.make_room(1)
        self.counts = <int32_t*>resize(self.counts, length, sizeof(int32_t))
        self.states[0] = State(ALL_APART, 0, 0, 0, 1)
        for time in range(length):
            if self.spent + count > limit or count > 1 << 22:
                return NAN
            spend(&self.work, 4 * count)
            self.make_room(count)
            works, fails = wide_exp(log_survival(steps[time].capacity)), wide_exp(-steps[time].capacity)
            for index in range(count):
                fork = self.decide(self.states[index], &steps[time], works, fails)
                if self.tracing:
                    self.forks[self.spent + index] = fork
            self.counts[time] = count
            self.spent += count
            self.states, self.following, count = self.following, self.states, self.found
        cdef double cut_off = wide_log(self.ended.cut_off)
        return log_loss(-cut_off) if cut_off < -0.7 else log(-wide_log(self.ended.joined))

    cdef int go_back(self, const Step* steps, edge_t length, double* importance) except -1 nogil:
        """After `run`, set the logarithm of each edge's importance to the block."""
        cdef Wide works, fails, total
        cdef Prospect up, down
        cdef const Fork* fork = self.forks + self.spent
        cdef int32_t index
        cdef edge_t time
        # Two lists, each after the prospects of the two fates.
        self.prospects = <Prospect*>resize(self.prospects, self.room + 4, sizeof(Prospect))
        cdef Prospect* now = self.prospects + 2
        cdef Prospect* later = now + self.room // 2 + 2
        now[JOINED].joined = now[CUT_OFF].cut_off = Wide(1, 0)
        now[JOINED].cut_off = now[CUT_OFF].joined = wide_zero()
        later[JOINED], later[CUT_OFF] = now[JOINED], now[CUT_OFF]
        for time in range(length - 1, -1, -1):
            works, fails = wide_exp(log_survival(steps[time].capacity)), wide_exp(-steps[time].capacity)
            total = wide_zero()
            for index in range(self.counts[time] - 1, -1, -1):
                fork -= 1
                up, down = later[fork.if_works], later[fork.if_fails]
                now[index].joined = plus(times(works, up.joined), times(fails, down.joined))
                now[index].cut_off = plus(times(works, up.cut_off), times(fails, down.cut_off))
                total = plus(total, times(Wide(fork.digits, fork.depth), gain(up, down)))
            if steps[time].edge != VERTEX:
                importance[steps[time].edge] = wide_log(total)
            now, later = later, now
            spend(&self.work, 4 * self.counts[time])
        return 0


cdef inline Wide gain(Prospect up, Prospect down) noexcept nogil:
    """How much likelier `up` is to join the terminals. The smaller pair of numbers cancels less."""
    if is_less(up.joined, down.cut_off):
        return excess(up.joined, down.joined)
    return excess(down.cut_off, up.cut_off)


def solve_blocks(FlatNetwork arcs, starts, double budget, importances):
    """The logarithm of each block's loss, or NaN where it is out of reach.

    Block b has the vertices from `starts[b]` up to `starts[b + 1]`. `budget` counts states. `importances`,
    if not None, gets the logarithm of each solved edge's importance to its block.
    """
    cdef Py_ssize_t block, count = len(starts) - 1
    losses = np.full(count, NAN)
    cdef double* loss = <double*>address(losses)
    cdef double* importance = <double*>address(importances)
    cdef const vertex_t* start = <vertex_t*>address(starts)
    cdef Order order = Order(arcs)
    cdef Sweep sweep = Sweep()
    # Marks multiply the states that an order's cost foresees.
    cdef double own, marks = 2 if arcs.terminal else 1
    sweep.tracing = importances is not None
    with nogil:
        for block in range(count):
            own = STATES_PER_EDGE * 0.5 * (arcs.first[start[block + 1]] - arcs.first[start[block]])
            if order.choose(start[block], start[block + 1], (own + budget) / marks) <= (own + budget) / marks:
                loss[block] = sweep.run(order.steps, order.length, own + budget)
                budget = max(0.0, budget - max(0.0, sweep.spent - own))
                if sweep.tracing and loss[block] == loss[block]:
                    sweep.go_back(order.steps, order.length, importance)
    return losses
