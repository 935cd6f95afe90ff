"""The couplings that are left when low degrees are summed out, and the lift that draws what was removed.

A link of rate r weighs x = exp(-r), its chance of being closed, if its ends differ. The lift goes through the
removals last first, so that each finds its neighbours drawn. Where q is not whole there are no colours, and
it draws each removal's links given the one that replaced them.
"""

import numpy as np

cimport cython
from libc.math cimport exp, expm1, log, log1p, sqrt
from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefer_large_pages
from ferrospin._rng cimport Sequence, next_below, next_uniform
from ferrospin._types cimport edge_t, vertex_t

# `Odds` at q = 2: that the vertex differs from its first neighbour, by a bit for each other one that does.
# At any other q, these:
cdef enum:
    TO_FIRST = 0   # if its two links do not join its neighbours: that the first is open
    TO_EITHER = 1  # likewise, that one is
    LOOSE = 2      # if the neighbours have one colour: that neither is
    # Without colours, the link in series as a `Part` takes the last two places.
    SERIES = 2

cdef double LEAST_WEIGHT = 1e-100  # as binding as 0, but a product of three is not 0


cdef inline Bond bond_of(double rate) noexcept nogil:
    cdef double small = -expm1(-rate) if rate < 1 else exp(-rate)
    return Bond(small, 1 - small) if rate < 1 else Bond(1 - small, small)


cdef inline Part add_parallel(Bond* link, Bond bond) noexcept nogil:
    cdef Part part = Part(bond.p, link.p)
    link.p, link.closed = link.p + link.closed * bond.p, link.closed * bond.closed
    return part


cdef inline void sum_series(
    Bond* bonds, const Removal* step, double q, bint coloured, double* chance
) noexcept nogil:
    cdef Bond a = bonds[step.link[0]], b = bonds[step.link[1]]
    cdef double joined = a.p * b.p, neither = q * a.closed * b.closed
    cdef double either = a.p * b.closed + a.closed * b.p, apart = either + neither
    cdef double share = 1 / (joined + apart)
    cdef Part series = add_parallel(&bonds[step.across[2]], Bond(joined * share, apart * share))
    chance[TO_FIRST], chance[TO_EITHER] = a.p * b.closed / apart, either / apart
    chance[LOOSE] = neither * share
    if not coloured:
        chance[SERIES], chance[SERIES + 1] = series.p, series.earlier


cdef inline void sum_spin(Bond* bonds, const Removal* step, double* chance) noexcept nogil:
    """At q = 2. A missing link weighs 1, and then the formulas for a star are those for links in series."""
    cdef double x[3]
    cdef double tie[3]   # 1 - x**2
    cdef double lone[3]  # the weight if that neighbour differs from the other two
    cdef double closed, whole
    cdef int i, j, k
    for i in range(3):
        x[i] = max(bonds[step.link[i]].closed, LEAST_WEIGHT)
        tie[i] = bonds[step.link[i]].p * (1 + x[i])
    lone[0], lone[1], lone[2] = x[0] + x[1] * x[2], x[1] + x[0] * x[2], x[2] + x[0] * x[1]
    whole = 1 + x[0] * x[1] * x[2]
    chance[0], chance[1] = x[0] * x[1] * x[2] / whole, x[0] * x[2] / lone[1]
    chance[2], chance[3] = x[0] * x[1] / lone[2], x[0] / lone[0]
    for k in range(3):
        if step.across[k] != NO_LINK:
            i, j = (k + 1) % 3, (k + 2) % 3
            closed = sqrt(lone[i] * lone[j] / (lone[k] * whole))
            add_parallel(&bonds[step.across[k]],
                         Bond(x[k] * tie[i] * tie[j] / (lone[k] * whole * (1 + closed)), closed))


cdef inline bint split_off(uint8_t* link, Part part, Sequence* sequence) noexcept nogil:
    """Whether the last part of a link is open, given the link. That then stands for the earlier parts."""
    if not link[0] or next_uniform(sequence) * (part.earlier + (1 - part.earlier) * part.p) >= part.p:
        return False
    link[0] = next_uniform(sequence) < part.earlier
    return True


cdef const void* first_item(array) except? NULL:
    cdef const vertex_t[::1] items = array.reshape(-1)
    return &items[0] if items.shape[0] else NULL


