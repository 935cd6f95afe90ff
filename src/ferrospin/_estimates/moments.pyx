"""The moments of the energy and the magnetization, and what rare flips would do to them."""

import numpy as np

cimport cython
from libc.math cimport exp, fabs, ilogb
from libc.stdint cimport uint32_t
from libc.string cimport memset

from ferrospin._engines.kernels cimport ClusterSums, Markov, SwendsenWang, Wolff, address
from ferrospin._types cimport NO_VERTEX, vertex_t


cdef enum:
    COSTS = 9  # octaves of a flip's cost

# u is (H - floor) / T and m the magnetization. `MOMENTS` in quantities.py names these in order.
cdef struct Means:
    double u
    double u_squared
    double abs_m
    double abs_m_squared
    double m  # this and the rest are averaged over the colours, where they can be
    double m_squared
    double m_fourth
    double best_m_squared  # the least noisy, but its error does not cancel that of m_fourth

# Flips of about the same cost and effect: the sum of their chances, and of chance times change.
cdef struct Kind:
    double chance
    Means change

# What is measured of one state. The last three are sums over clusters, of the spin of each over n.
cdef struct Reading:
    double u
    double m
    double held     # the ghost's; the others take a random sign. With no clusters it is m, and they are 0.
    double squares
    double fourths

#: A table of flips has so many rows for each bit of n + 1.
KINDS = 4 * COSTS


