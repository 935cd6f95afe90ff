"""A network as the kernels read it, and their working memory."""

import numpy as np

from ferrospin._connectivity.kernels import adjacency

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer

from ferrospin._types cimport edge_t, vertex_t


cdef class Arcs:
    """A graph's edges by vertex, with a capacity for each. Nothing changes it, so threads can share it."""

    cdef readonly vertex_t n
    cdef readonly edge_t m
    cdef const vertex_t* ends    # those of edge e are at 2e and 2e + 1
    cdef const double* capacity  # by edge
    cdef const edge_t* first     # the arcs of v are first[v] up to first[v + 1]
    cdef const vertex_t* head
    cdef const edge_t* edge
    cdef tuple arguments
    cdef tuple arrays

    def __cinit__(self, graph, capacity):
        first, head, edge = self.arrays = adjacency(graph)
        self.arguments = (graph, capacity)
        self.n, self.m = graph.n, graph.m
        self.ends = <vertex_t*>address(graph.edges)
        self.capacity = <double*>address(capacity)
        self.first = <edge_t*>address(first)
        self.head = <vertex_t*>address(head)
        self.edge = <edge_t*>address(edge)

    def __reduce__(self):
        return Arcs, self.arguments


cdef class Scratch:
    """Memory that lasts as long as this object."""

    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    cdef void* zeros(self, size_t count, size_t size) except NULL:
        block = np.zeros((count or 1) * size, np.uint8)
        self.blocks.append(block)
        return address(block)


cdef inline void* address(array) except? NULL:
    """The data of a C-ordered array, which the caller keeps alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef inline edge_t first_forward(Arcs arcs, vertex_t v) noexcept nogil:
    """The first arc from v to a later vertex, if the edges are sorted."""
    cdef edge_t arc = arcs.first[v]
    while arc < arcs.first[v + 1] and arcs.head[arc] < v:
        arc += 1
    return arc


cdef inline double capacity_of(Arcs arcs, edge_t start, edge_t end) noexcept nogil:
    """The total over a run of arcs."""
    cdef double total = 0
    cdef edge_t arc
    for arc in range(start, end):
        total += arcs.capacity[arcs.edge[arc]]
    return total
