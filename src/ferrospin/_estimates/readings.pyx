"""The tally that takes every built-in measurement. readings.py lays out its arrays."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ferrospin._engines.kernels cimport SwendsenWang, Wolff, address
from ferrospin._types cimport vertex_t


cdef class Readings(Tally):
    """Adds each measurement that has a place in `arrays` to the row of its chain, or of its sweep.

    The rows of a `series` are plain functions of the spins or of the bonds. The first chains also list the
    flips from their last state, one for each table of "kinds". "states" gets the colours after each sweep.
    """

    cdef bint series
    cdef Moments moments
    cdef Wolff by_cluster   # the chain, if its own sums give the moments of m
    cdef Means* means
    cdef Flips flips
    cdef Kind* kinds
    cdef Py_ssize_t tables, table_length
    cdef Waves waves
    cdef double* power
    cdef double* amplitude
    cdef SwendsenWang observer
    cdef Torus torus
    cdef vertex_t* size
    cdef double* totals
    cdef double* sizes
    cdef double* wrapping
    cdef uint32_t* states
    cdef Py_ssize_t room, filled

    def __init__(self, moves, seed, first, starts, sweeps, bint series, signed_spins, dict arrays):
        Tally.__init__(self, moves, seed, first, starts, sweeps)
        self.result, self.series, self.cost = arrays, series, self.own + moves.problem.graph.m // 2
        get = arrays.get
        self.means, self.kinds = <Means*>address(get("moments")), <Kind*>address(get("kinds"))
        if self.means:
            self.moments = Moments(moves.problem, self.own, signed_spins)
            if moves.wolff and signed_spins and not series and self.moments.symmetric:
                self.by_cluster = None if moves.wolff.ground.any() else self.last
        if self.kinds:
            self.tables, self.table_length, _ = arrays["kinds"].shape
            search = PairFlips if moves.pairs else Flips
            self.flips = search(moves.surveyor(self.last, seed), moves.problem.graph)
        self.power, self.amplitude = <double*>address(get("waves")), <double*>address(get("amplitudes"))
        if self.power:
            phases, sums = arrays["phases"], arrays["sums"]
            self.waves = Waves(phases.shape[1], <double*>address(phases), <double*>address(sums))
            self.cost += sums.size // 4
        self.totals, self.sizes = <double*>address(get("totals")), <double*>address(get("sizes"))
        if self.totals:
            self.observer = moves.bonds(self.last, seed, "wrapping" in arrays)
            self.size = <vertex_t*>address(arrays["size"])
        self.wrapping = <double*>address(get("wrapping"))
        if self.wrapping:
            self.torus = Torus(
                arrays["windings"].shape[1], <int32_t*>address(arrays["windings"]),
                <uint64_t*>address(arrays["crossing"]), <vertex_t*>address(arrays["parent"]),
                <int32_t*>address(arrays["offset"]),
            )
        self.states, self.room = <uint32_t*>address(get("states")), len(get("states", ()))

    def take_states(self):
        """How many rows of "states" are ready, all from one chain. The tally waits until they are taken."""
        cdef Py_ssize_t ready = self.filled if self.waiting else 0
        self.filled, self.waiting = self.filled - ready, False
        return ready

    cdef void measure(self) noexcept nogil:
        cdef Py_ssize_t row = self.unit * self.length + self.chain.sweeps - 1 if self.series else self.unit
        cdef Py_ssize_t columns = self.waves.columns
        cdef const vertex_t* root = NULL if self.series or self.last.colours == 1 else self.last.root
        if self.by_cluster is not None:
            self.moments.add_sweep(self.means + row, self.by_cluster, self.chain.excess())
        elif self.means:
            self.moments.read(self.last, root != NULL, self.chain.excess())
            self.moments.add(self.means + row, self.moments.last, 1)
        if self.power:
            read_waves(
                self.waves, self.last, root, self.own, self.power + row * columns // 2,
                self.amplitude + row * columns if self.amplitude else NULL,
            )
        if self.totals:
            self.observe(self.observer)
            count_clusters(
                self.observer, self.size, self.totals + 3 * row,
                self.sizes + row * (self.own + 1) if self.sizes else NULL,
            )
        if self.wrapping:
            count_wraps(self.observer, self.torus, self.wrapping + row * self.torus.axes)
        if self.states:
            memcpy(self.states + self.filled * self.own, self.last.colour, self.own * sizeof(uint32_t))
            self.filled += 1
            self.waiting = self.filled == self.room or self.chain.sweeps == self.length

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        if self.unit < self.tables:
            self.observe(self.flips.chain)
            self.moments.survey(self.flips, self.kinds + self.unit * self.table_length)

    cdef inline void observe(self, SwendsenWang observer) noexcept nogil:
        if observer is not self.last:
            observer.observe(self.last.colour, self.first + self.unit, self.chain.sweeps)
