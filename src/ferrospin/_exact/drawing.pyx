"""Samples from tables, a step at a time from the last to the first.

The samples of a *group* go back side by side, so that their reads from memory overlap. Its colours have a row
for each vertex and a column for each sample. Each sample takes one number for each step from a sequence of
its own, so groups change no bit.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free

from ferrospin._engines.kernels cimport address
from ferrospin._exact.weights cimport doubles, multiply, set_weight, thaw
from ferrospin._memory cimport allocate
from ferrospin._rng cimport FOR_COLOURS, Seed, Sequence, as_seed, next_uniform, open_sequence, open_stream
from ferrospin._types cimport vertex_t


cdef enum:
    LARGEST_GROUP = 32

GROUP = LARGEST_GROUP


@cython.final
@cython.internal
cdef class Drawer:
    """One thread's room for drawing groups of `columns` samples. It only reads the tables."""

    cdef Tables tables
    cdef Py_ssize_t columns
    cdef double* terms  # a row for each colour, with a column for each sample in use
    cdef double* warm

    def __init__(self, Tables tables, Py_ssize_t columns):
        self.tables, self.columns = tables, columns
        self.terms = <double*>allocate(3 * tables.q * columns, sizeof(double))
        self.warm = self.terms + 2 * tables.q * columns if tables.cold else self.terms

    def __dealloc__(self):
        free(self.terms)

    cdef int64_t draw(
        self, int32_t number, uint32_t* colours, Sequence* sequences, Py_ssize_t size
    ) noexcept nogil:
        """Colour a step's vertex in the first `size` samples, given its scope. Returns the cost."""
        cdef Step step = self.tables.tree.step[number]
        cdef int32_t child = step.child
        cdef Py_ssize_t sample, q = self.tables.q
        cdef uint32_t* own = colours + step.vertex * self.columns
        self.weigh_links(number, colours, size, self.tables.cold)
        while child != NO_STEP:
            self.weigh_child(child, step.vertex, colours, size, self.tables.cold)
            child = self.tables.tree.step[child].sibling
        for sample in range(size):
            if self.tables.cold:
                thaw(self.terms + 2 * sample, q, size, self.warm + sample)
            own[sample] = pick(self.warm + sample, q, size, next_uniform(&sequences[sample]))
        return 8 + size * (4 + q)

    cdef inline void weigh_links(
        self, int32_t number, const uint32_t* colours, Py_ssize_t size, bint cold
    ) noexcept nogil:
        cdef Py_ssize_t c, link, sample, first = self.tables.tree.step[number].vertex * self.tables.q
        cdef const uint32_t* far
        cdef const double* weight
        cdef double* row
        for c in range(self.tables.q):
            row = self.terms + doubles(c * size, cold)
            for sample in range(size):
                set_weight(row + doubles(sample, cold), self.tables.sites + doubles(first + c, cold), cold)
            for link in range(self.tables.first_link[number], self.tables.first_link[number + 1]):
                far = colours + self.tables.far_end[link] * self.columns
                for sample in range(size):
                    weight = self.tables.link(link, c == far[sample], cold)
                    multiply(row + doubles(sample, cold), weight, cold)

    cdef inline void weigh_child(
        self, int32_t child, vertex_t v, const uint32_t* colours, Py_ssize_t size, bint cold
    ) noexcept nogil:
        cdef Step step = self.tables.tree.step[child]
        cdef int32_t places[LARGEST_GROUP]
        cdef Py_ssize_t c, sample, stride = self.tables.stride(child, v)
        cdef const uint32_t* row
        cdef uint32_t power
        cdef int axis
        for sample in range(size):
            places[sample] = 0
        for axis in range(step.width - (stride != 0)):
            row = colours + self.tables.on_axis(step, axis) * self.columns
            power = self.tables.tree.power[axis]
            for sample in range(size):
                places[sample] += power * row[sample]
        cdef const double* table = self.tables.table[child]
        for c in range(self.tables.q):
            multiply_row(
                self.terms + doubles(c * size, cold), table + doubles(c * stride, cold), places, size, cold
            )


cdef inline uint32_t pick(
    double* weights, Py_ssize_t count, Py_ssize_t stride, double uniform
) noexcept nogil:
    """An index in proportion to its weight. The weights become their running sums."""
    cdef Py_ssize_t index
    cdef uint32_t chosen = 0
    for index in range(1, count):
        weights[index * stride] += weights[(index - 1) * stride]
    for index in range(count - 1):
        chosen += weights[index * stride] <= uniform * weights[(count - 1) * stride]
    return chosen


cdef void open_sequences(Sequence* sequences, Seed seed, uint64_t first, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t sample
    for sample in range(size):
        sequences[sample] = open_sequence(open_stream(seed, first + sample, FOR_COLOURS), 0)


cdef class Drawing(Summing):
    """Fills `batch`, an array of groups, with the samples from number `first`. They share the way back."""

    cdef object batch
    cdef Drawer drawer
    cdef uint32_t* colours
    cdef Sequence* sequences
    cdef Py_ssize_t groups, group

    def __init__(self, Tree tree, factors, list schedule, tuple seed, uint64_t first, batch):
        Summing.__init__(self, tree, factors, schedule)
        self.batch, self.colours, self.groups = batch, <uint32_t*>address(batch), len(batch)
        self.drawer = Drawer(self.tables, batch.shape[2])
        self.sequences = <Sequence*>allocate(self.groups * self.drawer.columns, sizeof(Sequence))
        open_sequences(self.sequences, as_seed(seed), first, self.groups * self.drawer.columns)

    def __dealloc__(self):
        free(self.sequences)

    cdef bint go_back(self, int32_t number, int64_t* budget) except -1 nogil:
        cdef Py_ssize_t size = self.drawer.columns, first = self.group * size
        cdef uint32_t* colours = self.colours + first * self.tables.n
        budget[0] -= self.drawer.draw(number, colours, self.sequences + first, size)
        self.group = (self.group + 1) % self.groups
        return self.group == 0
