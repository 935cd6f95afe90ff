"""Whole connected states by cluster popping, for counting their pivots.

From each vertex in turn, a search pops closed strong components until it meets a vertex that reaches the
root. Everything on its stack then does, and is never redrawn. In the end every vertex reaches the root, and
the arcs are an exact sample given that. A search back from the root turns them into edges.

Invariant: `worked` has the tick at which each arc last worked, by its edge and direction. That stands unless
its tail has been entered since.
"""

from libc.stdint cimport int64_t

from ferrospin._types cimport edge_t, vertex_t


cdef class ConnectedStates(Popping):
    """`table` is from `ratio_tables`, and `pivots` are the arguments of `Pivots`, for the same edges."""

    cdef Pivots pivots
    cdef int64_t tick
    cdef int64_t* worked
    cdef int64_t* entered
    cdef int64_t* rooted  # the last trial in which each vertex reached the root
    cdef int64_t trial
    cdef vertex_t origin

    def __init__(self, FlatNetwork arcs, table, pivots):
        super().__init__(arcs, None, None, None, table)
        self.pivots = Pivots(*pivots)
        self.tallies = self.pivots.tallies
        self.worked = <int64_t*>self.scratch.zeros(2 * arcs.m, sizeof(int64_t))
        self.entered = <int64_t*>self.scratch.zeros(arcs.n, sizeof(int64_t))
        self.rooted = <int64_t*>self.scratch.zeros(arcs.n, sizeof(int64_t))

    cdef void begin_trial(self) noexcept nogil:
        self.rooted[0] = self.trial = self.trial + 1
        self.origin = self.height = self.settled = 0

    cdef bint run_trial(self) noexcept nogil:
        cdef bint enters
        while self.work < self.limit:
            if self.height == 0:
                while self.origin < self.arcs.n and self.rooted[self.origin] == self.trial:
                    self.origin += 1
                if self.origin == self.arcs.n:
                    self.count_pivots()
                    return True
                self.target, self.depth = self.origin, 0
            if self.target == NOWHERE:
                enters = self.visit[self.current].place == self.bounds[self.depth - 1]
                retreat(self)
                self.note(enters)
            elif self.rooted[self.target] == self.trial:
                self.root_stack()
            else:
                self.note(follow(self))
        return False

    cdef inline void note(self, bint entering) noexcept nogil:
        """Record the arc that was just drawn."""
        cdef edge_t e
        self.tick += 1
        if entering:
            self.entered[self.current] = self.tick
        if self.target != NOWHERE:
            e = self.arcs.edge[self.visit[self.current].arc - 1]
            self.worked[2 * e + (self.current < self.target)] = self.tick

    cdef void root_stack(self) noexcept nogil:
        while self.height:
            self.height -= 1
            self.current = self.stack[self.height]
            self.rooted[self.current] = self.trial
            while self.visit[self.current].arc < self.arcs.first[self.current + 1]:
                draw_next(self)
                self.note(False)

    cdef void count_pivots(self) noexcept nogil:
        cdef vertex_t u, v, front = 0, back = 1
        cdef edge_t arc, e
        self.stack[0] = self.rooted[0] = 0
        while front < back:
            v = self.stack[front]
            front += 1
            for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
                u, e = self.arcs.head[arc], self.arcs.edge[arc]
                if self.rooted[u]:
                    self.pivots.state[e] = self.worked[2 * e + (u < v)] >= self.entered[u]
                    if self.pivots.state[e]:
                        self.stack[back], self.rooted[u] = u, 0
                        back += 1
        self.work += self.pivots.count(&self.random, 1)
