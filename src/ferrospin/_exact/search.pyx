"""The search for a cheap order in which to sum out each component.

A vertex's *width* is how many neighbours it has when its turn comes. Its table has q^width entries, each a
sum of q *terms*. Several rules are tried, each until it is too wide or dearer than the best so far, and no
more are tried once the search has cost about as much as it could save. Nothing here looks at a clock.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._memory cimport allocate, resize
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport NO_VERTEX, edge_t, vertex_t


cdef enum:
    ORDINARY_TABLE = 1 << 20  # entries; there may be any number of these
    LARGER_TABLES = 1 << 25   # the entries of all the others together, which is enough for any 25 spins
    MOST_TERMS = 1 << 30      # of one table
    WIDEST = 25               # at q = 2
    FIRST_BALL = 2048         # vertices
    SHUFFLES = 6              # further ways of breaking ties, for an attempt that got near its end
    NEAR_THE_END = 64         # vertices left
    TERMS_PER_LOOKUP = 8      # what takes as long as a step of the search
    DEGREE_BITS = 5           # of a score, below the fill
    NO_SCORE = -1

cdef enum Rule:
    LEAST_DEGREE
    LEAST_FILL
    BY_NUMBER


@cython.final
cdef class Search:
    """It works on one connected *piece* of the graph at a time, renumbered from 0."""

    cdef tuple adjacency
    cdef Arcs whole, piece
    cdef FilledGraph filled
    cdef double entries[WIDEST + 1]  # by width
    cdef int widest
    cdef bint lenient       # the piece is only a ball, and any order that is not far too wide will do
    cdef double best_terms
    cdef double terms, larger  # of the attempt in hand
    cdef vertex_t turns
    cdef int32_t* block     # owns the arrays below
    cdef vertex_t* number   # in the piece plus 1, by vertex of the whole; 0 between uses
    cdef vertex_t* ball
    cdef vertex_t* best
    cdef vertex_t* order
    cdef int32_t* score
    cdef edge_t* first
    cdef vertex_t* neighbour
    cdef uint64_t* heap     # from 1: score, tie-break and vertex. An item whose score has changed is void
    cdef int64_t heap_size, heap_room
    cdef uint32_t shuffle
    cdef Py_ssize_t spent

    def __init__(self, tuple adjacency, double q):
        self.adjacency, self.whole, self.filled = adjacency, arcs_of(adjacency), FilledGraph()
        cdef size_t n = self.whole.n + 1
        self.block = <int32_t*>allocate(6 * n + self.whole.first[self.whole.n], sizeof(int32_t))
        self.number, self.ball, self.best = self.block, self.block + n, self.block + 2 * n
        self.order, self.score = self.block + 3 * n, self.block + 4 * n
        self.first, self.neighbour = self.block + 5 * n, self.block + 6 * n
        self.entries[0] = 1
        while self.widest < WIDEST and self.entries[self.widest] * q * q <= <double>MOST_TERMS:
            self.widest += 1
            self.entries[self.widest] = self.entries[self.widest - 1] * q

    def __dealloc__(self):
        free(self.block)
        free(self.heap)

    def arrange(self, vertex_t[::1] vertices, const vertex_t[::1] sizes):
        """Put each component's run of `vertices` in order. Returns its entries, or infinity if it is wide."""
        result = np.empty(sizes.shape[0])
        cdef double[::1] entries = result
        cdef Py_ssize_t index, start = 0
        with nogil:
            for index in range(sizes.shape[0]):
                entries[index] = self.arrange_one(&vertices[start], sizes[index])
                start += sizes[index]
                spend(&self.spent, 16)
        return result

    cdef double arrange_one(self, vertex_t* vertices, vertex_t n) except -1 nogil:
        if n == 1:
            return 1
        if not self.widest or not self.may_be_narrow(vertices, n):
            return INFINITY
        self.load(vertices, n, False)
        if not self.try_rules():
            return INFINITY
        cdef vertex_t turn
        for turn in range(n):
            self.order[turn] = vertices[self.best[turn]]
        memcpy(vertices, self.order, n * sizeof(vertex_t))
        return self.best_terms / self.entries[1]

    cdef bint may_be_narrow(self, const vertex_t* vertices, vertex_t n) except -1 nogil:
        """A graph is as wide as any part of it, so ever larger balls refuse most wide ones early."""
        cdef vertex_t index, centre = vertices[0]
        cdef int64_t size = FIRST_BALL
        for index in range(n):
            if degree_in(self.whole, vertices[index]) > degree_in(self.whole, centre):
                centre = vertices[index]
        while 2 * size <= n:
            breadth_first(self.whole, centre, size, self.ball, self.number)
            self.load(self.ball, size, True)
            if not self.try_rules():
                return False
            size *= 4
        return True

    cdef int load(self, const vertex_t* vertices, vertex_t n, bint lenient) except -1 nogil:
        """Take the graph that these induce as the piece, without its parallel edges."""
        cdef vertex_t u, v
        cdef edge_t arc, count = 0
        cdef vertex_t* last_seen_from = self.score
        for v in range(n):
            self.number[vertices[v]], last_seen_from[v] = v + 1, NO_VERTEX
        for v in range(n):
            for arc in range(self.whole.first[vertices[v]], self.whole.first[vertices[v] + 1]):
                u = self.number[self.whole.neighbour[arc]] - 1
                if u >= 0 and last_seen_from[u] != v:
                    self.neighbour[count], last_seen_from[u] = u, v
                    count += 1
            self.first[v + 1] = count
            spend(&self.spent, self.first[v + 1] - self.first[v])
        for v in range(n):
            self.number[vertices[v]] = 0
        self.piece, self.lenient = Arcs(n, self.first, self.neighbour, NULL, NULL), lenient
        return 0

    cdef bint try_rules(self) except -1 nogil:
        """Whether any gave a narrow order, which is then `best`."""
        cdef vertex_t n = self.piece.n, end = 0
        cdef int _end, shuffle, shuffles
        self.best_terms, self.filled.lookups = INFINITY, 4 * self.first[n]
        if self.first[n] > 2 * <int64_t>self.widest * n:
            return False
        # Three searches, each from where the last one ended, find two far ends: on a grid, its corners.
        end = self.farthest_from(end)
        for _end in range(2):
            end = self.farthest_from(end)
            self.sweep_from(end, False)
            self.sweep_from(end, True)
        self.sum_out_by(LEAST_DEGREE, 0)
        self.sum_out_by(LEAST_FILL, 0)
        if not self.lenient:
            shuffles = SHUFFLES if n - self.turns <= NEAR_THE_END else 0
            self.sum_out_by(BY_NUMBER, 0)
            for shuffle in range(1, 1 + shuffles):
                self.sum_out_by(LEAST_FILL, shuffle)
        return self.best_terms < INFINITY

    cdef vertex_t farthest_from(self, vertex_t start) noexcept nogil:
        breadth_first(self.piece, start, self.piece.n, self.order, self.number)
        return self.order[self.piece.n - 1]

    cdef bint begin_attempt(self) noexcept nogil:
        """Whether one more is worth its time."""
        self.terms = self.larger = self.turns = 0
        if self.lenient:
            return self.best_terms == INFINITY
        return self.best_terms > 4 * TERMS_PER_LOOKUP * self.filled.lookups

    cdef bint take(self, vertex_t turn, vertex_t v, int width) noexcept nogil:
        """Give v this turn. False ends the attempt."""
        if width > self.widest:
            return False
        self.order[turn], self.turns = v, turn + 1
        self.terms += self.entries[width] * self.entries[1]
        if self.entries[width] > <double>ORDINARY_TABLE and not self.lenient:
            self.larger += self.entries[width]
        if self.larger > <double>LARGER_TABLES or self.terms >= self.best_terms:
            return False
        if turn == self.piece.n - 1:
            self.best_terms = self.terms
            self.best, self.order = self.order, self.best
        return True

    cdef int sweep_from(self, vertex_t start, bint newest) except -1 nogil:
        """Grow one patch, by the vertex on its rim that adds fewest to the rim: the oldest, or the newest."""
        if not self.begin_attempt():
            return 0
        cdef vertex_t rim[WIDEST + 1]
        cdef int32_t* unreached = self.score  # neighbours of a vertex on the rim; NO_SCORE until it is there
        cdef vertex_t turn, v
        cdef edge_t arc
        cdef int place, chosen, size = 1
        for v in range(self.piece.n):
            unreached[v] = NO_SCORE
        rim[0] = start
        reach(self.piece, start, unreached)
        for turn in range(self.piece.n):
            chosen = 0
            for place in range(1, size):
                if unreached[rim[place]] < unreached[rim[chosen]] + newest:
                    chosen = place
            v, size = rim[chosen], size - 1
            if not self.take(turn, v, size + unreached[v]):
                break
            for place in range(chosen, size):
                rim[place] = rim[place + 1]
            for arc in range(self.first[v], self.first[v + 1]):
                if unreached[self.neighbour[arc]] == NO_SCORE:
                    rim[size] = self.neighbour[arc]
                    reach(self.piece, rim[size], unreached)
                    size += 1
            spend(&self.spent, size)
        return 0

    cdef int sum_out_by(self, Rule rule, uint32_t shuffle) except -1 nogil:
        """Take the vertex with the least score, again and again."""
        if not self.begin_attempt():
            return 0
        cdef vertex_t around[WIDEST]
        cdef vertex_t turn, v
        cdef int i, j, width
        self.filled.reset(self.piece)
        self.heap_size, self.shuffle = 0, shuffle
        for v in range(self.piece.n):
            self.rescore(v, rule)
        for turn in range(self.piece.n):
            v = turn if rule == BY_NUMBER else self.pop_least()
            if v == NO_VERTEX or not self.take(turn, v, self.filled.degree[v]):
                break
            width = self.filled.remove(v, around)
            self.score[v] = NO_SCORE
            for i in range(width):
                for j in range(i):
                    if not self.filled.joined(around[i], around[j]):
                        self.filled.join(around[i], around[j])
                        if rule == LEAST_FILL:
                            self.lower_fills(around[i], around[j])
            for i in range(width):
                self.rescore(around[i], rule)
        return 0

    cdef int rescore(self, vertex_t v, Rule rule) except -1 nogil:
        """The fill of v is how many pairs of its neighbours are not joined."""
        cdef vertex_t around[WIDEST]
        cdef int i, j, fill = 0, degree = self.filled.degree[v]
        self.score[v] = NO_SCORE
        if degree > self.widest or rule == BY_NUMBER:
            return spend(&self.spent, 16)
        if rule == LEAST_FILL:
            for i in range(self.filled.neighbours(v, around)):
                for j in range(i):
                    fill += not self.filled.joined(around[i], around[j])
        self.push(v, fill << DEGREE_BITS | degree)
        return spend(&self.spent, degree * degree)

    cdef int lower_fills(self, vertex_t u, vertex_t v) except -1 nogil:
        """Those of the common neighbours of a new pair, unless both are hubs."""
        cdef vertex_t around[2 * WIDEST]
        cdef int i
        if self.filled.degree[u] > self.filled.degree[v]:
            u, v = v, u
        if self.filled.degree[u] < 2 * WIDEST:
            for i in range(self.filled.neighbours(u, around)):
                if self.score[around[i]] >= 1 << DEGREE_BITS and self.filled.joined(around[i], v):
                    self.push(around[i], self.score[around[i]] - (1 << DEGREE_BITS))
        return 0

    cdef int push(self, vertex_t v, int32_t score) except -1 nogil:
        cdef uint32_t tie = (<uint32_t>v + self.shuffle) * (self.shuffle * 0x9E3779B9U)
        cdef uint64_t item = <uint64_t>score << 48 | <uint64_t>(tie * tie >> 16) << 32 | <uint64_t>v
        if self.heap_size + 1 >= self.heap_room:
            self.heap = <uint64_t*>resize(self.heap, 2 * self.heap_room + 64, sizeof(uint64_t))
            self.heap_room = 2 * self.heap_room + 64
        self.score[v] = score
        self.heap_size += 1
        cdef int64_t hole = self.heap_size
        while hole > 1 and item < self.heap[hole // 2]:
            self.heap[hole] = self.heap[hole // 2]
            hole //= 2
        self.heap[hole] = item
        self.filled.lookups += 4
        return 0

    cdef vertex_t pop_least(self) noexcept nogil:
        cdef uint64_t least, last
        cdef int64_t hole, child
        while self.heap_size:
            least, last, hole = self.heap[1], self.heap[self.heap_size], 1
            self.heap_size -= 1
            while 2 * hole <= self.heap_size:
                child = 2 * hole
                child += child < self.heap_size and self.heap[child + 1] < self.heap[child]
                if last <= self.heap[child]:
                    break
                self.heap[hole], hole = self.heap[child], child
            self.heap[hole] = last
            if self.score[<uint32_t>least] == <int32_t>(least >> 48):
                return <uint32_t>least
        return NO_VERTEX


cdef inline edge_t degree_in(Arcs graph, vertex_t v) noexcept nogil:
    return graph.first[v + 1] - graph.first[v]


cdef void reach(Arcs graph, vertex_t v, int32_t* unreached) noexcept nogil:
    cdef edge_t arc
    unreached[v] = 0
    for arc in range(graph.first[v], graph.first[v + 1]):
        if unreached[graph.neighbour[arc]] == NO_SCORE:
            unreached[v] += 1
        else:
            unreached[graph.neighbour[arc]] -= 1


cdef void breadth_first(
    Arcs graph, vertex_t start, vertex_t size, vertex_t* found, vertex_t* seen
) noexcept nogil:
    """The first `size` vertices of a component that has so many. `seen` is zero before and after."""
    cdef vertex_t done = 0, count = 1
    cdef edge_t arc
    found[0], seen[start] = start, True
    while count < size:
        for arc in range(graph.first[found[done]], graph.first[found[done] + 1]):
            if count < size and not seen[graph.neighbour[arc]]:
                found[count], seen[graph.neighbour[arc]] = graph.neighbour[arc], True
                count += 1
        done += 1
    for done in range(size):
        seen[found[done]] = False
