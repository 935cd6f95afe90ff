"""Adjacency matrices as text, with or without the names of their rows and columns."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.body import counts
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.elements import distinct_names
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import MISSING, is_number
from ferrospin._formats.source import shown
from ferrospin._formats.table import Row, Table
from ferrospin._formats.weights import wants_value
from ferrospin._graph.column_names import named_ends
from ferrospin._graph.graph import Graph
from ferrospin._graph.rounding import alike

_BLANK = MISSING | {"-"}  # on the diagonal, which is ignored
_TRUTHS = {"False": "0", "FALSE": "0", "false": "0", "True": "1", "TRUE": "1", "true": "1"}
_OR_EDGES = ', or pass format="edgelist" if the lines are edges'


class Layout(NamedTuple):
    start: int  # the index, among the table's rows, of the matrix's first
    n: int
    names: list[str]  # of the columns, if they have any
    row_names: int | None  # the cell that holds a row's name: 0 or -1


def is_matrix(table: Table) -> bool:
    """Whether the table is a matrix and not a list of edges."""
    layout = _find_layout(table)
    if layout is None or layout.start == len(table.rows):
        return False
    (_, n, names, side), rows = layout, table.rows[layout.start :]
    leading = [_plain(row.cells[side]) for row in rows] if side is not None else []
    # pandas numbers the rows and columns of a short list of edges just as it does a matrix's.
    named = side is not None and not (n < 4 and leading == [str(k) for k in range(len(rows))])
    echoed = len(set(leading) & set(map(_plain, names)))
    numeric = (2 * _misfits(row) < max(len(row.cells) - 1, 1) for row in rows)
    if named and echoed > 1 and 2 * echoed > len(rows) < 2 * sum(numeric):
        return True  # even if it is damaged
    if len(rows) > n or n < 2 or any(map(_misfits, rows)) or named_ends(names):
        return False
    if n > 4 and (len(rows) == n or not table.complete):
        return True
    entries = [list(map(_number, row.cells[side == 0 :][:200])) for row in rows]
    if n > 4:
        return not any(any(row[k : k + 1]) for k, row in enumerate(entries))
    if {len(rows), *map(len, entries)} != {n} or not np.isfinite(entries).all():
        return False
    if (verdict := _is_small_matrix(np.array(entries), named, headed=bool(names))) is None:
        cause = f"the table could be {n} edges or a matrix of {n} vertices."
        raise table.source.error(f'{cause} Pass format="edgelist" or format="adjacency".', rows[0].line)
    return verdict


def _find_layout(table: Table) -> Layout | None:
    """How the table would be a square matrix, if it can be one."""
    rows = table.rows
    for start, first in enumerate(rows):
        if layout := _with_names(rows, start):
            return layout
        if not _misfits(first) and any(map(_is_value, first.cells[:200])):
            break
    else:
        return None
    width, leading = max(len(row.cells) for row in rows[start:]), [row.cells[0] for row in rows[start:]]
    header = rows[start - 1].cells if start else []
    if len(header) in (width, width - 1) and len(header) > 1:
        named = len(header) < width or not all(map(_is_value, filter(None, leading)))
        named |= len(leading) == width - 1 and set(leading) == set(header[1:])
        return Layout(start, width - named, header[named - width :], 0 if named else None)
    indexed = counts(leading) and (len(leading) == width - 1 > 4 if table.complete else width > len(leading))
    if indexed or 2 * sum(map(_is_entry, leading)) < len(leading):
        return Layout(start, width - 1, [], 0)
    counting = [[str(k + base) for k in range(width)] for base in range(1 + (width > 2))]
    if first.cells in counting and (len(leading) == width + 1 or not table.complete) and width > 1:
        return Layout(start + 1, width, first.cells, None)
    return Layout(start, width, [], None)


def _with_names(rows: list[Row], index: int) -> Layout | None:
    """If this row names the columns: as the rows below begin or end, or after a corner."""
    cells, below = rows[index].cells, rows[index + 1 :]
    cornerless = len(cells) + 1 == max((len(row.cells) for row in below), default=0)
    for side, beside_corner in (0, cells[1:]), (-1, cells[:-1]):
        names = list(map(_plain, cells if cornerless else beside_corner))
        own = [_plain(row.cells[side]) for row in below[: len(names) + 1]]
        echoed = own == names[: len(own)] or (sorted(own) == sorted(names) and not any(map(_is_value, own)))
        enough = len(own) > 2 * abs(side) and len(set(names)) == len(names) > 1
        if echoed and enough and (cornerless or not cells[side] or not _is_entry(cells[side])):
            return Layout(index + 1, len(names), cells if cornerless else beside_corner, side)
    corner, *names = cells
    if any(map(_is_value, names)):
        fits = not corner and all(map(str.isdigit, names))
    else:
        fits = all(names) and (not corner or any(row.cells[0] in names for row in below[:1]))
    return Layout(index + 1, len(names), names, 0) if fits and len(set(names)) == len(names) > 1 else None


def _is_small_matrix(entries: NDArray[np.float64], named: bool, headed: bool) -> bool | None:
    """A square of 2 to 4 numbers a side has the columns of a list of edges, so its values must decide."""
    n, ends = len(entries), entries[:, :2]
    hollow, fractional = not entries.diagonal().any(), (ends != np.floor(ends)).any()
    symmetric = alike(entries, entries.T, abs(entries).max() * fractional).all()
    shaped = symmetric or not (np.triu(entries, 1).any() and np.tril(entries, -1).any())
    simple = not fractional and len({frozenset(pair) for pair in ends if pair[0] != pair[1]}) == n
    if hollow and n > 2:
        return True if shaped or named or not simple else None
    if not shaped or (entries.tolist() == [[0, 1], [1, 0]] and not headed and not named):
        return False  # the two readings of that last one agree
    if (named and (n > 2 or hollow)) or (headed and hollow):
        return True
    if fractional:
        return True if n > 2 or alike(*entries.diagonal()) else None  # unlike the path 0.5, 1.5, 2.5
    if n > 2 and (entries.diagonal() == 1).all() and abs(entries).max() == 1:
        return True
    return False if not hollow and (n == 2 or simple) else None


def read(table: Table) -> Graph:
    source, layout = table.source, _find_layout(table)
    if layout is None:
        raise source.error("there is no row of numbers in the file. Check format=.", 0)
    n, remedy, weighted = layout.n, _OR_EDGES if source.options.format is None else "", wants_value(source)
    table.rewind(layout.start)
    listing, row_names = Listing(source, table.separator), list[str]()
    rows = growth = width = 0
    for values, line in _rows(table, listing, layout, row_names):
        if rows == 0:  # a lower triangle's rows may stop at the diagonal, or just before it
            growth, width = (1, len(values)) if len(values) <= 1 else (0, n)
        if rows == n or len(values) != width + growth * rows:
            found = "one row too many" if rows == n else f"a row of {len(values)}"
            raise source.error(f"the matrix has {n} columns, but this is {found}. Correct it{remedy}.", line)
        columns = np.flatnonzero(values)
        ends = np.column_stack([np.full(len(columns), rows), columns])
        listing.extend(ends, values[columns], np.full(len(columns), line))
        rows += 1
    if rows < n:
        raise source.error(f"the matrix has {n} columns but is cut short at {rows}. Correct it{remedy}.")
    names = [re.sub(r"^(\d+)\.0$", r"\1", name) for name in _match_names(listing, layout.names, row_names)]
    listing.weights[listing.ids[:, 0] == listing.ids[:, 1]] = 0
    listing.drop_zeros(keep_weights=weighted)
    triangular = np.count_nonzero(listing.ids[:, 0] < listing.ids[:, 1]) in (0, listing.rows)
    listing.repeats = Repeats.MATRIX if triangular else Repeats.SYMMETRIC
    return listing.numbered(n, 0, distinct_names(names) or None)


def _rows(table: Table, listing: Listing, layout: Layout, names: list[str]) -> Iterator[tuple[Any, int]]:
    """Each row's entries and line. Its name is added to ``names``."""
    source, reals, row = table.source, listing.reals, 0
    padded = bool(table.separator) and any(r.text.rstrip(" ").endswith(table.separator) for r in table.rows)

    def entries(text: str) -> list[str] | None:
        nonlocal row
        cells = table.cells(text)
        if not cells:
            return None
        if layout.row_names is not None:
            names.append(cells.pop(layout.row_names))
        # Spreadsheets leave zeros, and the half that repeats the other, empty.
        cells = [_TRUTHS.get(cell, cell or "0") for cell in cells] + ["0"] * (layout.n - len(cells)) * padded
        if row < len(cells) and cells[row].lower() in _BLANK:
            cells[row] = "0"
        row += 1
        return cells

    if layout.row_names is not None:
        for cells in map(entries, source):
            if cells is not None:
                yield np.array([cell != "0" and reals.read(cell) for cell in cells], float), source.line
        return
    done = 0
    for numbers, widths, lines in reals.rows(entries):
        filled = widths > 0
        yield from zip(np.split(numbers, widths[filled].cumsum()), lines[filled].tolist(), strict=False)
        row = done = done + int(filled.sum())


