"""Coupling from the past on single-spin heat-bath updates, with a bounding chain (Huber, 1998).

An update draws a logistic variate x, and sets the spin to +1 exactly when x is below the local field.
Each vertex holds the least and the greatest spin that any start could have given it. Invariants:

- x depends on (seed, index, sweeps before now, vertex) alone, and never on the field.
- A local field and its two bounds are summed in one order. Rounded addition is monotone, so the bounds
  hold exactly, and bounds that meet from one depth meet in the same state from every greater one.
- The ghost, if there is one, has the last place and stays +1.
"""

from libc.math cimport INFINITY, ldexp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._portable cimport rarely
from ferrospin._rng cimport Bits, Stream, bits_at
from ferrospin._types cimport NO_VERTEX, edge_t, vertex_t

from ferrospin._engines.spins.terms import safe_terms


cdef enum:
    PER_DRAW = 16   # bytes in one draw of the generator
    STRETCH = 1024  # vertices between looks at the budget; a multiple of PER_DRAW
    ARCS_PER_UPDATE = 8  # what costs as much as one unit of budget

cdef double[2] SPIN = [-1.0, 1.0]


cdef class SingleSpin(BoundingChain):
    """Exact samples at q = 2, whatever the signs. Here a vertex is known by its place in a sweep."""

    cdef Neighbours neighbours
    cdef vertex_t* place
    cdef list arrays  # owns what the pointers point to
    cdef double scale
    cdef vertex_t free_count

    def __init__(self, reduction, max_sweeps=None):
        Engine.__init__(self, reduction, max_sweeps)
        self.free_count = self.n - <int>(self.ghost != NO_VERTEX)
        self.set_couplings(reduction.problem)

    def set_couplings(self, problem):
        adjacent, terms, scale = safe_terms(problem)
        cdef Arcs arcs = arcs_of(adjacent)
        cdef list arrays = []
        cdef vertex_t* place = <vertex_t*>room_in(arrays, self.n, sizeof(vertex_t))
        cdef Neighbours neighbours = Neighbours(
            <edge_t*>room_in(arrays, self.n + 1, sizeof(edge_t)),
            <int32_t*>room_in(arrays, arcs.first[self.n], sizeof(int32_t)),
            <double*>room_in(arrays, arcs.first[self.n], sizeof(double)),
            <uint8_t*>room_in(arrays, self.n, 2),
        )
        cdef int cell
        merge_arcs(arcs, <double*>address(terms), self.ghost, place, neighbours)
        memset(neighbours.bound, 1, 2 * <size_t>self.n)
        self.scale, self.arrays, self.place, self.neighbours = scale, arrays, place, neighbours
        self.cell_floor[0], self.cell_floor[<int>CELLS] = -INFINITY, INFINITY
        for cell in range(1, CELLS):
            self.cell_floor[cell] = self.scale * log(<double>cell / (CELLS - cell))

    cdef void start(self) noexcept nogil:
        cdef vertex_t v
        BoundingChain.start(self)
        for v in range(self.free_count):
            self.neighbours.bound[2 * v] = 0
            self.neighbours.bound[2 * v + 1] = 1

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef uint8_t cells[STRETCH]
        cdef vertex_t start, end
        cdef int status = PAUSED
        while budget[0] > 0 and status == PAUSED:
            start, end = self.position, min(self.position + STRETCH, self.free_count)
            draw_cells(self.updates, self.remaining, start, end, cells)
            if self.met:
                self.update_block(start, end, cells, True)
            else:
                self.undecided += self.update_block(start, end, cells, False)
            self.position = end
            self.work += end - start
            budget[0] -= 2 + end - start
            budget[0] -= (self.neighbours.first[end] - self.neighbours.first[start]) // ARCS_PER_UPDATE
            if end == self.free_count:
                status = self.end_sweep()
        return status

    cdef inline int update_block(
        self, vertex_t start, vertex_t end, const uint8_t* cells, bint met
    ) noexcept nogil:
        """Update these vertices in turn, and count those left undecided."""
        cdef Neighbours neighbours = self.neighbours
        cdef Py_ssize_t v, arc
        cdef double least, greatest, floor, ceiling, x
        cdef int low, high, undecided = 0
        for v in range(start, end):
            least = greatest = 0.0
            for arc in range(neighbours.first[v], neighbours.first[v + 1]):
                least += neighbours.coupling[arc] * SPIN[neighbours.bound[neighbours.source[arc]]]
                if not met:
                    greatest += neighbours.coupling[arc] * SPIN[neighbours.bound[neighbours.source[arc] ^ 1]]
            if met:
                greatest = least
            floor, ceiling = self.cell_floor[cells[v - start]], self.cell_floor[cells[v - start] + 1]
            low, high = ceiling < least, ceiling < greatest
            if rarely((floor < least) + (floor < greatest) != low + high):
                x = min(max(self.variate(v, cells[v - start]), floor), ceiling)
                low, high = x < least, x < greatest
            neighbours.bound[2 * v] = low
            neighbours.bound[2 * v + 1] = high
            undecided += low ^ high
        return undecided

    cdef double variate(self, vertex_t v, int cell) noexcept nogil:
        """x, from 64 more bits. Each tail is measured from its own end, so neither is rounded away."""
        cdef uint64_t word = bits_at(self.refinement, self.remaining, v).low
        cdef double below = cell + ldexp(<double>word + 0.5, -64)
        cdef double above = (CELLS - 1 - cell) + ldexp(<double>~word + 0.5, -64)
        return self.scale * log(below / above)

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t v
        for v in range(self.n):
            self.colour[v] = 1 - self.neighbours.bound[2 * self.place[v]]


cdef inline void draw_cells(
    Stream stream, uint64_t sweep, vertex_t start, vertex_t end, uint8_t* cells
) noexcept nogil:
    """A byte for each vertex, the same on either byte order."""
    cdef Bits bits
    cdef int draw, byte
    for draw in range((end - start + PER_DRAW - 1) // PER_DRAW):
        bits = bits_at(stream, sweep, start // PER_DRAW + draw)
        for byte in range(8):
            cells[PER_DRAW * draw + byte] = <uint8_t>(bits.low >> 8 * byte)
        for byte in range(8):
            cells[PER_DRAW * draw + 8 + byte] = <uint8_t>(bits.high >> 8 * byte)
