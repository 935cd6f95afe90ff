"""Coupling from the past on single Potts spins, with a bounding chain over sets of colours (Huber, 1998).

An update gives each colour a *score*: the rates of the links to neighbours of that colour, less its cost,
plus a Gumbel variate. The greatest wins, and the first of those that tie. Each vertex holds a set with every
colour that any start could have given it. Invariants:

- A variate depends on (seed, index, sweeps before now, vertex, colour) alone.
- A score and its bounds are summed in one order. Rounded addition is monotone, so the bounds hold exactly,
  and sets that shrink to single colours from one depth shrink to the same ones from every greater depth.
"""

cimport cython
from libc.math cimport INFINITY, ldexp, log, log1p
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._memory cimport allocate
from ferrospin._portable cimport trailing_zeros
from ferrospin._rng cimport Sequence, bits_at, next_word, open_sequence
from ferrospin._types cimport edge_t, vertex_t

from ferrospin._engines.spins.free_part import free_part


cdef enum:
    UNDECIDED = -1


cdef struct Contender:
    int32_t colour
    int32_t cell      # of its variate
    # Bounds on its score without the variate.
    double least
    double greatest
    double unopposed  # the least, if no undecided neighbour across a negative link takes this colour
    # Bounds on the variate.
    double floor
    double ceiling


