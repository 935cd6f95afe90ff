"""A number for each vertex or each edge of a graph, from a text or CSV file."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.growing_array import GrowingArray
from ferrospin._formats.number_rows import number_rows
from ferrospin._formats.numerals import MISSING, Reals, is_number, whole
from ferrospin._formats.source import File, Source, open_source, shown
from ferrospin._formats.table import Row, Table, words
from ferrospin._graph.graph import Graph


def read_values(path: File, graph: Graph, item: Literal["vertex", "edge"]) -> NDArray[np.float64]:
    """One number a line, in the graph's order; or, for vertices, rows of a label and a number.

    Vertices that such rows leave out get 0.
    """
    with open_source(path) as source:
        table = _table(source, graph, item)
        size = graph.n if item == "vertex" else graph.m
        above = _rows_above(table, graph)
        source.rewind(above[-1].line if above else table.start)
        data = table.rows[len(above) :]
        indexed = bool(above) and above[-1].cells[0] == "" and item == "edge"  # pandas wrote its index
        if item == "vertex" and data and 2 in (len(data[0].cells), table.width if len(data) > 1 else 0):
            return _by_label(table, graph)
        values = _in_order(table, size, indexed)
        if len(values) != size:
            raise source.error(f"expected {size:,} numbers, one per {item}, but found {len(values):,}.", 0)
        return values


def _table(source: Source, graph: Graph, item: str) -> Table:
    """The table, knowing that "0,5" may be one number or a label and a number."""
    table = Table(source)
    if table.separator != "," or not table.rows:
        return table
    vertices, last = _vertices(graph) if item == "vertex" else {}, table.rows[-1]
    spaced = words(last.text)
    if len(spaced) == 2 and spaced[0] in vertices and last.cells[0] not in vertices:
        return Table(source, "")
    if any('"' in row.text for row in table.rows):
        return table
    single = Table(source, ";")
    data = single.rows[len(_rows_above(single, graph)) :]
    header = single.rows[-len(data) - 1].text if 0 < len(data) < len(single.rows) else ""
    if not data or "," in header or not all(is_number(row.text.strip()) for row in data):
        return table
    keys = [row.text.partition(",")[0].strip() for row in data]
    if item == "edge" or header or len(set(keys)) < len(keys) or any("," not in row.text for row in data):
        return single
    if not all(_vertex(vertices, key) is not None for key in keys):
        return single
    if single.complete and len(data) != graph.n:
        return table
    if keys == [str(label) for label in graph.labels[: len(keys)]] and len(keys) > 2:
        return table
    raise source.error(
        f"{shown(data[0].text)} could be a number with a decimal comma, or a label and a number. "
        'Add a header: "field" for the first, or "label,field" for the second.',
        data[0].line,
    )


def _rows_above(table: Table, graph: Graph) -> list[Row]:
    """Titles and the header."""
    for index, row in enumerate(table.rows):
        last = row.cells[-1]
        if index == 0 and row.cells == ["", "0"]:
            continue
        if last.lower() in MISSING or (is_number(last) and len(row.cells) == table.width):
            return table.rows[:index]
        if all(map(is_number, row.cells)):
            return table.rows[:index]
        if len(row.cells) == 2 and row.cells[0] in map(str, graph.labels[:1000]):
            return table.rows[:index]
    return table.rows[:1]


def _in_order(table: Table, size: int, indexed: bool) -> NDArray[np.float64]:
    source = table.source
    reals, values = Reals(source, table.separator), GrowingArray(np.float64)
    one_row = sum(is_number(row.cells[-1]) for row in table.rows) == 1
    for numbers, counts, lines in number_rows(source, reals, table.cells, table.separator):
        wrong = (counts != 0) & (counts != 1 + indexed)
        if wrong.any() and (indexed or not one_row):
            cause = f"expected one number, but found {counts[wrong][0]}. Keep only the column of values."
            raise source.error(cause, int(lines[wrong][0]))
        values.append(numbers[indexed :: 1 + indexed])
        if values.size > 2 * size + 1000:
            raise source.error(f"expected {size:,} numbers, but found many more.", 0)
    reals.finish()
    return values.values.copy()


def _by_label(table: Table, graph: Graph) -> NDArray[np.float64]:
    source, vertices = table.source, _vertices(graph)
    reals, values = Reals(source, table.separator), np.full(graph.n, np.nan)
    for cells in filter(None, map(table.cells, source)):
        if len(cells) != 2:
            raise source.error(f"expected a label and a number, but found {len(cells)} columns.")
        vertex = _vertex(vertices, cells[0])
        if vertex is None:
            known = ", ".join(map(shown, map(str, graph.labels[:3]))) + (", ..." if graph.n > 3 else "")
            raise source.error(f"{shown(cells[0])} is not a vertex. The labels are {known}")
        if not np.isnan(values[vertex]):
            raise source.error(f"the vertex {shown(cells[0])} has a second value. Remove one of them.")
        values[vertex] = reals.read(cells[1])
    reals.finish()
    missing = np.isnan(values)
    if missing.any():
        source.warn(f"{np.count_nonzero(missing):,} of the {graph.n:,} vertices have no value, and get 0.", 0)
    return np.where(missing, 0.0, values)


def _vertices(graph: Graph) -> dict[str, int]:
    return {str(label): vertex for vertex, label in enumerate(graph.labels)}


def _vertex(vertices: dict[str, int], name: str) -> int | None:
    number = whole(name)
    return vertices.get(name if name in vertices or number is None else str(number))
