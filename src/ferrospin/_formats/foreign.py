"""Kinds of file that are recognised but not read, and the way to load each."""

import re
from collections.abc import Mapping
from typing import Any

_WITH_NETWORKX = "{}. Load it with NetworkX: pass networkx.{} as the graph"
_UNREAD = "{}, which cannot be read. Pass {} as the graph"
_DIMOD = "{}, not a graph. Use ferrospin.Ising.from_bqm({})"
_DOT = "networkx.nx_pydot.read_dot(path)"
_TGF = "networkx.parse_edgelist(open(path).read().split('\\n#')[1].splitlines(), data=False)"
_QUBO = "dimod.BQM.from_qubo({(int(i), int(j)): q for i, j, q in numpy.loadtxt(path, comments=['c', 'p'])})"

BINARY = {
    rb"(?s)PK\x03\x04.{26}\w+\.npy": "an .npz archive. If it holds a sparse matrix, pass "
    "scipy.sparse.load_npz(path) as the graph. Saved models and samples open with ferrospin.load(path)",
    rb"PK\x03\x04": "a zip archive or a spreadsheet. Unpack it, or save the table as CSV",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it, and pass the graph file inside",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Decompress it, or use gzip, bzip2 or xz",
    rb"\x93NUMPY": "a NumPy array. Pass numpy.load(path) as the graph",
    rb"PAR1\x15": "Parquet. Pass pandas.read_parquet(path) as the graph",
    rb"DIMODBQM": _DIMOD.format("a dimod model", "dimod.BQM.from_file(open(path, 'rb'))"),
}
_TEXT = {
    rb'\{\s*"': _UNREAD.format("JSON", "networkx.node_link_graph(json.load(open(path)))"),
    rb"\[\s*[\[{]": _UNREAD.format("JSON", "json.load(open(path))"),
    rb'(strict\s+)?(di)?graph(\s+("[^"]*"|\S+))?\s*\{(?![}\'])': _UNREAD.format("Graphviz DOT", _DOT),
    rb"<gexf\b": _WITH_NETWORKX.format("GEXF", "read_gexf(path)"),
    rb">>graph6<<|\.g6 [?-~]+\n": _WITH_NETWORKX.format("graph6", "read_graph6(path)"),
    rb">>sparse6<<|\.s6 :": _WITH_NETWORKX.format("sparse6", "read_sparse6(path)"),
    rb"#.*\n# GMT .*\n#": _UNREAD.format("an adjacency list of NetworkX", "networkx.read_adjlist(path)"),
    rb"(?=[01] )((\d+) (\2|[^\d\s].*)\n){2,}#\n": _UNREAD.format("TGF", _TGF),  # names, a lone #, edges
    rb"(?i)dl[\s,]+n\s*=": _UNREAD.format("UCINET DL", "igraph.Graph.Read_DL(path, directed=False)"),
    rb"\.lgl #": _UNREAD.format("LGL", "igraph.Graph.Read_Lgl(path, directed=False)"),
    rb"# *vartype *[=:]": _DIMOD.format("a dimod model", "dimod.serialization.coo.load(open(path))"),
    rb"(c.*\n|\n)*p +qubo\b": _DIMOD.format("a QUBO", _QUBO),
    rb"nodedef>": "GDF, which cannot be read. Save it as GraphML",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch its content with git lfs pull",
}
_PREAMBLE = re.compile(rb"(?s)\A(\s|/\*.*?\*/|<[?!].*?>|(#|%|//)[^\n]*)*")


def foreign_text(start: bytes, name: str) -> str | None:
    """A pattern may match at the start of the text, below its comments, or after the name's ending."""
    ending = name[name.rfind(".") :].lower().encode(errors="replace")
    views = start, _PREAMBLE.sub(b"", start), ending + b" " + start
    return next(filter(None, (recognise(view, _TEXT) for view in views)), None)


def recognise(start: Any, kinds: Mapping[Any, Any]) -> Any:
    """The kind whose pattern is the first to match."""
    return next((kind for pattern, kind in kinds.items() if re.match(pattern, start)), None)
