"""Exact samples by rejection from a ferromagnet.

Each edge asks that its first end's colour be its second's plus an `offset`, modulo q. The bonds of such a
model are those of the ferromagnet with the same rates, given that no cycle of bonds contradicts itself.

Invariants:
- Attempt a of a sample is sample a of the ferromagnet, under a seed of that sample's own.
- `parent[v] >= v`, so the ghost is a root. The bonds put v's colour `above[v]` after its parent's.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport free

from ferrospin._engines.depth cimport note_sweep
from ferrospin._memory cimport allocate
from ferrospin._rng cimport FOR_ATTEMPTS, Bits, Seed, bits_at, open_stream
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    MOST_CONFLICTS = 12  # that are counted. They are enough to show that no attempt will do.


cdef class Rejection(Engine):
    """`ferromagnet` is an engine on the same vertices, and perhaps a ghost after them."""

    cdef Engine ferromagnet
    cdef const vertex_t[:, ::1] ends
    cdef const vertex_t[::1] offset
    cdef uint8_t* opened
    cdef vertex_t* parent
    cdef uint32_t* above
    cdef uint32_t colours

    def __init__(self, reduction, Engine ferromagnet not None, ends, offset):
        Engine.__init__(self, reduction)
        self.ferromagnet, self.ends, self.offset, self.colours = ferromagnet, ends, offset, <uint32_t>self.q
        self.opened = <uint8_t*>allocate(ferromagnet.m, 1)
        self.parent = <vertex_t*>allocate(ferromagnet.n, sizeof(vertex_t))
        self.above = <uint32_t*>allocate(ferromagnet.n, sizeof(uint32_t))

    def __dealloc__(self):
        free(self.opened)
        free(self.parent)
        free(self.above)

    cdef int begin(self) except -1 nogil:
        cdef Bits bits = bits_at(open_stream(self.seed, self.index, FOR_ATTEMPTS), 0, 0)
        self.ferromagnet.seed = Seed(bits.low, bits.high)
        self.ferromagnet.index, self.ferromagnet.work = 0, 0
        return self.ferromagnet.begin()

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int conflicts, status = PAUSED
        while budget[0] > 0:
            status = self.ferromagnet.advance(budget)
            if status != FINISHED:
                return status
            budget[0] -= 16 + self.ferromagnet.n + self.ferromagnet.m
            self.ferromagnet.write_bonds(self.opened, self.ferromagnet.m)
            conflicts = self.count_conflicts()
            if not conflicts:
                self.work = self.ferromagnet.work
                return FINISHED
            note_sweep(&self.depth, 0, conflicts)  # for a pilot, which sees attempts as sweeps
            self.ferromagnet.index += 1
            self.ferromagnet.begin()
        return PAUSED

    cdef int count_conflicts(self) noexcept nogil:
        """Cycles that contradict themselves and share no bond, so that closing one bond mends at most one."""
        cdef edge_t e = -1
        cdef int count
        for count in range(MOST_CONFLICTS):
            e = self.join_until_conflict(e + 1)
            if e == self.ferromagnet.m:
                return count
        return MOST_CONFLICTS

    cdef edge_t join_until_conflict(self, edge_t first) noexcept nogil:
        """Make the forest of the bonds from `first` on. Returns the edge that contradicts it, or else m."""
        cdef vertex_t u, v
        cdef uint32_t to_u, to_v
        cdef edge_t e
        for v in range(self.ferromagnet.n):
            self.parent[v], self.above[v] = v, 0
        for e in range(first, self.ferromagnet.m):
            if not self.opened[e]:
                continue
            to_u, to_v = 0, self.offset[e]
            u, v = self.climb(self.ends[e, 0], &to_u), self.climb(self.ends[e, 1], &to_v)
            if u < v:
                self.parent[u], self.above[u] = v, self.add(to_v, self.colours - to_u)
            elif v < u:
                self.parent[v], self.above[v] = u, self.add(to_u, self.colours - to_v)
            elif to_u != to_v:
                return e
        return self.ferromagnet.m

    cdef inline uint32_t add(self, uint32_t a, uint32_t b) noexcept nogil:
        return a + b - self.colours if a + b >= self.colours else a + b

    cdef inline vertex_t climb(self, vertex_t v, uint32_t* total) noexcept nogil:
        """The root, halving the path. `total` gains how far v's colour is after the root's."""
        cdef vertex_t up
        while self.parent[v] != v:
            up = self.parent[v]
            self.parent[v], self.above[v] = self.parent[up], self.add(self.above[v], self.above[up])
            total[0], v = self.add(total[0], self.above[v]), self.parent[v]
        return v

    cdef void write_colours(self, uint32_t colours) noexcept nogil:
        cdef vertex_t v
        self.ferromagnet.write_colours(colours)
        for v in range(self.n):
            self.colour[v] = self.ferromagnet.colour[v]
            self.climb(v, &self.colour[v])


cdef class AttemptCount(Rejection):
    """A sample's `work` is the number of its attempts."""

    cdef void deliver(self, int64_t* budget) noexcept nogil:
        self.work = self.ferromagnet.index + 1
        Rejection.deliver(self, budget)
