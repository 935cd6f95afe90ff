"""Where a table's data starts, below its titles and header. Edges and values share these rules."""

import re

from ferrospin._formats.numerals import MISSING, is_number, whole
from ferrospin._formats.table import Row, Table, starts_with_integers
from ferrospin._graph.column_names import named_ends


class Body:
    """The rows of a table from ``start`` on. What it says of a column holds for the first of them.

    ``names`` has the header's cells, each at the place of its column, and is empty if there is no header.
    """

    def __init__(self, table: Table, start: int, header: Row | None = None) -> None:
        self.table, self.source, self.start, self.header = table, table.source, start, header
        self.rows = table.rows[start:]
        self.line = header.line if header else self.rows[0].line if self.rows else 0
        self.width = _usual_width(self.rows[: 50 if len(self.rows) > 2 else 1])
        self.names = header.cells if header else self._commented_names()
        quoted = header is not None and all(row.text.startswith('"') for row in (header, *self.rows[:1]))
        if quoted and len(self.names) == self.width - 1:
            self.names = ["", *self.names]  # R leaves its column of row names out of the header
        self.width = len(self.names) or self.width

    def error(self, cause: str) -> Exception:
        """A fault of the whole table, shown at its header or first row."""
        return self.source.error(cause, self.line)

    def warn(self, cause: str) -> None:
        self.source.warn(cause, self.line)

    def name(self, column: int) -> str:
        return "".join(self.names[column : column + 1])

    def cells(self, column: int) -> list[str]:
        return _column(self.rows, column)

    def is_numeric(self, column: int) -> bool:
        return _is_numeric(self.cells(column))

    def _commented_names(self) -> list[str]:
        """The names in a comment just above the rows, where SNAP and NumPy put them."""
        words = " ".join(word for comment in self.table.comments[-1:] for word in comment.cells)
        names = re.findall(r"[^\s,;|]+", words)
        return names if len(names) == self.width and named_ends(names, weak=True) else []


def find_body(table: Table) -> Body:
    rows, width = table.rows, _usual_width(table.rows)
    plausible = 0
    for index, row in enumerate(rows[:20]):
        if starts_with_integers(row.cells) or plausible > 2:
            break
        if named_ends(row.cells) and (table.separator or len(row.cells) in (width, width - 1)):
            return Body(table, index + 1, row)
        plausible += len(row.cells) == width
    start = 0
    while start < len(rows) - 1 and _is_above_data(rows[start], rows[start + 1 :], width):
        start += 1
    if start and len((last := rows[start - 1]).cells) >= max(min(2, width), width - ('"' in last.text)):
        return Body(table, start, last if table.separator or len(last.cells) <= width else None)
    return Body(table, start)


def counts(cells: list[str]) -> bool:
    """Whether the cells number their rows or columns, from 0 as pandas does or from 1 as R does."""
    return any(all(whole(cell) == k for k, cell in enumerate(cells, first)) for first in (0, 1))


def _is_above_data(row: Row, below: list[Row], width: int) -> bool:
    cells = row.cells
    filled = list(filter(None, cells))
    # pandas numbers nameless columns. That shows after its index, or above names.
    above_names = len(cells) in (2, 3) and not any(is_number(c) for other in below for c in other.cells[:2])
    if filled[0] == "0" and counts(filled) and (above_names or (below[0].cells[0] and not cells[0])):
        return True
    if all(map(is_number, filled)) or starts_with_integers(cells):
        return False
    alone = width == 1 or (len(filled) == 1 and row.text[0] in " \t,;|")  # the header of a series
    recurs = not alone and any(cell and cell in cells[:2] for other in below for cell in other.cells[:2])
    if len(cells) != width:
        return not recurs
    if any(is_number(cell) or cell.lower() in MISSING for cell in filled):
        return False
    return any(_is_numeric(_column(below, column)) for column in range(2 if recurs else 0, min(width, 100)))


def _usual_width(rows: list[Row]) -> int:
    """In a tie, the latest."""
    widths = [len(row.cells) for row in reversed(rows)]
    return max(dict.fromkeys(widths), key=widths.count, default=0)


def _column(rows: list[Row], column: int) -> list[str]:
    """Without the cells that are empty."""
    return [cell for row in rows for cell in row.cells[column : column + 1] if cell]


def _is_numeric(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells) or (len(cells) == 2 and is_number(cells[1]))
