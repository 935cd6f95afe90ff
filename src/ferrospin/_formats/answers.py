"""Data to fit: a row for each observation, of numbers or of words such as yes and no."""

import math
import sys
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.body import Body, counts
from ferrospin._formats.numerals import MISSING, is_number, whole
from ferrospin._formats.source import File, Options, open_source, shown
from ferrospin._formats.table import Row, Table
from ferrospin._formats.weights import BOOKKEEPING

_WORDS = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(("no", "n", "false", "f"), 0.0)


class Answers(NamedTuple):
    file: str
    names: list[str]  #: empty if there is no header
    values: NDArray[np.float64]  #: NaN where one is missing
    lines: list[int]
    first: int  #: 1 if a column that names the rows was left out


def number_of(text: str) -> float:
    """NaN for a missing answer, and infinity for text that is no answer."""
    plain = text.lower().replace("\u2212", "-")
    if plain in MISSING:
        return math.nan
    return _WORDS.get(plain, math.inf) if (number := whole(plain)) is None else float(number)


def read_answers(file: File, q: int) -> Answers:
    """Answers lie from -1 to ``q - 1``, which tells them from a header of numbers and from names of rows."""
    with open_source(file, Options(weight=None)) as source:
        body = _find_body(Table(source), q)
        first, read, rows, lines = _row_names(body, q), cache(number_of), [], []
        names = body.names[first:]
        if "" in names or len(set(names)) < len(names):
            column = next(k for k, name in enumerate(names) if not name or name in names[:k])
            raise body.error(f"column {first + column + 1} needs a name of its own in the header.")
        body.table.rewind(body.start)
        for cells in filter(None, map(body.table.cells, source)):
            if len(cells) > body.width:
                raise source.error(f"the line has {len(cells)} columns, not {body.width}.")
            row = [*map(read, cells[first:]), *[math.nan] * (body.width - max(len(cells), first))]
            if math.inf in row:
                column = first + row.index(math.inf)
                raise source.error(
                    f"column {shown(body.name(column)) if names else column + 1} has {shown(cells[column])}. "
                    "Write whole numbers, yes and no, or TRUE and FALSE, and remove any other column."
                )
            rows.append(np.array(row))
            lines.append(source.line)
    return Answers(source.name, names, np.array(rows), lines, first)


def _find_body(table: Table, q: int) -> Body:
    """Titles end at the first row that has the usual width, or that holds only answers."""
    rows, width = table.rows, Body(table, 0).width
    others = [
        [not -1 <= number_of(cell) < q and cell.lower() not in MISSING for cell in r.cells] for r in rows
    ]
    full = range(width, sys.maxsize if table.separator else width + 1)  # the last columns may be empty
    start = next((k for k, row in enumerate(rows) if len(row.cells) in full or not any(others[k])), 0)
    if rows and _is_header(rows[start:], others[start]):
        body = Body(table, start + 1, rows[start])
    else:
        body = Body(table, start)
        commented = " ".join(word for comment in table.comments[-1:] for word in comment.cells)
        above = rows[start - 1].cells if start else []
        if len(above) == width - 1 > 0 and _row_names(body, q):
            body.names = ["", *above]  # R has no name above its row names
        elif table.separator.strip() and len(names := commented.split(table.separator)) == width > 1:
            body.names = [name.strip() for name in names]  # as numpy.savetxt writes them
        elif above:
            table.source.warn(
                "the line is taken for a title, since it does not name each column.", rows[start - 1].line
            )
    if not body.rows:
        raise table.source.error("there are no rows of answers.", 0)
    return body


def _is_header(rows: list[Row], others: list[bool]) -> bool:
    """Whether the first row is. ``others`` marks its cells that are no answers."""
    cells, later = rows[0].cells, others[1:] or others
    numbers_columns = counts(list(filter(None, cells))) and (any(others) or not cells[0])
    words_above_numbers = (
        len(rows) > 1
        and all(map(is_number, rows[1].cells))
        and all(cell.lower() not in MISSING and not is_number(cell) for cell in cells)
    )
    return numbers_columns or words_above_numbers or 2 * sum(later) > len(later)


def _row_names(body: Body, q: int) -> int:
    """How many columns name the rows: the first does if it has no name, or more values than answers have."""
    cells, name = body.cells(0), body.name(0)
    if body.names and not name:
        return 1
    if len(set(cells)) < len(cells) or len(cells) <= q or body.width == 1:
        return 0
    if not BOOKKEEPING.fullmatch(name) and all(map(is_number, cells)) and not counts(cells):
        body.warn(f"the first column, {shown(name)}, is taken for the names of the rows.")
    return 1
