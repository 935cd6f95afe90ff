# A graph's edges grouped by vertex, for loops that run without the GIL.

from libc.stdint cimport int32_t

from ferrospin._types cimport edge_t, vertex_t


cdef struct Arcs:
    vertex_t n
    const edge_t* first  # the arcs of v are first[v] up to first[v + 1]
    const vertex_t* neighbour
    const edge_t* edge
    const int32_t* weight  # by edge; NULL if every edge weighs 1


cdef inline Arcs arcs_of(tuple adjacency) except *:
    """A view of what `adjacency` returned, which the caller keeps alive."""
    cdef const edge_t[::1] first = adjacency[0], edge = adjacency[2]
    cdef const vertex_t[::1] neighbour = adjacency[1]
    if not edge.shape[0]:
        return Arcs(first.shape[0] - 1, &first[0], NULL, NULL, NULL)
    return Arcs(first.shape[0] - 1, &first[0], &neighbour[0], &edge[0], NULL)
