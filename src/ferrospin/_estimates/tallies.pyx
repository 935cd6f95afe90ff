"""Measurements along short chains, one chain from each given start.

After a Swendsen-Wang sweep, the clusters and the new colours are a joint Edwards-Sokal sample. Where the
clusters are free, averaging over their colours by hand keeps a mean and lowers its variance.
"""

import numpy as np

from libc.math cimport exp, fabs, ilogb
from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Kernel, SwendsenWang, Markov
from ferrospin._types cimport NO_VERTEX, vertex_t


cdef enum:
    LENGTH = 32  # about the cost of an exact start; a pair's count must fit in 8 bits
    COSTS = 9    # octaves of a flip's cost

#: The sweeps in each chain.
SWEEPS = LENGTH

# A row of `Moments.means`. u is (H - floor) / T and m the magnetization.
cdef struct Means:
    double u
    double u_squared
    double abs_m
    double abs_m_squared
    double m  # this and the rest are averaged over the colours, where they can be
    double m_squared
    double m_fourth

# Flips of about the same cost and effect: the sum of their chances, and of chance times change.
cdef struct Kind:
    double chance
    Means change

# What is measured of one state. The last three are sums over clusters, of the spin of each over n.
cdef struct Reading:
    double u
    double m
    double held     # the ghost's; the others take a random sign. For a Potts model it is m, and they are 0.
    double squares
    double fourths


cdef class Tally(Kernel):
    """Its units are the chains numbered from `first`. A subclass gives `measure` and `deliver`."""

    cdef Markov chain
    cdef SwendsenWang clusters  # the part that ends each sweep, if it leaves free clusters; or else None
    cdef vertex_t own           # the model's vertices
    cdef const uint32_t[:, ::1] starts
    cdef uint64_t first
    cdef int64_t cost  # of one measurement
    cdef readonly object result

    def __init__(self, moves, tuple seed, uint64_t first, starts):
        self.chain, last = moves.chain(seed)
        self.clusters = last if isinstance(last, SwendsenWang) else None
        self.first, self.own = first, starts.shape[1]
        self.starts = np.column_stack([starts, np.zeros(len(starts), np.uint32)])  # with the ghost's colour
        self.assign(len(starts), None)

    cdef void measure(self) noexcept nogil:
        """Take in the sweep that has just ended."""

    cdef int begin(self) except -1 nogil:
        self.chain.restart(&self.starts[self.unit, 0], self.first + self.unit, 0)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        while self.chain.sweeps < LENGTH:
            if budget[0] <= 0 or not self.chain.sweep(budget):
                return PAUSED
            self.measure()
            budget[0] -= self.cost
        return FINISHED


cdef class Counts(Tally):
    """`result[k - 1, i]` adds up c**k over the chains, where c is what `measure` has added to `count[i]`."""

    cdef int8_t[::1] count
    cdef int64_t[:, ::1] sums

    def __init__(self, moves, seed, first, starts, length):
        Tally.__init__(self, moves, seed, first, starts)
        self.cost, self.count = length, np.zeros(length, np.int8)
        self.sums = self.result = np.zeros((3, length), np.int64)

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        cdef Py_ssize_t i
        cdef int64_t count
        for i in range(self.count.shape[0]):
            count, self.count[i] = self.count[i], 0
            self.sums[0, i] += count
            self.sums[1, i] += count * count
            self.sums[2, i] += count * count * count


cdef class Colours(Counts):
    """Counts the sweeps after which vertex v has colour c, at q v + c."""

    def __init__(self, moves, seed, first, starts):
        Counts.__init__(self, moves, seed, first, starts, starts.shape[1] * int(moves.problem.q))

    cdef void measure(self) noexcept nogil:
        cdef Py_ssize_t v
        for v in range(self.own):
            self.count[v * self.chain.colours + self.chain.colour[v]] += 1


cdef class Pairs(Counts):
    """A sweep counts a pair's correlation given the clusters if they are free, or else whether it agrees."""

    cdef const vertex_t[:, ::1] pairs

    def __init__(self, moves, seed, first, starts, pairs):
        Counts.__init__(self, moves, seed, first, starts, len(pairs))
        self.pairs = pairs

    cdef void measure(self) noexcept nogil:
        cdef const vertex_t* root = NULL if self.clusters is None else self.clusters.root
        cdef const uint32_t* colour = self.chain.colour
        cdef const vertex_t* pair = &self.pairs[0, 0]
        cdef int8_t* count = &self.count[0]
        cdef vertex_t u, v
        cdef Py_ssize_t i
        for i in range(self.pairs.shape[0]):
            u, v = pair[2 * i], pair[2 * i + 1]
            if root:
                count[i] += <int>(root[u] == root[v]) * (1 - 2 * <int>(colour[u] != colour[v]))
            else:
                count[i] += colour[u] == colour[v]