def _match_names(listing: Listing, columns: list[str], rows: list[str]) -> list[str]:
    """The vertices' names. Renumbers the listing's rows if they are in another order than the columns."""
    if not columns or not rows or rows == columns or (counts(rows) and set(rows) != set(columns)):
        return columns or rows
    spelling = str if set(rows) == set(columns) else _plain
    number = {spelling(name): vertex for vertex, name in enumerate(columns)}
    if set(map(spelling, rows)) != set(number) or len(number) < len(columns):
        row, column = next(pair for pair in zip(rows, columns, strict=True) if pair[0] != pair[1])
        cause = f"the rows and columns must have the same names, but {shown(row)} faces {shown(column)}."
        raise listing.source.error(cause, 0)
    vertices = np.array([number[spelling(name)] for name in rows])
    listing.ids[:, 0] = vertices[listing.ids[:, 0]]
    return [rows[row] for row in vertices.argsort()]


def _plain(name: str) -> str:
    """What is left of a name once R has made it fit for a column, or pandas has made it a float."""
    return re.sub(r"\W", ".", re.sub(r"^X(?=[\d\W])|\.0$", "", name).casefold())


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell in _TRUTHS


def _is_entry(cell: str) -> bool:
    return _is_value(cell) or cell.lower() in _BLANK


def _misfits(row: Row) -> int:
    """How many of its first cells are no entries, not counting a name before them."""
    return sum(not _is_entry(cell) for cell in row.cells[1:200])


def _number(cell: str) -> float:
    """Near enough to judge a matrix's shape."""
    try:
        return 0.0 if cell.lower() in _BLANK else float(_TRUTHS.get(cell, cell).replace(",", "."))
    except ValueError:
        return np.nan
