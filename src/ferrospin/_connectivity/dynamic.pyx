"""``DynamicConnectivity``."""

import numpy as np

from ferrospin import _checks, _limits

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from ferrospin._connectivity.pairs cimport insert_pair
from ferrospin._types cimport vertex_t


cdef vertex_t as_vertex(OwnedTable owner, str name, object value) except -1:
    if type(value) is not int:
        value = _checks.integer(name, value, -np.inf, np.inf)
    if not 0 <= value < owner.table.forests.n:
        from ferrospin._connectivity.vertex_arrays import no_such_vertex

        raise no_such_vertex(name, value, owner.table.forests.n)
    return value


cdef inline bint is_array(value) except -1:
    if type(value) is int or not hasattr(value, "__len__"):
        return False
    return getattr(value, "ndim", 1) != 0 and not isinstance(value, (str, bytes))


cdef answer(graph, Operation operation, u, v):
    """An int for one operation, and an array for many. `COMPONENT_SIZE` takes `u` twice."""
    cdef OwnedTable owner = <OwnedTable?>graph._table
    if is_array(u) or is_array(v):
        from ferrospin._connectivity.vertex_arrays import stacked

        ends = stacked(owner.table.forests.n, *((u,) if operation == COMPONENT_SIZE else (u, v)))
        owner.lock.holding(owner.run, operation, ends.reshape(len(ends), -1))
        return ends[0]
    cdef vertex_t first = as_vertex(owner, "u", u), second = first if v is u else as_vertex(owner, "v", v)
    cdef int found = operate_once(owner, operation, first, second)
    if operation == DELETE and not found:
        raise KeyError(f"there is no edge between {first} and {second}")
    return found


class DynamicConnectivity:
    """A graph on the vertices 0 to ``n - 1`` that knows what is connected while edges come and go.

    This is the structure of Holm, de Lichtenberg and Thorup. Answers are exact. An update takes
    O(log² n) amortised time and a query O(log n), on any sequence of operations.

    It starts with no edges. Parallel edges and loops are counted, so each ``insert`` needs a ``delete`` of
    its own. It can be pickled, copied and shared between threads. A call that raises changes nothing.

    Each method also takes arrays of vertices, which are broadcast together, and then works through them in
    compiled code. Other threads see all of such a call or none of it, and Ctrl-C ends it.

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
    >>> graph.delete([1, 2], [2, 0])
    >>> graph.insert(3, [0, 1])
    >>> graph.connected(0, [1, 2, 3])
    array([ True, False,  True])
    """

    __module__ = "ferrospin"
    __slots__ = ("_table",)

    def __init__(self, n):
        n = _checks.integer("n", n)
        _limits.VERTICES.check(n, "n asks for")
        self._table = OwnedTable(n)

    def insert(self, u, v):
        """Add an edge between ``u`` and ``v``."""
        answer(self, INSERT, u, v)

    def delete(self, u, v):
        """Remove one edge between ``u`` and ``v``. Raises ``KeyError`` if there is none."""
        answer(self, DELETE, u, v)

    def connected(self, u, v):
        """Whether a path joins ``u`` and ``v``."""
        return answer(self, CONNECTED, u, v) != 0

    def component_size(self, u):
        """The number of vertices connected to ``u``, itself included."""
        return answer(self, COMPONENT_SIZE, u, u)

    @property
    def n_components(self):
        """The number of components. An isolated vertex is one."""
        return operate_once(<OwnedTable?>self._table, COUNT_COMPONENTS, 0, 0)

    def __getstate__(self):
        cdef OwnedTable owner = <OwnedTable?>self._table
        return owner.table.forests.n, counted_pairs(owner)

    def __setstate__(self, state):
        n, rows = state
        cdef OwnedTable owner = DynamicConnectivity(n)._table  # no other thread can see it yet
        cdef const int64_t[:, ::1] pairs = np.array(rows, np.int64, order="C").reshape(-1, 3)
        cdef Py_ssize_t row
        for row in range(pairs.shape[0]):
            insert_pair(
                &owner.table,
                as_vertex(owner, "u", pairs[row, 0]),
                as_vertex(owner, "v", pairs[row, 1]),
                _checks.integer("a pair's count", pairs[row, 2], 1, 2**62),
            )
            PyErr_CheckSignals()
        self._table = owner

    def __repr__(self):
        cdef OwnedTable owner = <OwnedTable?>self._table
        return f"<DynamicConnectivity: {owner.table.forests.n} vertices, {self.n_components} components>"