@cython.final
cdef class Sums:
    """For the `Removals` of a ferromagnet's graph. `core` is the problem that is left. One kernel's own."""

    def __init__(self, removals, problem):
        core, self.owners, self.q = removals.core, (removals, problem.graph), problem.q
        self.coloured, self.n, self.m = self.q == <uint32_t>min(self.q, 4e9), problem.graph.n, problem.graph.m
        self.removed, self.link_count = len(removals.steps), removals.link_count
        self.kept_count, self.core_m = core.graph.n, core.graph.m
        self.ends = <vertex_t*>first_item(problem.graph.edges)
        self.steps = <Removal*>first_item(removals.steps)
        self.link_of, self.kept = <edge_t*>first_item(removals.link_of), <vertex_t*>first_item(removals.kept)
        self.core_link = <edge_t*>first_item(removals.core_link)
        self.core = core._replace(coupling=np.empty(self.core_m), q=problem.q)
        self.rates = <double*>first_item(self.core.coupling.view(np.int32))
        self.bonds = <Bond*>allocate(self.link_count, sizeof(Bond))
        self.parts = <Part*>allocate(self.m, sizeof(Part))
        self.odds = <Odds*>allocate(self.removed, sizeof(Odds))
        self.opened = <uint8_t*>allocate(self.link_count + <size_t>self.core_m, 1)
        prefer_large_pages(self.bonds, self.link_count * sizeof(Bond))
        prefer_large_pages(self.parts, self.m * sizeof(Part))
        prefer_large_pages(self.odds, self.removed * sizeof(Odds))
        self.set_couplings(problem)

    def __dealloc__(self):
        free(self.bonds)
        free(self.parts)
        free(self.odds)
        free(self.opened)

    def set_couplings(self, problem):
        """Those of `core` change in place."""
        cdef const double[::1] coupling = np.atleast_1d(problem.coupling)
        cdef double scale = problem.scale
        cdef Py_ssize_t spent = 0, count = coupling.shape[0]
        with nogil:
            self.load_couplings(&coupling[0] if count else NULL, count == 1, scale, &spent)

    def log_factor(self):
        """log Z of the problem, less that of the core."""
        cdef double unlike, total = 0
        cdef const edge_t* link
        cdef vertex_t i
        for i in range(self.removed):
            link = &self.steps[i].link[0]
            unlike = self.bonds[link[0]].closed * self.bonds[link[1]].closed * self.bonds[link[2]].closed
            total += log1p((self.q - 1) * unlike)
        return total

    cdef int load_couplings(
        self, const double* coupling, bint alike, double scale, Py_ssize_t* spent
    ) except -1 nogil:
        """This allocates nothing, and cannot fail without `spent`."""
        cdef Bond* bonds = self.bonds
        cdef Bond bond = Bond(0, 1)
        cdef double last = 0
        cdef edge_t i
        for i in range(self.link_count):
            bonds[i] = bond
        for i in range(self.m):
            if coupling[0 if alike else i] != last:
                last = coupling[0 if alike else i]
                bond = bond_of(last / scale)
            self.parts[i] = add_parallel(&bonds[self.link_of[i]], bond)
            if spent:
                spend(spent, 1)
        bonds[NO_LINK] = Bond(0, 1)
        for i in range(self.removed):
            if self.q == 2:
                sum_spin(bonds, &self.steps[i], self.odds[i].chance)
            else:
                sum_series(bonds, &self.steps[i], self.q, self.coloured, self.odds[i].chance)
                bonds[NO_LINK] = Bond(0, 1)
            if spent:
                spend(spent, 4)
        for i in range(self.core_m):
            bond = bonds[self.core_link[i]]
            self.rates[i] = -log1p(-bond.p) if bond.p < 0.5 else -log(bond.closed)
            if spent:
                spend(spent, 2)
        return 0

    cdef void draw_colours(self, const uint32_t* of_core, uint32_t* colour, Sequence sequence) noexcept nogil:
        cdef const Removal* step
        cdef const double* chance
        cdef uint32_t a, b, others, colours = <uint32_t>self.q
        cdef double r
        cdef vertex_t i
        memset(colour, 0, self.n * sizeof(uint32_t))
        for i in range(self.kept_count):
            colour[self.kept[i]] = of_core[i]
        for i in range(self.removed - 1, -1, -1):
            step, chance, r = &self.steps[i], self.odds[i].chance, next_uniform(&sequence)
            a, b = colour[step.neighbour[0]], colour[step.neighbour[1]]
            if colours == 2:
                others = (a ^ b) + 2 * (a ^ colour[step.neighbour[2]])
                colour[step.vertex] = a ^ <uint32_t>(r < chance[others])
            elif r < chance[LOOSE] if a == b else r >= chance[TO_EITHER]:
                colour[step.vertex] = next_below(&sequence, colours)
            else:
                colour[step.vertex] = a if r < chance[TO_FIRST] else b

    cdef void draw_bonds(
        self, const uint32_t* colour, uint8_t* bonds, edge_t count, Sequence sequence
    ) noexcept nogil:
        """The first `count`, given all the colours."""
        cdef const vertex_t* ends = self.ends
        cdef const Part* parts = self.parts
        cdef edge_t e
        cdef bint satisfied
        for e in range(count):
            satisfied = colour[ends[2 * e]] == colour[ends[2 * e + 1]]
            bonds[e] = satisfied & (next_uniform(&sequence) < parts[e].p)

    cdef void split_bonds(self, uint8_t* bonds, edge_t count, Sequence sequence) noexcept nogil:
        """Likewise without colours, given the core's bonds at the end of `opened`."""
        cdef uint8_t* opened = self.opened
        cdef const Removal* step
        cdef const double* chance
        cdef bint both, own
        cdef double r
        cdef edge_t i
        opened[NO_LINK] = False
        for i in range(self.core_m):
            opened[self.core_link[i]] = opened[self.link_count + i]
        for i in range(self.removed - 1, -1, -1):
            step, chance = &self.steps[i], self.odds[i].chance
            both = split_off(&opened[step.across[2]], Part(chance[SERIES], chance[SERIES + 1]), &sequence)
            r = next_uniform(&sequence)
            opened[step.link[0]] = both or r < chance[TO_FIRST]
            opened[step.link[1]] = both or chance[TO_FIRST] <= r < chance[TO_EITHER]
        for i in range(self.m - 1, -1, -1):
            if self.link_of[i] == NO_LINK:
                own = next_uniform(&sequence) < self.parts[i].p
            else:
                own = split_off(&opened[self.link_of[i]], self.parts[i], &sequence)
            if i < count:
                bonds[i] = own
