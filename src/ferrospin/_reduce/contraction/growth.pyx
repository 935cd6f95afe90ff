"""Groups that no cut below k separates, grown one vertex at a time by short searches for flow.

A group starts as one vertex. Another joins if a flow of k gets from it to the group, and the more the
group has grown the nearer that flow stays. Flow is kept from one candidate to the next, as in Hao and
Orlin's algorithm, so that a long way round is found once.

`pull[v]` is the flow that v can pass straight to the group. The invariant, for each set X of vertices
outside the group, is

    (the pull in X) + (the spare capacity from X to the other outsiders) = (the weight of the cut X).

Moving pull along a path with spare capacity keeps it, and so does admitting a vertex. Hence a vertex that
gathers a pull of k is in no cut below k, and one that cannot lies in such a cut: all that it reaches.

Candidates wait in circular lists by the rough size of their pull, and the largest is tried first.
Searches are paid for from a credit that grows with the vertices handled, so a call takes linear time.
"""

import numpy as np

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.stdlib cimport free

from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport prefetch
from ferrospin._types cimport edge_t, vertex_t

cimport cython

cdef total_t ABSENT = -(<total_t>1 << 62)  # the pull of members and peeled vertices, which stays negative

cdef enum:
    TOP = 8          # the list for a pull of k or more
    ALLOWANCE = 32   # credit for a vertex, beyond its arcs

cdef enum Verdict:
    JOINS
    CUT_OFF
    UNKNOWN

cdef enum:
    UNREACHED = 0
    OPEN     # its path to the candidate has spare capacity, as far as is known
    BLOCKED  # its path is full, but it has no children and may be given another
    SPENT


cdef struct Node:
    total_t pull
    weight_t bar   # the pull at which it moves to a higher list; 0 until this group first touches it
    weight_t lent  # pull counted by `has_short_paths`; 0 otherwise

cdef struct Link:
    vertex_t before, after  # the vertex itself if it is in no list

cdef struct Path:
    vertex_t parent, branch  # the next vertex on the way to the candidate, and the last before it
    edge_t arc               # from the parent

cdef struct Flow:
    int32_t amount  # from the lower vertex to the higher
    vertex_t stamp  # the amount is 0 unless this is the present group's


