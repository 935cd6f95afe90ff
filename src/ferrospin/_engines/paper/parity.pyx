"""A uniform even subgraph of a set of edges.

Each choice among the edges outside a spanning forest extends to exactly one even subgraph. So those edges
get fair coins, and the forest's are settled from its leaves inwards.
"""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memset

from ferrospin._connectivity.union_find cimport make_singletons, unite
from ferrospin._parallel.signals cimport spend
from ferrospin._rng cimport FOR_SUBGRAPHS, Seed, Sequence, as_seed, next_word, open_sequence, open_stream
from ferrospin._types cimport edge_t, vertex_t


cdef struct Pruned:
    edge_t degree  # in what is left of the forest
    edge_t edges   # those edges' numbers, XORed: at a leaf, its one edge
    bint odd       # it meets an odd number of the edges kept so far


def thin_to_even(vertex_t n, const vertex_t[:, ::1] edges, uint8_t[:, ::1] rows, tuple seed, uint64_t first):
    """Replace each row of open edges by a uniform even subgraph of it. Row i is sample `first + i`."""
    if edges.shape[0] == 0:
        return
    cdef Seed key = as_seed(seed)
    cdef Py_ssize_t row
    cdef Sequence coins
    cdef list scratch = []
    cdef Pruned* nodes = <Pruned*>room_in(scratch, n, sizeof(Pruned))
    cdef vertex_t* parent = <vertex_t*>room_in(scratch, n, sizeof(vertex_t))
    with nogil:
        for row in range(rows.shape[0]):
            coins = open_sequence(open_stream(key, first + row, FOR_SUBGRAPHS), 0)
            make_singletons(parent, n)
            memset(nodes, 0, n * sizeof(Pruned))
            toss_outside_forest(&edges[0, 0], edges.shape[0], &rows[row, 0], parent, nodes, &coins)
            settle_forest(&edges[0, 0], n, &rows[row, 0], nodes)


cdef int toss_outside_forest(
    const vertex_t* ends, edge_t m, uint8_t* kept, vertex_t* parent, Pruned* nodes, Sequence* coins
) except -1 nogil:
    cdef edge_t e
    cdef vertex_t u, v
    cdef Py_ssize_t spent = 0
    for e in range(m):
        spend(&spent, 0)
        if not kept[e]:
            continue
        u, v = ends[2 * e], ends[2 * e + 1]
        if unite(parent, u, v):
            toggle(&nodes[u], e, 1)
            toggle(&nodes[v], e, 1)
        else:
            kept[e] = next_word(coins) >> 63
            nodes[u].odd ^= kept[e]
            nodes[v].odd ^= kept[e]
    return 0


cdef int settle_forest(const vertex_t* ends, vertex_t n, uint8_t* kept, Pruned* nodes) except -1 nogil:
    cdef vertex_t start, leaf, inner
    cdef edge_t e
    cdef Py_ssize_t spent = 0
    for start in range(n):
        leaf = start
        while nodes[leaf].degree == 1:
            e = nodes[leaf].edges
            inner = ends[2 * e] ^ ends[2 * e + 1] ^ leaf
            kept[e] = nodes[leaf].odd
            nodes[inner].odd ^= kept[e]
            toggle(&nodes[leaf], e, -1)
            toggle(&nodes[inner], e, -1)
            leaf = inner
            spend(&spent, 0)
    return 0


cdef inline void toggle(Pruned* node, edge_t e, int change) noexcept nogil:
    node.degree += change
    node.edges ^= e
