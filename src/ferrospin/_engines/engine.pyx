"""What all engines share: from a finished sample of a reduced problem, through its lift, to a model's row."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free

from ferrospin._engines.colouring cimport colour_clusters
from ferrospin._engines.depth cimport new_depth
from ferrospin._engines.spin_rows cimport spin_rows, write_spins
from ferrospin._memory cimport allocate
from ferrospin._reduce.kernels cimport Sample
from ferrospin._rng cimport FOR_COLOURS, as_seed, open_stream
from ferrospin._types cimport NO_VERTEX, edge_t, vertex_t


cdef class Engine(Kernel):
    """A kernel whose units are samples of a `Reduction`.

    A subclass gives `begin`, `advance`, which adds to `work`, the two `write_` methods, and `set_couplings`.
    What it draws must depend on `seed` and `index` alone, and not on the samples drawn before.
    """

    def __init__(self, reduction, max_sweeps=None):
        problem = reduction.problem
        self.n, self.m, self.q = problem.graph.n, problem.graph.m, problem.q
        self.ghost = problem.ghost if problem.fixed else NO_VERTEX
        self.lift, self.depth = reduction.lift, new_depth(max_sweeps, 2)
        cdef size_t room = self.n if self.lift is None else max(self.n, self.lift.n)
        self.colour = <uint32_t*>allocate(room * (1 + <int>(self.lift is not None)), sizeof(uint32_t))
        self.spare = self.colour + room

    def __dealloc__(self):
        free(self.colour)

    def set_couplings(self, problem):
        """Take those of another problem on the same graph, between samples."""
        raise NotImplementedError

    cdef void colour_by_smallest(self, const vertex_t* smallest, uint32_t colours) noexcept nogil:
        """Set `colour` at random, given the smallest vertex of each vertex's cluster."""
        colour_clusters(smallest, self.n, self.ghost, colours,
                        open_stream(self.seed, self.index, FOR_COLOURS), self.colour)

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        """Set `colour` for the finished sample."""

    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil:
        """Write 1 or 0 for each of the first `count` edges of the finished sample, loops included."""

    def aim(self, tuple seed, uint64_t first, rows, spins=None):
        """Take on the samples from number `first`, one for each of `rows`, whose spins `spins` describes."""
        states, bonds, work = rows
        self.seed = as_seed(seed)
        self.index, self.work = first, 0
        self.spins, self.bonds, self.bond_count = spin_rows(states, spins), NULL, 0
        if bonds is not None and bonds.size:
            self.bonds, self.bond_count = <uint8_t*>address(bonds), bonds.shape[1]
        self.works = <int64_t*>address(work)
        self.assign(len(work), rows)

    def scout(self):
        """Start the next sample as far back as can be, so that `watch` sees how the chains meet."""
        self.depth.seen.count, self.depth.guess, self.depth.met = 0, self.depth.cap, False

    def watch(self):
        """`(met, sweeps, total, squares)`: the last three sum up the disagreement since the last call."""
        cdef double* watched = self.depth.seen.watched
        seen = self.depth.met, watched[0], watched[1], watched[2]
        watched[0] = watched[1] = watched[2] = 0
        return seen

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        cdef Sample sample  # field by field, or Cython writes a converter from `Seed` that nothing uses
        sample.colour, sample.spare, sample.bonds = self.colour, self.spare, NULL
        sample.seed = self.seed
        sample.index = self.index
        if self.bonds:
            sample.bonds = self.bonds + self.unit * self.bond_count
            self.write_bonds(sample.bonds, self.bond_count)
        if self.spins.colours:
            self.write_colours(self.spins.colours)
            if self.lift is not None:
                self.lift.apply(&sample)
            self.lifted = sample.colour
        if self.spins.start:
            write_spins(self.spins, self.unit, self.lifted)
        self.works[self.unit] = self.work
        self.index, self.work = self.index + 1, 0
        budget[0] -= 16 + self.n + self.spins.n + self.bond_count