@cython.final
cdef class Growth:
    cdef Arcs arcs
    cdef vertex_t n
    cdef total_t k
    cdef int shift  # from a pull below k to its list
    cdef const total_t* degree
    cdef vertex_t* side
    cdef vertex_t* group
    cdef Node* node
    cdef Link* link  # the heads of the lists follow the vertices
    cdef Path* path
    cdef Flow* flow
    cdef uint8_t* state
    cdef uint8_t* settled  # whether it is in a group of two or more
    cdef vertex_t* stamp_of  # the last group that sent flow along one of its edges
    cdef vertex_t* touched
    cdef vertex_t* queue
    cdef vertex_t seed, stamp, touches, lenders, sides
    cdef total_t boundary  # the weight of the edges that leave the group
    cdef bint deep  # whether to look further than two steps
    cdef int64_t effort, income, work  # the credit is the income less the work
    cdef Py_ssize_t spent

    def __cinit__(self, WeightedGraph graph, total_t k):
        cdef vertex_t n = graph.n
        self.arcs, self.n, self.k = graph.arcs(), n, k
        while k >> self.shift >= TOP:
            self.shift += 1
        self.node = <Node*>allocate(n, sizeof(Node))
        self.link = <Link*>allocate(n + TOP + 1, sizeof(Link))
        self.path = <Path*>allocate(n, sizeof(Path))
        self.flow = <Flow*>allocate(graph.m, sizeof(Flow))
        self.state = <uint8_t*>allocate(n, 1)
        self.settled = <uint8_t*>allocate(n, 1)
        self.stamp_of = <vertex_t*>allocate(n, sizeof(vertex_t))
        self.touched = <vertex_t*>allocate(n, sizeof(vertex_t))
        self.queue = <vertex_t*>allocate(n + 1, sizeof(vertex_t))

    def __dealloc__(self):
        free(self.node)
        free(self.link)
        free(self.path)
        free(self.flow)
        free(self.state)
        free(self.settled)
        free(self.stamp_of)
        free(self.touched)
        free(self.queue)

    cdef int run(self) except -1 nogil:
        cdef vertex_t v, heaviest = 0
        for v in range(self.n + TOP + 1):
            self.link[v] = Link(v, v)
        for v in range(self.n):
            if self.side[v] < 0:
                self.node[v].pull = ABSENT
            elif self.degree[v] > self.degree[heaviest]:
                heaviest = v
        # A heavy vertex is the dearest candidate and the best seed.
        self.grow_from(heaviest)
        for v in range(self.n):
            if v != heaviest:
                self.grow_from(v)
        return 0

    cdef int grow_from(self, vertex_t seed) except -1 nogil:
        """Admit candidates until they run out, or the group is cut off, or a search costs too much."""
        cdef vertex_t i, v
        cdef Verdict verdict
        if self.side[seed] < 0 or self.settled[seed]:
            return 0
        self.seed, self.stamp, self.boundary = seed, seed + 1, 0
        self.touched[0], self.touches = seed, 1
        self.admit(seed)
        while self.boundary >= self.k:
            v = self.next_candidate()
            if v < 0:
                break
            verdict = self.examine(v)
            if verdict == UNKNOWN:
                break
            if verdict == JOINS:
                self.settled[v] = self.settled[seed] = True
                self.group[v] = seed
                self.admit(v)
        for i in range(self.touches):
            v = self.touched[i]
            self.unlink(v)
            self.node[v] = Node(0, 0, 0)
        return 0

    cdef int admit(self, vertex_t v) except -1 nogil:
        cdef Arcs arcs = self.arcs
        cdef Node* node = self.node
        cdef edge_t arc, start = arcs.first[v], end = arcs.first[v + 1]
        cdef bint carries = self.stamp_of[v] == self.stamp
        cdef total_t weight, pull, outward = 0
        cdef vertex_t u
        node[v].pull = ABSENT
        for arc in range(start, end):
            u, weight = arcs.neighbour[arc], weight_of(&arcs, arc)
            pull = node[u].pull + weight + (self.flow_along(v, arc) if carries else 0)
            outward += weight * (pull >= 0)
            node[u].pull = pull
            if pull >= node[u].bar:
                self.promote(u)
        self.boundary += 2 * outward - self.degree[v]
        self.income += self.effort * (end - start + ALLOWANCE)
        return self.charge(end - start)

    cdef inline int charge(self, int64_t work) except -1 nogil:
        self.work += work + 1
        return spend(&self.spent, work)

    # The lists of candidates.

    cdef void promote(self, vertex_t v) noexcept nogil:
        cdef Node* node = &self.node[v]
        cdef vertex_t level = TOP if node.pull >= self.k else node.pull >> self.shift
        cdef vertex_t head = self.n + level
        if node.bar == 0:
            self.touched[self.touches] = v
            self.touches += 1
        if node.bar == INT32_MAX or self.settled[v]:
            node.bar = INT32_MAX
            return
        node.bar = INT32_MAX if level == TOP else min((level + 1) << self.shift, self.k)
        self.unlink(v)
        self.link[v] = Link(self.link[head].before, head)
        self.link[self.link[v].before].after = v
        self.link[head].before = v

    cdef inline void unlink(self, vertex_t v) noexcept nogil:
        cdef Link old = self.link[v]
        self.link[old.before].after, self.link[old.after].before = old.after, old.before
        self.link[v] = Link(v, v)

    cdef vertex_t next_candidate(self) noexcept nogil:
        """The vertex that has waited longest in the highest list, or -1."""
        cdef vertex_t v, head
        for head in range(self.n + TOP, self.n - 1, -1):
            while self.link[head].after != head:
                v = self.link[head].after
                self.unlink(v)
                if self.side[v] == self.side[self.seed]:
                    return v
        return -1

    # The search for flow.

    cdef Verdict examine(self, vertex_t v) except? UNKNOWN nogil:
        # Half of the credit, so that a hopeless search leaves some for the next.
        cdef int64_t limit = self.work + (self.income - self.work) // 2
        cdef edge_t arcs = self.arcs.first[v + 1] - self.arcs.first[v]
        cdef total_t before
        cdef vertex_t i, reached
        if self.node[v].pull >= self.k:
            return JOINS
        if self.work + arcs > limit:
            return UNKNOWN
        if self.has_short_paths(v, limit):
            return JOINS
        while self.deep and self.work <= limit:
            before = self.node[v].pull
            reached = self.gather(v, limit)
            for i in range(reached):
                self.state[self.queue[i]] = UNREACHED
            if self.node[v].pull >= self.k:
                return JOINS
            if self.node[v].pull == before and self.work <= limit:
                self.sides += 1
                for i in range(reached):
                    self.side[self.queue[i]] = self.sides
                return CUT_OFF
        return UNKNOWN

    cdef bint has_short_paths(self, vertex_t v, int64_t limit) except -1 nogil:
        """Whether v can borrow enough pull within two steps, as it nearly always can in a dense graph.

        No flow is recorded, which keeps later scans of these vertices within the cache.
        """
        cdef edge_t i, arc = self.arcs.first[v], end = self.arcs.first[v + 1]
        cdef total_t spare, missing = self.k - self.node[v].pull
        cdef vertex_t u
        for i in range(arc, end):
            prefetch(&self.node[self.arcs.neighbour[i]])
        self.node[v].lent, self.queue[0], self.lenders = <weight_t>self.node[v].pull, v, 1
        missing -= self.borrow(v, missing)
        while missing > 0 and arc < end and self.work <= limit:
            u = self.arcs.neighbour[arc]
            spare = self.spare(v, arc) - self.node[u].lent
            # Asking each neighbour once keeps parallel edges from sharing what lies beyond it.
            if spare > 0 and self.node[u].pull >= 0 and self.state[u] == UNREACHED:
                self.state[u] = SPENT
                missing -= self.borrow(u, min(spare, missing))
            arc += 1
        for i in range(self.arcs.first[v], arc):
            self.state[self.arcs.neighbour[i]] = UNREACHED
        for i in range(self.lenders):
            self.node[self.queue[i]].lent = 0
        return missing == 0

    cdef total_t borrow(self, vertex_t v, total_t wanted) except -1 nogil:
        """Take up to that much from the pull of v's neighbours, list them in `queue`, and return the sum."""
        cdef Arcs arcs = self.arcs
        cdef Node* node = self.node
        cdef vertex_t* queue = self.queue
        cdef vertex_t u, lenders = self.lenders
        cdef edge_t arc = arcs.first[v], end = arcs.first[v + 1]
        cdef bint carries = self.stamp_of[v] == self.stamp
        cdef total_t amount, missing = wanted
        while arc < end and missing > 0:
            u = arcs.neighbour[arc]
            amount = weight_of(&arcs, arc) - (self.flow_along(v, arc) if carries else 0)
            amount = max(min(amount, node[u].pull - node[u].lent), 0)
            amount = min(amount, missing)
            queue[lenders] = u
            lenders += (amount > 0) & (node[u].lent == 0)
            node[u].lent += amount
            missing -= amount
            arc += 1
        self.lenders = lenders
        self.charge(arc - arcs.first[v])
        return wanted - missing

    cdef vertex_t gather(self, vertex_t candidate, int64_t limit) except -1 nogil:
        """Search breadth first, and draw in the pull that is met. Returns the length of `queue`."""
        cdef uint8_t* state = self.state
        cdef vertex_t u, v, branch, head = 0, tail = 1
        cdef edge_t arc, end
        self.queue[0], state[candidate], self.path[candidate].branch = candidate, OPEN, candidate
        while head < tail and self.work <= limit and self.node[candidate].pull < self.k:
            v = self.queue[head]
            head += 1
            branch, arc, end = self.path[v].branch, self.arcs.first[v], self.arcs.first[v + 1]
            while arc < end and state[v] == OPEN and state[branch] == OPEN:
                u = self.arcs.neighbour[arc]
                if state[u] in (UNREACHED, BLOCKED) and self.node[u].pull >= 0 and self.spare(v, arc) > 0:
                    if state[u] == UNREACHED:
                        self.queue[tail] = u
                        tail += 1
                    state[u], self.path[u] = OPEN, Path(v, u if v == candidate else branch, arc)
                    if self.node[u].pull > 0:
                        self.draw(u, candidate)
                        if self.node[candidate].pull >= self.k:
                            break
                arc += 1
            if state[v] == BLOCKED:
                state[v] = SPENT
            self.charge(arc - self.arcs.first[v])
        return tail

    cdef int draw(self, vertex_t source, vertex_t candidate) except -1 nogil:
        """Move what pull the path allows to the candidate, and mark the part of it that is left behind."""
        cdef total_t spare, amount = min(self.node[source].pull, self.k - self.node[candidate].pull)
        cdef vertex_t v = source, stop = source
        cdef int64_t length = 0
        while v != candidate and amount > 0:
            spare = self.spare(self.path[v].parent, self.path[v].arc) if self.state[v] == OPEN else 0
            v = self.path[v].parent
            length += 1
            if spare <= amount:
                amount, stop = spare, v
        self.node[source].pull -= amount
        self.node[candidate].pull += amount
        v = source
        while v != candidate and amount > 0:
            self.send(self.path[v].parent, self.path[v].arc, amount)
            v = self.path[v].parent
        v = source
        while v != stop:
            self.state[v] = BLOCKED if v == source else SPENT
            v = self.path[v].parent
        return self.charge(2 * length)

    cdef inline total_t flow_along(self, vertex_t v, edge_t arc) noexcept nogil:
        cdef Flow flow = self.flow[self.arcs.edge[arc]]
        if flow.stamp != self.stamp:
            return 0
        return flow.amount if v < self.arcs.neighbour[arc] else -flow.amount

    cdef inline total_t spare(self, vertex_t v, edge_t arc) noexcept nogil:
        # Asking the vertex first saves a cache miss on nearly every arc.
        return weight_of(&self.arcs, arc) - (self.flow_along(v, arc) if self.stamp_of[v] == self.stamp else 0)

    cdef inline void send(self, vertex_t v, edge_t arc, total_t amount) noexcept nogil:
        cdef vertex_t u = self.arcs.neighbour[arc]
        amount += self.flow_along(v, arc)
        self.flow[self.arcs.edge[arc]] = Flow(<int32_t>(amount if v < u else -amount), self.stamp)
        self.stamp_of[u] = self.stamp_of[v] = self.stamp


def grow_groups(WeightedGraph graph, total_t k, vertex_t[::1] side, const total_t[::1] degree, int64_t effort,
                bint deep):
    """Returns the groups and the work done. Searches may take `effort` steps an arc, and some for a vertex.

    `side` and `degree` come from `graph.peel`; the cuts that are found go into `side`. k is at most 2**30.
    """
    groups = np.arange(graph.n, dtype=np.int32)
    cdef vertex_t[::1] group = groups
    cdef Growth growth = Growth(graph, k)
    growth.side, growth.degree, growth.group = &side[0], &degree[0], &group[0]
    growth.deep, growth.effort, growth.income = deep, effort, effort * (2 * <int64_t>graph.m + 4096)
    with nogil:
        growth.run()
    return groups, growth.work