@cython.final
cdef class Moments:
    """Measures the states of chains on `n` vertices of their own."""

    cdef bint signed_spins, symmetric
    cdef vertex_t n
    cdef object counts
    cdef vertex_t* count   # each cluster's spin; or a 0 for each colour
    cdef Reading last
    cdef uint32_t leading  # its commonest colour; for signed spins, that of +1

    def __cinit__(self, problem, vertex_t n, bint signed_spins):
        self.n, self.signed_spins, self.symmetric = n, signed_spins, problem.is_symmetric()
        self.counts = np.zeros(n + 2 if signed_spins else int(problem.q), np.int32)
        self.count = <vertex_t*>address(self.counts)

    cdef void read(self, Markov state, bint by_clusters, double u) noexcept nogil:
        self.last.u = u
        if not self.signed_spins:
            self.read_colours(state)
        elif by_clusters:
            self.read_clusters(state)
        else:
            self.read_spins(state)

    cdef void add(self, Means* sums, Reading x, double weight) noexcept nogil:
        cdef double square = x.held * x.held
        sums.u += weight * x.u
        sums.u_squared += weight * x.u * x.u
        sums.abs_m += weight * fabs(x.m)
        sums.abs_m_squared += weight * x.m * x.m
        sums.m += 0 if self.symmetric else weight * x.held
        sums.m_squared += weight * (square + x.squares)
        sums.m_fourth += weight * (square * square + 3 * (2 * square + x.squares) * x.squares - 2 * x.fourths)
        sums.best_m_squared += weight * (square + x.squares)

    cdef inline void add_sweep(self, Means* sums, Wolff chain, double u) noexcept nogil:
        """With m after every cluster. The mean share of a cluster is <m²> too, and better if it is small."""
        cdef ClusterSums seen = chain.sums
        cdef double n = self.n, square = seen.m_squared / seen.clusters / (n * n)
        cdef double weight = (1 - chain.share) * (1 - chain.share) * (1 - chain.share)
        sums.u += u
        sums.u_squared += u * u
        sums.abs_m += seen.abs_m / seen.clusters / n
        sums.abs_m_squared += square
        sums.m_squared += square
        sums.m_fourth += seen.m_fourth / seen.clusters / (n * n) / (n * n)
        sums.best_m_squared += square + weight * (seen.size / seen.clusters / n - square)

    cdef inline void survey(self, Flips flips, Kind* kinds) noexcept nogil:
        """Sort the flips by the octaves of their cost and of the change in |m|, and by which way m moves."""
        cdef double cost, growth, chance, others = flips.chain.colours - 1
        cdef Py_ssize_t i, octaves
        cdef Reading after
        cdef Kind* kind
        cdef Flip flip
        self.read(flips.chain, True, flips.chain.excess())
        flips.find(self.leading)
        for i in range(flips.count):
            flip = flips.found[i]
            after = self.flip_spins(flips.chain, flip) if self.signed_spins else self.recolour(flip, others)
            cost = flip.cut + flip.pull
            after.u += cost
            growth, chance = fabs(after.m) - fabs(self.last.m), others / (others + exp(cost))
            octaves = COSTS * ilogb(1 + fabs(growth) * self.n / 2) + ilogb(1 + fabs(cost))
            kind = kinds + 4 * octaves + 2 * <int>(growth < 0) + <int>(after.m * self.last.m < 0)
            kind.chance += chance
            self.add(&kind.change, after, chance)
            self.add(&kind.change, self.last, -chance)

    cdef inline void read_spins(self, Markov state) noexcept nogil:
        cdef vertex_t v, down = 0
        for v in range(self.n):
            down += state.colour[v]
        self.last.m = self.last.held = (self.n - 2.0 * down) / self.n
        self.last.squares = self.last.fourths = 0

    cdef inline void read_clusters(self, Markov state) noexcept nogil:
        cdef const vertex_t* root = state.root
        cdef const uint32_t* colour = state.colour
        cdef vertex_t* spin = self.count
        cdef vertex_t v, total = 0, held = 0, n = self.n
        cdef double square, n2 = <double>n * n
        cdef double[2] squares = [0, 0], fourths = [0, 0]  # in two lanes, which do not wait for each other
        cdef int lane
        memset(spin, 0, (n + 2) * sizeof(vertex_t))
        for v in range(n):
            spin[root[v]] += 1 - 2 * <int>colour[v]
        if state.held != NO_VERTEX:
            held, spin[state.held] = spin[state.held], 0
        for v in range(0, n, 2):
            for lane in range(2):
                square = <double>spin[v + lane] * spin[v + lane]
                total += spin[v + lane]
                squares[lane] += square
                fourths[lane] += square * square
        self.last.m, self.last.held = (total + held) / <double>n, held / <double>n
        self.last.squares = (squares[0] + squares[1]) / n2
        self.last.fourths = (fourths[0] + fourths[1]) / n2 / n2

    cdef inline Reading flip_spins(self, SwendsenWang state, Flip flip) noexcept nogil:
        cdef Reading x = self.last
        cdef vertex_t root = state.root[flip.vertex]
        cdef double n = self.n, step = -2.0 * flip.lead / n, spin = self.count[root] / n
        cdef double gain = step * (2 * spin + step)  # in the square of the cluster's spin
        x.m += step
        if root == state.held:
            x.held += step
        else:
            x.squares += gain
            x.fourths += gain * (2 * spin * spin + gain)
        return x

    cdef inline void read_colours(self, Markov state) noexcept nogil:
        cdef const uint32_t* colour = state.colour
        cdef vertex_t* count = self.count
        cdef vertex_t v, largest = 0, n = self.n
        cdef double q = state.colours
        for v in range(n):
            count[colour[v]] += 1
        for v in range(n):
            if count[colour[v]] > largest:
                largest, self.leading = count[colour[v]], colour[v]
            count[colour[v]] = 0
        self.last.m = self.last.held = (q * largest / n - 1) / (q - 1) if q > 1 else 1

    cdef inline Reading recolour(self, Flip flip, double others) noexcept nogil:
        """The vertices take the leading colour, or leave it for one that has an even share of the rest."""
        cdef Reading x = self.last
        others = max(others, 1)
        cdef double step = flip.lead * (1 + 1 / others) / self.n
        x.m = x.held = max(x.m - step, step - x.m / others)
        return x
