"""Kernels that go through the steps of a `Tree`: forwards to make tables, and backwards to use them.

Each follows a *schedule* of rows (move, first step, end). Going back over a step needs its children's tables,
and nothing needs them afterwards.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._engines.kernels cimport FINISHED, PAUSED, Kernel, address
from ferrospin._memory cimport allocate
from ferrospin._types cimport vertex_t


cdef enum Move:
    SKIMMING  # forwards, keeping only the tables that later steps need
    KEEPING   # forwards, keeping all
    GOING_BACK

SKIM, KEEP, BACK = SKIMMING, KEEPING, GOING_BACK


cdef class Summing(Kernel):
    """Its units are the rows of a schedule. Only subclasses do anything on the way back."""

    cdef Tables tables
    cdef list schedule
    cdef Move move
    cdef int32_t first, end
    cdef int32_t passed  # steps of the row in hand
    cdef bint opened     # the next one is begun

    def __init__(self, Tree tree, factors, list schedule):
        self.tables, self.schedule = Tables(tree, factors), schedule
        self.assign(len(schedule), None)

    @property
    def divisors(self):
        """A weight for each step that has been summed. The product of all is Z."""
        return self.tables.divisors

    cdef int begin(self) except -1 nogil:
        with gil:
            self.move, self.first, self.end = self.schedule[self.unit]
        self.passed = 0
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int32_t number
        while self.passed < self.end - self.first:
            if budget[0] <= 0:
                return PAUSED
            if self.move == GOING_BACK:
                number = self.end - 1 - self.passed
                if self.go_back(number, budget):
                    self.tables.drop_children(number, 0)
                    drop(self.tables.table, number)
                    self.passed, self.opened = self.passed + 1, False
            elif self.go_forward(self.first + self.passed, budget):
                self.passed, self.opened = self.passed + 1, False
        return FINISHED

    cdef bint go_forward(self, int32_t number, int64_t* budget) except -1 nogil:
        """Do some of a step, and say whether it is finished."""
        if not self.opened:
            self.tables.make_room(number)
            self.tables.open(number)
            self.opened = True
        self.tables.sum_block()
        budget[0] -= self.tables.next_block()
        if self.tables.block < self.tables.blocks:
            return False
        self.tables.normalise()
        if self.move == SKIMMING:
            self.tables.drop_children(number, self.first)
        return True

    cdef bint go_back(self, int32_t number, int64_t* budget) except -1 nogil:
        """Likewise."""
        return True


cdef class Spreading(Summing):
    """Finds the chance of each colour at each vertex, and that the ends of each link agree.

    A step is handed the chances of its scope's colourings. It shares each among its own vertex's colours,
    and adds the shares up for each child.
    """

    cdef readonly object probabilities, agreements
    cdef Py_ssize_t n
    cdef double* probability
    cdef double* agreement
    cdef double** chances  # by step, laid out as its table is
    cdef double* shares    # `warm`, added up over the step's blocks

    def __init__(self, Tree tree, factors, list schedule):
        Summing.__init__(self, tree, factors, schedule)
        self.probabilities, self.agreements = np.zeros((tree.n, self.tables.q)), np.zeros(len(factors.links))
        self.probability = <double*>address(self.probabilities)
        self.agreement = <double*>address(self.agreements)
        self.shares = <double*>allocate(max(self.tables.q, <Py_ssize_t>BLOCK_TERMS), sizeof(double))
        self.chances, self.n = <double**>allocate(tree.n, sizeof(double*)), tree.n

    def __dealloc__(self):
        free_shelf(self.chances, self.n)
        free(self.shares)

    cdef bint go_back(self, int32_t number, int64_t* budget) except -1 nogil:
        if not self.opened:
            self.open(number)
        self.share_block()
        self.tally_block()
        self.hand_down()
        budget[0] -= 2 * self.tables.next_block()
        if self.tables.block < self.tables.blocks:
            return False
        self.tally_fast_links()
        drop(self.chances, number)
        return True

    cdef int open(self, int32_t number) except -1 nogil:
        cdef const Step* steps = self.tables.tree.step
        cdef int32_t child = steps[number].child
        while child != NO_STEP:
            drop(self.chances, child)
            self.chances[child] = <double*>allocate(self.tables.entries(child), sizeof(double))
            child = steps[child].sibling
        self.tables.open(number)
        memset(self.shares, 0, self.tables.q * self.tables.length * sizeof(double))
        self.opened = True
        return 0

    cdef void share_block(self) noexcept nogil:
        """Turn `warm` into the chances of the block's terms."""
        cdef Py_ssize_t c, column, length = self.tables.length
        cdef const double* chances = self.chances[self.tables.number]  # NULL at a root: its entry is sure
        cdef double* warm = self.tables.warm
        cdef double* totals = self.tables.totals
        self.tables.weigh_block()
        if self.tables.cold:
            for column in range(length):
                self.tables.thaw_column(column)
        add_rows(warm, self.tables.q, length, totals)
        for column in range(length):
            totals[column] = (chances[self.tables.block * length + column] if chances else 1) / totals[column]
        for c in range(self.tables.q):
            for column in range(length):
                warm[c * length + column] *= totals[column]

    cdef void tally_block(self) noexcept nogil:
        cdef Py_ssize_t c, term, link, length = self.tables.length
        cdef const int32_t* links = self.tables.first_link + self.tables.number
        cdef double total
        cdef double* probability = self.probability + self.tables.step.vertex * self.tables.q
        cdef vertex_t far
        for c in range(self.tables.q):
            total = 0
            for term in range(c * length, (c + 1) * length):
                total += self.tables.warm[term]
                self.shares[term] += self.tables.warm[term]
            probability[c] += total
            for link in range(links[0], links[1]):
                far = self.tables.far_end[link]
                if self.tables.axis[far] >= self.tables.fast and self.tables.colour[far] == c:
                    self.agreement[link] += total

    cdef void tally_fast_links(self) noexcept nogil:
        cdef Py_ssize_t link, column, run, length = self.tables.length
        cdef const int32_t* links = self.tables.first_link + self.tables.number
        cdef int axis
        for link in range(links[0], links[1]):
            axis = self.tables.axis[self.tables.far_end[link]]
            if axis < self.tables.fast:
                run = self.tables.tree.power[axis]
                for column in range(length):
                    self.agreement[link] += self.shares[column // run % self.tables.q * length + column]

    cdef void hand_down(self) noexcept nogil:
        cdef Py_ssize_t c, column, stride, length = self.tables.length
        cdef int32_t child = self.tables.step.child
        cdef const int32_t* offsets
        cdef double* chances
        cdef int rank = 0
        while child != NO_STEP:
            offsets = self.tables.offsets_of(child, rank)
            chances = self.chances[child] + self.tables.entry(child)
            stride = self.tables.stride(child, self.tables.step.vertex)
            for c in range(self.tables.q):
                for column in range(length):
                    chances[c * stride + offsets[column]] += self.tables.warm[c * length + column]
            child, rank = self.tables.tree.step[child].sibling, rank + 1
