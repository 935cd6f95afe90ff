"""What SNAP and KONECT say about a list of edges in the comments above it."""

import re

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.listing import Listing
from ferrospin._formats.table import Table
from ferrospin._graph.graph import Graph

_SNAP = re.compile(r"Nodes: (\d{1,18}),? Edges: (\d{1,18})\b")
_KONECT = re.compile(r"(sym|asym|bip) (\w+)")
_KONECT_COUNTS = re.compile(r"(\d{1,18}) (\d{1,18}) (\d{1,18})")


def adjust(table: Table) -> None:
    """Changes the options, knowing what KONECT's third column holds."""
    source, kind = table.source, _konect(table)
    if kind and kind[2] == "dynamic" and source.options.weight == "auto":
        cause = "a dynamic KONECT network lists additions and removals, not edges."
        raise source.error(f"{cause} Pass weight=None to take every line as an edge.", table.comments[0].line)
    if kind and kind[2] == "unweighted" and source.options.weight == "auto":
        source.options = source.options._replace(weight=None)


def graph(table: Table, listing: Listing) -> Graph:
    """The graph of a listing of integer ids, with the vertices that the comments declare."""
    kind = _konect(table)
    if kind and (kind[2].startswith("multi") or kind[2] in ("positive", "dynamic")):
        listing.repeats = Repeats.of(directed=kind[1] == "asym", multigraph=True)
    m, sizes, line = counts(table) or (0, (), 0)
    if listing.rows < m:  # there may be more, as some files count a pair's two directions once
        if table.source.options.format is None:
            listing.expect(m, line, ', or pass format="edgelist" to ignore the counts')
        sizes = ()
    table.source.check(_limits.VERTICES, max(sizes, default=0), "the file declares", line)
    if kind and kind[1] == "bip":
        return _bipartite(listing, sizes)
    if not sizes:
        return listing.ranked()
    n = sizes[0]
    low, high = (int(listing.ids.min()), int(listing.ids.max())) if listing.rows else (1, 0)
    for first in (1, 0) if kind else (0, 1):
        if first <= low and high < first + n:
            return listing.numbered(n, first)
    result = listing.ranked()
    if result.n < n:
        table.source.warn(f"the file declares {n:,} vertices, but names only {result.n:,}.", 0)
    return result


def counts(table: Table) -> tuple[int, tuple[int, ...], int] | None:
    """The number of edges, the number of vertices on each side, and the line that gives them."""
    for index, comment in enumerate(table.comments):
        text = " ".join(comment.cells)
        if index == 1 and _konect(table) and (match := _KONECT_COUNTS.fullmatch(text)):
            return int(match[1]), (int(match[2]), int(match[3])), comment.line
        if match := _SNAP.search(text):
            return int(match[2]), (int(match[1]),), comment.line
    return None


def _konect(table: Table) -> re.Match[str] | None:
    first = table.comments[0] if table.comments else None
    return _KONECT.match(" ".join(first.cells)) if first and first.text.startswith("%") else None


def _bipartite(listing: Listing, sizes: tuple[int, ...]) -> Graph:
    """Each side is numbered from 1, so the same id in the two columns names two vertices."""
    ids, source = listing.ids, listing.source
    left, right = sizes or ids.max(axis=0, initial=0).tolist()
    source.check(_limits.VERTICES, left + right, "the two sides have", 0)
    outside = ((ids < 1) | (ids > (left, right))).any(axis=1)
    if outside.any():
        cause = f"the two sides are numbered from 1 to {left} and from 1 to {right}. Correct the line."
        raise source.error(cause, listing.line_of(int(outside.argmax())))
    ids[:, 1] += left
    labels = (*(f"L{k + 1}" for k in range(left)), *(f"R{k + 1}" for k in range(right)))
    return listing.numbered(left + right, 1, labels)
