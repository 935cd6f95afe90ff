"""Which tables an order gives, and which of them goes into which.

A *step* sums out one vertex. It reads its children's tables, and makes one over its *scope*: the vertices
that are still there and touch what it has summed. Invariants:

- A scope lists its vertices in the order of their turns, and the last is a table's fastest axis.
- A child's scope lies within its parent's vertex and scope.
- Steps are numbered so that each subtree is a run that ends at its root and starts with its largest child.
  So few tables wait at any time.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ferrospin._connectivity.arcs cimport Arcs, arcs_of
from ferrospin._engines.kernels cimport address, room_in
from ferrospin._memory cimport resize
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    NO_STEP = -1
    MOST_WAITING = 1 << 22  # entries of siblings, beyond which the latest takes in the others
    MOST_COMPARED = 256     # siblings

cdef struct Step:
    vertex_t vertex
    int32_t width
    int32_t parent
    int32_t child    # the first of a list
    int32_t sibling  # the next in it
    int32_t size     # of the subtree
    int64_t scope    # where it starts in `scopes`

_STEP = np.dtype(
    {"names": ["vertex", "width", "parent", "child", "sibling", "size", "scope"], "formats": [*"iiiiiiq"]}
)


@cython.final
cdef class Tree:
    """For an order from `Search`. `steps` is a record array with the fields of `Step`."""

    cdef readonly object steps
    cdef Step* step
    cdef vertex_t* scopes
    cdef int64_t power[WIDEST + 2]  # of q, as far as tables go
    cdef Step* by_turn              # while it is built; until `renumber`, scopes hold turns too
    cdef vertex_t n

    def __init__(self, tuple adjacency, const vertex_t[::1] order, int64_t q):
        cdef Arcs graph = arcs_of(adjacency)
        cdef int width
        cdef vertex_t turn
        self.n, self.power[0] = graph.n, 1
        for width in range(WIDEST + 1):
            self.power[width + 1] = min(self.power[width] * q, <int64_t>1 << 40)
        self.steps = np.zeros(self.n, _STEP)
        self.step = <Step*>address(self.steps)
        cdef list scratch = []
        cdef vertex_t* turn_of = <vertex_t*>room_in(scratch, self.n, sizeof(vertex_t))
        cdef int64_t* waiting = <int64_t*>room_in(scratch, self.n, sizeof(int64_t))
        cdef int32_t* largest = <int32_t*>room_in(scratch, self.n, sizeof(int32_t))
        cdef int32_t* vacant = <int32_t*>room_in(scratch, self.n, sizeof(int32_t))
        self.by_turn = <Step*>room_in(scratch, self.n, sizeof(Step))
        with nogil:
            for turn in range(self.n):
                self.by_turn[turn] = Step(order[turn], 0, NO_STEP, NO_STEP, NO_STEP, 1, 0)
                turn_of[order[turn]], waiting[turn], largest[turn] = turn, 0, NO_STEP
            self.find_scopes(graph, turn_of, waiting)
            self.renumber(largest, turn_of, vacant)

    def __dealloc__(self):
        free(self.scopes)

    cdef int find_scopes(self, Arcs graph, const vertex_t* turn_of, int64_t* waiting) except -1 nogil:
        cdef Step* step
        cdef vertex_t turn, later
        cdef edge_t arc
        cdef int64_t used = 0, room = 0
        cdef Py_ssize_t spent = 0
        for turn in range(self.n):
            if used + WIDEST + 1 > room:
                room = 2 * room + 4 * WIDEST
                self.scopes = <vertex_t*>resize(self.scopes, room, sizeof(vertex_t))
            step = &self.by_turn[turn]
            step.scope = used
            step.width = self.add_children(self.scopes + used, 0, turn, turn)
            for arc in range(graph.first[step.vertex], graph.first[step.vertex + 1]):
                later = turn_of[graph.neighbour[arc]]
                if later > turn:
                    step.width = add_sorted(self.scopes + used, step.width, later)
            if step.width:
                self.attach(turn, self.scopes[used], &waiting[self.scopes[used]])
            used += step.width
            spend(&spent, 4 * step.width + degree_in(graph, step.vertex))
        return 0

    cdef int add_children(self, vertex_t* scope, int width, vertex_t parent, vertex_t after) noexcept nogil:
        """Add to a scope the turns past `after` in those of a step's children, and return its new width."""
        cdef int32_t child = self.by_turn[parent].child
        cdef int64_t at
        while child != NO_STEP:
            for at in range(self.by_turn[child].scope, self.by_turn[child].scope + self.by_turn[child].width):
                if self.scopes[at] > after:
                    width = add_sorted(scope, width, self.scopes[at])
            child = self.by_turn[child].sibling
        return width

    cdef void attach(self, vertex_t turn, vertex_t parent, int64_t* waiting) noexcept nogil:
        """Make a step a child. Siblings that are many and large become a chain, or all would wait at once."""
        cdef Step* step = &self.by_turn[turn]
        cdef vertex_t united[WIDEST + 1]
        cdef int width
        waiting[0] += self.power[step.width] - self.take_in_narrower(turn, parent)
        if waiting[0] > MOST_WAITING:
            memcpy(united, self.scopes + step.scope, step.width * sizeof(vertex_t))
            width = self.add_children(united, step.width, parent, turn)
            if 2 * self.power[width] <= waiting[0]:
                memcpy(self.scopes + step.scope, united, width * sizeof(vertex_t))
                step.width, waiting[0] = width, self.power[width]
                while self.by_turn[parent].child != NO_STEP:
                    adopt_step(self.by_turn, turn, take_child(self.by_turn, parent))
        adopt_step(self.by_turn, parent, turn)

    cdef int64_t take_in_narrower(self, vertex_t turn, vertex_t parent) noexcept nogil:
        """Adopt the siblings whose scopes lie within this step's, and return their entries.

        Otherwise each leaf of a hub would be read for every entry of the hub's table.
        """
        cdef int32_t* link = &self.by_turn[parent].child
        cdef int32_t sibling
        cdef int64_t entries = 0
        cdef int _looked
        for _looked in range(MOST_COMPARED):
            sibling = link[0]
            if sibling == NO_STEP:
                break
            if lies_within(self.scopes, self.by_turn[sibling], self.by_turn[turn]):
                link[0] = self.by_turn[sibling].sibling
                adopt_step(self.by_turn, turn, sibling)
                entries += self.power[self.by_turn[sibling].width]
            else:
                link = &self.by_turn[sibling].sibling
        return entries

    cdef void renumber(self, int32_t* largest, int32_t* number, int32_t* vacant) noexcept nogil:
        """`vacant` is the first number in a subtree's run that no child has taken."""
        cdef Step* old = self.by_turn
        cdef int32_t turn, parent, start, rest = 0
        cdef int64_t at
        for turn in range(self.n):
            parent = old[turn].parent
            if parent != NO_STEP:
                old[parent].size += old[turn].size
                if largest[parent] == NO_STEP or old[turn].size > old[largest[parent]].size:
                    largest[parent] = turn
        for turn in range(self.n - 1, -1, -1):
            parent = old[turn].parent
            if parent == NO_STEP:
                start, rest = rest, rest + old[turn].size
            elif largest[parent] == turn:
                start = number[parent] + 1 - old[parent].size
            else:
                start = vacant[parent]
                vacant[parent] += old[turn].size
            number[turn] = start + old[turn].size - 1
            vacant[turn] = start + (0 if largest[turn] == NO_STEP else old[largest[turn]].size)
            self.step[number[turn]] = old[turn]
            self.step[number[turn]].child = NO_STEP
            if parent != NO_STEP:
                adopt_step(self.step, number[parent], number[turn])
            for at in range(old[turn].scope, old[turn].scope + old[turn].width):
                self.scopes[at] = old[self.scopes[at]].vertex


cdef inline bint lies_within(const vertex_t* scopes, Step inner, Step outer) noexcept nogil:
    cdef int place, found = 0
    for place in range(outer.width):
        found += found < inner.width and scopes[inner.scope + found] == scopes[outer.scope + place]
    return found == inner.width


cdef inline void adopt_step(Step* steps, int32_t parent, int32_t child) noexcept nogil:
    steps[child].parent, steps[child].sibling = parent, steps[parent].child
    steps[parent].child = child


cdef inline int32_t take_child(Step* steps, int32_t parent) noexcept nogil:
    cdef int32_t child = steps[parent].child
    steps[parent].child = steps[child].sibling
    return child


cdef inline int add_sorted(vertex_t* items, int count, vertex_t item) noexcept nogil:
    """Add to a set in ascending order, and return its new size."""
    cdef int later, place = count
    while place and items[place - 1] > item:
        place -= 1
    if place and items[place - 1] == item:
        return count
    for later in range(count, place, -1):
        items[later] = items[later - 1]
    items[place] = item
    return count + 1
