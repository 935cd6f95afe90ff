"""Adjacency matrices, dense, sparse or in a table, taken apart into edges."""

import sys
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._graph.pairs import Parts
from ferrospin._graph.rounding import alike
from ferrospin._graph.tables import Table, as_table, counts_rows

_Entries = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]


def is_sparse(thing: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(thing))


def is_matrix(source: Any) -> bool:
    """Whether an array or a list of lists is an adjacency matrix, and not a list of edges."""
    if is_sparse(source):
        return True
    if isinstance(source, (list, tuple)):
        square = all(isinstance(row, (list, np.ndarray)) and len(row) == len(source) for row in source)
    else:
        shape: tuple[int, ...] = getattr(source, "shape", ())
        square = len(shape) == 2 and shape[0] == shape[1]
    if not square or len(source) != 2:
        return square and len(source) > 0
    rows = source if isinstance(source, (list, tuple)) else np.asarray(source)
    if all(isinstance(entry, (Real, np.bool_)) for row in rows for entry in row):
        raise ValueError(
            "a 2x2 array could be two edges or an adjacency matrix. "
            "Pass Graph(edges) or Graph.from_adjacency(matrix)."
        )
    return False


def named_matrix(table: Table) -> tuple[NDArray[Any], list[Hashable]] | None:
    """The entries and labels of a table whose index, or first column, has the names of its columns.

    The names are compared as text, which is what a header read from a file is.
    """
    first = len(table.names) - table.size
    in_column = first == 1 and table.size > 1 and not counts_rows(table.names)
    if not in_column and (first or table.rows is None or not table.size):
        return None
    rows, names = (table.column(0) if first else table.rows).tolist(), table.names[first:]
    if set(rows) != set(names):
        by_text = {str(row): row for row in rows}
        names = [by_text.get(str(name)) for name in names]
    place = {row: at for at, row in enumerate(rows)}
    if set(names) != set(rows):
        return None
    return table.array(first)[[place[name] for name in names]], names


def from_adjacency(matrix: Any) -> Parts:
    table = as_table(matrix)
    if table is None:
        return from_matrix(matrix)
    named, numbered = named_matrix(table), table.rows is None or counts_rows(table.rows.tolist())
    if named is None and not numbered:
        raise ValueError("the rows and columns of an adjacency table must have the same names")
    entries, labels = named or (table.array(), table.names)
    # Where the index only counts the rows, the names are the columns' own, even "0" and "1".
    return from_matrix(entries, table.names if numbered and len(table.names) == table.size else labels)


def from_matrix(matrix: Any, labels: Sequence[Hashable] | None = None) -> Parts:
    if not is_sparse(matrix):
        _checks.unmasked("the adjacency matrix", matrix)
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")
    n = matrix.shape[0]
    _limits.VERTICES.check(n, "the matrix has")
    row, column, value = entries = _entries(matrix)
    above, below = row < column, row > column
    if above.any() and below.any():
        _check_symmetric(entries, matrix)
    half = above if above.any() else below
    return Parts(np.column_stack([row[half], column[half]]), n, value[half], labels)


def _entries(matrix: Any) -> _Entries:
    """The non-zero entries off the diagonal, row by row."""
    if is_sparse(matrix):
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()
        entries = rows.tocoo()
        row, column, value = entries.row, entries.col, entries.data
    else:
        row, column = np.nonzero(matrix if _has_edges(matrix) else matrix[:0])
        value = matrix[row, column]
    keep = (row != column) & (value != 0)
    row, column, value = row[keep].astype(np.int64), column[keep].astype(np.int64), value[keep].astype(float)
    if not np.isfinite(value).all():
        at = int(np.isfinite(value).argmin())
        raise ValueError(f"entry [{row[at]}, {column[at]}] of the adjacency matrix is {value[at]}")
    return row, column, value


def _has_edges(matrix: NDArray[Any]) -> bool:
    """Refuses too many before memory is set aside for them. A view can be far larger than its memory."""
    n, most = len(matrix), _limits.EDGES.value
    if n * (n - 1) // 2 <= most:
        return True
    above = below = 0
    if not any(matrix.strides):
        above = n * (n - 1) // 2 * bool(matrix[0, 0])
    else:
        for row in range(n):
            above += int(np.count_nonzero(matrix[row, row + 1 :]))
            below += int(np.count_nonzero(matrix[n - 1 - row, : n - 1 - row]))
            if max(above, below) > most:
                break
    _limits.EDGES.check(max(above, below), "the matrix has at least")
    return above + below > 0


def _check_symmetric(entries: _Entries, matrix: Any) -> None:
    (row, column, value), n = entries, matrix.shape[0]
    place, mirror = row * n + column, column * n + row
    at = np.minimum(np.searchsorted(place, mirror), len(place) - 1)
    mirrored = np.where(place[at] == mirror, value[at], 0.0)
    precision = max(float(np.finfo(matrix.dtype).eps), 2.0**-52) if matrix.dtype.kind == "f" else 0.0
    agree = alike(value, mirrored, float(np.abs(value).max()), precision)
    if not agree.all():
        first = int(agree.argmin())
        u, v = row[first], column[first]
        raise ValueError(
            f"the adjacency matrix is neither symmetric nor triangular: entry [{u}, {v}] is "
            f"{value[first]} and [{v}, {u}] is {mirrored[first]}. To average them, pass (a + a.T) / 2."
        )
