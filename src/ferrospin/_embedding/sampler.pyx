"""The header's sampler: the default engines, on couplings that can be rewritten between samples.

Invariants:

- A handle owns one reference to an `Embedded`.
- What is summed out depends on the graph alone, and both engines are built at the start. So the first draw
  after a change can work out the rates and choose the engine, as `sample` would, without allocating.
- The first `bond_count` edges are the caller's. With fields, vertex v has edge `bond_count + v` to
  the ghost even while its field is 0, so that no change of fields changes the graph.
- `index` moves on when a sample is delivered, and the couplings change only while no sample is begun. So a
  caller who does not seek has learned nothing about the random numbers that new couplings will meet.
"""

import numpy as np

cimport cython
from cpython.ref cimport Py_DECREF, Py_INCREF
from libc.math cimport fabs, isfinite
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ferrospin._embedding.header cimport (
    BAD_BUDGET, BAD_COUNT, BAD_COUPLING, BAD_FIELD, BAD_SIZE, BAD_VERTEX, EXCEPTION, NO_FIELDS, NO_MEMORY,
    NULL_POINTER, OK, PAUSED, UNFINISHED, SamplerHandle, Table)
from ferrospin._engines.kernels cimport FINISHED, Arrivals, Engine, Summed, SweepScan, arrivals_pay
from ferrospin._reduce.kernels cimport Sums
from ferrospin._rng cimport as_seed
from ferrospin._types cimport edge_t, vertex_t

from ferrospin import _limits
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.ghost import add_ghost
from ferrospin._reduce.low_degree import worthwhile_removals
from ferrospin._reduce.reduction import Reduction
from ferrospin._seeds import draw_seed


cdef extern from "Python.h":
    bint Py_IsInitialized() noexcept nogil

cdef double SCALE = 0.5  # of an Ising model at temperature 1


@cython.final
cdef class Embedded:
    cdef SweepScan sweep
    cdef Arrivals arrivals
    cdef Sums sums          # None if nothing is summed out
    cdef Engine by_sweep    # on the whole graph: `sweep` itself, or a `Summed` around it
    cdef Engine by_arrivals
    cdef bint weak          # which of the two draws

    cdef vertex_t spin_count
    cdef edge_t bond_count
    cdef bint with_fields
    cdef double[::1] couplings  # what `sums`, or else the engines, read
    cdef bint alike         # only the first counts
    cdef bint loaded        # the engine has taken note of them
    cdef int8_t sign        # the spin of colour 0
    cdef uint64_t index
    cdef bint busy

    def __init__(self, graph, bint with_fields, seed):
        """The couplings are yet to be written."""
        problem = SpinProblem(graph, np.zeros(graph.m), SCALE, 2.0, (1.0,) if with_fields else ())
        whole = core = Reduction(problem).then(add_ghost)
        if (removals := worthwhile_removals(whole.problem)) is not None:
            self.sums = Sums(removals, whole.problem)
            core = Reduction(self.sums.core)
        self.by_sweep = self.sweep = SweepScan(core)
        self.by_arrivals = self.arrivals = Arrivals(core)
        if removals is not None:
            self.by_sweep = Summed(whole, self.sums, self.sweep)
            self.by_arrivals = Summed(whole, self.sums, self.arrivals)
        self.by_sweep.seed = self.by_arrivals.seed = as_seed(seed)
        self.spin_count, self.bond_count, self.with_fields, self.sign = graph.n, graph.m, with_fields, 1
        self.couplings = whole.problem.coupling if whole.problem.graph.m else np.zeros(1)

    cdef void write_couplings(self, const double* couplings, int64_t count) noexcept nogil:
        cdef edge_t e
        if self.bond_count:
            self.alike, self.loaded = count == 1 and not self.with_fields, False
            for e in range(1 if self.alike else self.bond_count):
                self.couplings[e] = fabs(couplings[0 if count == 1 else e])

    cdef void write_fields(self, const double* fields, int64_t count) noexcept nogil:
        cdef vertex_t v
        cdef double field
        self.sign, self.loaded = 1, False
        for v in range(self.spin_count):
            field = fields[0 if count == 1 else v]
            self.couplings[self.bond_count + v] = fabs(field)
            if field < 0:
                self.sign = -1

    cdef int load(self) except -1 nogil:
        cdef bint alike = self.alike and self.sums is None
        self.weak = arrivals_pay(&self.couplings[0], self.alike, self.by_sweep.m, SCALE)
        if self.sums is not None:
            self.sums.load_couplings(&self.couplings[0], self.alike, SCALE, NULL)
        if self.weak:
            self.arrivals.source.edges.alike = alike
            self.arrivals.source.load_couplings(NULL)
        else:
            self.sweep.alike = alike
            self.sweep.load_couplings(0, self.sweep.m)
        self.loaded = True
        return 0

    cdef int draw(self, int8_t* spins, uint8_t* bonds, int64_t budget) except EXCEPTION nogil:
        # The engines have no cap and allocate nothing as they run, so they neither stick nor raise.
        if not self.loaded:
            self.load()
        if self.weak:
            return self.draw_by(self.by_arrivals, spins, bonds, budget)
        return self.draw_by(self.by_sweep, spins, bonds, budget)

    cdef int draw_by(self, Engine engine, int8_t* spins, uint8_t* bonds, int64_t budget) except -1 nogil:
        cdef vertex_t v, n = self.spin_count
        cdef int sign = self.sign
        cdef const uint32_t* colour = engine.colour
        if not self.busy:
            engine.index, engine.work = self.index, 0
            engine.begin()
        self.busy = engine.advance(&budget) != FINISHED
        if self.busy:
            return PAUSED
        if bonds:
            engine.write_bonds(bonds, self.bond_count)
        if spins:
            engine.write_colours(2)
            for v in range(n):
                spins[v] = sign - 2 * sign * <int>colour[v]
        self.index += 1
        return OK


