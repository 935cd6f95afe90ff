"""Signs that a table which reads as a list of edges was meant as something else, or has a slip in it."""

import re
import unicodedata

from ferrospin._formats.body import Body, counts
from ferrospin._formats.edge_rows import EdgeRows
from ferrospin._formats.numerals import MISSING, is_number, whole
from ferrospin._formats.source import shown
from ferrospin._graph.column_names import named_ends

HEADER_OR_EDGE = 'Pass format="edgelist-header" if it is a header, or format="edgelist" if it is an edge.'
_IF_A_NAME = 'If it is a name, pass format="edgelist".'
_PUNCTUATED = re.compile(r"[(\[{]+\d+|\d+[)\]}:]+[,;]?")
_LOOK_ALIKES = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014", "''\"\"---", "\u200b\ufeff\xad")


def check(rows: EdgeRows) -> None:
    """Raises or warns. A caller who has named the format has answered most of these."""
    options = rows.source.options
    if options.format is None and rows.names and isinstance(rows.names[0], str):
        names = [str(name) for name in rows.names]
        _check_names(rows, names)
        _check_spellings(rows, names)
    if options.format is None and not rows.body.header and len(rows.body.rows) > 1:
        _check_columns(rows)
    if options.comments == "auto":
        _mention_comments(rows)
    _mention_titles(rows)


def _mention_titles(rows: EdgeRows) -> None:
    """A skipped line that might have been meant as data is not skipped in silence."""
    body = rows.body
    for row in [] if named_ends(body.names) else rows.table.rows[: body.start]:
        if row is not body.header and (len(row.cells) == rows.columns.width or rows.names is not None):
            return body.source.warn(f"{shown(row.text)} is skipped as a title.", row.line)


def _mention_comments(rows: EdgeRows) -> None:
    """Nor is a comment that has the columns of an edge, and a weight or a vertex in its place."""
    (width, _, v, weight, _), names, found = rows.columns, set(rows.names or ()), {}
    for line, text in rows.comments:
        cells = [cell.strip() for cell in text.split(rows.table.separator or None)]
        if len(cells) == width and cells[0].strip("#%/") and not named_ends(cells, weak=True):
            header = rows.body.header
            attached = re.match(r"[#%]\w", text) and line > rows.listing.line_of(0)
            if (
                attached
                or (header and rows.table.separator and line > header.line)
                or (cells[v] in names if weight is None else is_number(cells[weight]))
            ):
                found[line] = text
    if found:
        first, lines = shown(found[min(found)]), ", ".join(map(str, list(found)[:10]))
        remedy = 'Pass comments=None if they are edges, or comments="#%" if not.'
        rows.source.warn(f"{first} is read as a comment (lines like it: {lines}). {remedy}", min(found))


def _check_names(rows: EdgeRows, names: list[str]) -> None:
    """Names that are mostly numbers are more often a slip than a choice."""
    source, odd = rows.source, [name for name in names if whole(name) is None]

    def line(name: str) -> int:
        return rows.listing.line_of_id(names.index(name))

    if name := next(filter(_PUNCTUATED.fullmatch, odd), None):
        cause = f"{shown(name)} is a number with punctuation. Write each edge as its two bare ends."
        raise source.error(f"{cause} {_IF_A_NAME}", line(name))
    seconds = [names[vertex] for vertex in rows.listing.ids[:100, 1]]
    # All the ids, or a table of labels and values.
    suspects = odd if all(map(is_number, odd)) else seconds if all(map(is_number, seconds)) else []
    name = next((name for name in suspects if whole(name) is None), None)
    if name and not (rows.body.header and (suspects is odd or named_ends(rows.body.names, weak=True))):
        cause = f"the vertex {shown(name)} is not a whole number, so these may not be edges."
        raise source.error(f"{cause} {_IF_A_NAME}", line(name))
    if 0 < len(odd) < len(names) and all(name.lower() in MISSING for name in odd):
        raise source.error(f"an end of the edge is missing ({odd[0]}). {_IF_A_NAME}", line(odd[0]))
    if 0 < 3 * len(odd) <= len(names) and not _fill_a_column(rows, names, set(odd)):
        cause = f"{shown(odd[0])} is not an integer as most ids are, so all are read as text."
        source.warn(f"{cause} {_IF_A_NAME}", line(odd[0]))


def _fill_a_column(rows: EdgeRows, names: list[str], odd: set[str]) -> bool:
    """Whether the names are one side of a bipartite graph, whose other side is numbered."""
    sides = ({names[vertex] for vertex in set(side.tolist())} for side in rows.listing.ids.T)
    return rows.columns.width == 2 and odd in sides


def _check_spellings(rows: EdgeRows, names: list[str]) -> None:
    """Two names that look alike are two vertices, which may not be what was meant."""
    met: dict[str, str] = {}
    for vertex, name in enumerate(names):
        plain = name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_LOOK_ALIKES)
        key = " ".join(plain.casefold().rstrip(".").split()) if len(plain) > 1 else plain
        if (other := met.setdefault(key, name)) != name:
            cause = f"{other[:60]!a} and {name[:60]!a} look alike, but are read as two vertices."
            remedy = 'Pass format="edgelist" if they are.'
            return rows.source.warn(f"{cause} {remedy}", rows.listing.line_of_id(vertex))


def _check_columns(rows: EdgeRows) -> None:
    """For a table that has no header."""
    body, columns, (first, *below) = rows.body, rows.columns, rows.body.rows
    if columns.u == 0 and _may_be_indexed(body):
        cause = "column 1 counts the rows, but is read as an end of each edge."
        body.warn(f'{cause} Pass index_column=True to skip it, or format="edgelist" to confirm it.')
    elif columns.width > 4 and columns.weight is not None and not body.source.options.index_column:
        cause = f"of the {columns.width} columns, the first three are read as two ends and a weight."
        body.warn(f'{cause} Pass format="edgelist" to confirm it.')
    if first.text in ("0,1", "0,1,2"):
        only_whole_weight = columns.width == 3 and all("." in row.cells[-1] for row in below)
        if only_whole_weight or (len(below) > 10 and not (rows.listing.ids[1:] <= 1).any()):
            body.warn(f"{first.text!r} is read as an edge, but pandas writes such headers. {HEADER_OR_EDGE}")


def _may_be_indexed(body: Body) -> bool:
    """Whether columns 2 and 3 could be the ends. Paths, and trees with few weights, also count their rows."""
    firsts, seconds = (list(map(whole, body.cells(column))) for column in (1, 2))
    if not counts(body.cells(0)) or None in firsts + seconds or len(set(seconds)) < 3:
        return False
    steps = {(u or 0) - row for row, u in enumerate(firsts[:-1])}
    return len(steps) > 1 and not (body.table.complete and set(firsts).isdisjoint(seconds))
