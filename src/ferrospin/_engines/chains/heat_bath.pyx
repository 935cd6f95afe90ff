"""Heat-bath sweeps, of one state or of a ladder of ever hotter replicas (Hukushima and Nemoto, 1996).

A sweep draws each free vertex in turn given its neighbours, on every rung. Then neighbouring rungs offer to
exchange their replicas, the even and the odd pairs in alternate sweeps. `colour` is that of rung 0.
"""

import numpy as np

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._engines.chains.sites cimport (
    LOGIT_BITS, Replica, Sites, draw_colour, leaning, quick_toss, recolour, site_excess
)
from ferrospin._rng cimport (
    FOR_HEAT_BATH, FOR_TEMPERING, Purpose, Sequence, next_below, next_uniform, next_word, open_sequence,
    open_stream
)
from ferrospin._types cimport edge_t, vertex_t

cdef double LOGITS[(1 << LOGIT_BITS) + 1]


cdef void fill_logits() noexcept nogil:
    cdef int cell, cells = 1 << LOGIT_BITS
    LOGITS[0], LOGITS[cells] = -INFINITY, INFINITY
    for cell in range(1, cells):
        LOGITS[cell] = log(<double>cell / (cells - cell))


fill_logits()


cdef class HeatBath(Markov):
    """A chain on any problem. `ladder` has the coldness of each rung, falling."""

    def __init__(self, wiring, tuple seed, ladder=(1.0,)):
        n, q = wiring.cost.shape
        Markov.__init__(self, n, q, seed)
        cdef list arrays = self.arrays
        self.sites = Sites(
            q, <edge_t*>keep(arrays, wiring.first), <vertex_t*>keep(arrays, wiring.neighbour),
            <int64_t*>keep(arrays, wiring.weight), <double*>keep(arrays, wiring.unit),
            <int64_t*>keep(arrays, wiring.total), <int64_t*>keep(arrays, wiring.best),
            <double*>keep(arrays, wiring.cost),
        )
        self.free, self.free_count = <vertex_t*>keep(arrays, wiring.free), len(wiring.free)
        self.coldness, self.rungs = <double*>keep(arrays, np.array(ladder, np.float64)), len(ladder)
        self.sums = <double*>room_in(arrays, q, sizeof(double))
        self.replicas = <Replica*>room_in(arrays, self.rungs, sizeof(Replica))
        cdef int rung
        for rung in range(self.rungs):
            colour, pull = wiring.blank_state()
            self.replicas[rung] = Replica(<uint32_t*>keep(arrays, colour), <int64_t*>keep(arrays, pull))
        self.restart(self.replicas[0].colour, 0, 0)

    def set_coldness(self, double coldness):
        """That of rung 0, between sweeps."""
        self.coldness[0] = coldness

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        cdef vertex_t i, v
        cdef int rung
        Markov.restart(self, colour, index, sweeps)
        for rung in range(self.rungs):
            for i in range(self.free_count):
                v = self.free[i]
                if self.replicas[rung].colour[v] != colour[v]:
                    recolour(&self.sites, self.replicas[rung], v, colour[v])
        self.rewind(index, FOR_HEAT_BATH)

    cdef void disperse(self, uint64_t index, bint ordered) noexcept nogil:
        """Start run `index` from uniformly random colours, or if `ordered`, half the time from one colour."""
        cdef Sequence sequence = open_sequence(open_stream(self.seed, index, FOR_TEMPERING), <uint64_t>-1)
        cdef uint32_t shared = next_below(&sequence, self.colours)
        cdef bint alike = ordered and next_word(&sequence) >> 63
        cdef vertex_t i
        for i in range(self.free_count):
            self.colour[self.free[i]] = shared if alike else next_below(&sequence, self.colours)
        self.restart(self.colour, index, 0)
        self.rewind(index, FOR_TEMPERING)

    def start_run(self, uint64_t index):
        """As sample `index` of `Tempered` starts."""
        self.disperse(index, True)

    cdef void rewind(self, uint64_t index, Purpose purpose) noexcept nogil:
        self.stream, self.rung, self.position = open_stream(self.seed, index, purpose), 0, 0

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        cdef vertex_t end, stretch = 1 + 2048 // self.sites.q
        if self.rung == 0 and self.position == 0:
            self.sequence = open_sequence(self.stream, self.sweeps)
        while True:
            end = min(self.position + stretch, self.free_count)
            budget[0] -= self.update(end)
            self.position = end
            if end == self.free_count:
                self.rung, self.position = self.rung + 1, 0
                if self.rung == self.rungs:
                    break
            if budget[0] <= 0:
                return False
        self.exchange()
        Markov.restart(self, self.replicas[0].colour, 0, self.sweeps + 1)
        self.rung = 0
        budget[0] -= 16 + self.n // 16
        return True

    cdef int64_t update(self, vertex_t end) noexcept nogil:
        """Draw the free vertices of the rung in hand up to `end`, and return the cost."""
        cdef Sites sites = self.sites
        cdef Replica state = self.replicas[self.rung]
        cdef Sequence sequence = self.sequence
        cdef const vertex_t* vertices = self.free
        cdef double coldness = self.coldness[self.rung]
        cdef Py_ssize_t i, v
        cdef int64_t arcs = 0
        cdef uint32_t colour
        for i in range(self.position, end):
            v = vertices[i]
            if sites.q == 2:
                colour = quick_toss(next_word(&sequence), coldness * leaning(&sites, state, v), LOGITS)
            else:
                colour = draw_colour(&sites, state, v, coldness, &sequence, self.sums)
            if colour != state.colour[v]:
                arcs += recolour(&sites, state, v, colour)
        self.sequence = sequence
        return 1 + (end - self.position) * (1 if sites.q == 2 else 2 * sites.q) + arcs // 4

    cdef void exchange(self) noexcept nogil:
        cdef Replica cold, hot
        cdef double gain
        cdef int rung
        for rung in range(self.sweeps & 1, self.rungs - 1, 2):
            cold, hot = self.replicas[rung], self.replicas[rung + 1]
            gain = self.excess_of(cold) - self.excess_of(hot)
            if next_uniform(&self.sequence) < exp((self.coldness[rung] - self.coldness[rung + 1]) * gain):
                self.replicas[rung], self.replicas[rung + 1] = hot, cold

    cdef double excess(self) noexcept nogil:
        return self.excess_of(self.replicas[0])

    cdef double excess_of(self, Replica state) noexcept nogil:
        cdef double total = 0
        cdef vertex_t i
        for i in range(self.free_count):
            total += site_excess(&self.sites, state, self.free[i])
        return total