@cython.final
cdef class ColourSets(BoundingChain):
    """Exact samples at any whole q, with any fields and signs."""

    cdef object part
    cdef Arcs arcs
    cdef const double[::1] rate
    cdef const double[:, ::1] costs
    cdef int colours
    cdef int words           # in a set
    cdef int32_t* decided    # each vertex's one colour, or UNDECIDED
    cdef uint64_t* sets      # of the undecided vertices, as bits
    cdef Contender* contenders
    cdef double* ranking
    cdef Sequence cells

    def __init__(self, reduction, max_sweeps, part):
        cdef int cell
        Engine.__init__(self, reduction, max_sweeps)
        self.colours, self.words = <int>self.q, (<int>self.q + 63) // 64
        self.decided = <int32_t*>allocate(self.n, sizeof(int32_t))
        self.sets = <uint64_t*>allocate(self.n, self.words * sizeof(uint64_t))
        self.contenders = <Contender*>allocate(self.colours, sizeof(Contender))
        self.ranking = <double*>allocate(self.colours + 1, sizeof(double))
        # The ends are the variates of the two most extreme draws.
        self.cell_floor[0], self.cell_floor[<int>CELLS] = gumbel(0, 0), gumbel(CELLS - 1, ~0ULL)
        for cell in range(1, CELLS):
            self.cell_floor[cell] = -log(-log(<double>cell / CELLS))
        self.take(part)

    def set_couplings(self, problem):
        self.take(free_part(problem))

    cdef take(self, part):
        self.part, self.arcs, self.rate, self.costs = part, arcs_of(part.adjacency), part.rate, part.costs

    def __dealloc__(self):
        free(self.decided)
        free(self.sets)
        free(self.contenders)
        free(self.ranking)

    cdef void start(self) noexcept nogil:
        cdef Py_ssize_t v
        BoundingChain.start(self)
        memset(self.sets, 255, <size_t>self.n * self.words * sizeof(uint64_t))
        for v in range(self.n):
            self.decided[v] = UNDECIDED
            self.sets[(v + 1) * self.words - 1] >>= 64 * self.words - self.colours

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int status = PAUSED
        while budget[0] > 0 and status == PAUSED:
            if not self.position:
                self.cells = open_sequence(self.updates, self.remaining)
            while self.position < self.n:
                if budget[0] <= 0:
                    return PAUSED
                self.update(self.position, budget)
                self.undecided += self.decided[self.position] == UNDECIDED
                self.position, self.work = self.position + 1, self.work + 1
            budget[0] -= 8
            status = self.end_sweep()
        return status

    cdef inline void update(self, vertex_t v, int64_t* budget) noexcept nogil:
        """A random byte for each colour rules out nearly all. More bits are drawn for the rest."""
        cdef uint64_t* members = self.sets + <size_t>v * self.words
        cdef int at, count
        self.enter_colours(v)
        cdef int opponents = self.add_neighbours(v, budget)
        count = self.thin_out(self.colours, opponents)
        if count > 1:
            budget[0] -= 6 * count
            for at in range(count):
                self.refine(v, &self.contenders[at])
            count = self.thin_out(count, opponents)
        self.decided[v] = self.contenders[0].colour if count == 1 else UNDECIDED
        if count > 1:
            memset(members, 0, self.words * sizeof(uint64_t))
            for at in range(count):
                members[self.contenders[at].colour >> 6] |= 1ULL << (self.contenders[at].colour & 63)

    cdef inline void enter_colours(self, vertex_t v) noexcept nogil:
        cdef const double* cost = &self.costs[v if self.costs.shape[0] > 1 else 0, 0]
        cdef uint64_t word = 0
        cdef int colour, cell
        cdef double score
        for colour in range(self.colours):
            word = word >> 8 if colour & 7 else next_word(&self.cells)
            cell, score = word & 255, -cost[colour]
            self.contenders[colour] = Contender(
                colour, cell, score, score, score, self.cell_floor[cell], self.cell_floor[cell + 1]
            )

    cdef inline int add_neighbours(self, vertex_t v, int64_t* budget) noexcept nogil:
        """Returns the number of *opponents*: undecided neighbours across negative links."""
        cdef Contender* contender
        cdef edge_t arc
        cdef vertex_t u
        cdef double rate
        cdef uint64_t members
        cdef int word, opponents = 0
        cdef int64_t terms = self.arcs.first[v + 1] - self.arcs.first[v]
        for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
            u, rate = self.arcs.neighbour[arc], self.rate[self.arcs.edge[arc]]
            if self.decided[u] != UNDECIDED:
                contender = &self.contenders[self.decided[u]]
                contender.least += rate
                contender.greatest += rate
                contender.unopposed += rate
                continue
            opponents += rate < 0
            for word in range(self.words):
                members = self.sets[<size_t>u * self.words + word]
                while members:
                    contender = &self.contenders[64 * word + trailing_zeros(members)]
                    contender.least += min(rate, 0.0)
                    contender.greatest += max(rate, 0.0)
                    members, terms = members & (members - 1), terms + 1
        budget[0] -= 3 + self.colours // 2 + terms // 4
        return opponents

    cdef inline int thin_out(self, int count, int opponents) noexcept nogil:
        """Keep those of the first `count` contenders that could win, and return their number."""
        cdef Contender* contenders = self.contenders
        cdef double score, bar = -INFINITY  # the winner's score is no less
        cdef int at, leader = 0, kept = 0
        for at in range(count):
            score = contenders[at].least + contenders[at].floor
            leader, bar = at if score > bar else leader, max(score, bar)
        if 0 < opponents < count:
            score = self.best_unopposed(count, opponents)
            leader, bar = count if score > bar else leader, max(score, bar)
        for at in range(count):
            score = contenders[at].greatest + contenders[at].ceiling
            if score > bar or (score == bar and at <= leader):
                contenders[kept] = contenders[at]
                kept += 1
        return kept

    cdef double best_unopposed(self, int count, int opponents) noexcept nogil:
        """The opponents take one colour each, so they spare one of the best `opponents + 1`."""
        cdef double* ranking = self.ranking
        cdef double score
        cdef int at, rank
        for rank in range(opponents + 1):
            ranking[rank] = -INFINITY
        for at in range(count):
            score, rank = self.contenders[at].unopposed + self.contenders[at].floor, opponents + 1
            while rank and ranking[rank - 1] < score:
                ranking[rank] = ranking[rank - 1]
                rank -= 1
            ranking[rank] = score
        return ranking[opponents]

    cdef void refine(self, vertex_t v, Contender* contender) noexcept nogil:
        cdef uint64_t word = bits_at(self.refinement, self.remaining * self.colours + contender.colour, v).low
        cdef double variate = min(max(gumbel(contender.cell, word), contender.floor), contender.ceiling)
        contender.floor = contender.ceiling = variate

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t v
        for v in range(self.n):
            self.colour[v] = self.decided[v]


cdef double gumbel(int cell, uint64_t word) noexcept nogil:
    """From a uniform of 72 bits. Each tail is measured from its own end, so neither is rounded away."""
    if cell < CELLS // 2:
        return -log(-log((cell + ldexp(<double>word + 0.5, -64)) / CELLS))
    return -log(-log1p(-((CELLS - 1 - cell) + ldexp(<double>~word + 0.5, -64)) / CELLS))
