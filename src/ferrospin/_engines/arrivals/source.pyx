"""The edges that *arrive* in a sweep, each with its chance p, at a cost that follows their number.

Edges are grouped in *bands*, whose rates lie within a factor 2. Geometric skips pick *candidates* with the
band's largest p, and a uniform r below that p keeps those whose own p is above it.

Invariants:
- An edge has the same *place* in every sweep. Stored edges come before the torus's, heavy bands before light
  ones, and a band keeps the order of its items. Loops and rates of 0 have no place.
- A sweep's sequence gives, in turn, a skip and an r for each candidate, and one more skip to leave each
  band. In a band of rates from 1 up, every edge is a candidate and no skip is drawn.
"""

cimport cython
from libc.math cimport exp, expm1, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefetch
from ferrospin._rng cimport Sequence, Stream, next_uniform, open_sequence
from ferrospin._types cimport edge_t, vertex_t

from ferrospin._engines.arrivals.shape import any_loop
from ferrospin._graph.derived import derived

cdef enum:
    NO_BAND = OCTAVES
    ONE_ARRIVAL = 1 << 30
    BREAK_EVEN = 20  # edges that the sweep engine passes in the time of an arrival


cdef struct Chances:
    double rate
    double rho
    double p


cdef inline Chances chances_of(double rate, double q) noexcept nogil:
    cdef double p, closed
    if rate < 1:
        p = -expm1(-rate)
        closed = 1 - p
    else:
        closed = exp(-rate)
        p = 1 - closed
    return Chances(rate, p / (p + q * closed), p)


cdef inline double rate_of(const Items* items, edge_t item) noexcept nogil:
    return items.coupling[0 if items.alike else item] / items.scale


cdef inline int octave_of(double rate) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &rate, sizeof(double))
    return min(max(1023 - <int>(bits >> 52), 0), OCTAVES - 1) if rate > 0 else NO_BAND


cdef inline int band_of(const Items* items, edge_t item) noexcept nogil:
    if items.ends and items.ends[2 * item] == items.ends[2 * item + 1]:
        return NO_BAND
    return octave_of(rate_of(items, item))


cdef int skip_along(const Band* band, Cursor* cursor, int64_t* place, double* r) noexcept nogil:
    """List up to a batch of candidates, and return their number. If it is less, the band has been left."""
    cdef Sequence sequence = cursor.sequence
    cdef int64_t reached = cursor.place, start = band.start, end = band.end
    cdef double skip, spacing = band.spacing, chance = band.chance
    cdef const vertex_t* ends = band.items.ends
    cdef bint in_order = band.order == NULL
    cdef int count = 0
    while count < BATCH:
        skip = next_exponential(&sequence) * spacing if spacing > 0 else 0
        if skip >= end - reached:
            cursor.band, reached = cursor.band + 1, end
            break
        reached += <int64_t>skip
        if in_order:
            prefetch(ends + 2 * (reached - start))
        place[count], r[count] = reached, next_uniform(&sequence) * chance
        count, reached = count + 1, reached + 1
    cursor.sequence = sequence
    cursor.place, cursor.passed = reached, cursor.passed + count
    return count


cdef double arrivals_among(const double* coupling, bint alike, edge_t m, double scale) noexcept nogil:
    """The rates, each up to 1. They are added as integers, so that `alike` cannot change the sum."""
    cdef int64_t total = 0
    cdef edge_t e
    for e in range(min(m, 1) if alike else m):
        total += <int64_t>(min(fabs(coupling[e]) / scale, 1.0) * ONE_ARRIVAL)
    return <double>(total * m if alike else total) / ONE_ARRIVAL


cdef bint arrivals_pay(const double* coupling, bint alike, edge_t m, double scale) noexcept nogil:
    """The choice between the arrivals and sweep engines, for Python and for the C sampler."""
    return m > BREAK_EVEN * (arrivals_among(coupling, alike, m, scale) + 4)


def is_weak(problem):
    """Whether so few of its edges arrive that skipping the others pays."""
    cdef double common = 0
    cdef const double* coupling = couplings_of(problem, &common)
    return arrivals_pay(coupling, coupling == &common, problem.graph.m, problem.scale)


def expected_arrivals(problem):
    """Roughly, in one sweep."""
    cdef double common = 0
    cdef const double* coupling = couplings_of(problem, &common)
    return arrivals_among(coupling, coupling == &common, problem.graph.m, problem.scale)


