"""Lists of edges under a bare line of counts, as in Gset, rudy and the Biq Mac library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._formats.body import Body
from ferrospin._formats.edge_rows import EdgeRows
from ferrospin._formats.listing import is_balanced
from ferrospin._formats.numerals import whole
from ferrospin._formats.source import shown
from ferrospin._formats.table import Row
from ferrospin._graph.graph import Graph

_SETTLE = 'Pass format="gset" if it holds counts, or format="edgelist" if it is an edge.'
_OR_EDGE = ', or pass format="edgelist" if the first line is an edge'


def read(body: Body) -> Graph:
    counts = _counts(body)
    if counts is None:
        raise body.error("expected the numbers of vertices and edges. Correct the line or format=.")
    (n, m, taken), unsure = counts, body.source.options.format is None
    body.source.check(_limits.VERTICES, n, "the file declares", body.line)
    rows = EdgeRows(Body(body.table, body.start + taken))
    if rows.names is not None:
        raise body.error("below counts, the vertices must be numbers. Make this line a comment with #.")
    if m is None and unsure and (top := int(rows.listing.ids.max(initial=0))) + 1 < n:
        cause = f"{n} may count the vertices, but no id is above {top}."
        raise body.error(f'{cause} Pass format="gset" if it does, or make the line a comment with #.')
    return _graph(rows, body.line, n, m, _OR_EDGE if unsure and m is not None else "")


def read_if_counted(body: Body) -> Graph | None:
    """The graph if the first row is a line of counts, or None if it is an edge."""
    counts = _counts(body)
    if counts is None or len(body.rows) == 1:
        return None
    (n, m, _), (first, *below) = counts, body.rows
    if len(first.cells) == len(below[0].cells) > 1 and m is not None:
        return _read_if_evident(body, n, m) if _fit(below, n) else None
    # Without the columns of the edges below, it could only be an edge with a slip in it.
    unlike = {len(row.cells) for row in below[:3]} == {5 - len(first.cells)}
    fits = unlike and _fit(below if body.source.options.weight is None else below[:1], n)
    return read(body) if fits or len(first.cells) == 1 else None


def _counts(body: Body) -> tuple[int, int | None, int] | None:
    """n, m and the number of rows that they take: "n m", "n n m", "n", or "n" above "m"."""
    rows = [[whole(cell) for cell in row.cells[:4]] for row in body.rows[:2]]
    match rows:
        case [[int(n)], [int(m)]] if min(n, m) >= 0:
            return n, m, 2
        case [[int(n)], *_] if n >= 0:
            return n, None, 1
        case [[int(n), int(m)], *_] if min(n, m) >= 0:
            return n, m, 1
        case [[int(n), int(columns), int(m)], *_] if n == columns and min(n, m) >= 0:
            return n, m, 1
    return None


def _fit(rows: list[Row], n: int) -> bool:
    ids = [whole(cell) for row in rows for cell in row.cells[:2]]
    return all(value is not None and 0 <= value <= n for value in ids)


def _read_if_evident(body: Body, n: int, m: int) -> Graph | None:
    """For a first row that is shaped like the others, and so takes the whole file to judge."""
    table, first = body.table, body.rows[0]
    if not table.complete and m < len(table.rows) // 2 - body.start - 1:
        return None
    rows = EdgeRows(Body(table, body.start + 1))
    ids, listed = rows.listing.ids, rows.listing.rows
    low, high = int(ids.min()), int(ids.max())
    if rows.names is not None or low < 0 or high > n or (low, high) == (0, n):
        return None
    edge = (n, m) if len(first.cells) == 2 else (n, n)
    if listed == m or (listed == 2 * m and is_balanced(ids)):
        return _graph(rows, first.line, n, m) if _holds_counts(body, ids, edge) else None
    if 2 * high > n and ((m > n + 1 and listed > 3) or (1 < listed < m and _is_lone_loop(edge, ids))):
        cause = f"{shown(first.text.strip())} looks like counts of vertices and edges, but {listed:,} follow"
        raise body.error(f"{cause}: the file may be cut short. {_SETTLE}")
    return None


def _holds_counts(body: Body, ids: NDArray[Any], edge: tuple[int, int]) -> bool:
    """Whether a first row that agrees with the rows below does so on purpose. It would be this edge."""
    n, text = edge[0], shown(body.rows[0].text.strip())
    if edge[0] != edge[1] and is_balanced(np.vstack([edge, ids])):
        return False  # it closes a cycle, or is one of the two directions of a pair
    goes_on = ids[0, 0] in edge  # as in a path written downwards
    if _is_no_edge(edge, ids) or (len(ids) > 10 and not goes_on):
        return True
    used = np.unique(ids)
    if goes_on or (len(ids) == 1 and n > 2) or (used[-1] == n and 2 * len(used) <= n):
        body.warn(f"{text} is read as an edge. {_SETTLE}")
        return False
    if len(ids) > 1 and (used[0], used[-1]) == (0, n - 1):
        body.warn(f"{text} is read as the numbers of vertices and edges. {_SETTLE}")
        return True
    raise body.error(f"{text} could be an edge, or count the vertices and edges below. {_SETTLE}")


def _is_no_edge(edge: tuple[int, int], ids: NDArray[Any]) -> bool:
    """Whether, as an edge, it would be the only loop, lead out of vertices 1 to n, or add nothing."""
    n, other = edge
    if _is_lone_loop(edge, ids) or other > n:
        return True
    return other != n and bool((ids == (other, n)).all(axis=1).any()) and len(np.unique(ids)) == n


def _is_lone_loop(edge: tuple[int, int], ids: NDArray[Any]) -> bool:
    return edge[0] == edge[1] and not (ids[:, 0] == ids[:, 1]).any()


def _graph(rows: EdgeRows, line: int, n: int, m: int | None, remedy: str = "") -> Graph:
    listing = rows.listing
    first = 0 if listing.rows and listing.ids.min() == 0 else 1
    return listing.counted(n, listing.rows if m is None else m, line, first, remedy)
