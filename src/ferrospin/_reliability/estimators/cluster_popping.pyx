"""Reliability as a product of ratios, from exact samples by cluster popping (Guo and Jerrum, 2019).

Make each edge two arcs that fail independently. The chance that every vertex reaches a set of roots is
then the reliability with those roots merged. So the reliability is the product over v > 0 of

    P(v reaches an earlier vertex | every later vertex reaches v or an earlier one) = c (1 - w f),

where c is the chance that some arc of v works, w the chance that all such arcs lead to later vertices, and
f the chance that these then reach no earlier one. c and w are known, and an *attempt* tosses a coin of
bias f. A trial is 1 if K attempts in a row fail, with K logarithmically distributed, so that its mean is
log(1 - w f) / log(1 - w).

Cluster popping redraws the arcs of any closed, strongly connected set of non-roots, in any order. It never
redraws a vertex that reaches a root, so an attempt draws only the arcs that it follows.

Invariants of an attempt:
- Each vertex's arcs are sorted, and those before its `arc` have been drawn.
- `stack` holds the vertices that v reaches. The first `settled` reach v too, so they are final.
- The others are those of a depth-first search. `bounds` marks where their strong components start (Gabow).
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, log

from ferrospin._parallel.signals cimport spend
from ferrospin._reliability.log_scale cimport log_add, log_loss, log_odds, log_survival
from ferrospin._rng cimport next_uniform, next_word, threshold_of
from ferrospin._types cimport edge_t, threshold_t, vertex_t


cdef enum:
    NOWHERE = -1

cdef struct Chances:
    threshold_t works
    threshold_t works_first  # given that no earlier arc of the vertex works, and that some arc does

cdef struct Visit:
    vertex_t place  # in `stack`, if that entry names the vertex
    vertex_t parent
    edge_t arc


def ratio_tables(FlatNetwork arcs):
    """For each vertex log(-log c), log(-log(1 - w)) and its first forward arc; for each arc, `Chances`."""
    known, doubtful = np.full((2, arcs.n), -INFINITY)
    forwards, table = np.zeros(arcs.n, np.int32), np.empty((2 * arcs.m, 2), np.uint64)
    cdef double* log_known = <double*>address(known)
    cdef double* log_doubt = <double*>address(doubtful)
    cdef edge_t* forward = <edge_t*>address(forwards)
    cdef Chances* chances = <Chances*>address(table)
    cdef double capacity, rest, back, odds, works, fails, any_works, later_works
    cdef vertex_t v
    cdef edge_t arc, end
    cdef Py_ssize_t work = 0
    with nogil:
        for v in range(1, arcs.n):
            end, rest, any_works = arcs.first[v + 1], 0, 0
            for arc in range(end - 1, arcs.first[v] - 1, -1):
                capacity = arcs.capacity[arcs.edge[arc]]
                rest += capacity
                works, fails = -expm1(-capacity), exp(-capacity)
                later_works, any_works = any_works, -expm1(-rest)
                chances[arc].works = threshold_of(works, fails)
                chances[arc].works_first = threshold_of(works / any_works, fails * later_works / any_works)
            log_known[v] = log_loss(rest)
            forward[v] = first_forward(arcs, v)
            if forward[v] < end:
                back = capacity_of(arcs, arcs.first[v], forward[v])
                odds = log_odds(back) + log_survival(capacity_of(arcs, forward[v], end))
                log_doubt[v] = odds if odds < -40 else log(log_add(0, odds))
            spend(&work, 8 * (end - arcs.first[v]))
    return known, doubtful, forwards, table


cdef class Popping(Trials):
    """The strata are the vertices, weighted by -log(1 - w). Three arguments are from `ratio_tables`.

    If each stratum's weight is divided by its `worth`, a trial of 1 counts as that instead.
    """

    cdef tuple tables
    cdef const double* log_doubt
    cdef const double* worth
    cdef const edge_t* forward
    cdef const Chances* chances
    cdef Visit* visit
    cdef vertex_t* stack
    cdef vertex_t* bounds
    cdef vertex_t height
    cdef vertex_t settled
    cdef vertex_t scanned  # settled vertices with no arc left to draw
    cdef vertex_t depth    # of `bounds`
    cdef vertex_t current
    cdef vertex_t target   # the head of the working arc just drawn from `current`
    cdef double persistence

    def __init__(self, FlatNetwork arcs, strata, doubtful, forwards, table, worth=None):
        super().__init__(arcs, strata)
        self.tables, self.worth = (doubtful, forwards, table, worth), <double*>address(worth)
        self.log_doubt = <double*>address(doubtful)
        self.forward = <edge_t*>address(forwards)
        self.chances = <Chances*>address(table)
        self.visit = <Visit*>self.scratch.zeros(arcs.n, sizeof(Visit))
        self.stack = <vertex_t*>self.scratch.zeros(arcs.n, sizeof(vertex_t))
        self.bounds = <vertex_t*>self.scratch.zeros(arcs.n, sizeof(vertex_t))

    cdef void begin_trial(self) noexcept nogil:
        self.persistence = -1
        begin_attempt(self)

    cdef bint run_trial(self) noexcept nogil:
        while self.work < self.limit:
            if self.target == NOWHERE:
                if not retreat(self):
                    if not persists(self):
                        self.value = self.worth[self.stratum] if self.worth else 1
                        return True
                    begin_attempt(self)
                continue
            if self.target < self.stratum:
                self.value = 0
                return True
            follow(self)
        return False


cdef inline bint follow(Popping self) noexcept nogil:
    """Go along the arc just drawn, and draw another. True if that enters a vertex."""
    cdef vertex_t place = self.visit[self.target].place
    if place >= self.height or self.stack[place] != self.target:
        self.visit[self.target].parent = self.current
        self.bounds[self.depth] = self.height
        self.depth += 1
        enter(self, self.target, self.arcs.first[self.target])
        return True
    if place < self.settled:
        self.settled, self.depth, self.current = self.height, 0, self.stack[self.scanned]
    while self.depth and self.bounds[self.depth - 1] > place:
        self.depth -= 1
    draw_next(self)
    return False


cdef inline void begin_attempt(Popping self) noexcept nogil:
    self.height = self.scanned = self.depth = 0
    self.settled = 1
    enter(self, self.stratum, self.forward[self.stratum])


cdef inline bint persists(Popping self) noexcept nogil:
    """Whether to make another attempt. K is geometric, with a random parameter (Kemp, 1981)."""
    if self.persistence < 0:
        self.persistence = -expm1(-exp(self.log_doubt[self.stratum]) * next_uniform(&self.random))
    return next_uniform(&self.random) < self.persistence


cdef inline void enter(Popping self, vertex_t v, edge_t start) noexcept nogil:
    """Push v and draw its first working arc. That there is one saves popping v on its own."""
    cdef edge_t arc = start, last = self.arcs.first[v + 1] - 1
    while arc < last and next_word(&self.random) >= self.chances[arc].works_first:
        arc += 1
    self.stack[self.height] = self.current = v
    self.visit[v].place, self.visit[v].arc = self.height, arc + 1
    self.height += 1
    self.target = self.arcs.head[arc]
    self.work += 2 + arc - start


cdef inline void draw_next(Popping self) noexcept nogil:
    cdef Visit* visit = &self.visit[self.current]
    cdef edge_t arc = visit.arc, end = self.arcs.first[self.current + 1]
    while arc < end and next_word(&self.random) >= self.chances[arc].works:
        arc += 1
    self.work += 2 + arc - visit.arc
    visit.arc = min(arc + 1, end)
    self.target = self.arcs.head[arc] if arc < end else NOWHERE


cdef inline bint retreat(Popping self) noexcept nogil:
    """Go on from a vertex with no arc left. False if the attempt has failed."""
    cdef vertex_t v = self.current, place = self.visit[v].place
    if place < self.settled:
        self.scanned += 1
        if self.scanned == self.height:
            return False
        self.current = self.stack[self.scanned]
    elif place == self.bounds[self.depth - 1]:
        # A strong component with no way out: pop it. The arc into v stands, so v is drawn again at once.
        self.height = place
        enter(self, v, self.arcs.first[v])
        return True
    else:
        self.current = self.visit[v].parent
    draw_next(self)
    return True
