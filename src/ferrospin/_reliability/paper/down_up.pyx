"""The down-up walk on connected spanning subgraphs (Chen, Guo, Zhang and Zou, 2024), and annealing by it.

With k of the m edges failed, a step goes *down*, repairing a uniform failed edge with chance k / m, and then
*up*: with k' left, it stays with weight 1, or fails a working edge that is no bridge with weight
odds / (m - k'). The up step is drawn by rejection.

Scale all odds of failure by t. The derivative of the loss in log t is the mean of both
sum(failure) - k and the sum of `failure` over the bridges. A trial integrates a blend of the two over
u = log(1 + t * largest odds), the first where failure is likely and the second where it is not, as each
has the smaller variance there. It stops at two mirrored random points in each of some equal slices of u.

Invariants: `order` lists the `failed` edges and then the working ones, which are those in `forests`.
"""

import numpy as np

from libc.math cimport exp, expm1
from libc.stdint cimport int64_t

from ferrospin._connectivity.levels cimport (
    Forests,
    clear_forests,
    create_forests,
    delete_edge,
    free_forests,
    insert_edge,
)
from ferrospin._rng cimport next_below, next_uniform
from ferrospin._types cimport edge_t


cdef enum:
    MOVE_COST = 16


cdef class DownUp(Trials):
    """`odds` are relative to the largest. A trial's value is the integral from `low` to `high`.

    At each point the walk takes `steps` to mix, and as many again while it is measured.
    """

    cdef Forests forests
    cdef object odds_array
    cdef const double* odds
    cdef edge_t* order
    cdef edge_t failed
    cdef double low
    cdef double width  # of a slice
    cdef int64_t points
    cdef int64_t steps
    cdef int64_t point
    cdef int64_t taken  # steps at this point
    cdef bint rising   # between the down step and the end of the up step
    cdef double offset
    cdef double largest
    cdef double staying
    cdef double expected  # sum(failure)
    cdef double measured

    def __init__(self, FlatNetwork arcs, odds, double low, double high, int64_t slices, int64_t steps):
        super().__init__(arcs, None)
        self.odds_array, self.odds = odds, <double*>address(odds)
        self.low, self.width, self.points, self.steps = low, (high - low) / slices, 2 * slices, steps
        self.order = <edge_t*>self.scratch.zeros(arcs.m, sizeof(edge_t))
        create_forests(&self.forests, arcs.n, arcs.m)

    def __dealloc__(self):
        free_forests(&self.forests)

    def failed_edges(self):
        """Those of the walk's present state."""
        return np.array([self.order[index] for index in range(self.failed)], np.int32)

    cdef void begin_trial(self) noexcept nogil:
        clear_forests(&self.forests)
        self.failed, self.point, self.taken = self.arcs.m, -1, 0
        self.measured, self.rising = 0, False

    cdef bint run_trial(self) noexcept nogil:
        while self.work < self.limit:
            self.work += MOVE_COST
            if self.point < 0:
                self.fill()
            elif self.rising:
                self.try_up()
            elif self.taken < 2 * self.steps:
                if self.taken >= self.steps:
                    self.measure()
                self.go_down()
            elif self.point + 1 < self.points:
                self.next_point()
            else:
                self.value = self.measured * self.width / (2 * self.steps)
                return True
        return False

    cdef void fill(self) noexcept nogil:
        """Add one more edge to the starting state, in which all work."""
        self.failed -= 1
        self.order[self.failed] = self.failed
        self.insert(self.failed)
        if self.failed == 0:
            self.next_point()

    cdef void next_point(self) noexcept nogil:
        cdef edge_t e
        self.point += 1
        self.offset = 1 - self.offset if self.point % 2 else next_uniform(&self.random) / 2
        cdef double u = self.low + (self.point // 2 + self.offset) * self.width
        self.largest, self.staying, self.expected, self.taken = expm1(u), exp(-u), 0, 0
        for e in range(self.arcs.m):
            self.expected += self.largest * self.odds[e] / (1 + self.largest * self.odds[e])

    cdef inline void insert(self, edge_t e) noexcept nogil:
        insert_edge(&self.forests, e, self.arcs.ends[2 * e], self.arcs.ends[2 * e + 1])

    cdef inline void swap_to_border(self, edge_t index) noexcept nogil:
        self.order[index], self.order[self.failed] = self.order[self.failed], self.order[index]

    cdef void go_down(self) noexcept nogil:
        cdef edge_t index = next_below(&self.random, self.arcs.m)
        if index < self.failed:
            self.insert(self.order[index])
            self.failed -= 1
            self.swap_to_border(index)
        self.taken += 1
        self.rising = True

    cdef void try_up(self) noexcept nogil:
        if next_uniform(&self.random) < self.staying:
            self.rising = False
            return
        cdef edge_t index = self.failed + next_below(&self.random, self.arcs.m - self.failed)
        cdef edge_t e = self.order[index]
        if next_uniform(&self.random) > self.odds[e]:
            return
        if delete_edge(&self.forests, e):
            self.insert(e)
            return
        self.swap_to_border(index)
        self.failed += 1
        self.rising = False

    cdef void measure(self) noexcept nogil:
        cdef edge_t index = next_below(&self.random, self.arcs.m), e = self.order[index]
        self.measured += self.expected - self.failed
        if index >= self.failed:
            if delete_edge(&self.forests, e):
                self.measured += self.arcs.m * self.odds[e] / (1 + self.largest * self.odds[e])
            self.insert(e)
