"""Numbers for the vertices or the edges of a graph, from a table."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.body import Body, counts, find_body
from ferrospin._formats.numerals import Reals, is_number, whole
from ferrospin._formats.source import File, Options, Source, open_source, shown
from ferrospin._formats.table import Table
from ferrospin._formats.weights import BOOKKEEPING
from ferrospin._graph.column_names import VERTEX_WORDS, named_ends
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import Item, Unmatched, count_of, find_vertex, match

_HEADINGS = {
    "coupling": r"coupling|^j(_?ij)?$",
    "field": r"field|threshold|^h$",
    "failure": r"fail|^p$",
    "fixed": r"fixed|spin|colou?r|state",
}
_NO_VALUE = re.compile(rf"{BOOKKEEPING.pattern}|({VERTEX_WORDS}|[ _])+")


def read_values(path: File, graph: Graph, item: Item, *, column: str | None = None) -> NDArray[np.float64]:
    """By label if the rows name vertices or edges, and otherwise in the graph's order.

    ``column`` is "coupling", "field" or "failure", and chooses among several columns of numbers.
    """
    with _reader(path, graph, item) as reader:
        return reader.read(column)


def read_fixed(path: File, graph: Graph) -> dict[Hashable, float]:
    """The values of just those vertices that the rows name, by label."""
    with _reader(path, graph, "vertex", paired=True) as reader:
        return reader.read_named()


def read_by_colour(path: File, graph: Graph, q: int) -> NDArray[np.float64]:
    """An ``(n, q)`` array from a column for each colour, after the labels or in the graph's order."""
    with _reader(path, graph, "vertex", paired=True) as reader:
        return reader.read_colours(q)


@contextmanager
def _reader(path: File, graph: Graph, item: Item, paired: bool = False) -> Iterator["_Reader"]:
    """``paired`` says that a row has more than one cell, so that "0,5" is two."""
    marks = {"#", "%"} - {label[:1] for label in graph.labels if isinstance(label, str)}
    options = Options(weight=None, comments="auto" if len(marks) == 2 else "".join(marks))
    with open_source(path, options) as source:
        reader = _Reader(source, graph, item, paired)
        yield reader
        reader.reals.finish()


