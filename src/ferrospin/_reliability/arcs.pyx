"""A network as the kernels read it, and their working memory."""

import numpy as np

from ferrospin._connectivity.kernels import adjacency


cdef class Arcs:
    """A graph's edges by vertex, with a capacity for each. Nothing changes it, so threads can share it."""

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

    def __cinit__(self):
        self.blocks = []

    cdef void* zeros(self, size_t count, size_t size) except NULL:
        block = np.zeros((count or 1) * size, np.uint8)
        self.blocks.append(block)
        return address(block)
