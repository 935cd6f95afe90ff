"""Nagamochi and Ibaraki's forests, from one scan in order of maximum adjacency.

The scan always takes next the vertex with the most weight to those already taken. An edge that brings
that weight of a vertex up to i lies in forest i, and no cut below i separates its ends. Weights above
the k that is asked about need not be told apart, so keys stop at k.

Invariants: `waiting[1:size + 1]` are the vertices in the queue, and `place[v]` is where v is among them, or
UNSEEN or TAKEN. With weights they are a binary heap by `key`, largest first. Without, keys grow by one at a
time, so they stay sorted at a constant cost, largest last: min(`at_most[c]`, size) have a key of c or less.
"""

import numpy as np

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

cdef enum:
    UNSEEN = 0
    TAKEN = -1  # as a side, too: vertices that were cut off are never scanned


cdef struct Queue:
    total_t* key
    vertex_t* waiting
    vertex_t* place
    vertex_t* at_most
    vertex_t size


cdef inline void put(Queue* queue, vertex_t v, vertex_t at) noexcept nogil:
    queue.waiting[at], queue.place[v] = v, at


cdef inline void lift(Queue* queue, vertex_t v) noexcept nogil:
    """Put v in the heap, or move it up after its key has grown."""
    cdef vertex_t at = queue.place[v]
    if at == UNSEEN:
        queue.size += 1
        at = queue.size
    while at > 1 and queue.key[queue.waiting[at >> 1]] < queue.key[v]:
        put(queue, queue.waiting[at >> 1], at)
        at >>= 1
    put(queue, v, at)


cdef inline vertex_t take_top(Queue* queue) noexcept nogil:
    cdef vertex_t top = queue.waiting[1], last = queue.waiting[queue.size], at = 1, child = 2
    queue.size -= 1
    while child <= queue.size:
        child += child < queue.size and queue.key[queue.waiting[child + 1]] > queue.key[queue.waiting[child]]
        if queue.key[queue.waiting[child]] <= queue.key[last]:
            break
        put(queue, queue.waiting[child], at)
        at, child = child, 2 * child
    put(queue, last, at)
    return top


cdef inline void count_up(Queue* queue, vertex_t v) noexcept nogil:
    """Add one to a key in the sorted queue: v changes places with the last vertex of its old key."""
    cdef vertex_t last = min(queue.at_most[queue.key[v]], queue.size)
    put(queue, queue.waiting[last], queue.place[v])
    put(queue, v, last)
    queue.at_most[queue.key[v]] = last - 1
    queue.key[v] += 1


cdef inline vertex_t take_last(Queue* queue) noexcept nogil:
    queue.size -= 1
    return queue.waiting[queue.size + 1]


cdef inline void scan_arcs(Queue* queue, const Arcs* arcs, vertex_t v, total_t k) noexcept nogil:
    cdef edge_t arc
    cdef vertex_t u
    for arc in range(arcs.first[v], arcs.first[v + 1]):
        u = arcs.neighbour[arc]
        if queue.place[u] == TAKEN or queue.key[u] == k:
            continue
        if arcs.weight:
            queue.key[u] = min(queue.key[u] + weight_of(arcs, arc), k)
            lift(queue, u)
        else:
            count_up(queue, u)


def merge_beyond_forests(WeightedGraph graph, total_t k, side):
    """Merge the ends of every edge that is in none of the first k - 1 forests.

    Returns the groups, and the number of edges in the first forest. The edges left between groups weigh
    less than k times that. Vertices of side -1 are left out; the others must have side 0.
    """
    groups = np.arange(graph.n, dtype=np.int32)
    cdef Arcs arcs = graph.arcs()
    cdef vertex_t[::1] group = groups, place = side.copy(), waiting = np.empty(graph.n + 1, np.int32)
    cdef vertex_t[::1] at_most = np.full(1 if arcs.weight else min(k, graph.m + 1), graph.n, np.int32)
    cdef total_t[::1] key = np.zeros(graph.n, np.int64)
    cdef Queue queue = Queue(&key[0], &waiting[0], &place[0], &at_most[0], 0)
    cdef vertex_t root, v, leader = 0, rank = 0
    cdef Py_ssize_t spent = 0
    with nogil:
        if not arcs.weight:  # all wait from the start, with a key of 0
            for v in range(graph.n - 1, -1, -1):
                if place[v] == UNSEEN:
                    lift(&queue, v)
        for root in range(graph.n):
            if place[root] == UNSEEN:
                lift(&queue, root)
            while queue.size:
                v = take_top(&queue) if arcs.weight else take_last(&queue)
                place[v] = TAKEN
                rank += key[v] > 0
                # A key below k is taken only when none is at k, so the vertices of a group come in a row.
                if key[v] < k:
                    leader = v
                group[v] = leader
                scan_arcs(&queue, &arcs, v, k)
                spend(&spent, 16 + arcs.first[v + 1] - arcs.first[v])
    return groups, rank
