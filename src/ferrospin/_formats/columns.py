"""Finds, in the first rows of a list of edges, what each column holds."""

import re
from typing import NamedTuple

from ferrospin._formats import weights
from ferrospin._formats.body import Body, counts
from ferrospin._formats.numerals import MISSING, is_number, whole
from ferrospin._formats.source import shown
from ferrospin._formats.weights import BOOKKEEPING, LIKE_WEIGHT, WEIGHT_NAMES
from ferrospin._graph.column_names import named_ends

_ARROW = re.compile(r"<?[-=]+>?|[\u2192\u2194]")
_DATE = re.compile(r"\d+([-/.])\d+\1\d+.*|\d+:\d\d.*")
_UNIX_TIME = re.compile(r"[6-9]\d{8}|[12]\d{9}(\d{3})?")
_THIRD = ("2", "v3", "x3")  # as pandas and R call a column that has no name


class Columns(NamedTuple):
    width: int
    u: int
    v: int
    weight: int | None = None
    attributes: bool = False  # the third cell opens a dictionary, as NetworkX writes by default

    def roles(self, body: Body) -> str:
        """A letter for each column, for the scanner."""
        if self.attributes:
            return "uv{"
        letters = {self.u: "u", self.v: "v", self.weight: "w"}
        blank = "?" if body.table.separator else "-"
        others = blank * (self.width - 1) + (blank if body.header else "-")  # only then may a row stop short
        return "".join(letters.get(column, other) for column, other in enumerate(others))


def find_columns(body: Body) -> Columns:
    u, v = named_ends(body.names, weak=True) or _leading_columns(body)
    if body.header and WEIGHT_NAMES[0] in (body.name(u).lower(), body.name(v).lower()):
        cause = "the header has weights, but not the two ends of an edge. Add the column that is missing."
        raise body.error(cause)
    third = "".join(cell for row in body.rows[:1] for cell in row.cells[2:3])
    if not body.header and re.match(r"""\{['"}]""", third):
        return Columns(3, u, v, attributes=True)
    width, weight = max(v + 1, body.width), body.source.options.weight
    others = [column for column in range(width) if column not in (u, v)]
    if weight is None:
        return Columns(width, u, v)
    if (number := whole(weight)) is not None and weight not in map(body.name, others):
        if number - 1 not in others:
            cause = f"weight={number} is not a column beside the edges' ends. Columns are counted from 1."
            raise body.source.error(cause, 0)
        return Columns(width, u, v, number - 1)
    return Columns(width, u, v, _named_weight(body, others) if body.names else _nameless_weight(body, v))


def _leading_columns(body: Body) -> tuple[int, int]:
    """The first two that are not empty, an index, the weights or the arrow of "a -> b"."""
    options = body.source.options
    first = int(options.index_column or (options.format is None and _numbers_named_edges(body)))
    free = [column for column in range(first, min(body.width, 100)) if body.cells(column)]
    if body.width > 2 and all(map(_ARROW.fullmatch, body.cells(first + 1))):
        free = [column for column in free if column != first + 1]
    likely = [k for k in free if not body.names or _may_be_end(body.name(k))]
    u, v, *_ = likely if len(likely) >= 2 else free if len(free) >= 2 else (first, first + 1)
    # Late in a header, "start" and "end" may be the ends of an edge or of its life.
    ends = {body.name(u).lower(), body.name(v).lower()}
    if ends != {"start", "end"} and {"start", "end"} <= set(map(str.lower, body.names)):
        cause = f"the ends could be {shown(body.name(u))} and {shown(body.name(v))}, or 'start' and 'end'."
        raise body.error(f'{cause} Name them "source" and "target".')
    return u, v


def _numbers_named_edges(body: Body) -> bool:
    """Whether a first column without a name counts the rows, and the next two have names in common."""
    shared = set(body.cells(1)) & set(body.cells(2))
    return not body.names and not all(map(is_number, shared)) and counts(body.cells(0))


def _named_weight(body: Body, others: list[int]) -> int | None:
    """Failing a usual name, the first column of numbers may still have a telling one."""
    places, weight = {body.name(column): column for column in reversed(others)}, body.source.options.weight
    numeric = {name: body.is_numeric(places[name]) for name in map(body.name, others)}
    if name := weights.find_weight(weight, numeric):
        return places[name]
    first = next((name for name in numeric if numeric[name] and not BOOKKEEPING.fullmatch(name)), "")
    if weight == "auto" and (LIKE_WEIGHT.search(first) or first.lower() in _THIRD or list(numeric) == ["0"]):
        return places.get(first)
    weights.check_unweighted(body.source, numeric, "column", body.line)
    return None


def _nameless_weight(body: Body, v: int) -> int | None:
    """The first column after the ends."""
    column, options = next(filter(body.cells, range(v + 1, body.width)), 0), body.source.options
    cells = body.cells(column)
    if not weights.wants_value(body.source, column > 0):
        return None
    if options.weight == "auto" and not any(is_number(cell) or cell.lower() in MISSING for cell in cells):
        if options.format is None:
            _check_text_column(body, column)
        return None
    if options.weight == "auto" and all(map(_UNIX_TIME.fullmatch, cells)):
        cause = f"column {column + 1} holds {cells[0]}, which looks more like a Unix time than a weight."
        raise body.error(f"{cause} Pass weight=None to ignore it, or weight={column + 1} to use it.")
    return column


def _check_text_column(body: Body, column: int) -> None:
    """Text beside two nameless columns is a remark, unless the lines are something other than edges."""
    if len(body.rows) == 1 and body.width > 3 and not any(map(is_number, body.rows[0].cells)):
        raise body.error('the file has a header and no rows. If it is an edge, pass format="edgelist".')
    ends = {cell for row in body.rows for cell in row.cells[:column]}
    if name := next(filter(ends.__contains__, body.cells(column)), None):
        cause = f"column {column + 1} holds the vertex {shown(name)}, so the first two may not be the edges."
        raise body.error(f'{cause} Add a header with "source" and "target", or pass format="edgelist".')
    rest = [cell for row in body.rows for cell in row.cells[column:] if not _DATE.fullmatch(cell)]
    if not all(whole(cell) is not None or _ARROW.fullmatch(cell) for cell in ends):
        remedy = "Quote any name that has spaces in it, or pass weight=None or index_column=True."
    elif re.search(r"\d", "".join(rest)):  # such as "w=2", "50%", or weights further on
        remedy = "Pass the number of a column of plain numbers as weight=, or weight=None."
    else:
        return
    body.warn(f"column {column + 1} holds text, so no weights are read. {remedy}")


def _may_be_end(name: str) -> bool:
    return name.lower() not in WEIGHT_NAMES and not BOOKKEEPING.fullmatch(name)
