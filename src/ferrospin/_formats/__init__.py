"""Graph files: a reader for each format, over one way to open text and one way to settle duplicates."""

from ferrospin import _checks
from ferrospin._formats import detect
from ferrospin._formats.duplicates import POLICIES
from ferrospin._formats.rereading import Rereader
from ferrospin._formats.source import File, Options, open_source
from ferrospin._graph.graph import Graph

__all__ = ["FORMATS", "Options", "read_graph", "read_with_format"]

FORMATS = (*detect.TABLES, *detect.READERS, *detect.PARSERS, *detect.ALIASES)


def read_graph(
    path: File,
    format: str | None = None,
    duplicates: str | None = None,
    weight: str | int | None = "auto",
    *,
    labels: str | None = "auto",
    comments: str | None = "auto",
    index_column: bool = False,
) -> Graph:
    """Read a graph from a file, plain or compressed with gzip, bzip2 or xz.

    What could be read in two ways is refused or, where one reading is far likelier, warned about.

    Parameters
    ----------
    path : path, or open binary or text file
        An open file is read from where it stands, and need not be seekable.
    format : str, optional
        ``"edgelist"`` (SNAP, KONECT, CSV, TSV), ``"edgelist-header"`` (its first row is a header),
        ``"gset"`` (its first row holds counts), ``"adjacency"``, ``"matrix-market"``, ``"metis"``,
        ``"dimacs"``, ``"pajek"``, ``"gml"`` or ``"graphml"``. By default the content decides.
    duplicates : {"keep", "merge", "sum", "error"}, optional
        By default, a pair listed once in each direction is one edge, and a pair repeated in one
        direction is a parallel edge, with a warning. ``"keep"`` makes every listing an edge.
        ``"merge"`` keeps one edge per pair, with its first weight, and ``"sum"`` with their total.
        ``"error"`` refuses parallel edges.
    weight : str, int or None
        The name of the column or attribute that holds the weights, or the column's number, from 1.
        ``None`` reads no weights.
    labels : str or None
        The attribute that names the vertices of a GML or GraphML file. ``None`` takes their ids.
    comments : str or None
        The marks that start a comment in a table, such as ``"#"`` or ``"#%"``. ``None`` says that none do.
    index_column : bool
        Whether the first column of a list of edges numbers the rows, where no header shows it.

    Returns
    -------
    Graph
        Its labels are the file's own ids or names. Edges are in the order of their first listing.

    Raises
    ------
    GraphFormatError
        With the line, the cause, and the option that settles it if there is one.

    Examples
    --------
    >>> import io
    >>> g = fs.read_graph(io.StringIO("Source;Target;Weight\\nOslo;Bergen;0,5\\nBergen;Bodø;2\\n"))
    >>> g.labels, g.weights.tolist()
    (('Oslo', 'Bergen', 'Bodø'), [0.5, 2.0])
    """
    if format is not None:
        format = _checks.choice("format", format.lower() if isinstance(format, str) else format, FORMATS)
    if duplicates is not None:
        _checks.choice("duplicates", duplicates, POLICIES)
    if isinstance(weight, bool) or not isinstance(weight, (str, int, type(None))):
        raise TypeError(f"weight must be a name, a column's number or None, not {weight!r}")
    if not isinstance(labels, str | None) or not isinstance(comments, str | None):
        raise TypeError(f"labels and comments must be strings or None, not {labels!r} and {comments!r}")
    if not isinstance(index_column, bool):  # to pandas, 0 would mean that the first column is one
        raise TypeError(f"index_column must be True or False, not {index_column!r}")
    weight = None if weight is None else str(weight)
    return read_with_format(path, Options(format, duplicates, weight, labels, comments, index_column))[0]


def read_with_format(file: File, options: Options) -> tuple[Graph, str]:
    """The graph, and the name of the format that was read."""
    with open_source(file, options) as source:
        graph, format = detect.read(source)
        graph._origin = graph._origin._replace(column=Rereader(source, format, graph.edges))
    return graph, format