cdef class Moments(Tally):
    """`result` is `(means, kinds)`. Each chain has a row of means.

    Each chain numbered below `surveyed` also has a table of the flips from its last state, a row a `Kind`.
    Only free clusters can be surveyed.
    """

    cdef bint signed_spins, symmetric
    cdef vertex_t[::1] count  # each cluster's spin; or a 0 for each colour
    cdef Reading last         # of the last sweep
    cdef uint32_t leading     # its commonest colour; for signed spins, that of +1
    cdef double[:, ::1] means
    cdef double[:, :, ::1] kinds
    cdef Flips flips

    def __init__(self, moves, seed, first, starts, bint signed_spins, surveyed):
        Tally.__init__(self, moves, seed, first, starts)
        problem, n = moves.problem, self.own
        self.signed_spins, self.symmetric = signed_spins, problem.is_symmetric()
        self.count = np.zeros(n + 2 if signed_spins else self.chain.colours, np.int32)
        self.cost = n + problem.graph.m // 2
        means = np.zeros((len(starts), sizeof(Means) // sizeof(double)))
        tables, rows = min(max(surveyed - first, 0), len(starts)), 4 * COSTS * (n + 1).bit_length()
        kinds = np.zeros((tables, rows, sizeof(Kind) // sizeof(double)))
        self.means, self.kinds = self.result = means, kinds
        self.flips = Flips(self.clusters, problem.graph) if tables else None

    cdef void measure(self) noexcept nogil:
        self.last.u = self.chain.excess()
        if self.signed_spins:
            self.read_clusters()
        else:
            self.read_colours()
        self.add(<Means*>&self.means[self.unit, 0], self.last, 1.0 / <double>LENGTH)

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        if self.unit < self.kinds.shape[0]:
            self.survey(<Kind*>&self.kinds[self.unit, 0, 0])

    cdef inline void add(self, Means* sums, Reading x, double weight) noexcept nogil:
        cdef double square = x.held * x.held
        sums.u += weight * x.u
        sums.u_squared += weight * x.u * x.u
        sums.abs_m += weight * fabs(x.m)
        sums.abs_m_squared += weight * x.m * x.m
        sums.m += 0 if self.symmetric else weight * x.held
        sums.m_squared += weight * (square + x.squares)
        sums.m_fourth += weight * (square * square + 3 * (2 * square + x.squares) * x.squares - 2 * x.fourths)

    cdef void survey(self, Kind* kinds) noexcept nogil:
        """Sort the flips by the octaves of their cost and of the change in |m|, and by which way m moves."""
        cdef double cost, growth, chance, others = self.clusters.colours - 1
        cdef Py_ssize_t i, octaves
        cdef Reading after
        cdef Kind* kind
        cdef Flip flip
        self.flips.find(self.leading)
        for i in range(self.flips.count):
            flip = self.flips.found[i]
            after = self.flip_spins(flip) if self.signed_spins else self.recolour(flip)
            cost = flip.cut + flip.pull
            after.u += cost
            growth, chance = fabs(after.m) - fabs(self.last.m), others / (others + exp(cost))
            octaves = COSTS * ilogb(1 + fabs(growth) * self.clusters.own / 2) + ilogb(1 + fabs(cost))
            kind = kinds + 4 * octaves + 2 * <int>(growth < 0) + <int>(after.m * self.last.m < 0)
            kind.chance += chance
            self.add(&kind.change, after, chance)
            self.add(&kind.change, self.last, -chance)

    cdef void read_clusters(self) noexcept nogil:
        cdef const vertex_t* root = self.clusters.root
        cdef const uint32_t* colour = self.clusters.colour
        cdef vertex_t* spin = &self.count[0]
        cdef vertex_t v, total = 0, held = 0, n = self.clusters.own
        cdef double square, n2 = <double>n * n
        cdef double[2] squares = [0, 0], fourths = [0, 0]  # in two lanes, which do not wait for each other
        cdef int lane
        memset(&self.count[0], 0, self.count.shape[0] * sizeof(vertex_t))
        for v in range(n):
            spin[root[v]] += 1 - 2 * <int>colour[v]
        if self.clusters.held != NO_VERTEX:
            held, spin[self.clusters.held] = spin[self.clusters.held], 0
        for v in range(0, n, 2):
            for lane in range(2):
                square = <double>spin[v + lane] * spin[v + lane]
                total += spin[v + lane]
                squares[lane] += square
                fourths[lane] += square * square
        self.last.m, self.last.held = (total + held) / <double>n, held / <double>n
        self.last.squares = (squares[0] + squares[1]) / n2
        self.last.fourths = (fourths[0] + fourths[1]) / n2 / n2

    cdef inline Reading flip_spins(self, Flip flip) noexcept nogil:
        cdef Reading x = self.last
        cdef vertex_t root = self.clusters.root[flip.vertex]
        cdef double n = self.clusters.own, step = -2.0 * flip.lead / n, spin = self.count[root] / n
        cdef double gain = step * (2 * spin + step)  # in the square of the cluster's spin
        x.m += step
        if root == self.clusters.held:
            x.held += step
        else:
            x.squares += gain
            x.fourths += gain * (2 * spin * spin + gain)
        return x

    cdef void read_colours(self) noexcept nogil:
        cdef const uint32_t* colour = self.chain.colour
        cdef vertex_t* count = &self.count[0]
        cdef vertex_t v, largest = 0, n = self.own
        cdef double q = self.chain.colours
        for v in range(n):
            count[colour[v]] += 1
        for v in range(n):
            if count[colour[v]] > largest:
                largest, self.leading = count[colour[v]], colour[v]
            count[colour[v]] = 0
        self.last.m = self.last.held = (q * largest / n - 1) / (q - 1) if q > 1 else 1

    cdef inline Reading recolour(self, Flip flip) noexcept nogil:
        """The vertices take the leading colour, or leave it for one that has an even share of the rest."""
        cdef Reading x = self.last
        cdef double others = max(self.clusters.colours - 1, 1)
        cdef double step = flip.lead * (1 + 1 / others) / self.clusters.own
        x.m = x.held = max(x.m - step, step - x.m / others)
        return x
