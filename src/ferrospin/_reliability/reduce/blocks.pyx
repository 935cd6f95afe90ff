"""Biconnected blocks, in linear time."""

import numpy as np

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef struct Descent:
    vertex_t time    # of discovery, from 1
    vertex_t low     # the earliest time that an edge from the subtree reaches
    vertex_t parent
    edge_t arc       # the next to follow
    vertex_t number  # in the block that holds the edge to the parent
    vertex_t top     # the number of that block's first vertex


def split_blocks(Arcs arcs):
    """Pull a connected graph apart at its cut vertices (Hopcroft and Tarjan).

    Returns the new number of vertices and the new ends of each edge. A block's vertices are consecutive.
    """
    cdef Scratch scratch = Scratch()
    cdef Descent* visit = <Descent*>scratch.zeros(arcs.n, sizeof(Descent))
    cdef vertex_t* waiting = <vertex_t*>scratch.zeros(arcs.n, sizeof(vertex_t))
    edges = np.empty((arcs.m, 2), np.int32)
    cdef vertex_t* ends = <vertex_t*>address(edges)
    cdef vertex_t u, top, v = 0, time = 1, height = 0, count = 0
    cdef Py_ssize_t e, work = 0
    with nogil:
        visit[0] = Descent(1, 1, 0, 0, 0, -1)
        while v != 0 or visit[0].arc < arcs.first[1]:
            spend(&work, 0)
            if visit[v].arc < arcs.first[v + 1]:
                u = arcs.head[visit[v].arc]
                visit[v].arc += 1
                if visit[u].time:
                    visit[v].low = min(visit[v].low, visit[u].time)
                else:
                    time += 1
                    visit[u] = Descent(time, time, v, arcs.first[u], 0, -1)
                    waiting[height] = v = u
                    height += 1
                continue
            u, v = v, visit[v].parent
            visit[v].low = min(visit[v].low, visit[u].low)
            if visit[u].low >= visit[v].time:
                top = count
                while visit[u].top < 0:
                    height -= 1
                    count += 1
                    visit[waiting[height]].number, visit[waiting[height]].top = count, top
                count += 1
        for e in range(arcs.m):
            u, v = arcs.ends[2 * e], arcs.ends[2 * e + 1]
            if visit[u].time > visit[v].time:
                u, v = v, u
            ends[2 * e] = visit[u].number if visit[u].top == visit[v].top else visit[v].top
            ends[2 * e + 1] = visit[v].number
            spend(&work, 0)
    return count, edges
