"""Lists of edges: SNAP, KONECT, CSV, TSV and whatever else has an edge on each line."""

import re

import numpy as np

from ferrospin._formats import gset, slips, snap_konect
from ferrospin._formats.columns import find_columns, find_header
from ferrospin._formats.edge_rows import EdgeRows
from ferrospin._formats.numerals import is_number
from ferrospin._formats.options import Options
from ferrospin._formats.source import shown
from ferrospin._formats.table import Row, Table
from ferrospin._graph.column_names import VERTEX_WORDS, named_ends
from ferrospin._graph.graph import Graph

_HEADING = re.compile(
    rf"(?i)({VERTEX_WORDS}|source|target|sink|start|end|head|tail|parent|child|sender|receiver|friend|first"
    r"|second|left|right|ego|alter|follow(er|ee|ed)|call(er|ee)|cit(ing|ed)|neighbou?r|partner|regulator|tf"
    r"|col|column|var|[uvij]|[\W_])+[12ab]?"
)


def read(table: Table, options: Options) -> tuple[Graph, str]:
    """The graph, and "gset" or "edgelist" for whether a line of counts came first."""
    start, header = find_header(table)
    if options.format == "edgelist-header" and header is None and table.rows:
        start, header = start + 1, table.rows[start]
    if options.format is None and header is None and (graph := gset.read_if_counted(table, options, start)):
        return graph, "gset"
    if not table.rows and options.format is None and not snap_konect.has_counts(table):
        found = "has only comments" if table.comments else "is empty"
        raise table.source.error(f'the file {found}. Pass format="edgelist" for a graph without edges.', 0)
    options = snap_konect.adjust(table, options)
    rows = EdgeRows(table, find_columns(table, options, start, header), options)
    if rows.names is not None and options.format != "edgelist-header":
        rows = _reconsider_first_row(rows, options)
    if options.format is None:
        slips.check(rows)
    slips.mention_titles(rows)
    if rows.names is not None:
        return rows.listing.numbered(len(rows.names), 0, rows.names), "edgelist"
    return snap_konect.graph(table, rows.listing, options), "edgelist"


def _reconsider_first_row(rows: EdgeRows, options: Options) -> EdgeRows:
    """Among names, only the whole file shows whether the first row's are vertices too."""
    table, columns, names = rows.table, rows.columns, rows.names or ()
    if columns.weight is not None or columns.attributes:  # a number or a word there has settled it
        return rows
    if columns.header:
        cells = columns.header.cells
        if columns.width > 2 or not any(cell in names for cell in cells):
            return rows
        if options.format is None:
            raise _undecided(table, columns.header, "reads as a header, but names a vertex")
        return EdgeRows(table, find_columns(table, options, columns.start - 1, None), options)
    first = table.rows[columns.start]
    if options.format is None and _is_header(rows, first):
        return EdgeRows(table, find_columns(table, options, columns.start + 1, first), options)
    return rows


def _is_header(rows: EdgeRows, first: Row) -> bool:
    ids, names = rows.listing.ids, [str(name) for name in rows.names or ()]
    if len(ids) < 2 or (ids[1:] <= ids[0].max()).any() or any(map(is_number, first.cells)):
        return False
    pair, others = names[:2], names[2:1000]
    shapes = {re.sub(r"\d+", "0", name) for name in others}
    if ids[0, 1] == 0 or any(re.sub(r"\d+", "0", name) in shapes for name in pair):
        return False
    letters = all(len(name) == 1 for name in pair) and any(len(name) == 1 for name in others)
    headings = _are_headings(pair, others)
    if headings != letters:
        return headings
    degrees = np.bincount(ids.ravel())
    is_unusual = len(ids) > 5 and np.count_nonzero((degrees[ids] == 1).all(axis=1)) == 1
    if is_unusual or (letters and named_ends(pair, weak=True)):
        raise _undecided(rows.table, first, "could be a header, as no other line has those names")
    rows.table.source.warn(f"{shown(first.text)} is read as an edge. {slips.HEADER_OR_EDGE}", first.line)
    return False


def _are_headings(pair: list[str], others: list[str]) -> bool:
    """Whether two names are words for columns, or differ only in being the first and the second."""
    if all(len(name) < 40 and _HEADING.fullmatch(name) for name in pair):
        return True
    (stem, first), (same, second) = ((name[:-1], name[-1].lower()) for name in pair)
    if stem != same or len(stem) < 4 or first + second not in ("12", "ab"):
        return False
    # "room1 room2" is an edge if other vertices are named like them.
    endings = (*"0123456789", pair[0][-2:], pair[1][-2:])
    return not any(name.startswith(stem) or name.endswith(endings) for name in others)


def _undecided(table: Table, row: Row, doubt: str) -> Exception:
    return table.source.error(f"{shown(row.text)} {doubt}. {slips.HEADER_OR_EDGE}", row.line)