@cython.final
cdef class Source:
    """Of a ferromagnet's edges, and those of a `Torus` on its first vertices. One kernel's own."""

    def __init__(self, problem, torus=None):
        cdef const vertex_t[:, ::1] ends = problem.graph.edges
        self.graph, self.q, self.has_loops = problem.graph, problem.q, derived(problem.graph, any_loop)
        self.edges.count, self.edges.copies = ends.shape[0], 1
        self.edges.ends = &ends[0, 0] if ends.shape[0] else NULL
        self.edges.order = <edge_t*>allocate(self.edges.count, sizeof(edge_t))
        self.set_couplings(problem, torus)

    def __dealloc__(self):
        free(self.edges.order)
        free(self.steps.order)

    def set_couplings(self, problem, torus=None):
        cdef const int32_t[::1] side, step
        cdef const double[::1] rates
        cdef Py_ssize_t spent = 0
        self.owners, self.band_count = (problem, torus), 0
        self.edges.coupling, self.edges.scale = couplings_of(problem, &self.common_coupling), problem.scale
        self.edges.alike = self.edges.coupling == &self.common_coupling
        free(self.steps.order)
        memset(&self.steps, 0, sizeof(Items))
        if torus is not None and len(torus.steps):
            side, step, rates = torus
            self.side, self.axes, self.step = &side[0], side.shape[0], &step[0]
            self.steps = Items(step.shape[0], torus.shape.prod(), &rates[0], False, 1, NULL, NULL)
            self.steps.order = <edge_t*>allocate(self.steps.count, sizeof(edge_t))
        with nogil:
            self.load_couplings(&spent)

    cdef int load_couplings(self, Py_ssize_t* spent) except -1 nogil:
        """Take note of the items' values. This allocates nothing, and cannot fail without `spent`."""
        self.band_count = self.places = 0
        self.expected = 0
        self.add_bands(&self.edges, spent)
        return self.add_bands(&self.steps, spent)

    cdef int add_bands(self, Items* items, Py_ssize_t* spent) except -1 nogil:
        cdef edge_t size[OCTAVES + 1]
        cdef edge_t slot[OCTAVES + 1]
        cdef double top[OCTAVES + 1]
        cdef bint in_order = items.alike and not self.has_loops
        cdef edge_t item, listed = 0
        cdef int octave
        cdef Band band
        memset(size, 0, sizeof(size))
        memset(top, 0, sizeof(top))
        for item in range(min(items.count, 1) if in_order else items.count):
            octave = band_of(items, item)
            size[octave] += items.count if in_order else 1
            top[octave] = max(top[octave], rate_of(items, item))
            if spent:
                spend(spent, 0)
        for octave in range(OCTAVES + 1):
            slot[octave] = listed
            listed += size[octave]
            if not size[octave] or octave == NO_BAND:
                continue
            band = Band(items, NULL, self.places, self.places + size[octave] * items.copies, 1, 0)
            if not in_order:
                band.order = &items.order[slot[octave]]
            if octave:
                band.chance, band.spacing = -expm1(-top[octave]), 1 / top[octave]
            self.bands[self.band_count], self.places = band, band.end
            self.band_count += 1
            self.expected += band.chance * (band.end - band.start)
        for item in range(0 if in_order else items.count):
            octave = band_of(items, item)
            items.order[slot[octave]] = item
            slot[octave] += 1
            if spent:
                spend(spent, 0)
        return 0

    cdef Cursor start(self, Stream stream, uint64_t time) noexcept nogil:
        cdef Cursor cursor
        cursor.sequence = open_sequence(stream, time)
        cursor.band = cursor.place = cursor.passed = 0
        return cursor

    cdef bint ended(self, const Cursor* cursor) noexcept nogil:
        return cursor.band == self.band_count

    cdef int take(self, Cursor* cursor, Arrival* batch) noexcept nogil:
        """Go on with a sweep that has not ended, and return how many arrivals that gave."""
        cdef Band band = self.bands[cursor.band]
        cdef Items items = band.items[0]
        cdef int64_t place[BATCH]
        cdef double r[BATCH]
        cdef uint32_t first = cursor.passed
        cdef int i, drawn = skip_along(&band, cursor, place, r), count = 0
        cdef Chances chances = Chances(0, 0, 0)
        cdef int64_t offset
        cdef edge_t item
        cdef uint32_t u, v
        for i in range(drawn):
            offset = place[i] - band.start
            item = offset if items.ends else offset // items.copies
            if band.order:
                item = band.order[item]
            if items.ends:
                u, v = items.ends[2 * item], items.ends[2 * item + 1]
            else:
                u = offset % items.copies
                v = self.moved(u, self.step[item])
            if not items.alike or i == 0:
                if rate_of(&items, item) != chances.rate:
                    chances = chances_of(rate_of(&items, item), self.q)
            batch[count] = Arrival(u, v, place[i], first + i, item if items.ends else -1, r[i] >= chances.rho)
            count += r[i] < chances.p
        return count

    cdef uint32_t moved(self, uint32_t site, uint32_t step) noexcept nogil:
        cdef uint32_t side, along, stride = 1, reached = 0
        cdef int axis
        for axis in range(self.axes - 1, -1, -1):
            side = self.side[axis]
            along = site % side + step % side
            reached += stride * (along - side * (along >= side))
            site, step, stride = site // side, step // side, stride * side
        return reached
