"""Two orders of the vertices that grow from a root, on one heap."""

import numpy as np

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef struct Candidate:
    double pull
    vertex_t arrival  # breaks ties, so that on a lattice the ranked part grows as a compact patch
    vertex_t vertex

cdef struct Heap:
    Candidate* items  # from 1
    vertex_t* place   # of each vertex in `items`; 0 if it has not arrived
    vertex_t size


cdef Heap empty_heap(Scratch scratch, vertex_t n) except *:
    cdef Candidate* items = <Candidate*>scratch.zeros(n + 1, sizeof(Candidate))
    return Heap(items, <vertex_t*>scratch.zeros(n, sizeof(vertex_t)), 0)


cdef inline bint beats(Candidate one, Candidate other) noexcept nogil:
    return one.pull > other.pull or (one.pull == other.pull and one.arrival < other.arrival)


cdef inline void put(Heap* heap, vertex_t place, Candidate item) noexcept nogil:
    heap.items[place] = item
    heap.place[item.vertex] = place


cdef inline void lift(Heap* heap, vertex_t place, Candidate item) noexcept nogil:
    while place > 1 and beats(item, heap.items[place // 2]):
        put(heap, place, heap.items[place // 2])
        place //= 2
    put(heap, place, item)


cdef inline vertex_t take_best(Heap* heap) noexcept nogil:
    cdef vertex_t best = heap.items[1].vertex, hole = 1, child
    cdef Candidate last = heap.items[heap.size]
    heap.size -= 1
    while 2 * hole <= heap.size:
        child = 2 * hole
        child += child < heap.size and beats(heap.items[child + 1], heap.items[child])
        put(heap, hole, heap.items[child])
        hole = child
    lift(heap, hole, last)
    return best


def maximum_adjacency(FlatNetwork arcs, vertex_t root):
    """The rank of each vertex of a connected network. Next is the one most tied to those before."""
    ranks = np.full(arcs.n, -1, np.int32)
    cdef vertex_t* rank = <vertex_t*>address(ranks)
    cdef Scratch scratch = Scratch()
    cdef Heap heap = empty_heap(scratch, arcs.n)
    heap.size = 1
    cdef Candidate item
    cdef vertex_t u, v, ranked = 0, arrived = 0
    cdef edge_t arc
    cdef Py_ssize_t work = 0
    with nogil:
        put(&heap, 1, Candidate(0, 0, root))
        while heap.size:
            v = take_best(&heap)
            rank[v] = ranked
            ranked += 1
            for arc in range(arcs.first[v], arcs.first[v + 1]):
                u = arcs.head[arc]
                if rank[u] >= 0:
                    continue
                if heap.place[u] == 0:
                    heap.size += 1
                    arrived += 1
                    put(&heap, heap.size, Candidate(0, arrived, u))
                item = heap.items[heap.place[u]]
                item.pull += arcs.capacity[arcs.edge[arc]]
                lift(&heap, heap.place[u], item)
            spend(&work, 8 + arcs.first[v + 1] - arcs.first[v])
    return ranks


def nearest_first(FlatNetwork arcs, roots):
    """The vertices of a connected network by their distance from `roots`; each one's parent; its distance.

    The capacities stand for lengths, and are finite (Dijkstra).
    """
    ordered, parents, distances = np.empty(arcs.n, np.int32), np.full(arcs.n, -1, np.int32), np.zeros(arcs.n)
    cdef vertex_t* order = <vertex_t*>address(ordered)
    cdef vertex_t* parent = <vertex_t*>address(parents)
    cdef double* distance = <double*>address(distances)
    cdef Scratch scratch = Scratch()
    cdef Heap heap = empty_heap(scratch, arcs.n)
    cdef vertex_t u, v, done = 0, arrived = 0
    cdef edge_t arc
    cdef double length
    cdef Py_ssize_t work = 0
    for v in roots:
        heap.size = arrived = arrived + 1
        put(&heap, arrived, Candidate(0, arrived, v))
    with nogil:
        while heap.size:
            order[done] = v = take_best(&heap)
            done += 1
            for arc in range(arcs.first[v], arcs.first[v + 1]):
                u, length = arcs.head[arc], distance[v] + arcs.capacity[arcs.edge[arc]]
                if heap.place[u] == 0:
                    heap.place[u] = heap.size = heap.size + 1
                elif length >= distance[u]:
                    continue
                arrived += parent[u] < 0
                parent[u], distance[u] = v, length
                lift(&heap, heap.place[u], Candidate(-length, arrived, u))
            spend(&work, 8 + arcs.first[v + 1] - arcs.first[v])
    return ordered, parents, distances