class _Reader:
    def __init__(self, source: Source, graph: Graph, item: Item, paired: bool) -> None:
        self._source, self._graph, self._item, self._size = source, graph, item, count_of(graph, item)
        self._body = self._find_body(paired)
        self.reals = Reals(source, self._body.table.separator)

    def read(self, quantity: str | None) -> NDArray[np.float64]:
        body, of_vertices = self._body, self._item == "vertex"
        across = body.rows[0].cells if len(body.rows) == 1 else []
        if len(across) == self._size > 1 + of_vertices and all(map(is_number, across)):
            values = np.array(list(map(self.reals.read, across)))
            if of_vertices and len(body.names) == self._size and self._are_vertices(body.names):
                return self._placed(list(map(self._label, body.names)), values, [body.line] * self._size)
            return values
        keys, column = self._columns(quantity)
        return self._by_label(keys, column) if keys else self._in_order(column)

    def read_named(self) -> dict[Hashable, float]:
        body = self._body
        columns, column = self._columns("fixed")
        if not columns:
            raise body.error("expected rows with the label of a vertex and its value.")
        # A row that lacks its value looks like a title, and would leave its vertex free.
        above = [row.cells[columns[0] :][:1] for row in body.table.rows[: body.start]]
        start = next((k for k, cell in enumerate(above) if cell and self._are_vertices(cell)), body.start)
        keys, values, lines = self._rows(start, columns, [column])
        places = self._places(keys, values, lines)
        return {self._graph.labels[place]: row[0] for place, row in zip(places, values, strict=True)}

    def read_colours(self, q: int) -> NDArray[np.float64]:
        body = self._body = self._under_colours(q)
        first, columns = body.width - q, list(range(max(body.width - q, 0), body.width))
        indexed = first == 2 and counts(body.cells(0))
        if first not in (0, 1) and not indexed:
            raise body.error(
                f"expected {q} columns, one per colour, after any labels, but found {body.width}."
            )
        if self._is_no_value(first, None) or (not first and len(body.rows) > 2 and counts(body.cells(0))):
            raise body.error(
                f"column {first + 1} looks like labels, which leaves {q - 1} columns for {q} colours."
            )
        colours = [whole(body.name(k)) for k in columns]
        if set(colours) == set(range(q)):
            columns = [columns[colours.index(colour)] for colour in range(q)]
        keys = self._keys(list(range(first)), first, 1)
        labels, values, lines = self._rows(body.start, keys, columns)
        if keys and labels:
            return self._placed(labels, values, lines)
        if len(values) != self._size:
            raise self._source.error(
                f"expected {self._size:,} rows, one per vertex, but found {len(values):,}.", 0
            )
        return np.array(values).reshape(self._size, q)

    def _under_colours(self, q: int) -> Body:
        """A header that numbers the colours looks like a row. Its other cells, or the count of rows, tell."""
        body, table = self._body, self._body.table
        for place, row in enumerate(table.rows[: min(20, body.start + 1)]):
            before, colours = row.cells[:-q], row.cells[-q:]
            if len(colours) < q or not counts(sorted(colours, key=lambda cell: whole(cell) or 0)):
                continue
            if before and not self._are_vertices(before[-1:]) and not is_number(before[-1]):
                return Body(table, place + 1, row)
            if not before and place == body.start and (body.width > q or self._has_spare_row()):
                return Body(table, place + 1, row)
        return body

    def _has_spare_row(self) -> bool:
        self._body.table.rewind(self._body.start)
        return sum(map(bool, map(self._body.table.cells, self._source))) == self._size + 1

    def _label(self, cell: str) -> Hashable:
        return whole(cell) if find_vertex(self._graph, whole(cell)) is not None else cell

    def _are_vertices(self, cells: list[str]) -> bool:
        return all(find_vertex(self._graph, self._label(cell)) is not None for cell in cells)

    def _find_body(self, paired: bool) -> Body:
        """Knowing that "0,5" may be one number, or a number after a label or an index."""
        body = find_body(Table(self._source))
        if body.table.separator != ",":
            return body
        spaced = find_body(Table(self._source, ""))
        if spaced.width > 1 and self._are_vertices(spaced.cells(0)) and not self._are_vertices(body.cells(0)):
            return spaced
        if paired or not all(is_number(row.text.strip()) for row in body.rows) or len(body.names) > 1:
            return body
        single = find_body(Table(self._source, ";"))
        texts = [row.text.strip() for row in single.rows]
        keys = [text.partition(",")[0] for text in texts if "," in text]
        labelled = self._item == "vertex" and len(set(keys)) == len(keys) and self._are_vertices(keys)
        if single.start or len(keys) < len(texts) or not (labelled or (len(keys) > 2 and counts(keys))):
            return single
        in_order = len(keys) > 2 and keys == list(map(str, self._graph.labels[: len(keys)]))
        if labelled and (in_order or (body.table.complete and len(keys) != self._size)):
            return body
        cause = f"{shown(texts[0])} could be a number with a decimal comma, or a label or index and a number."
        remedy = 'Add a header: "value" for the first, or "index,value" for the second.'
        raise single.error(f"{cause} {remedy}")

    def _columns(self, quantity: str | None) -> tuple[list[int], int]:
        """Those that name a vertex or an edge, if any do, and that of the values."""
        body, wanted = self._body, 1 if self._item == "vertex" else 2
        ends = list(named_ends(body.names, weak=True) or ()) if wanted == 2 else []
        others = [k for k in range(min(body.width, 100)) if body.cells(k) and k not in ends]
        numeric = [k for k in others if body.is_numeric(k) and not self._is_no_value(k, quantity)]
        named = [k for k in numeric if quantity and re.search(_HEADINGS[quantity], body.name(k).lower())]
        column = (named or numeric or others or [0])[-1]
        keys = ends or self._keys([k for k in others if k != column], column, wanted)
        for k in named or numeric:
            is_index = k == 0 and (not body.name(0) if body.names else counts(body.cells(0)))
            if k not in (*keys, column) and not is_index:
                cause = f"columns {k + 1} and {column + 1} both hold numbers, and one number a row is needed."
                raise body.error(f"{cause} Remove the other column.")
        return keys + [k for k in others if len(keys) == 2 and body.name(k).lower() == "key"], column

    def _is_no_value(self, column: int, quantity: str | None) -> bool:
        """By its name. "spin" may head the labels, or beside those, the values at which they are fixed."""
        name, names = self._body.name(column), self._body.names
        if quantity == "fixed" and name.lower() == "spin":
            return not any(re.fullmatch(VERTEX_WORDS, other.lower()) for other in names if other != name)
        return bool(_NO_VALUE.fullmatch(name or "-"))

    def _keys(self, others: list[int], column: int, wanted: int) -> list[int]:
        """Columns that hold labels, or failing that, stand before the values."""
        body = self._body
        known = [k for k in others if any(self._are_vertices([cell]) for cell in body.cells(k))]
        keys = known + [k for k in others if k < column and k not in known]
        if 0 in keys and counts(body.cells(0)) and self._is_index(known, wanted):
            keys.remove(0)
        if 0 < len(keys) < wanted:
            cause = f"column {keys[0] + 1} does not name the two ends of an edge, so the rows go in order."
            body.warn(f"{cause} Remove it if that is meant.")
        return keys[:wanted] if len(keys) >= wanted else []

    def _is_index(self, known: list[int], wanted: int) -> bool:
        """Whether a first column that counts the rows is no more than that. Labels may do so too."""
        body, numbers = self._body, self._body.cells(0)
        if 0 not in known or wanted == 2:
            return 0 not in known or len(known) != wanted
        last = [] if body.table.complete else [str((whole(numbers[0]) or 0) + self._size - 1)]
        unnamed = bool(body.names) and re.fullmatch(r"(?i)|index|unnamed.*", body.name(0)) is not None
        return unnamed and (len(known) > 1 or not self._are_vertices(numbers + last))

    def _in_order(self, column: int) -> NDArray[np.float64]:
        source, body, size, parts, found = self._source, self._body, self._size, [np.empty(0)], 0

        def split(text: str) -> list[str]:
            return [cell if k == column else "0" for k, cell in enumerate(body.table.cells(text))]

        body.table.rewind(body.start)
        for numbers, widths, lines in self.reals.rows(split):
            if (wrong := (widths > 0) & ((widths <= column) | (widths > body.width))).any():
                raise self._misshapen(widths[wrong][0], int(lines[wrong][0]))
            parts.append(numbers[(widths.cumsum() - widths)[widths > 0] + column])
            if (found := found + len(parts[-1])) > 2 * size + 1000:
                raise source.error(f"expected {size:,} numbers, but found many more.", 0)
        if found < size and body.start and re.search(r"\d", (row := body.table.rows[body.start - 1]).text):
            raise source.error(f"expected a number, but found {shown(row.text)}. Correct it.", row.line)
        if found == size + 1 and not body.header and body.rows[0].cells == ["0"]:
            body.warn("'0' is taken for the header that pandas writes. Make it a name.")
        elif found != size:
            raise source.error(f"expected {size:,} numbers, one per {self._item}, but found {found:,}.", 0)
        return np.concatenate(parts)[found - size :]

    def _rows(
        self, start: int, columns: list[int], wanted: list[int]
    ) -> tuple[list[Hashable], list[list[float]], list[int]]:
        """Of each row from ``start``: the key in ``columns``, the numbers in ``wanted``, and its line."""
        body, keys, values, lines = self._body, [], [], []
        if len(columns) == 1 and body.header and self._are_vertices([body.name(columns[0])]):
            start = body.start - 1  # it is no header, but a row with a slip in it
        body.table.rewind(start)
        for cells in filter(None, map(body.table.cells, self._source)):
            if not max(columns + wanted) < len(cells) <= body.width:
                raise self._misshapen(len(cells), self._source.line)
            key = [self._label(cells[k]) for k in columns[:2]] + [whole(cells[k]) for k in columns[2:]]
            keys.append(key[0] if len(key) == 1 else tuple(key))
            values.append([self.reals.read(cells[k]) for k in wanted])
            lines.append(self._source.line)
        return keys, values, lines

    def _by_label(self, columns: list[int], column: int) -> NDArray[np.float64]:
        body, (keys, rows, lines) = self._body, self._rows(self._body.start, columns, [column])
        placed = self._placed(keys, [row[0] for row in rows], lines)
        name, weights = body.name(column), self._graph.weights
        if name == self._graph._origin.weight and weights is not None and np.array_equal(placed, weights):
            cause = f"the column {shown(name)} is already the graph's weights, and would count twice."
            raise body.error(f"{cause} Pass weight=None.")
        return placed

    def _places(self, keys: list[Hashable], values: Any, lines: list[int]) -> NDArray[np.intp]:
        try:
            return match("the file", keys, self._graph, self._item, values)
        except Unmatched as error:
            raise self._source.error(str(error), 0 if error.entry is None else lines[error.entry]) from None

    def _placed(self, keys: list[Hashable], values: Any, lines: list[int]) -> NDArray[np.float64]:
        places = self._places(keys, values, lines)
        if (missing := self._size - len(places)) > 0:
            self._source.warn(f"{missing:,} of the {self._size:,} vertices have no value, and get 0.", 0)
        placed = np.zeros((self._size, *np.shape(values[:1])[1:]))
        placed[places] = values
        return placed

    def _misshapen(self, width: int, line: int) -> Exception:
        return self._source.error(f"the line has {width} columns, not {self._body.width}.", line)
