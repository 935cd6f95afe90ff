"""A `PairTable` that threads can share, and whose array calls happen wholly or not at all.

Invariants:

- A single operation is made in a critical section, which without free threading is the GIL, and only while
  the table is not `unsettled`. It has finished with its arguments before, since they may run any Python code.
- An array call holds `lock`, and the table is `unsettled` while it is `running`.
- One that fails leaves the table `unsettled`, and the next call of any kind undoes its `changes` first. So
  Ctrl-C does not wait for that.
- Undoing needs no memory, since a table never shrinks.
"""

import numpy as np

from ferrospin._parallel.kernels import Lock

cimport cython
from libc.stdint cimport int64_t

from ferrospin._connectivity cimport levels
from ferrospin._connectivity.pairs cimport (
    PairEntry, PairTable, create_pairs, delete_pair, free_pairs, insert_pair)
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef enum Operation:
    INSERT, DELETE, CONNECTED, COMPONENT_SIZE, COUNT_COMPONENTS

cdef enum:
    OPERATION_COST = 63  # so that signals are let in after every 16,384

_TORN = "this DynamicConnectivity was copied by a fork in the middle of another thread's array call"
_NESTED = "a signal handler cannot use a DynamicConnectivity during an array call on it"


cdef class OwnedTable:
    def __cinit__(self, vertex_t n):
        self.lock = Lock(_TORN)
        create_pairs(&self.table, n)

    def __dealloc__(self):
        free_pairs(&self.table)

    def run(self, Operation operation, ends):
        """With `lock` held: undo what is left over, and then make an array call unless `ends` is `None`."""
        if self.running:
            raise RuntimeError(_NESTED)
        with cython.critical_section(self):
            self.running = self.unsettled = True
        try:
            if self.changed:
                undo(self, self.changes)
            if ends is not None:
                self.changes, self.inserted = ends, operation == INSERT
                operate_on_all(self, operation, ends)
            self.changes, self.changed = None, 0
        finally:
            with cython.critical_section(self):
                self.running, self.unsettled = False, self.changed != 0


cdef inline int operate(PairTable* table, Operation operation, vertex_t u, vertex_t v) except -1 nogil:
    """The answer to a query, or whether an update could be made."""
    if operation == INSERT:
        return insert_pair(table, u, v, 1) + 1
    if operation == DELETE:
        return delete_pair(table, u, v)
    if operation == CONNECTED:
        return levels.connected(&table.forests, u, v)
    if operation == COMPONENT_SIZE:
        return levels.component_size(&table.forests, u)
    return table.forests.components


cdef inline int settle(OwnedTable owner) except -1:
    """For use in a critical section, which a wait lets go of."""
    while owner.unsettled:
        owner.lock.holding(owner.run, INSERT, None)
    return 0


cdef int operate_once(OwnedTable owner, Operation operation, vertex_t u, vertex_t v) except -1:
    with cython.critical_section(owner):
        settle(owner)
        return operate(&owner.table, operation, u, v)


cdef int operate_on_all(OwnedTable owner, Operation operation, int64_t[:, ::1] ends) except -1:
    """`ends` has a row for each argument. Answers replace the first."""
    cdef Py_ssize_t i, last = ends.shape[0] - 1, spent = 0
    with nogil:
        for i in range(ends.shape[1]):
            spend(&spent, OPERATION_COST)
            if operation != INSERT and operation != DELETE:
                ends[0, i] = operate(&owner.table, operation, ends[0, i], ends[last, i])
            elif operate(&owner.table, operation, ends[0, i], ends[1, i]):
                owner.changed += 1
            else:
                with gil:
                    raise KeyError(
                        f"there is no edge between {ends[0, i]} and {ends[1, i]} left for pair {i} of the "
                        "arrays. No edge was deleted."
                    )
    return 0


cdef int undo(OwnedTable owner, int64_t[:, ::1] ends) except -1:
    """Last first, so that an edge which is taken out again seldom needs a replacement."""
    cdef Py_ssize_t i, spent = 0
    with nogil:
        for i in range(owner.changed - 1, -1, -1):
            spend(&spent, OPERATION_COST)
            operate(&owner.table, DELETE if owner.inserted else INSERT, ends[0, i], ends[1, i])
            owner.changed = i
    return 0


cdef counted_pairs(OwnedTable owner):
    """A row (u, v, count) for each pair that has edges."""
    cdef int64_t[:, ::1] rows = None
    cdef PairEntry* entry
    cdef edge_t e, row = 0
    empty, dtype = np.empty, np.int64
    with cython.critical_section(owner):
        settle(owner)
        while rows is None or rows.shape[0] != owner.table.pairs:
            rows = result = empty((owner.table.pairs, 3), dtype)
            settle(owner)  # another thread may run while NumPy allocates
        for e in range(owner.table.forests.capacity):
            entry = &owner.table.entries[e]
            if entry.count:
                rows[row, 0], rows[row, 1], rows[row, 2] = entry.low, entry.high, entry.count
                row += 1
    return result
