"""Recognises a file's format, and has it read. Its content decides, and its name only breaks ties."""

import re
from itertools import dropwhile, islice

from ferrospin._errors import GraphFormatError
from ferrospin._formats import adjacency, dimacs, edge_list, gml, graphml, gset, matrix_market, metis, pajek
from ferrospin._formats.body import find_body
from ferrospin._formats.foreign import foreign_text, recognise
from ferrospin._formats.numerals import is_number, whole
from ferrospin._formats.source import Source
from ferrospin._formats.table import Table
from ferrospin._graph.graph import Graph

READERS = {"matrix-market": matrix_market, "metis": metis, "dimacs": dimacs, "pajek": pajek}
PARSERS = {"gml": gml.parse, "graphml": graphml.parse}
TABLES = ("edgelist", "edgelist-header", "gset", "adjacency")
# Other names that users know. A table's say nothing that its content does not, and settle no doubt.
ALIASES = {"mtx": "matrix-market", "csv": None, "tsv": None, "snap": None, "konect": None}

_OPENINGS = {
    rb"(?i)\s*<(!--|(\?xml|!DOCTYPE|(\w+:)?graphml|html)\b)": "graphml",
    rb"(?i)(\s|[#%].*\n)*?%+\s*MatrixMarket": "matrix-market",
}
# In the first lines that are no comments. "p 1 2" alone may be an edge from a vertex p.
_MARKS = {
    r"(?im)(c.*\n)*p(\s+[a-z][\w-]*\s+\d+[ \t]+\d+$|\s+\d+\s+\d+\n[ea]\s+\d+\s+\d+)": "dimacs",
    r"(?i)(.*\n)*\*\s*(vertices\s+\d|network\b)": "pajek",
    r'(?i)([a-z]\w*\s+("[^"]*"|[-+.\d]+)\s+){0,20}graph\s*\[': "gml",
}


def read(source: Source) -> tuple[Graph, str]:
    """The graph, and the name of its format."""
    given = source.options.format
    name = ALIASES.get(given or "", given)
    source.options = source.options._replace(format=name)
    if name is None and (kind := foreign_text(next(source.stream.chunks()), source.name)):
        raise source.error(f"the file is {kind}.", 0)
    if given is None:
        name = recognise(next(source.stream.chunks()), _OPENINGS) or recognise(_first_lines(source), _MARKS)
        source.rewind()
    if name in PARSERS:
        return PARSERS[name](source).graph(), name
    if source.options.labels != "auto":
        raise source.error("labels= is for GML and GraphML, and the file is neither. Leave it out.", 0)
    return (READERS[name].read(source), name) if name in READERS else _read_table(Table(source), name)


def _first_lines(source: Source) -> str:
    lines = (text[:1000] for text in map(str.strip, source) if text[:1] not in "#%")
    return "\n".join(islice(dropwhile(re.compile(r"[cC]\b").match, lines), 50))


def _read_table(table: Table, name: str | None) -> tuple[Graph, str]:
    body, undecided = find_body(table), name is None and not table.source.options.index_column
    if undecided and (graph := _read_if_metis(table)):
        return graph, "metis"
    if name == "adjacency" or (undecided and adjacency.is_matrix(table)):
        return adjacency.read(table), "adjacency"
    if name == "gset":
        return gset.read(body), name
    if undecided and body.header is None and (graph := gset.read_if_counted(body)):
        return graph, "gset"
    return edge_list.read(body), name or "edgelist"


def _read_if_metis(table: Table) -> Graph | None:
    """METIS has so many checks built in that a file which passes them all is hardly anything else."""
    source, rows = table.source, table.rows
    counts = [whole(cell) for cell in rows[0].cells[:5]] if rows and table.separator in "\t" else []
    if not 2 <= len(counts) <= 4 or None in counts or not all(is_number(row.cells[0]) for row in rows):
        return None
    named = bool(re.search(r"(?i)\.(graph|metis|chaco)(\.(gz|bz2|xz))?$", source.name))
    widths = {len(row.cells) for row in rows[1:]}
    if not named and not (counts[1] and widths):
        return None
    source.rewind()
    try:
        return metis.read(source)
    except GraphFormatError:
        # Rows of several lengths, under plausible counts, are no list of edges with a slip in it.
        ragged = len(widths) > 2 and len(counts) < 4 and str(counts[2:]).strip("[01]") == ""
        if ragged or (named and not (len(widths) == 1 and widths <= {2, 3, len(counts)})):
            raise
        source.warnings.clear()
        return None
