"""What the engines that pick edges at random share. They see only links: the edges that are not loops."""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport free

from ferrospin._connectivity.union_find cimport flatten, make_singletons, unite
from ferrospin._engines.thresholds cimport Thresholds, thresholds_of
from ferrospin._memory cimport allocate, resize
from ferrospin._parallel.signals cimport spend
from ferrospin._rng cimport FOR_LOOPS, Stream, bits_at, open_stream
from ferrospin._types cimport edge_t, threshold_t, vertex_t


cdef struct Link:
    vertex_t u
    vertex_t v


cdef class LinkEngine(Engine):
    """Link i is edge `edge_of[i]`. That is the problem's `links()`, in any order."""

    cdef edge_t link_count
    cdef Link* links
    cdef Thresholds* limits  # those of link i are at i * stride
    cdef size_t stride       # 0 if all edges are alike
    cdef uint8_t* is_open    # by link; a subclass sets it before it finishes
    cdef vertex_t* smallest
    cdef const edge_t[::1] edge_of
    cdef const vertex_t[:, ::1] ends
    cdef const double[:] rate

    def __init__(self, reduction, max_sweeps=None, edge_of=None):
        Engine.__init__(self, reduction, max_sweeps)
        problem = reduction.problem
        self.edge_of, self.ends = problem.links() if edge_of is None else edge_of, problem.graph.edges
        self.link_count = self.edge_of.shape[0]
        self.links = <Link*>allocate(self.link_count, sizeof(Link))
        self.is_open = <uint8_t*>allocate(self.link_count, 1)
        self.smallest = <vertex_t*>allocate(self.n, sizeof(vertex_t))
        cdef edge_t i
        cdef Py_ssize_t spent = 0
        with nogil:
            for i in range(self.link_count):
                self.links[i] = Link(self.ends[self.edge_of[i], 0], self.ends[self.edge_of[i], 1])
                spend(&spent, 0)
        self.set_couplings(problem)

    def __dealloc__(self):
        free(self.links)
        free(self.limits)
        free(self.is_open)
        free(self.smallest)

    def set_couplings(self, problem):
        self.rate, self.stride = np.broadcast_to(problem.rate(), self.m), np.ndim(problem.coupling)
        self.limits = <Thresholds*>resize(self.limits, self.distinct_links(), sizeof(Thresholds))
        cdef edge_t i
        cdef Py_ssize_t spent = 0
        with nogil:
            for i in range(self.distinct_links()):
                self.limits[i] = thresholds_of(self.rate[self.edge_of[i]], self.q)
                spend(&spent, 0)

    cdef inline edge_t distinct_links(self) noexcept nogil:
        return self.link_count if self.stride else min(self.link_count, 1)

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef edge_t i
        make_singletons(self.smallest, self.n)
        for i in range(self.link_count):
            if self.is_open[i]:
                unite(self.smallest, self.links[i].u, self.links[i].v)
        flatten(self.smallest, self.n)
        self.colour_by_smallest(self.smallest, colours)

    cdef void write_bonds(self, uint8_t* bonds, edge_t count) noexcept nogil:
        cdef Stream stream = open_stream(self.seed, self.index, FOR_LOOPS)
        cdef double rate = 0
        cdef threshold_t p = 0
        cdef edge_t i, e
        for e in range(count):
            if self.ends[e, 0] == self.ends[e, 1]:
                if self.rate[e] != rate:
                    rate = self.rate[e]
                    p = thresholds_of(rate, self.q).p
                bonds[e] = bits_at(stream, 0, e).low < p
        for i in range(self.link_count):
            if self.edge_of[i] < count:
                bonds[self.edge_of[i]] = self.is_open[i]
