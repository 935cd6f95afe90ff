"""The flips that lead from a chain's state to its likeliest rare neighbours.

A piece is a cluster of the last sweep, with the ghost and the fixed vertices taken out. A depth-first
search of each piece, strongest edges first, offers every vertex alone, every subtree, and the rest of the
piece beside each subtree. So the whole piece is offered, and so is either side of each bridge. A flip costs
the edges that it cuts inside its piece, and those to the ghost. Edges between pieces are free, as in a sweep.

Invariants:
- In the arcs, vertex n, which comes after the ghost, stands for every fixed vertex.
- An edge inside a piece joins a vertex to one of its ancestors. It counts in `alone` at both ends, and is
  taken twice off `below` at the upper, so a subtree's sum holds just the edges that leave it.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t

from ferrospin._connectivity.kernels import adjacency
from ferrospin._graph.graph import adopt

from ferrospin._connectivity.union_find cimport flatten, make_singletons, unite
from ferrospin._engines.chains.percolation cimport Ends
from ferrospin._engines.kernels cimport SwendsenWang, address
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    UNSEEN = 0
    ON_PATH = 1
    SEARCHED = 2
    UNBREAKABLE = 1000  # a rate whose chance of breaking underflows; larger ones would swamp the sums

cdef struct Flip:
    double cut       # the rise in H / T, from edges inside the piece
    double pull      # and from edges to the ghost
    vertex_t vertex  # any of the piece
    vertex_t lead    # how many of its vertices have the leading colour, less how many have another

# A vertex on the search's path.
cdef struct Visit:
    vertex_t vertex
    edge_t arc  # the next to follow
    vertex_t children
    Flip alone
    Flip below  # its finished children's subtrees


cdef inline void extend(Flip* flip, Flip more) noexcept nogil:
    flip.cut += more.cut
    flip.pull += more.pull
    flip.lead += more.lead


cdef class Flips:
    """After `find`, the flips are `found[:count]`."""

    cdef SwendsenWang chain
    cdef const edge_t[::1] first_arc, edge
    cdef const vertex_t[::1] neighbour
    cdef const double[:] rate
    cdef vertex_t[::1] piece, depth
    cdef uint8_t[::1] stage
    cdef list arrays  # owns what the pointers point to
    cdef Visit* path
    cdef Flip* subtrees
    cdef Flip* found
    cdef Py_ssize_t count

    def __cinit__(self, SwendsenWang chain, graph):
        cdef Py_ssize_t n = chain.n
        site = np.arange(n + 1, dtype=np.int32)
        site[np.asarray(chain.fixed)] = n
        self.rate = rate = np.broadcast_to(np.clip(chain.rate, -UNBREAKABLE, UNBREAKABLE), chain.m)
        order = np.argsort(-np.abs(rate), kind="stable").astype(np.int32)
        self.first_arc, self.neighbour, rank = adjacency(adopt(site[graph.edges.take(order, 0)], n + 1))
        self.edge = order[rank]
        self.piece, self.depth = np.empty((2, n + 1), np.int32)
        self.chain, self.stage = chain, np.empty(n, np.uint8)
        self.arrays = [np.empty(n * sizeof(Visit), np.uint8), np.empty(4 * n * sizeof(Flip), np.uint8)]
        self.path = <Visit*>address(self.arrays[0])
        self.subtrees = <Flip*>address(self.arrays[1])
        self.found = self.subtrees + n

    cdef void find(self, uint32_t leading) noexcept nogil:
        cdef vertex_t v
        self.find_pieces()
        self.count = 0
        for v in range(self.chain.n):
            if self.stage[v] == UNSEEN:
                self.search(v, leading)

    cdef void find_fixed(self) noexcept nogil:
        cdef Py_ssize_t i
        self.stage[:] = UNSEEN
        for i in range(self.chain.fixed.shape[0]):
            self.stage[self.chain.fixed[i]] = SEARCHED

    cdef void find_pieces(self) noexcept nogil:
        cdef vertex_t* piece = &self.piece[0]
        cdef Ends ends
        cdef edge_t e
        self.find_fixed()
        make_singletons(piece, self.chain.n + 1)
        for e in range(self.chain.m):
            ends = self.chain.ends[e]
            if self.chain.bonds[e >> 6] >> (e & 63) & 1 and self.is_free(ends.u) and self.is_free(ends.v):
                unite(piece, ends.u, ends.v)
        flatten(piece, self.chain.n)

    cdef inline bint is_free(self, vertex_t v) noexcept nogil:
        return self.stage[v] == UNSEEN

    cdef void search(self, vertex_t root, uint32_t leading) noexcept nogil:
        cdef Visit* here
        cdef vertex_t v, depth = 0, size = 0
        cdef double cost
        self.enter(root, 0, leading)
        while depth >= 0:
            here = self.path + depth
            if here.arc == self.first_arc[here.vertex + 1]:
                self.subtrees[size] = self.leave(depth)
                depth, size = depth - 1, size + 1
                continue
            v, cost = self.neighbour[here.arc], self.cost(self.edge[here.arc])
            here.arc += 1
            if v == self.chain.n:
                here.alone.pull += cost
            elif self.piece[v] == self.piece[root]:
                here.alone.cut += cost
                if self.stage[v] == ON_PATH:
                    self.path[self.depth[v]].below.cut -= 2 * cost
                elif self.stage[v] == UNSEEN:
                    depth += 1
                    self.enter(v, depth, leading)
        self.offer_subtrees(size)

    cdef inline double cost(self, edge_t e) noexcept nogil:
        """What flipping one end of the edge adds to H / T."""
        cdef Ends ends = self.chain.ends[e]
        return self.rate[e] if self.chain.colour[ends.u] == self.chain.colour[ends.v] else -self.rate[e]

    cdef inline void enter(self, vertex_t v, vertex_t depth, uint32_t leading) noexcept nogil:
        cdef Visit* here = self.path + depth
        here.vertex, here.arc, here.children = v, self.first_arc[v], 0
        here.alone = Flip(0, 0, v, 1 if self.chain.colour[v] == leading else -1)
        here.below = Flip(0, 0, v, 0)
        self.stage[v], self.depth[v] = ON_PATH, depth

    cdef inline Flip leave(self, vertex_t depth) noexcept nogil:
        """Returns the finished subtree."""
        cdef Visit* here = self.path + depth
        cdef Flip subtree = here.below
        extend(&subtree, here.alone)
        self.stage[here.vertex] = SEARCHED
        # A leaf is its own subtree, and a root with one child is the rest beside the child's.
        if here.children > (depth == 0):
            self.offer(here.alone)
        if depth:
            here = self.path + depth - 1
            here.children += 1
            extend(&here.below, subtree)
        return subtree

    cdef inline void offer_subtrees(self, vertex_t size) noexcept nogil:
        """Those of a piece of that size. The last is the whole piece."""
        cdef Flip part, whole = self.subtrees[size - 1]
        cdef vertex_t i
        self.offer(whole)
        for i in range(size - 1):
            part = self.subtrees[i]
            self.offer(part)
            if self.chain.fixed.shape[0]:  # or else flipping either side comes to the same
                self.offer(Flip(part.cut, whole.pull - part.pull, part.vertex, whole.lead - part.lead))

    cdef inline void offer(self, Flip flip) noexcept nogil:
        """A flip that lowers H leaves a rare state, and is of no interest."""
        if -1e-6 < flip.cut + flip.pull < UNBREAKABLE // 2:
            self.found[self.count] = flip
            self.count += 1
