"""Which vertices to flip so that every coupling is positive."""

import numpy as np

from libc.stdint cimport int8_t

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

from ferrospin._connectivity.kernels import adjacency


def find_flips(graph, const int8_t[::1] edge_sign):
    """`(sign, cycle)`: signs with sign[u] * sign[v] * edge_sign[e] >= 0, or else a frustrated cycle.

    The cycle is a list of vertices, and empty if there is none. The last vertex has sign +1.
    """
    cdef const edge_t[::1] first, edge
    cdef const vertex_t[::1] neighbour
    first, neighbour, edge = adjacency(graph)
    cdef vertex_t u = 0, v = 0, head = 0, tail = 0, n = graph.n, root = n
    cdef edge_t arc
    cdef int8_t wanted
    cdef Py_ssize_t spent = 0
    cdef bint frustrated = False
    signs = np.zeros(n, np.int8)
    cdef int8_t[::1] sign = signs
    cdef vertex_t[::1] queue = np.empty(n, np.int32), parent = np.empty(n, np.int32)
    with nogil:
        while head < n and not frustrated:
            if head == tail:
                root -= 1
                while sign[root]:
                    root -= 1
                sign[root], parent[root], queue[tail] = 1, root, root
                tail += 1
            u = queue[head]
            head += 1
            for arc in range(first[u], first[u + 1]):
                v, wanted = neighbour[arc], sign[u] * edge_sign[edge[arc]]
                if wanted and not sign[v]:
                    sign[v], parent[v], queue[tail] = wanted, u, v
                    tail += 1
                elif wanted * sign[v] < 0:
                    frustrated = True
                    break
            spend(&spent, first[u + 1] - first[u])
    return signs, cycle_through(parent, u, v) if frustrated else []


cdef list path_to_root(const vertex_t[::1] parent, vertex_t v):
    cdef list path = [v]
    while parent[v] != v:
        v = parent[v]
        path.append(v)
    return path


cdef list cycle_through(const vertex_t[::1] parent, vertex_t u, vertex_t v):
    """The cycle that the edge u-v closes in the search forest, from the vertex nearest the root."""
    cdef list up = path_to_root(parent, u), down = path_to_root(parent, v)
    meeting = None
    while up and down and up[len(up) - 1] == down[len(down) - 1]:
        meeting = up.pop()
        down.pop()
    return [meeting, *reversed(up), *down]