cdef Embedded build(vertex_t n, edge_t m, const int32_t* edges, bint with_fields, uint64_t seed):
    ends = np.empty((m, 2), np.int32)
    cdef vertex_t[:, ::1] ends_view = ends
    if m:
        memcpy(&ends_view[0, 0], edges, 2 * <size_t>m * sizeof(vertex_t))
    return Embedded(adopt(ends, n), with_fields, draw_seed(seed))


cdef int check_edges(const int32_t* edges, int64_t n, int64_t m) noexcept nogil:
    cdef int64_t end
    if m and not edges:
        return NULL_POINTER
    for end in range(2 * m):
        if not 0 <= edges[end] < n:
            return BAD_VERTEX
    return OK


cdef int check_count(const double* values, int64_t count, int64_t full) noexcept nogil:
    if count != 1 and count != full:
        return BAD_COUNT
    return NULL_POINTER if count and not values else OK


cdef int check_couplings(const double* couplings, int64_t count, int64_t m) noexcept nogil:
    cdef int64_t e
    cdef int status = check_count(couplings, count, m)
    if status != OK:
        return status
    for e in range(count):
        if not isfinite(couplings[e]) or couplings[e] < 0:
            return BAD_COUPLING
    return OK


cdef int check_fields(const double* fields, int64_t count, int64_t n) noexcept nogil:
    cdef int64_t v
    cdef bint up = False, down = False
    cdef int status = check_count(fields, count, n)
    if status != OK:
        return status
    for v in range(count):
        up, down = up or fields[v] > 0, down or fields[v] < 0
        if not isfinite(fields[v]) or up and down:
            return BAD_FIELD
    return OK


cdef int create_sampler(
    SamplerHandle** handle, int64_t n, int64_t m, const int32_t* edges, const double* couplings,
    int64_t coupling_count, const double* fields, int64_t field_count, uint64_t seed,
) except EXCEPTION with gil:
    cdef Embedded sampler
    cdef int status
    if not handle:
        return NULL_POINTER
    try:
        if not (0 <= n <= _limits.VERTICES.value and 0 <= m <= _limits.EDGES.value):
            return BAD_SIZE
        with nogil:
            status = check_edges(edges, n, m) or check_couplings(couplings, coupling_count, m)
            if status == OK and field_count:
                status = check_fields(fields, field_count, n)
        if status != OK:
            return status
        sampler = build(n, m, edges, field_count != 0, seed)
    except MemoryError:
        return NO_MEMORY
    with nogil:
        sampler.write_couplings(couplings, coupling_count)
        if field_count:
            sampler.write_fields(fields, field_count)
    Py_INCREF(sampler)
    handle[0] = <SamplerHandle*>sampler
    return OK


cdef void release(SamplerHandle* handle) noexcept with gil:
    Py_DECREF(<object>handle)


cdef void destroy_sampler(SamplerHandle* handle) noexcept nogil:
    # The destructor of a C++ global runs after Python has ended.
    if handle and Py_IsInitialized():
        release(handle)


cdef int draw(SamplerHandle* handle, int8_t* spins, uint8_t* bonds, int64_t budget) except EXCEPTION nogil:
    if not handle:
        return NULL_POINTER
    if budget <= 0:
        return BAD_BUDGET
    return (<Embedded>handle).draw(spins, bonds, budget)


cdef int check_idle(SamplerHandle* handle) noexcept nogil:
    if not handle:
        return NULL_POINTER
    return UNFINISHED if (<Embedded>handle).busy else OK


cdef int set_couplings(SamplerHandle* handle, const double* couplings, int64_t count) noexcept nogil:
    cdef int status = check_idle(handle) or check_couplings(couplings, count, (<Embedded>handle).bond_count)
    if status == OK:
        (<Embedded>handle).write_couplings(couplings, count)
    return status


cdef int set_fields(SamplerHandle* handle, const double* fields, int64_t count) noexcept nogil:
    if handle and not (<Embedded>handle).with_fields:
        return NO_FIELDS
    cdef int status = check_idle(handle) or check_fields(fields, count, (<Embedded>handle).spin_count)
    if status == OK:
        (<Embedded>handle).write_fields(fields, count)
    return status


cdef int tell(const SamplerHandle* handle, uint64_t* number) noexcept nogil:
    if not handle or not number:
        return NULL_POINTER
    number[0] = (<Embedded>handle).index
    return OK


cdef int seek(SamplerHandle* handle, uint64_t number) noexcept nogil:
    if not handle:
        return NULL_POINTER
    (<Embedded>handle).index = number
    (<Embedded>handle).busy = False
    return OK


cdef void offer_sampler(Table* table) noexcept nogil:
    table.sampler_create = create_sampler
    table.sampler_free = destroy_sampler
    table.sampler_draw = draw
    table.sampler_set_couplings = set_couplings
    table.sampler_set_fields = set_fields
    table.sampler_tell = tell
    table.sampler_seek = seek
