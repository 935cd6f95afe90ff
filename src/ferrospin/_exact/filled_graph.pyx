"""A graph from which vertices are summed out. Each one that goes leaves its neighbours joined in pairs.

Invariants:
- Pair i is the arcs 2i and 2i + 1, and is in the hash set `slots`, which is at most half full.
- A vertex's list may still hold arcs to vertices that are gone. Its `degree` does not count them, and is
  GONE once it has gone itself.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.arcs cimport Arcs
from ferrospin._memory cimport resize
from ferrospin._types cimport vertex_t


cdef enum:
    GONE = -1

cdef struct ListedArc:
    vertex_t to
    int32_t next  # -1 ends a list


@cython.final
@cython.internal
cdef class FilledGraph:
    cdef int32_t* degree
    cdef int32_t* head
    cdef ListedArc* arcs
    cdef uint64_t* slots
    cdef int64_t pairs, capacity
    cdef int64_t lookups  # so far, as a measure of time

    def __dealloc__(self):
        free(self.degree)
        free(self.arcs)
        free(self.slots)

    cdef int reset(self, Arcs graph) except -1 nogil:
        """Become a copy of a graph that has no parallel edges."""
        cdef vertex_t v
        cdef int64_t arc, capacity = 16
        self.degree = <int32_t*>resize(self.degree, 2 * <size_t>graph.n, sizeof(int32_t))
        self.head, self.pairs = self.degree + graph.n, 0
        while capacity < graph.first[graph.n]:
            capacity *= 2
        self.reserve(capacity)
        for v in range(graph.n):
            self.degree[v], self.head[v] = 0, -1
        for v in range(graph.n):
            for arc in range(graph.first[v], graph.first[v + 1]):
                if graph.neighbour[arc] < v:
                    self.join(v, graph.neighbour[arc])
        return 0

    cdef int reserve(self, int64_t capacity) except -1 nogil:
        cdef int64_t pair
        cdef uint64_t key
        self.arcs = <ListedArc*>resize(self.arcs, 2 * capacity, sizeof(ListedArc))
        self.slots = <uint64_t*>resize(self.slots, 2 * capacity, sizeof(uint64_t))
        self.capacity = capacity
        memset(self.slots, 0, 2 * capacity * sizeof(uint64_t))
        for pair in range(self.pairs):
            key = key_of(self.arcs[2 * pair].to, self.arcs[2 * pair + 1].to)
            self.slot_of(key)[0] = key
        return 0

    cdef inline uint64_t* slot_of(self, uint64_t key) noexcept nogil:
        """The slot that holds the key, or the empty one in which it belongs."""
        cdef uint64_t place = key * 0x9E3779B97F4A7C15ULL, mask = 2 * self.capacity - 1
        place = ((place ^ place >> 32) * 0xBF58476D1CE4E5B9ULL >> 32) & mask
        while self.slots[place] and self.slots[place] != key:
            place = (place + 1) & mask
        self.lookups += 1
        return &self.slots[place]

    cdef inline bint joined(self, vertex_t u, vertex_t v) noexcept nogil:
        return self.slot_of(key_of(u, v))[0] != 0

    cdef int join(self, vertex_t u, vertex_t v) except -1 nogil:
        """They must not be joined yet."""
        if self.pairs == self.capacity:
            self.reserve(2 * self.capacity)
        self.slot_of(key_of(u, v))[0] = key_of(u, v)
        self.arcs[2 * self.pairs] = ListedArc(v, self.head[u])
        self.arcs[2 * self.pairs + 1] = ListedArc(u, self.head[v])
        self.head[u], self.head[v] = 2 * self.pairs, 2 * self.pairs + 1
        self.degree[u] += 1
        self.degree[v] += 1
        self.pairs += 1
        return 0

    cdef int neighbours(self, vertex_t v, vertex_t* found) noexcept nogil:
        """Write them to `found`, and return how many they are."""
        cdef int32_t* link = &self.head[v]
        cdef int count = 0
        while link[0] >= 0:
            if self.degree[self.arcs[link[0]].to] == GONE:
                link[0] = self.arcs[link[0]].next
            else:
                found[count] = self.arcs[link[0]].to
                count += 1
                link = &self.arcs[link[0]].next
        return count

    cdef int remove(self, vertex_t v, vertex_t* around) noexcept nogil:
        """Gives its neighbours as `neighbours` does. The caller joins them."""
        cdef int i, count = self.neighbours(v, around)
        self.degree[v] = GONE
        for i in range(count):
            self.degree[around[i]] -= 1
        return count


cdef inline uint64_t key_of(vertex_t u, vertex_t v) noexcept nogil:
    return <uint64_t>min(u, v) << 32 | <uint64_t>max(u, v)
