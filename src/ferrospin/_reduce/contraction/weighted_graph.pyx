"""A multigraph with whole weights, as the searches for strong sets see it.

Invariants: weights are positive and at most 2**30, so no sum of them reaches 2**61. Loops count for
nothing. A graph never changes; `quotient` makes a smaller one.

Two kinds of array describe what a search has learned. `group[v]` is the vertex that v is merged into,
which is merged into itself. `side[v]` says where v lies among the cuts found, and is -1 if v has been
cut off on its own.
"""

import numpy as np

from ferrospin._connectivity.kernels import adjacency

from libc.stdint cimport int32_t, int64_t, uint8_t

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

ctypedef int32_t weight_t  # from 1 to 2**30
ctypedef int64_t total_t   # a sum of weights


cdef inline weight_t weight_of(const Arcs* arcs, edge_t arc) noexcept nogil:
    return arcs.weight[arcs.edge[arc]] if arcs.weight else 1


cdef class WeightedGraph:
    """`weights` is None if every edge weighs 1. `vertices` are the numbers in the graph this came from."""

    cdef readonly vertex_t n
    cdef readonly edge_t m
    cdef readonly object edges, weights, vertices
    cdef object _degrees, _adjacency

    def __init__(self, vertex_t n, edges, weights=None, vertices=None):
        self.n, self.m, self.edges, self.weights, self.vertices = n, len(edges), edges, weights, vertices

    cdef Arcs arcs(self) except *:
        """The edges by vertex, valid as long as the graph."""
        if self._adjacency is None:
            self._adjacency = adjacency(self)
        cdef Arcs arcs = arcs_of(self._adjacency)
        arcs.weight = start_of(self.weights)
        return arcs

    def degrees(self):
        """The weight at each vertex. The array is kept, and must not be changed."""
        if self._degrees is not None:
            return self._degrees
        degrees = np.zeros(self.n, np.int64)
        cdef total_t[::1] degree = degrees
        cdef const vertex_t[:, ::1] ends = self.edges
        cdef const weight_t* weight = start_of(self.weights)
        cdef edge_t e, m = self.m
        cdef total_t w
        cdef Py_ssize_t spent = 0
        with nogil:
            for e in range(m):
                w = (weight[e] if weight else 1) * (ends[e, 0] != ends[e, 1])
                degree[ends[e, 0]] += w
                degree[ends[e, 1]] += w
                spend(&spent, 0)
        self._degrees = degrees
        return degrees

    def peel(self, total_t k):
        """Cut off vertices of degree below k until none is left. Returns the sides, and the degrees left."""
        degrees = self.degrees().copy()
        sides = np.zeros(self.n, np.int32)
        cdef total_t[::1] degree = degrees
        cdef vertex_t[::1] side = sides, queue = np.empty(self.n + 1, np.int32)
        cdef Arcs arcs = self.arcs()
        cdef vertex_t u, v, head = 0, tail = 0
        cdef edge_t arc
        cdef total_t before
        cdef Py_ssize_t spent = 0
        with nogil:
            for v in range(self.n):
                queue[tail] = v
                tail += degree[v] < k
            while head < tail:
                v = queue[head]
                head += 1
                side[v] = -1
                for arc in range(arcs.first[v], arcs.first[v + 1]):
                    u = arcs.neighbour[arc]
                    before = degree[u]
                    degree[u] = before - weight_of(&arcs, arc)
                    queue[tail] = u
                    tail += (before >= k) & (degree[u] < k)
                spend(&spent, arcs.first[v + 1] - arcs.first[v])
        return sides, degrees

    def quotient(self, const vertex_t[::1] side, const vertex_t[::1] group=None):
        """The edges that join two groups on one side, and the groups that have such an edge.

        Without `group`, each vertex is a group.
        """
        cdef const vertex_t[:, ::1] ends = self.edges
        cdef const weight_t* weight = start_of(self.weights)
        # Pages that are never written to are never paid for.
        edges, weights = np.empty((self.m, 2), np.int32), np.empty(self.m if weight else 0, np.int32)
        cdef vertex_t[:, ::1] kept = edges
        cdef weight_t[::1] kept_weight = weights
        cdef edge_t e, count = 0, m = self.m
        cdef vertex_t u, v
        cdef bint merged = group is not None
        cdef Py_ssize_t spent = 0
        with nogil:
            for e in range(m):
                spend(&spent, 0)
                u, v = ends[e, 0], ends[e, 1]
                if merged:
                    u, v = group[u], group[v]
                    if u == v:
                        continue
                kept[count, 0], kept[count, 1] = u, v
                if weight:
                    kept_weight[count] = weight[e]
                count += (u != v) & (side[u] == side[v]) & (side[u] >= 0)
        vertices = renumber(kept[:count], self.n)
        return WeightedGraph(len(vertices), edges[:count], weights[:count] if weight else None, vertices)


def crossing(const vertex_t[:, ::1] edges, const vertex_t[::1] label):
    """Whether the two ends of each edge have different labels."""
    result = np.empty(edges.shape[0], bool)
    cdef uint8_t[::1] differ = result.view(np.uint8)
    cdef Py_ssize_t e, spent = 0
    with nogil:
        for e in range(edges.shape[0]):
            differ[e] = label[edges[e, 0]] != label[edges[e, 1]]
            spend(&spent, 0)
    return result


cdef const weight_t* start_of(const weight_t[::1] weights) noexcept:
    if weights is None or weights.shape[0] == 0:
        return NULL
    return &weights[0]


cdef renumber(vertex_t[:, ::1] ends, vertex_t n):
    """Number the vertices that the edges use from 0, keeping their order, and return their old numbers."""
    cdef edge_t e, m = ends.shape[0]
    cdef Py_ssize_t spent = 0
    if m == 0:
        return np.empty(0, np.int32)
    cdef vertex_t[::1] number = np.zeros(n, np.int32)
    vertices = np.empty(n, np.int32)
    cdef vertex_t[::1] old = vertices
    cdef vertex_t v, used, count = 0
    with nogil:
        for e in range(m):
            number[ends[e, 0]] = number[ends[e, 1]] = 1
            spend(&spent, 0)
        for v in range(n):
            used, number[v], old[count] = number[v], count, v
            count += used
        for e in range(m if count < n else 0):
            ends[e, 0], ends[e, 1] = number[ends[e, 0]], number[ends[e, 1]]
            spend(&spent, 0)
    return vertices[:count]
