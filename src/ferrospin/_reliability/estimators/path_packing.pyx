"""Disjoint paths from each vertex to the earlier ones, which bound its chance of being cut off from them.

An edge of capacity a + b fails like two parallel *copies* of capacities a and b. So paths may share an
edge: a maximum flow is split into paths, and each edge's capacity is shared among those that cross it.

Long paths through a bottleneck give a loose bound, since most ways to break them cut nothing off. Such a
*case* is split by where a path breaks, and each part gets new paths, which go round the harmless breaks.

Invariant: the cases of a vertex are disjoint, and one of them happens whenever it is cut off.
"""

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, exp, fabs, log
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from ferrospin._memory cimport resize
from ferrospin._reliability.log_scale cimport log_add, log_survival
from ferrospin._types cimport edge_t, vertex_t

# Room below both of these would carry a path that adds more slack to the bound than strength.
cdef double LEAST_SHARE = 0.05
cdef double LEAST_ROOM = 0.3
cdef double LEAST_GAIN = 0.2  # in a bound's logarithm, for a split to be kept

cdef enum:
    MOST_WORK_PER_EDGE = 4000  # on splitting

# One path's share of an edge. A path is stored from its far end back to its vertex.
cdef struct Copy:
    double capacity
    double fails_first  # given that the nearer copies of the path work, and that some copy fails
    edge_t edge
    bint farthest

# An event: a vertex's edges to earlier ones fail, and so does some copy on each of some paths.
cdef struct Case:
    double bound        # the logarithm of its chance
    double given        # that of its decided paths alone
    int64_t start       # of its copies
    int64_t undecided   # the paths before this are decided: their farthest copy fails, and no other
    int64_t end
    vertex_t vertex
    bint final          # splitting it does not help


