"""A graph arranged for sweeps on the expiry forest: an order of edges, and a priority for each vertex.

The order decides which random numbers an edge gets, so it depends on the graph alone. The priorities
affect only speed, and are drawn afresh in each process so that no input can be unlucky every time.

Both follow a breadth-first tour, which keeps a sweep in cache however the vertices are numbered. The order
is then shuffled within tiles that fit the cache: the chains meet sooner that way, and edges that are
swept together seldom interact. The lowest priorities go to an independent set of *leaves*, which are never
parents, so walks are shorter.
"""

import os

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport trailing_zeros
from ferrospin._rng cimport FOR_CHOICES, Seed, Sequence, next_below, next_word, open_sequence, open_stream
from ferrospin._types cimport edge_t, vertex_t

from ferrospin._connectivity.kernels import adjacency

cdef uint64_t PRIORITY_KEY = int.from_bytes(os.urandom(8), "little")

cdef enum:
    TILE = 3 << 16  # edges, at least
    LEVELS = 128
    # What is known of a vertex, in the order it is learned.
    UNSEEN = 0
    QUEUED = 1
    BESIDE_LEAF = 2
    INNER = 3
    LEAF = 4


cdef int shuffle_tiles(edge_t* order, edge_t count) except -1 nogil:
    cdef Sequence sequence = open_sequence(open_stream(Seed(0, 0), 0, FOR_CHOICES), 0)
    cdef edge_t place, other, tile = 0, length = count // max(count // TILE, 1) + 1
    cdef Py_ssize_t spent = 0
    for place in range(count):
        if place - tile == length:
            tile = place
        other = tile + next_below(&sequence, place - tile + 1)
        order[place], order[other] = order[other], order[place]
        spend(&spent, 0)
    return 0


cdef int tour_graph(Arcs arcs, vertex_t* tour, uint8_t* state, edge_t* order) except -1 nogil:
    """Visit the vertices breadth first, choosing leaves greedily, and list each edge once in `order`."""
    cdef vertex_t head, u, v, tail = 0, root = 0
    cdef edge_t arc, listed = 0
    cdef double most_arcs = 1.5 * arcs.first[arcs.n] / arcs.n  # a hub makes a poor leaf
    cdef bint leaf
    cdef Py_ssize_t spent = 0
    for head in range(arcs.n):
        if head == tail:
            while state[root] != UNSEEN:
                root += 1
            tour[tail] = root
            tail += 1
        u = tour[head]
        leaf = state[u] != BESIDE_LEAF and arcs.first[u + 1] - arcs.first[u] <= most_arcs
        state[u] = LEAF if leaf else INNER
        for arc in range(arcs.first[u], arcs.first[u + 1]):
            v = arcs.neighbour[arc]
            if state[v] == UNSEEN:
                tour[tail] = v
                tail += 1
            if leaf or state[v] == INNER:
                order[listed] = arcs.edge[arc]
                listed += 1
            state[v] = max(state[v], <uint8_t>(BESIDE_LEAF if leaf else QUEUED))
        spend(&spent, arcs.first[u + 1] - arcs.first[u])
    return 0


cdef int rank_vertices(Arcs arcs, const vertex_t* tour, uint8_t* state, vertex_t* rank) except -1 nogil:
    """Sort the tour by level: 0 for leaves, and for the rest log2(degree) plus a geometric variable.

    As in a skip list, a climb passes an expected constant number of vertices on each level.
    """
    cdef Sequence sequence = open_sequence(open_stream(Seed(PRIORITY_KEY, 0), 0, FOR_CHOICES), 0)
    cdef vertex_t place[LEVELS + 1]
    cdef vertex_t v, step
    cdef int level
    cdef edge_t degree
    cdef Py_ssize_t spent = 0
    for level in range(LEVELS + 1):
        place[level] = 0
    for v in range(arcs.n):
        level, degree = 0, arcs.first[v + 1] - arcs.first[v]
        if state[v] != LEAF:
            level = trailing_zeros(next_word(&sequence) | <uint64_t>1 << 63)
            while degree:
                level, degree = level + 1, degree >> 1
        state[v] = level
        place[level + 1] += 1
        spend(&spent, 0)
    for level in range(LEVELS):
        place[level + 1] += place[level]
    for step in range(arcs.n):
        v = tour[step]
        rank[v] = place[state[v]]
        place[state[v]] += 1
        spend(&spent, 0)
    return 0


cdef int arrange(graph, Layout layout) except -1:
    cdef list arrays = [adjacency(graph)]
    cdef Arcs arcs = arcs_of(arrays[0])
    cdef vertex_t* tour = <vertex_t*>room_in(arrays, arcs.n, sizeof(vertex_t))
    cdef uint8_t* state = <uint8_t*>room_in(arrays, arcs.n, 1)
    layout.swept = arcs.first[arcs.n] // 2
    with nogil:
        memset(state, UNSEEN, arcs.n)
        tour_graph(arcs, tour, state, layout.edge)
        shuffle_tiles(layout.edge, layout.swept)
        rank_vertices(arcs, tour, state, layout.rank)
    return 0


cdef class Layout:
    """Immutable, and shared by all engines on one graph."""

    def __cinit__(self, graph):
        cdef const vertex_t[:, ::1] edges = graph.edges
        cdef edge_t e, place, m = graph.m
        cdef vertex_t u, v
        cdef Py_ssize_t spent = 0
        self.edge = <edge_t*>allocate(m, sizeof(edge_t))
        self.rank = <vertex_t*>allocate(graph.n, sizeof(vertex_t))
        if graph.n:
            arrange(graph, self)
        self.low = <uint32_t*>allocate(self.swept, sizeof(uint32_t))
        self.high = <uint32_t*>allocate(self.swept, sizeof(uint32_t))
        with nogil:
            for place in range(self.swept):
                e = self.edge[place]
                u, v = self.rank[edges[e, 0]], self.rank[edges[e, 1]]
                self.low[place], self.high[place] = 2 * min(u, v), 2 * max(u, v)
                spend(&spent, 0)
            place = self.swept
            for e in range(m):
                if edges[e, 0] == edges[e, 1]:
                    self.edge[place] = e
                    place += 1

    def __dealloc__(self):
        free(self.edge)
        free(self.low)
        free(self.high)
        free(self.rank)
