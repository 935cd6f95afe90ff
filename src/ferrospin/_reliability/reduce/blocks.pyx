"""Biconnected blocks, in linear time."""

import numpy as np

from libc.stdint cimport uint8_t

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef struct Descent:
    vertex_t time    # of discovery, from 1
    vertex_t low     # the earliest time that an edge from the subtree reaches
    vertex_t parent
    edge_t arc       # the next to follow
    vertex_t number  # in the block that holds the edge to the parent
    vertex_t top     # the number of that block's first vertex
    bint needed      # the subtree holds a terminal; once numbered, that block lies between terminals


def split_blocks(FlatNetwork arcs):
    """Pull a connected graph apart at its cut vertices (Hopcroft and Tarjan).

    Only the blocks between terminals stay, each with consecutive vertices. Returns the new ends of their
    edges, and the old number of each new vertex. Two masks follow: the old edges that stay, and the old
    vertices that are terminals or lie on every path between two.
    """
    cdef Scratch scratch = Scratch()
    cdef Descent* visit = <Descent*>scratch.zeros(arcs.n, sizeof(Descent))
    cdef vertex_t* waiting = <vertex_t*>scratch.zeros(arcs.n, sizeof(vertex_t))
    edges, origins = np.empty((arcs.m, 2), np.int32), np.empty(2 * arcs.n, np.int32)
    useful, essential = np.empty(arcs.m, bool), np.zeros(arcs.n, bool)
    cdef vertex_t* ends = <vertex_t*>address(edges)
    cdef vertex_t* origin = <vertex_t*>address(origins)
    cdef uint8_t* is_useful = <uint8_t*>address(useful)
    cdef uint8_t* is_essential = <uint8_t*>address(essential)
    cdef vertex_t u, top, root = first_terminal(arcs), v = root, time = 1, height = 0, count = 0
    cdef Py_ssize_t e, kept = 0, work = 0
    with nogil:
        visit[root] = Descent(1, 1, root, arcs.first[root], 0, -1, True)
        while v != root or visit[root].arc < arcs.first[root + 1]:
            spend(&work, 0)
            if visit[v].arc < arcs.first[v + 1]:
                u = arcs.head[visit[v].arc]
                visit[v].arc += 1
                if visit[u].time:
                    visit[v].low = min(visit[v].low, visit[u].time)
                else:
                    time += 1
                    is_essential[u] = is_terminal(arcs, u)
                    visit[u] = Descent(time, time, v, arcs.first[u], 0, -1, is_essential[u])
                    waiting[height] = v = u
                    height += 1
                continue
            u, v = v, visit[v].parent
            visit[v].low = min(visit[v].low, visit[u].low)
            visit[v].needed |= visit[u].needed
            if visit[u].low >= visit[v].time:
                top, origin[count] = count, v
                is_essential[v] |= visit[u].needed
                while visit[u].top < 0:
                    height -= 1
                    count += 1
                    visit[waiting[height]].number, visit[waiting[height]].top = count, top
                    origin[count], visit[waiting[height]].needed = waiting[height], visit[u].needed
                count = count + 1 if visit[u].needed else top
        for e in range(arcs.m):
            u, v = arcs.ends[2 * e], arcs.ends[2 * e + 1]
            if visit[u].time > visit[v].time:
                u, v = v, u
            ends[2 * kept] = visit[u].number if visit[u].top == visit[v].top else visit[v].top
            ends[2 * kept + 1], is_useful[e] = visit[v].number, visit[v].needed
            kept += is_useful[e]
            spend(&work, 0)
    return edges[:kept], origins[:count], useful, essential