cdef class Packer(Flow):
    """Packs paths from the first `count` vertices."""

    cdef vertex_t count
    cdef Copy* copies
    cdef int64_t copy_count
    cdef int64_t copy_room
    cdef Case* cases
    cdef int64_t case_count
    cdef int64_t case_room
    cdef double floor

    def __dealloc__(self):
        free(self.copies)
        free(self.cases)

    cdef int pack(self, vertex_t v, int64_t start, double given) except -1 nogil:
        """Append a case of v, whose decided paths are the copies from `start` on."""
        cdef edge_t forward = first_forward(self.arcs, v)
        cdef Case case = Case(given, given, start, self.copy_count, 0, v, False)
        cdef vertex_t end
        cdef double amount, hoped = given, cut = -given
        self.queue[0] = v
        self.decide(case, True)
        while hoped > self.floor - log(self.count):
            end = self.find_path(1, v, forward, False)
            if end < 0:
                # The flow is at its maximum, so about this often v's smallest cut fails.
                self.floor = max(self.floor, -cut) if is_terminal(self.arcs, v) else self.floor
                break
            amount = self.bottleneck(end, False)
            if amount == INFINITY:
                case.bound = -INFINITY  # the path cannot fail
                break
            cut += amount
            hoped += min(0.0, log(max(1, self.augment(end, amount))) - amount)
        while self.touches:
            end = self.find_path(1, v, forward, True)
            if end < 0:
                break
            case.bound += self.assign(v, end)
        self.drain()
        self.decide(case, False)
        case.end = self.copy_count
        if self.case_count == self.case_room:
            self.cases = <Case*>resize(self.cases, 2 * self.case_room + 64, sizeof(Case))
            self.case_room = 2 * self.case_room + 64
        self.cases[self.case_count] = case
        self.case_count += 1
        return 0

    cdef void decide(self, Case case, bint apply) noexcept nogil:
        """Apply the case's decided paths to the pipes' capacities, or undo that."""
        cdef int64_t index
        cdef Copy copy
        cdef Pipe* pipe
        for index in range(case.start, case.undecided):
            copy = self.copies[index]
            pipe = &self.pipes[copy.edge]
            if not apply:
                pipe.capacity = self.arcs.capacity[copy.edge]
            elif not copy.farthest:
                pipe.capacity = INFINITY
            elif pipe.capacity - copy.capacity > ROUNDING * copy.capacity:
                pipe.capacity -= copy.capacity
            else:
                pipe.capacity = 0

    cdef int store(self, Copy copy) except -1 nogil:
        if self.copy_count == self.copy_room:
            self.copies = <Copy*>resize(self.copies, 2 * self.copy_room + 64, sizeof(Copy))
            self.copy_room = 2 * self.copy_room + 64
        self.copies[self.copy_count] = copy
        self.copy_count += 1
        return 0

    cdef int split(self, int64_t number) except -1 nogil:
        """Replace a case by one for each place where its longest path can first fail, if that is tighter."""
        cdef Case case = self.cases[number]
        cdef int64_t index, broken, start, far = 0, near = 0
        cdef int64_t cases = self.case_count, copies = self.copy_count
        cdef double given = case.given, total = -INFINITY
        start = case.end
        for index in range(case.end - 1, case.undecided - 1, -1):
            if self.copies[index].farthest:
                if start - index > near - far:
                    far, near = index, start
                start = index
        for broken in range(near - 1, far - 1, -1):
            start = self.copy_count
            for index in range(case.start, case.undecided):
                self.store(self.copies[index])
            for index in range(broken, near):
                self.store(Copy(self.copies[index].capacity, 0, self.copies[index].edge, index == broken))
            self.pack(case.vertex, start, given - self.copies[broken].capacity)
            total = log_add(total, self.cases[self.case_count - 1].bound)
            given += log_survival(self.copies[broken].capacity)
        if near - far > 1 and total < case.bound - LEAST_GAIN:
            self.cases[number].bound = -INFINITY
        else:
            self.case_count, self.copy_count = cases, copies
        self.cases[number].final = True
        return 0

    cdef int refine(self, double patience) except -1 nogil:
        """Split the loosest cases, until that has cost as much work as their slack would in trials."""
        cdef int64_t number, loosest
        cdef double slack
        self.spent = 0
        while self.spent < <double>MOST_WORK_PER_EDGE * self.arcs.m:
            loosest, slack = -1, 0
            for number in range(self.case_count):
                if not self.cases[number].final and self.cases[number].bound > self.floor + 1:
                    slack += exp(min(self.cases[number].bound - self.floor, 100.0))
                    if loosest < 0 or self.cases[number].bound > self.cases[loosest].bound:
                        loosest = number
            self.charge(self.case_count)
            if self.spent >= patience * slack:
                break
            self.split(loosest)
        return 0

    cdef double assign(self, vertex_t v, vertex_t y) except? 1 nogil:
        """Store the path found, and return the logarithm of its chance of failing."""
        cdef double amount = self.bottleneck(y, True), fails = -INFINITY, share
        cdef edge_t e
        cdef bint last = True
        while y != v:
            e = self.visit[y].edge
            if self.pipes[e].capacity < INFINITY:
                share = self.pipes[e].capacity * min(1.0, amount / fabs(self.pipes[e].flow))
                fails = log_add(-share, log_survival(share) + fails)
                self.store(Copy(share, exp(-share - fails), e, last))
                last = False
            self.pipes[e].unassigned -= amount if self.visit[y].parent < y else -amount
            y = self.visit[y].parent
        return fails


def pack_paths(FlatNetwork arcs, vertex_t count, double floor, double patience):
    """For the first `count` vertices: each case's bound, and the bytes of the cases and of their copies.

    exp(floor) is at most the answer, and a vertex gets no more paths once its bound is a small part of it.
    A bound of k times the answer is worth `patience` times k units of work to tighten.
    """
    cdef Packer packer = Packer(arcs)
    cdef vertex_t v
    cdef int64_t number
    packer.count, packer.floor, packer.least_share, packer.least_room = count, floor, LEAST_SHARE, LEAST_ROOM
    with nogil:
        for v in range(1, count):
            packer.pack(v, packer.copy_count, -capacity_of(arcs, arcs.first[v], first_forward(arcs, v)))
            packer.charge(8)
        packer.refine(patience)
    bounds = np.empty(packer.case_count)
    cdef double* bound = <double*>address(bounds)
    for number in range(packer.case_count):
        bound[number] = packer.cases[number].bound
    return (
        bounds,
        PyBytes_FromStringAndSize(<char*>packer.cases, packer.case_count * sizeof(Case)),
        PyBytes_FromStringAndSize(<char*>packer.copies, packer.copy_count * sizeof(Copy)),
    )
