"""Rare disconnections by the merge process (Elperin, Gertsbakh and Lomonosov, 1991).

Let each edge start to work after an exponential time whose rate is its capacity. The network fails if it
is still in pieces at time 1. Given the order in which pieces merge, the time spent in k pieces is
exponential, with the capacity r[k] between them as its rate. A trial draws that order, draws the times for
k >= 3 at the slower rates r[k] - c, and integrates the last. If no cut is below c, then r[k] >= k c / 2,
so the result is at most exp(-c) n (n - 1) / 2. A trial's value is its share of that bound.

Terminals are joined by the merge that leaves j - 1 pieces, for some j >= 2. Then the times for k > j are
drawn, and that for j is integrated. As r[j] >= c, the same bound holds, with fewer factors. Here c is still
the least of all cuts: the least between terminals would not bound r[k].

Invariants: `live` holds every edge between two pieces, and `cumulative_live` their running capacity.
"""

from libc.math cimport exp, log

from ferrospin._rng cimport next_uniform
from ferrospin._types cimport edge_t, vertex_t


cdef struct Member:
    vertex_t next  # round the piece
    edge_t volume  # the arcs of the piece that is named after this vertex
    bint marked    # that piece holds a terminal


cdef class Merging(Trials):
    """`cut` is c."""

    cdef double cut
    cdef vertex_t* piece
    cdef Member* members
    cdef edge_t* live
    cdef double* cumulative_live
    cdef edge_t live_count
    cdef double* swallowed  # the capacity that merging takes out of r[k]
    cdef vertex_t apart     # the pieces that hold terminals

    def __init__(self, FlatNetwork arcs, double cut):
        super().__init__(arcs, None)
        self.cut = cut
        self.piece = <vertex_t*>self.scratch.zeros(arcs.n, sizeof(vertex_t))
        self.members = <Member*>self.scratch.zeros(arcs.n, sizeof(Member))
        self.live = <edge_t*>self.scratch.zeros(arcs.m, sizeof(edge_t))
        self.cumulative_live = <double*>self.scratch.zeros(arcs.m, sizeof(double))
        self.swallowed = <double*>self.scratch.zeros(arcs.n + 1, sizeof(double))

    cdef bint run_trial(self) noexcept nogil:
        cdef vertex_t v, pieces = self.arcs.n, joining = 2
        cdef edge_t e, volume, misses = 0
        for v in range(pieces):
            self.piece[v] = v
            volume = self.arcs.first[v + 1] - self.arcs.first[v]
            self.members[v] = Member(v, volume, is_terminal(self.arcs, v))
        self.apart = count_terminals(self.arcs, 0, pieces)
        for e in range(self.arcs.m):
            self.live[e] = e
        self.live_count = self.arcs.m
        self.prune()
        while pieces > 1:
            e = self.draw_edge()
            if self.crosses(e):
                joining = pieces if self.apart > 1 else joining
                self.swallowed[pieces] = self.merge(e)
                pieces -= 1
                continue
            misses += 1
            if 16 * <Py_ssize_t>misses > self.live_count:
                self.prune()
                misses = 0
        self.value = self.share_of_bound(joining)
        return True

    cdef inline bint crosses(self, edge_t e) noexcept nogil:
        return self.piece[self.arcs.ends[2 * e]] != self.piece[self.arcs.ends[2 * e + 1]]

    cdef void prune(self) noexcept nogil:
        cdef edge_t index, e, kept = 0
        cdef double total = 0
        for index in range(self.live_count):
            e = self.live[index]
            if self.crosses(e):
                total += self.arcs.capacity[e]
                self.live[kept], self.cumulative_live[kept] = e, total
                kept += 1
        self.work += self.live_count
        self.live_count = kept

    cdef edge_t draw_edge(self) noexcept nogil:
        cdef double point = next_uniform(&self.random) * self.cumulative_live[self.live_count - 1]
        cdef edge_t low = 0, span = self.live_count, half
        while span > 1:
            half = span // 2
            low += half * (self.cumulative_live[low + half - 1] <= point)
            span -= half
        self.work += 8
        return self.live[low]

    cdef double merge(self, edge_t e) noexcept nogil:
        """Join the pieces at the ends of e, and return the capacity that was between them."""
        cdef vertex_t small = self.piece[self.arcs.ends[2 * e]], large = self.piece[self.arcs.ends[2 * e + 1]]
        cdef Member* members = self.members
        cdef double between = 0
        cdef edge_t arc
        if members[small].volume > members[large].volume:
            small, large = large, small
        cdef vertex_t v = small
        while True:
            for arc in range(self.arcs.first[v], self.arcs.first[v + 1]):
                if self.piece[self.arcs.head[arc]] == large:
                    between += self.arcs.capacity[self.arcs.edge[arc]]
            v = members[v].next
            if v == small:
                break
        while self.piece[v] == small:
            self.piece[v] = large
            v = members[v].next
        members[small].next, members[large].next = members[large].next, members[small].next
        members[large].volume += members[small].volume
        self.apart -= members[large].marked and members[small].marked
        members[large].marked |= members[small].marked
        self.work += members[small].volume
        return between

    cdef double share_of_bound(self, vertex_t joining) noexcept nogil:
        cdef double last_rate = self.swallowed[2], rate = last_rate, share = 1, left = 1
        cdef vertex_t k
        for k in range(3, self.arcs.n + 1):
            rate += self.swallowed[k]
            if k <= joining:
                share, last_rate = share * (k - 2) / k, rate
                continue
            share *= rate * (k - 2) / ((rate - self.cut) * k)
            left += log(next_uniform(&self.random)) / (rate - self.cut)
        return share * exp(self.cut * left - last_rate * max(left, 0.0))
