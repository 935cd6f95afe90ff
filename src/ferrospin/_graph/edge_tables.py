"""Tables with a row for each edge. As in an edge-list file, their ids are labels."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._errors import warn
from ferrospin._graph import matrices
from ferrospin._graph.column_names import named_ends
from ferrospin._graph.pairs import Parts, is_missing, number_labels
from ferrospin._graph.tables import Table


def from_table(table: Table, weight: str | None) -> Parts:
    """A table of edges, or else an adjacency matrix."""
    if not is_edge_table(table):
        return matrices.from_matrix(*matrices.named_matrix(table) or (table.array(), table.names))
    pairs = table_pairs(table, weight)
    if pairs.dtype.kind in "iu" or all(isinstance(end, Real) for end in pairs.flat):
        ids, numbers = np.unique(pairs, return_inverse=True)
        edges, labels = numbers.reshape(-1, 2).astype(np.int32), ids.tolist()
    else:
        edges, labels = number_labels(pairs.ravel().tolist(), None)
    if _lists_both_ways(edges, len(labels)):
        u, v = (table.names[end] for end in end_columns(table, weight) or ())
        warn(
            "the table lists every pair in both directions, and each listing is an edge, so every pair is "
            f"joined twice. Keep the rows where {u!r} <= {v!r}. If parallel edges are meant, pass the two "
            "columns as Graph(edges, weights=)."
        )
    column = table.find(weight) if weight else None
    if column is None and weight not in (None, "weight") and table.size:
        raise ValueError(f"no edge has the attribute {weight!r}. The columns are {table.names}")
    return Parts(edges, len(labels), None if column is None else table.column(column), labels, weight)


def is_edge_table(table: Table) -> bool:
    if named := matrices.named_matrix(table):
        return named[1] == [0, 1] and not matrices.is_matrix(named[0])
    # Only pandas has an index, in which a matrix could name its rows.
    if table.rows is not None or table.size != len(table.names) or table.size < 3:
        return True
    entries = table.array()
    if entries.dtype.kind not in "biuf" or (table.size == 3 and named_ends([*map(str, table.names)])):
        return True
    ends = list(end_columns(table, None) or (0, 1))
    triangular = not (np.triu(entries, 1).any() and np.tril(entries, -1).any())
    return not (triangular or np.allclose(entries, entries.T) or (entries[:, ends] % 1).any())


def end_columns(table: Table, weight: str | None) -> tuple[int, ...] | None:
    """Those that are named as ends; or else the only two besides the weights."""
    if places := named_ends([str(name) for name in table.names], weak=True):
        return places
    weights = (table.find(weight) if weight else None, table.find("weight"))
    others = tuple(place for place in range(len(table.names)) if place not in weights)
    return others if len(others) == 2 else None


def table_pairs(table: Table, weight: str | None) -> NDArray[Any]:
    """The ``(m, 2)`` array of ids."""
    places = end_columns(table, weight)
    if places is None:
        raise ValueError(
            f"cannot tell the ends of the edges among the columns {table.names}. Name them "
            "'source' and 'target', or use Graph.from_adjacency if the table is a matrix."
        )
    ends = [table.column(place) for place in places]
    if all(end.dtype.kind in "iu" for end in ends) and np.result_type(*ends).kind in "iu":
        return np.column_stack(ends)
    # A common type could round large ids.
    pairs = np.column_stack([end.astype(object) for end in ends])
    for place, end in enumerate(pairs.flat):
        if type(end) is not str and is_missing(end):
            raise ValueError(f"edge {place // 2} of the table has a missing end")
    return pairs


def _lists_both_ways(edges: NDArray[Any], n: int) -> bool:
    u, v = edges.T.astype(np.int64)
    forward, backward = u < v, u > v
    if not forward.any() or forward.sum() != backward.sum():
        return False
    return np.array_equal(np.sort((u * n + v)[forward]), np.sort((v * n + u)[backward]))
