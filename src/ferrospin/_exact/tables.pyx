"""The tables of a `Tree`, and the arithmetic of one step.

A step works through its table in *blocks*. The last few vertices of its scope, the *fast* ones, take all
their colours within a block, and the others have theirs in `colour`. Invariants:

- `terms` holds a block's weights before the sum: a row of `length` for each colour of the step's vertex.
- In `colour`, the fast vertices and the step's own are 0.
- A finished table's heaviest entry is 1, and what it was divided by is in `divisors`.
"""

import numpy as np

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ferrospin._engines.kernels cimport address
from ferrospin._exact.weights cimport doubles, heaviest, huge_gap, multiply, set_product, set_weight, thaw
from ferrospin._memory cimport allocate, resize
from ferrospin._portable cimport prefer_large_pages
from ferrospin._types cimport vertex_t


cdef enum:
    BLOCK_TERMS = 512  # at most, unless q is more
    MOST_COLUMNS = 256
    KEPT_OFFSETS = 8   # children whose offsets within a block are worked out once for the step


@cython.final
@cython.internal
cdef class Tables:
    cdef Tree tree
    cdef object factors  # owns the next four
    cdef const double* sites
    cdef const double* links  # for each, its weights if the ends differ and if they agree
    cdef const int32_t* first_link  # by step; a link belongs to the earlier of its ends
    cdef const vertex_t* far_end
    cdef Py_ssize_t n, q
    cdef bint cold
    cdef double** table  # by step; NULL if it is not held
    cdef object divisors
    cdef double* divisor
    # The step in hand
    cdef int32_t number
    cdef Step step
    cdef int fast
    cdef Py_ssize_t length, block, blocks
    cdef int64_t block_cost
    cdef uint32_t* colour
    cdef int32_t* axis  # of each vertex in the scope, from 0 for the fastest
    cdef int32_t offsets[KEPT_OFFSETS + 1][MOST_COLUMNS]
    cdef double* common  # the part of `terms` that is the same in every block
    cdef double* terms
    cdef double* warm    # `terms` in that form, each column to its own scale
    cdef double totals[MOST_COLUMNS]  # of those columns

    def __init__(self, Tree tree, factors):
        self.tree, self.factors, self.q, self.cold = tree, factors, factors.sites.shape[1], factors.cold
        self.sites, self.links = <double*>address(factors.sites), <double*>address(factors.links)
        self.first_link = <int32_t*>address(factors.first_link)
        self.far_end = <vertex_t*>address(factors.far_end)
        self.divisors = np.zeros((tree.n, doubles(1, self.cold)))
        self.divisor = <double*>address(self.divisors)
        cdef Py_ssize_t room = max(self.q, <Py_ssize_t>BLOCK_TERMS)
        self.common = <double*>allocate(5 * room, sizeof(double))
        self.terms = self.common + 2 * room
        self.warm = self.terms + 2 * room if self.cold else self.terms
        self.colour = <uint32_t*>allocate(2 * <size_t>tree.n, sizeof(uint32_t))
        self.axis = <int32_t*>self.colour + tree.n
        self.table, self.n = <double**>allocate(tree.n, sizeof(double*)), tree.n

    def __dealloc__(self):
        free_shelf(self.table, self.n)
        free(self.common)
        free(self.colour)

    cdef inline Py_ssize_t entries(self, int32_t number) noexcept nogil:
        return self.tree.power[self.tree.step[number].width]

    cdef int make_room(self, int32_t number) except -1 nogil:
        cdef size_t size = doubles(self.entries(number), self.cold)
        self.table[number] = <double*>resize(self.table[number], size, sizeof(double))
        prefer_large_pages(self.table[number], size * sizeof(double))
        return 0

    cdef void drop_children(self, int32_t number, int32_t earliest) noexcept nogil:
        cdef int32_t child = self.tree.step[number].child
        while child != NO_STEP:
            if child >= earliest:
                drop(self.table, child)
            child = self.tree.step[child].sibling

    cdef void open(self, int32_t number) noexcept nogil:
        """Take a step in hand, at its first block."""
        cdef int axis, rank = 0
        self.number, self.step, self.fast = number, self.tree.step[number], 0
        while self.fast < self.step.width and self.tree.power[self.fast + 2] <= BLOCK_TERMS:
            self.fast += 1
        self.length = self.tree.power[self.fast]
        self.block, self.blocks = 0, self.tree.power[self.step.width - self.fast]
        self.colour[self.step.vertex] = 0
        for axis in range(self.step.width):
            self.colour[self.on_axis(self.step, axis)], self.axis[self.on_axis(self.step, axis)] = 0, axis
        self.weigh_common()
        cdef int32_t child = self.step.child
        while child != NO_STEP:
            if rank < KEPT_OFFSETS:
                self.find_offsets(child, self.offsets[rank])
            child, rank = self.tree.step[child].sibling, rank + 1
        cdef int64_t links = self.first_link[number + 1] - self.first_link[number]
        self.block_cost = 16 + self.q * (4 + links + self.length * ((8 if self.cold else 1) + rank)) // 4

    cdef int64_t next_block(self) noexcept nogil:
        """Returns the cost of the last one."""
        cdef int axis
        cdef uint32_t* colour
        self.block += 1
        for axis in range(self.fast, self.step.width):
            colour = &self.colour[self.on_axis(self.step, axis)]
            colour[0] = colour[0] + 1 if colour[0] + 1 < self.q else 0
            if colour[0]:
                break
        return self.block_cost

    cdef inline vertex_t on_axis(self, Step step, int axis) noexcept nogil:
        return self.tree.scopes[step.scope + step.width - 1 - axis]

    cdef inline Py_ssize_t entry(self, int32_t child) noexcept nogil:
        """Where the block's first column is in a child's table."""
        cdef Step step = self.tree.step[child]
        cdef Py_ssize_t place = 0
        cdef int axis
        for axis in range(step.width):
            place += self.tree.power[axis] * self.colour[self.on_axis(step, axis)]
        return place

    cdef inline Py_ssize_t stride(self, int32_t child, vertex_t v) noexcept nogil:
        """From one colour of its parent's vertex to the next, in a child's table."""
        cdef Step* step = &self.tree.step[child]
        return self.tree.power[step.width - 1] if self.tree.scopes[step.scope] == v else 0

    cdef inline const double* link(self, Py_ssize_t link, bint agree, bint cold) noexcept nogil:
        return self.links + doubles(2 * link + agree, cold)

    cdef void find_offsets(self, int32_t child, int32_t* offsets) noexcept nogil:
        """Where each column of a block is in a child's table, from where its first is."""
        cdef Step step = self.tree.step[child]
        cdef Py_ssize_t column, filled
        cdef int32_t stride
        cdef int axis, own = 0
        offsets[0] = 0
        for axis in range(self.fast):
            stride, filled = 0, self.tree.power[axis]
            if own < step.width and self.on_axis(step, own) == self.on_axis(self.step, axis):
                stride, own = self.tree.power[own], own + 1
            for column in range(filled, filled * self.q):
                offsets[column] = offsets[column - filled] + stride

    cdef inline const int32_t* offsets_of(self, int32_t child, int rank) noexcept nogil:
        if rank >= KEPT_OFFSETS:
            rank = KEPT_OFFSETS
            self.find_offsets(child, self.offsets[rank])
        return self.offsets[rank]

    cdef void weigh_common(self) noexcept nogil:
        """The vertex's own weights, times those of its links to fast vertices, an axis at a time."""
        cdef bint cold = self.cold
        cdef double factor[2]
        cdef double* row
        cdef Py_ssize_t c, other, link, filled
        cdef int axis
        for c in range(self.q):
            row = self.common + doubles(c * self.length, cold)
            set_weight(row, self.sites + doubles(self.step.vertex * self.q + c, cold), cold)
            for axis in range(self.fast):
                filled = self.tree.power[axis]
                for other in range(self.q - 1, -1, -1):
                    factor[0] = factor[1] = not cold
                    for link in range(self.first_link[self.number], self.first_link[self.number + 1]):
                        if self.axis[self.far_end[link]] == axis:
                            multiply(factor, self.link(link, c == other, cold), cold)
                    scale_row(row + doubles(other * filled, cold), row, factor, filled, cold)

    cdef void weigh_block(self) noexcept nogil:
        cdef bint cold = self.cold
        cdef double factor[2]
        cdef Py_ssize_t c, link, start, stride, row = doubles(self.length, cold)
        cdef const int32_t* offsets
        cdef int32_t child = self.step.child
        cdef int rank = 0
        for c in range(self.q):
            factor[0] = factor[1] = not cold
            for link in range(self.first_link[self.number], self.first_link[self.number + 1]):
                if self.axis[self.far_end[link]] >= self.fast:
                    multiply(factor, self.link(link, c == self.colour[self.far_end[link]], cold), cold)
            scale_row(self.terms + c * row, self.common + c * row, factor, self.length, cold)
        while child != NO_STEP:
            offsets = self.offsets_of(child, rank)
            start, stride = self.entry(child), self.stride(child, self.step.vertex)
            for c in range(self.q):
                multiply_row(
                    self.terms + c * row,
                    self.table[child] + doubles(start + c * stride, cold),
                    offsets,
                    self.length,
                    cold,
                )
            child, rank = self.tree.step[child].sibling, rank + 1

    cdef void sum_block(self) noexcept nogil:
        """Fill this block of the step's table."""
        cdef double* entries = self.table[self.number] + doubles(self.block * self.length, self.cold)
        cdef Py_ssize_t column
        self.weigh_block()
        if not self.cold:
            add_rows(self.terms, self.q, self.length, entries)
            return
        for column in range(self.length):
            set_weight(entries + 2 * column, self.thaw_column(column), True)
        add_rows(self.warm, self.q, self.length, self.totals)
        for column in range(self.length):
            if self.totals[column] != 1:
                entries[2 * column + 1] -= log(self.totals[column])

    cdef inline const double* thaw_column(self, Py_ssize_t column) noexcept nogil:
        return thaw(self.terms + 2 * column, self.q, self.length, self.warm + column)

    cdef void normalise(self) noexcept nogil:
        cdef double* entries = self.table[self.number]
        cdef double* divisor = self.divisor + doubles(self.number, self.cold)
        cdef Py_ssize_t index, size = self.entries(self.number)
        cdef double top = 0
        if self.cold:
            set_weight(divisor, heaviest(entries, size, 1), True)
            for index in range(size):
                entries[2 * index] = huge_gap(entries[2 * index], divisor[0])
                entries[2 * index + 1] -= divisor[1]
        else:
            for index in range(size):
                top = max(top, entries[index])
            divisor[0], top = top, 1 / top
            scale_row(entries, entries, &top, size, False)


