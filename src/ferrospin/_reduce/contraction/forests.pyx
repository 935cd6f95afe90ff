"""Nagamochi and Ibaraki's forests, from one scan in order of maximum adjacency.

The scan always takes next the vertex with the most weight to those already taken. An edge that brings
that weight of a vertex up to i lies in forest i, and no cut below i separates its ends. Weights above
the k that is asked about need not be told apart, so keys stop at k.

Invariants: `heap[:size]` is a binary heap by `key`, largest first, and `place[v]` is where v is in it,
or UNSEEN or TAKEN.
"""

import numpy as np

from ferrospin._connectivity.union_find cimport flatten, make_singletons, unite
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

cdef enum:
    UNSEEN = 0
    TAKEN = -1  # as a side, too: vertices that were cut off are never scanned


cdef struct Queue:
    total_t* key
    vertex_t* heap  # from index 1
    vertex_t* place
    vertex_t size


cdef inline void lift(Queue* queue, vertex_t v) noexcept nogil:
    """Put v in the queue, or move it up after its key has grown."""
    cdef vertex_t at = queue.place[v]
    if at == UNSEEN:
        queue.size += 1
        at = queue.size
    while at > 1 and queue.key[queue.heap[at >> 1]] < queue.key[v]:
        put(queue, queue.heap[at >> 1], at)
        at >>= 1
    put(queue, v, at)


cdef inline vertex_t take(Queue* queue) noexcept nogil:
    cdef vertex_t top = queue.heap[1], last = queue.heap[queue.size], at = 1, child = 2
    queue.size -= 1
    while child <= queue.size:
        child += child < queue.size and queue.key[queue.heap[child + 1]] > queue.key[queue.heap[child]]
        if queue.key[queue.heap[child]] <= queue.key[last]:
            break
        put(queue, queue.heap[child], at)
        at, child = child, 2 * child
    put(queue, last, at)
    queue.place[top] = TAKEN
    return top


cdef inline void put(Queue* queue, vertex_t v, vertex_t at) noexcept nogil:
    queue.heap[at], queue.place[v] = v, at


def merge_beyond_forests(WeightedGraph graph, total_t k, side):
    """Merge the ends of every edge that is in none of the first k - 1 forests.

    Returns the groups, and the number of edges in the first forest. The edges left between groups weigh
    less than k times that. Vertices of side -1 are left out; the others must have side 0.
    """
    groups = np.empty(graph.n, np.int32)
    cdef vertex_t[::1] group = groups, place = side.copy(), heap = np.empty(graph.n + 1, np.int32)
    cdef total_t[::1] key = np.zeros(graph.n, np.int64)
    cdef Queue queue = Queue(&key[0], &heap[0], &place[0], 0)
    cdef Arcs arcs = graph.arcs()
    cdef vertex_t root, u, v, rank = 0
    cdef edge_t arc
    cdef Py_ssize_t spent = 0
    with nogil:
        make_singletons(&group[0], graph.n)
        for root in range(graph.n):
            if place[root] == UNSEEN:
                lift(&queue, root)
            while queue.size:
                v = take(&queue)
                rank += v != root
                for arc in range(arcs.first[v], arcs.first[v + 1]):
                    u = arcs.neighbour[arc]
                    if place[u] == TAKEN:
                        continue
                    if key[u] < k:
                        key[u] = min(key[u] + weight_of(&arcs, arc), k)
                        lift(&queue, u)
                    if key[u] == k:
                        unite(&group[0], u, v)
                spend(&spent, 16 + arcs.first[v + 1] - arcs.first[v])
        flatten(&group[0], graph.n)
    return groups, rank
