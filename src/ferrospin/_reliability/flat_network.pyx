"""A network as the kernels read it, and their working memory."""

import numpy as np

from ferrospin._connectivity.kernels import adjacency

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t

from ferrospin._engines.kernels cimport address
from ferrospin._types cimport edge_t, vertex_t


cdef class FlatNetwork:
    """A network's edges by vertex. Nothing changes it, so threads can share it.

    If it is `directed`, an edge leads only from its first end to its second, but is an arc of both.
    """

    cdef readonly vertex_t n
    cdef edge_t m
    cdef const vertex_t* ends    # those of edge e are at 2e and 2e + 1
    cdef const double* capacity  # by edge
    cdef const edge_t* first     # the arcs of v are first[v] up to first[v + 1]
    cdef const vertex_t* head
    cdef const edge_t* edge
    cdef const uint8_t* terminal        # NULL if every vertex is one
    cdef const double* vertex_capacity  # NULL if none can fail
    cdef bint directed
    cdef tuple arguments
    cdef tuple arrays

    def __cinit__(self, graph, capacity, terminal=None, vertex_capacity=None, bint directed=False):
        first, head, edge = self.arrays = adjacency(graph)
        self.arguments = (graph, capacity, terminal, vertex_capacity, directed)
        self.n, self.m, self.directed = graph.n, graph.m, directed
        self.ends = <vertex_t*>address(graph.edges)
        self.capacity = <double*>address(capacity)
        self.first = <edge_t*>address(first)
        self.head = <vertex_t*>address(head)
        self.edge = <edge_t*>address(edge)
        self.terminal = <uint8_t*>address(terminal)
        self.vertex_capacity = <double*>address(vertex_capacity)

    def __reduce__(self):
        return FlatNetwork, self.arguments


cdef class Scratch:
    """Memory that lasts as long as this object."""

    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    cdef void* zeros(self, size_t count, size_t size) except NULL:
        block = np.zeros((count or 1) * size, np.uint8)
        self.blocks.append(block)
        return address(block)


cdef inline bint is_terminal(FlatNetwork arcs, vertex_t v) noexcept nogil:
    return arcs.terminal == NULL or arcs.terminal[v]


cdef inline vertex_t count_terminals(FlatNetwork arcs, vertex_t low, vertex_t high) noexcept nogil:
    cdef vertex_t v, count = 0
    for v in range(low, high):
        count += is_terminal(arcs, v)
    return count


cdef inline vertex_t first_terminal(FlatNetwork arcs) noexcept nogil:
    cdef vertex_t v = 0
    while not is_terminal(arcs, v):
        v += 1
    return v


cdef inline double capacity_of_vertex(FlatNetwork arcs, vertex_t v) noexcept nogil:
    return arcs.vertex_capacity[v] if arcs.vertex_capacity else INFINITY


cdef inline bint leads_from(FlatNetwork arcs, edge_t e, vertex_t v) noexcept nogil:
    """Whether the edge can be followed from this end."""
    return not arcs.directed or arcs.ends[2 * e] == v


cdef inline edge_t first_forward(FlatNetwork arcs, vertex_t v) noexcept nogil:
    """The first arc from v to a later vertex, if the edges are sorted."""
    cdef edge_t arc = arcs.first[v]
    while arc < arcs.first[v + 1] and arcs.head[arc] < v:
        arc += 1
    return arc


cdef inline double capacity_of(FlatNetwork arcs, edge_t start, edge_t end) noexcept nogil:
    """The total over a run of arcs."""
    cdef double total = 0
    cdef edge_t arc
    for arc in range(start, end):
        total += arcs.capacity[arcs.edge[arc]]
    return total
