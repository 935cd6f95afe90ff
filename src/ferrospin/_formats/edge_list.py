"""Lists of edges: SNAP, KONECT, CSV, TSV and whatever else has an edge on each line."""

import re

import numpy as np

from ferrospin._formats import snap_konect
from ferrospin._formats.body import Body
from ferrospin._formats.edge_rows import EdgeRows
from ferrospin._formats.numerals import is_number
from ferrospin._formats.slips import HEADER_OR_EDGE, check
from ferrospin._formats.source import shown
from ferrospin._formats.table import Row
from ferrospin._graph.column_names import VERTEX_WORDS, named_ends
from ferrospin._graph.graph import Graph

_HEADING = re.compile(
    rf"(?i)({VERTEX_WORDS}|source|target|sink|start|end|head|tail|parent|child|sender|receiver|friend|first"
    r"|second|left|right|ego|alter|follow(er|ee|ed)|call(er|ee)|cit(ing|ed)|neighbou?r|partner|regulator|tf"
    r"|col|column|var|[uvij]|[\W_])+[12ab]?"
)


def read(body: Body) -> Graph:
    table, options = body.table, body.source.options
    if options.format == "edgelist-header" and body.header is None and body.rows:
        body = Body(table, body.start + 1, body.rows[0])
    if not table.rows and options.format is None and not snap_konect.counts(table):
        found = "has only comments" if table.comments else "is empty"
        raise table.source.error(f'the file {found}. Pass format="edgelist" for a graph without edges.', 0)
    snap_konect.adjust(table)
    rows = EdgeRows(body)
    if rows.names is not None and options.format != "edgelist-header":
        rows = _reconsider_first_row(rows)
    check(rows)
    if rows.names is not None:
        return rows.listing.numbered(len(rows.names), 0, rows.names)
    return snap_konect.graph(table, rows.listing)


def _reconsider_first_row(rows: EdgeRows) -> EdgeRows:
    """Among names, only the whole file shows whether the first row's are vertices too."""
    body, columns, names = rows.body, rows.columns, rows.names or ()
    if columns.weight is not None or columns.attributes:  # a number or a word there has settled it
        return rows
    if body.header and columns.width == 2 and any(cell in names for cell in body.header.cells):
        if body.source.options.format is None:
            raise body.error(f"the header names a vertex. {HEADER_OR_EDGE}")
        return EdgeRows(Body(body.table, body.start - 1))
    if not body.header and body.source.options.format is None and _is_header(rows, body.rows[0]):
        return EdgeRows(Body(body.table, body.start + 1, body.rows[0]))
    return rows


def _is_header(rows: EdgeRows, first: Row) -> bool:
    ids, names = rows.listing.ids, [str(name) for name in rows.names or ()]
    if len(ids) < 2 or (ids[1:] <= ids[0].max()).any() or any(map(is_number, first.cells)):
        return False
    pair, others, text = names[:2], names[2:1000], shown(first.text)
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
        raise rows.body.error(f"{text} could be a header, as its names do not recur. {HEADER_OR_EDGE}")
    rows.body.warn(f"{text} is read as an edge. {HEADER_OR_EDGE}")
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
