"""The engines of elimination. All threads share one `supply`, so memory does not grow with them.

Both give the same samples. Whichever thread is waiting does the next stretch of the shared work.
"""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Engine, address
from ferrospin._memory cimport allocate
from ferrospin._rng cimport Sequence


cdef class FromTables(Engine):
    """For tables that can all be held. `supply()` gives the `Summing` that holds them, or `None` as yet."""

    cdef object supply
    cdef Drawer drawer
    cdef uint32_t* colours  # of the group in hand
    cdef Sequence sequences[LARGEST_GROUP]
    cdef Py_ssize_t columns, size
    cdef int32_t left  # steps

    def __init__(self, reduction, supply, Py_ssize_t columns):
        Engine.__init__(self, reduction)
        self.supply, self.columns = supply, columns
        self.colours = <uint32_t*>allocate(columns * self.n, sizeof(uint32_t))

    def __dealloc__(self):
        free(self.colours)

    cdef int begin(self) except -1 nogil:
        if self.unit % self.columns == 0:
            self.size, self.left = min(self.columns, self.units - self.unit), self.n
            open_sequences(self.sequences, self.seed, self.index, self.size)
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        if self.drawer is None:
            with gil:
                summing = self.supply()
                if summing is None:
                    return PAUSED
                self.drawer = Drawer((<Summing?>summing).tables, self.columns)
        while self.left:
            if budget[0] <= 0:
                return PAUSED
            self.left -= 1
            budget[0] -= self.drawer.draw(self.left, self.colours, self.sequences, self.size)
        return take_column(self, self.colours + self.unit % self.columns, self.columns)


cdef class FromBatches(Engine):
    """For tables that must be made again on the way back, which is therefore taken for a batch at a time.

    `supply(seed, first)` gives the batch of groups that starts at sample `first`, or `None` as yet.
    """

    cdef object supply, batch
    cdef const uint32_t* colours  # of the batch; NULL if there is none
    cdef uint64_t first, size, columns

    def __init__(self, reduction, supply, uint64_t groups, uint64_t columns):
        Engine.__init__(self, reduction)
        self.supply, self.size, self.columns = supply, groups * columns, columns

    cdef int advance(self, int64_t* budget) except -1 nogil:
        if not self.colours or self.unit == 0 or self.index - self.first >= self.size:
            with gil:
                self.batch, self.colours, self.first = None, NULL, self.index - self.index % self.size
                self.batch = self.supply((self.seed.key, self.seed.tweak), self.first)
                if self.batch is None:
                    return PAUSED
                self.colours = <uint32_t*>address(self.batch)
        cdef uint64_t column = self.index % self.columns
        cdef const uint32_t* group = self.colours + (self.index - self.first - column) * self.n
        return take_column(self, group + column, self.columns)


cdef int take_column(Engine engine, const uint32_t* column, Py_ssize_t columns) noexcept nogil:
    cdef Py_ssize_t v
    for v in range(engine.n):
        engine.colour[v] = column[v * columns]
    engine.work = engine.n
    return FINISHED
