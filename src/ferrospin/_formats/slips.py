"""Signs that a table which reads as a list of edges was meant as something else, or has a slip in it."""

import re
import unicodedata

from ferrospin._formats.edge_rows import EdgeRows
from ferrospin._formats.numerals import MISSING, is_number, whole
from ferrospin._formats.source import shown
from ferrospin._graph.column_names import named_ends

HEADER_OR_EDGE = 'Pass format="edgelist-header" if it is a header, or format="edgelist" if it is an edge.'
_IF_A_NAME = 'If it is a name, pass format="edgelist".'
_PUNCTUATED = re.compile(r"[(\[{]+\d+|\d+[)\]}:]+[,;]?")
_LOOK_ALIKES = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014", "''\"\"---", "\u200b\ufeff\xad")


def check(rows: EdgeRows) -> None:
    """Raises or warns. A caller who has named the format has answered all of these."""
    if rows.names and isinstance(rows.names[0], str):
        names = [str(name) for name in rows.names]
        _check_names(rows, names)
        _check_spellings(rows, names)
    if not rows.columns.header:
        _check_columns(rows)


def mention_titles(rows: EdgeRows) -> None:
    """A skipped line that might have been meant as data is not skipped in silence."""
    columns = rows.columns
    if columns.header and named_ends(columns.header.cells):
        return
    for row in rows.table.rows[: columns.start]:
        if row is not columns.header and (len(row.cells) == columns.width or rows.names is not None):
            rows.table.source.warn(f"{shown(row.text)} is skipped as a title.", row.line)
            return


def _check_names(rows: EdgeRows, names: list[str]) -> None:
    """Names that are mostly numbers are more often a slip than a choice."""
    source, columns = rows.table.source, rows.columns
    odd = [name for name in names if whole(name) is None]
    if not odd:
        return

    def line(name: str) -> int:
        return rows.line_of_vertex(names.index(name))

    if name := next(filter(_PUNCTUATED.fullmatch, odd), None):
        cause = f"{shown(name)} is a number with punctuation. Write each edge as its two bare ends."
        raise source.error(f"{cause} {_IF_A_NAME}", line(name))
    seconds = [names[vertex] for vertex in rows.listing.ids[:100, 1]]
    # All the ids, or a table of labels and values.
    suspects = odd if all(map(is_number, odd)) else seconds if all(map(is_number, seconds)) else []
    name = next((name for name in suspects if whole(name) is None), None)
    if name and not (columns.header and (suspects is odd or named_ends(columns.header.cells, weak=True))):
        cause = f"the vertex {shown(name)} is not a whole number, so these may not be edges."
        raise source.error(f"{cause} {_IF_A_NAME}", line(name))
    if all(name.lower() in MISSING for name in odd) and len(odd) < len(names):
        raise source.error(f"an end of the edge is missing ({odd[0]}). {_IF_A_NAME}", line(odd[0]))
    if 3 * len(odd) <= len(names) and not (columns.width == 2 and _fill_a_column(rows, names, set(odd))):
        cause = f"{shown(odd[0])} is not an integer as most ids are, so all are read as text."
        source.warn(f"{cause} {_IF_A_NAME}", line(odd[0]))


def _fill_a_column(rows: EdgeRows, names: list[str], odd: set[str]) -> bool:
    """Whether the names are one side of a bipartite graph, whose other side is numbered."""
    return any({names[vertex] for vertex in set(side.tolist())} == odd for side in rows.listing.ids.T)


def _check_spellings(rows: EdgeRows, names: list[str]) -> None:
    """Two names that look alike are two vertices, which may not be what was meant."""
    met: dict[str, str] = {}
    for vertex, name in enumerate(names):
        plain = name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_LOOK_ALIKES)
        key = " ".join(plain.casefold().rstrip(".").split()) if len(plain) > 1 else plain
        if (other := met.setdefault(key, name)) != name:
            cause = f"{other[:60]!a} and {name[:60]!a} look alike, but are read as two vertices."
            rows.table.source.warn(
                f'{cause} Pass format="edgelist" if they are.', rows.line_of_vertex(vertex)
            )
            return


def _check_columns(rows: EdgeRows) -> None:
    """For a table that has no header."""
    source, columns = rows.table.source, rows.columns
    data = rows.table.rows[columns.start :]
    if len(data) < 2:
        return
    first, *below = data
    if columns.width > 4 and columns.weight is not None:
        cause = f"of the {columns.width} columns, the first three are read as two ends and a weight."
        source.warn(f'{cause} Pass format="edgelist" to confirm it.', first.line)
    if first.text not in ("0,1", "0,1,2"):
        return
    only_whole_weight = columns.width == 3 and all("." in row.cells[-1] for row in below)
    if only_whole_weight or (len(below) > 10 and not (rows.listing.ids[1:] <= 1).any()):
        cause = f"{shown(first.text)} is read as an edge, but pandas writes such headers."
        source.warn(f"{cause} {HEADER_OR_EDGE}", first.line)
