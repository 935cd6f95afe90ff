"""Wolff's single-cluster moves (1989), on a ferromagnet with its ghost.

A cluster grows from a free vertex, breadth first, and takes a new colour as it grows. Each round has two
loops with no branch on a colour: one lists the far ends of arcs whose coins came up, and the other takes in
those that have the old colour. The ghost joins clusters like any vertex, and colours are relative to its own.

Invariants:
- How many clusters a sweep has does not depend on the state. Stopping once enough vertices had flipped would
  favour the states that follow a large cluster.
- `state` is `colour` xor the ground state, between sweeps. In it every coupling is positive.
- The cluster in hand is `queue[:tail]`, and the arcs of `queue[:head]` have been tried. Between clusters both
  are empty.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._engines.chains.percolation cimport Ends, draw_alike
from ferrospin._portable cimport trailing_zeros
from ferrospin._rng cimport FOR_CHAIN, Sequence, next_below, next_word, open_sequence, open_stream
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    ROUND = 512  # a round ends once it has listed so many vertices, or tried the arcs of so many


@cython.final
cdef class Wolff(Markov):
    """A chain by a `WolffPlan`. It starts in the ground state."""

    def __init__(self, plan, tuple seed):
        problem, arcs = plan.problem, plan.arcs
        Markov.__init__(self, problem.graph.n, int(problem.q), seed)
        cdef list kept = self.arrays
        self.clusters, self.share, self.has_ghost = plan.clusters, plan.share, bool(problem.fixed)
        self.free, self.free_count = <vertex_t*>keep(kept, plan.free), len(plan.free)
        self.ground = <uint32_t*>keep(kept, plan.ground)
        self.state = <uint32_t*>room_in(kept, self.n, sizeof(uint32_t))
        self.m, self.ends = problem.graph.m, <Ends*>keep(kept, problem.graph.edges)
        self.rate = <double*>keep(kept, np.atleast_1d(problem.coupling))
        self.alike, self.width = isinstance(problem.coupling, float), arcs.width
        self.first = <edge_t*>keep(kept, arcs.first)
        self.neighbour = <vertex_t*>keep(kept, arcs.neighbour)
        self.queue = <vertex_t*>room_in(kept, self.n + 1, sizeof(vertex_t))
        self.reached = <vertex_t*>room_in(kept, ROUND + 64 + <size_t>arcs.most, sizeof(vertex_t))
        self.threshold = bond_thresholds(kept, <double*>address(arcs.rate), len(arcs.rate))
        cdef int bit
        for bit in range(64 if self.width else 0):
            self.row_of[bit], self.column_of[bit] = bit // self.width, bit % self.width
        self.restart(self.ground, 0, 0)

    @property
    def flipped(self):
        """The clusters of the last sweep, and their vertices."""
        return self.sums.clusters, self.sums.size

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        cdef vertex_t v
        Markov.restart(self, colour, index, sweeps)
        for v in range(self.n):
            self.state[v] = colour[v] ^ self.ground[v]
        self.stream, self.begun = open_stream(self.seed, index, FOR_CHAIN), False

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        cdef Py_ssize_t count
        if not self.begun:
            self.open_sweep()
        while self.left:
            if self.tail == 0:
                self.plant()
            budget[0] += self.head - 2
            count = self.reach_by_rows() if self.width else self.reach_by_arcs(budget)
            self.absorb(count)
            budget[0] -= self.head + count
            if self.head == self.tail:
                self.close_cluster()
            if budget[0] <= 0:
                return False
        self.close_sweep()
        budget[0] -= 16 + self.n // 8
        return True

    cdef double excess(self) noexcept nogil:
        cdef const uint32_t* state = self.state
        cdef const Ends* ends = self.ends
        cdef edge_t e, unsatisfied = 0
        cdef double total = 0
        if self.alike:
            for e in range(self.m):
                unsatisfied += state[ends[e].u] != state[ends[e].v]
            return unsatisfied * self.rate[0]
        for e in range(self.m):
            total += self.rate[e] * <int>(state[ends[e].u] != state[ends[e].v])
        return total

    cdef void open_sweep(self) noexcept nogil:
        """With no coin, an even number of clusters would never turn a cold model over."""
        cdef uint32_t ones = 0
        cdef vertex_t v
        self.sequence = open_sequence(self.stream, self.sweeps)
        self.left = self.clusters + <int64_t>(next_word(&self.sequence) >> 63) if self.clusters else 0
        self.begun, self.covered, self.head, self.tail, self.sums = True, 0, 0, 0, ClusterSums(0, 0, 0, 0, 0)
        for v in range(self.n):
            ones += self.state[v]
        self.magnetization = self.n - 2 * <int64_t>ones

    cdef void plant(self) noexcept nogil:
        cdef vertex_t v = self.free[next_below(&self.sequence, self.free_count)]
        self.old = self.state[v]
        if self.colours == 2:
            self.new = self.old ^ 1
        else:
            self.new = next_below(&self.sequence, self.colours - 1)
            self.new += self.new >= self.old
        self.state[v], self.queue[0], self.tail = self.new, v, 1

    cdef Py_ssize_t reach_by_rows(self) noexcept nogil:
        """Fill `reached`, and say with how many. Coins come a word at a time, and only heads cost more."""
        cdef Py_ssize_t head = self.head, end = min(self.tail, head + ROUND), width = self.width
        cdef Py_ssize_t rows, count = 0, covered = self.covered
        cdef uint64_t heads, coins = self.coins
        cdef const vertex_t* neighbour = self.neighbour
        cdef const vertex_t* front
        cdef vertex_t* reached = self.reached
        cdef int bit
        while head < end and count < ROUND:
            if covered == 0:
                covered = self.row_of[63]
                coins = draw_alike(&self.sequence, self.threshold[0], covered * width)
            rows, front = min(end - head, covered), self.queue + head
            heads = coins & ((1ULL << rows * width) - 1)
            coins, covered, head = coins >> rows * width, covered - rows, head + rows
            while heads:
                bit = trailing_zeros(heads)
                heads &= heads - 1
                reached[count] = neighbour[front[self.row_of[bit]] * width + self.column_of[bit]]
                count += 1
        self.head, self.coins, self.covered = head, coins, covered
        return count

    cdef Py_ssize_t reach_by_arcs(self, int64_t* budget) noexcept nogil:
        """The same for any degrees and couplings."""
        cdef Py_ssize_t head = self.head, end = min(self.tail, head + ROUND), stride = not self.alike
        cdef Py_ssize_t arc, v, count = 0
        cdef Sequence sequence = self.sequence
        while head < end and count < ROUND:
            v, head = self.queue[head], head + 1
            budget[0] -= self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                self.reached[count] = self.neighbour[arc]
                count += next_word(&sequence) < self.threshold[arc * stride]
        self.head, self.sequence = head, sequence
        return count

    cdef void absorb(self, Py_ssize_t count) noexcept nogil:
        cdef const vertex_t* reached = self.reached
        cdef vertex_t* queue = self.queue
        cdef uint32_t* state = self.state
        cdef uint32_t found, old = self.old, new = self.new
        cdef Py_ssize_t i, v, tail = self.tail
        cdef bint two = self.colours == 2  # then a vertex that stays out has the new colour already
        for i in range(count):
            v = reached[i]
            found = state[v]
            state[v] = new if two else found ^ ((old ^ new) & (0 - <uint32_t>(found == old)))
            queue[tail] = v
            tail += found == old
        self.tail = tail

    cdef void close_cluster(self) noexcept nogil:
        self.magnetization += (4 * <int64_t>self.old - 2) * self.tail if self.colours == 2 else 0
        cdef double m = self.magnetization
        self.sums.clusters += 1
        self.sums.size += self.tail
        self.sums.abs_m += fabs(m)
        self.sums.m_squared += m * m
        self.sums.m_fourth += m * m * (m * m)
        self.left, self.head, self.tail = self.left - 1, 0, 0

    cdef void close_sweep(self) noexcept nogil:
        cdef uint32_t* state = self.state
        cdef uint32_t* colour = self.colour
        cdef const uint32_t* ground = self.ground
        cdef uint32_t shift = state[self.n - 1] if self.has_ghost else 0
        cdef vertex_t i, v, n = self.n
        if shift:
            for i in range(self.free_count):
                v = self.free[i]
                state[v] += (self.colours if state[v] < shift else 0) - shift
            state[n - 1] = 0
        for v in range(n):
            colour[v] = state[v] ^ ground[v]
        self.sweeps, self.begun = self.sweeps + 1, False
