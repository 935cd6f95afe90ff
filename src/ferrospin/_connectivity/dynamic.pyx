"""``DynamicConnectivity``.

Threads can share one because each method finishes with its arguments, which may run any Python code,
before it touches the table, and then holds the GIL until it is done.
"""

import numpy as np

from ferrospin import _checks, _limits

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from ferrospin._connectivity cimport levels
from ferrospin._connectivity.pairs cimport (
    PairEntry,
    create_pairs,
    delete_pair,
    free_pairs,
    insert_pair,
)
from ferrospin._types cimport edge_t, vertex_t


cdef class OwnedTable:
    """Owns the memory."""

    def __cinit__(self, vertex_t n):
        create_pairs(&self.table, n)

    def __dealloc__(self):
        free_pairs(&self.table)

    cdef vertex_t vertex(self, str name, object value) except -1:
        cdef vertex_t n = self.table.forests.n
        if type(value) is not int:
            value = _checks.integer(name, value, -np.inf, np.inf)
        if not 0 <= value < n:
            vertices = f"the vertices are 0 to {n - 1}" if n else "there are no vertices"
            raise ValueError(f"{name} is {value}, but {vertices}")
        return value

    def rows(self):
        """(u, v, count) for each pair that has edges."""
        cdef int64_t[:, ::1] rows = None
        cdef PairEntry* entry
        cdef edge_t e, row = 0
        # Another thread may run while NumPy allocates.
        while rows is None or rows.shape[0] != self.table.pairs:
            rows = result = np.empty((self.table.pairs, 3), np.int64)
        for e in range(self.table.forests.capacity):
            entry = &self.table.entries[e]
            if entry.count:
                rows[row, 0], rows[row, 1], rows[row, 2] = entry.low, entry.high, entry.count
                row += 1
        return result


class DynamicConnectivity:
    """A graph on the vertices 0 to ``n - 1`` that knows what is connected while edges come and go.

    This is the structure of Holm, de Lichtenberg and Thorup. Answers are exact. An update takes
    O(log² n) amortised time and a query O(log n), on any sequence of operations.

    It starts with no edges. Parallel edges and loops are counted, so each ``insert`` needs a ``delete`` of
    its own. It can be pickled, copied and shared between threads. A call that raises changes nothing.

    Parameters
    ----------
    n : int

    Examples
    --------
    >>> graph = fs.DynamicConnectivity(4)
    >>> for u, v in [(0, 1), (1, 2), (2, 0)]:
    ...     graph.insert(u, v)
    >>> graph.delete(0, 1)
    >>> graph.connected(0, 1), graph.component_size(0), graph.n_components
    (True, 3, 2)
    """

    __module__ = "ferrospin"
    __slots__ = ("_table",)

    def __init__(self, n):
        n = _checks.integer("n", n)
        _limits.VERTICES.check(n, "n asks for")
        self._table = OwnedTable(n)

    def insert(self, u, v):
        """Add an edge between ``u`` and ``v``."""
        cdef OwnedTable owner = <OwnedTable?>self._table
        cdef vertex_t first = owner.vertex("u", u), second = owner.vertex("v", v)
        insert_pair(&owner.table, first, second, 1)

    def delete(self, u, v):
        """Remove one edge between ``u`` and ``v``. Raises ``KeyError`` if there is none."""
        cdef OwnedTable owner = <OwnedTable?>self._table
        cdef vertex_t first = owner.vertex("u", u), second = owner.vertex("v", v)
        if not delete_pair(&owner.table, first, second):
            raise KeyError(f"there is no edge between {first} and {second}")

    def connected(self, u, v):
        """Whether a path joins ``u`` and ``v``."""
        cdef OwnedTable owner = <OwnedTable?>self._table
        cdef vertex_t first = owner.vertex("u", u), second = owner.vertex("v", v)
        return levels.connected(&owner.table.forests, first, second)

    def component_size(self, u):
        """The number of vertices connected to ``u``, itself included."""
        cdef OwnedTable owner = <OwnedTable?>self._table
        cdef vertex_t vertex = owner.vertex("u", u)
        return levels.component_size(&owner.table.forests, vertex)

    @property
    def n_components(self):
        """The number of components. An isolated vertex is one."""
        return (<OwnedTable?>self._table).table.forests.components

    def __getstate__(self):
        cdef OwnedTable owner = <OwnedTable?>self._table
        return owner.table.forests.n, owner.rows()

    def __setstate__(self, state):
        n, rows = state
        DynamicConnectivity.__init__(self, n)
        cdef OwnedTable owner = <OwnedTable?>self._table
        cdef const int64_t[:, ::1] pairs = np.array(rows, np.int64, order="C").reshape(-1, 3)
        cdef Py_ssize_t row
        for row in range(pairs.shape[0]):
            insert_pair(
                &owner.table,
                owner.vertex("u", pairs[row, 0]),
                owner.vertex("v", pairs[row, 1]),
                _checks.integer("a pair's count", pairs[row, 2], 1, 2**62),
            )
            PyErr_CheckSignals()

    def __repr__(self):
        cdef OwnedTable owner = <OwnedTable?>self._table
        return f"<DynamicConnectivity: {owner.table.forests.n} vertices, {self.n_components} components>"
