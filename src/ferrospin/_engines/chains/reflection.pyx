"""Swendsen-Wang sweeps for any number of colours, with any signs and site costs.

A random mirror pairs up the colours, so that each vertex has a choice of two, and those choices make an Ising
model (Wang, Swendsen and Kotecky, 1990). Its satisfied links become bonds as usual. Each cluster is then
mirrored or not, by the heat-bath rule on its site costs.
"""

from libc.math cimport expm1, fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ferrospin._connectivity.union_find cimport flatten, make_singletons, unite
from ferrospin._engines.chains.sites cimport recolour, toss
from ferrospin._rng cimport FOR_CHAIN, next_below, next_uniform, next_word, open_sequence
from ferrospin._types cimport edge_t, vertex_t


cdef class Reflection(HeatBath):
    """It keeps its state as a heat bath of one rung does, and sweeps in its own way."""

    cdef vertex_t* leader
    cdef double* gain  # in log weight, if a leader's cluster is mirrored; then whether it is
    cdef uint32_t mirror

    def __init__(self, wiring, tuple seed):
        HeatBath.__init__(self, wiring, seed)
        self.leader = <vertex_t*>room_in(self.arrays, self.n, sizeof(vertex_t))
        self.gain = <double*>room_in(self.arrays, self.n, sizeof(double))

    cdef void restart(self, const uint32_t* colour, uint64_t index, uint64_t sweeps) noexcept nogil:
        HeatBath.restart(self, colour, index, sweeps)
        self.rewind(index, FOR_CHAIN)

    cdef bint sweep(self, int64_t* budget) noexcept nogil:
        if self.position == 0:
            self.sequence = open_sequence(self.stream, self.sweeps)
            self.mirror = 1 if self.colours == 2 else next_below(&self.sequence, self.colours)
            make_singletons(self.leader, self.n)
        while self.position < self.free_count:
            budget[0] -= 1 + self.choose_bonds(self.free[self.position])
            self.position += 1
            if budget[0] <= 0:
                return False
        self.mirror_clusters()
        Markov.restart(self, self.replicas[0].colour, 0, self.sweeps + 1)
        self.position = 0
        budget[0] -= 16 + 4 * <int64_t>self.n
        return True

    cdef inline uint32_t image(self, uint32_t colour) noexcept nogil:
        return self.mirror - colour + (self.colours if colour > self.mirror else 0)

    cdef inline edge_t choose_bonds(self, vertex_t v) noexcept nogil:
        """Among the links from v to later vertices. Returns how many arcs v has."""
        cdef uint32_t own = self.colour[v], image = self.image(own)
        cdef edge_t arc, start = self.sites.first[v], end = self.sites.first[v + 1]
        cdef vertex_t w
        cdef double rate
        for arc in range(start, end if own != image else start):
            w = self.sites.neighbour[arc]
            rate = self.sites.weight[arc] * self.sites.unit[w]
            if w > v and self.colour[w] == (own if rate > 0 else image):
                if next_uniform(&self.sequence) < -expm1(-fabs(rate)):
                    unite(self.leader, v, w)
        return end - start

    cdef inline void mirror_clusters(self) noexcept nogil:
        """A leader is the first vertex of its cluster."""
        cdef const double* cost
        cdef vertex_t i, v
        flatten(self.leader, self.n)
        for i in range(self.free_count):
            v = self.free[i]
            cost, self.gain[v] = self.sites.cost + self.sites.q * v, 0
            self.gain[self.leader[v]] += cost[self.colour[v]] - cost[self.image(self.colour[v])]
        for i in range(self.free_count):
            v = self.free[i]
            if self.leader[v] == v:
                self.gain[v] = toss(next_word(&self.sequence), self.gain[v])
            if self.gain[self.leader[v]] and self.image(self.colour[v]) != self.colour[v]:
                recolour(&self.sites, self.replicas[0], v, self.image(self.colour[v]))