cdef inline void scale_row(
    double* into, const double* row, const double* factor, Py_ssize_t length, bint cold
) noexcept nogil:
    cdef double own[2]  # a copy that the compiler knows no write can change
    cdef Py_ssize_t column
    own[1] = 0
    set_weight(own, factor, cold)
    for column in range(length):
        set_product(into + doubles(column, cold), row + doubles(column, cold), own, cold)


cdef inline void multiply_row(
    double* row, const double* table, const int32_t* offsets, Py_ssize_t length, bint cold
) noexcept nogil:
    cdef Py_ssize_t column
    for column in range(length):
        multiply(row + doubles(column, cold), table + doubles(offsets[column], cold), cold)


cdef inline void add_rows(
    const double* rows, Py_ssize_t count, Py_ssize_t length, double* sums
) noexcept nogil:
    cdef Py_ssize_t row, column
    memcpy(sums, rows, length * sizeof(double))
    for row in range(1, count):
        for column in range(length):
            sums[column] += rows[row * length + column]


cdef inline void drop(double** shelf, Py_ssize_t number) noexcept nogil:
    free(shelf[number])
    shelf[number] = NULL


cdef void free_shelf(double** shelf, Py_ssize_t count) noexcept:
    cdef Py_ssize_t number
    for number in range(count if shelf else 0):
        free(shelf[number])
    free(shelf)
