"""The engines of elimination. All threads share one `supply`, so memory does not grow with them.

Both give the same samples. Whichever thread is waiting does the next stretch of the shared work.
"""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Engine
from ferrospin._memory cimport allocate
from ferrospin._rng cimport Sequence


cdef class FromTables(Engine):
    """For tables that can all be held. `supply()` gives the `Summing` that holds them, or `None` as yet."""

    cdef object supply
    cdef Tables tables
    cdef double* room
    cdef Sequence sequence
    cdef int32_t left  # steps

    def __init__(self, reduction, supply):
        Engine.__init__(self, reduction)
        self.supply, self.room = supply, <double*>allocate(3 * <size_t>self.q, sizeof(double))

    def __dealloc__(self):
        free(self.room)

    cdef int begin(self) except -1 nogil:
        self.sequence, self.left, self.work = sequence_of(self.seed, self.index), self.n, self.n
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        if self.tables is None:
            with gil:
                summing = self.supply()
                if summing is None:
                    return PAUSED
                self.tables = (<Summing?>summing).tables
        while self.left and budget[0] > 0:
            self.left -= 1
            if self.tables.cold:
                self.tables.draw(self.left, self.colour, &self.sequence, self.room, True)
            else:
                self.tables.draw(self.left, self.colour, &self.sequence, self.room, False)
            budget[0] -= 6 + self.tables.q
        return PAUSED if self.left else FINISHED


cdef class FromBatches(Engine):
    """For tables that must be made again on the way back, which is therefore taken for a batch at a time.

    `supply(seed, first)` gives the colours of the `size` samples from number `first`, or `None` as yet.
    """

    cdef object supply, batch
    cdef const uint32_t* colours  # of the batch; NULL if there is none
    cdef uint64_t first, size

    def __init__(self, reduction, supply, uint64_t size):
        Engine.__init__(self, reduction)
        self.supply, self.size = supply, size

    def aim(self, *arguments, **options):
        self.batch, self.colours = None, NULL
        Engine.aim(self, *arguments, **options)

    cdef int advance(self, int64_t* budget) except -1 nogil:
        if not self.colours or self.index - self.first >= self.size:
            with gil:
                self.batch, self.colours, self.first = None, NULL, self.index - self.index % self.size
                self.batch = self.supply((self.seed.key, self.seed.tweak), self.first)
                if self.batch is None:
                    return PAUSED
                self.colours = <uint32_t*>address(self.batch)
        memcpy(self.colour, self.colours + (self.index - self.first) * self.n, self.n * sizeof(uint32_t))
        self.work = self.n
        return FINISHED
