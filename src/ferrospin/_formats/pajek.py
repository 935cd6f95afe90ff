"""Pajek networks: numbered vertices, then sections of edges, arcs, lists or a matrix."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.elements import distinct_names, unescaped
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import count, whole
from ferrospin._formats.source import Source, shown
from ferrospin._formats.weights import wants_value
from ferrospin._graph.graph import Graph

_VERTEX = re.compile(r'\s*(\S+)\s*(?:"(.*?)"(?!\S)|(\S+))?')
# The rest of a project file: these have a *Vertices line of their own, but are no part of the network.
_ASIDES = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(source: Source) -> Graph:
    return _Reader(source).read()


class _Reader:
    """Each section's method reads up to the next heading, which `_body` leaves in ``_heading``."""

    def __init__(self, source: Source) -> None:
        self._source, self._listing = source, Listing(source)
        self._weighted = wants_value(source)
        self._heading: list[str] = []
        self._names: dict[int, str] = {}
        self._n = self._first_mode = 0

    def read(self) -> Graph:
        source = self._source
        self._skip()
        if self._keyword == "network":
            self._skip()
        if self._keyword != "vertices" or len(self._heading) < 2:
            raise source.error("expected '*Vertices' and their number. Correct the file, or check format=.")
        self._vertices()
        sections = dict.fromkeys(_ASIDES, self._aside) | {"matrix": self._matrix}
        for kind in "edges", "arcs":
            sections |= {kind: self._edges, f"{kind}list": self._lists}
        if not self._heading and 0 < len(self._names) < self._n:
            raise source.error(f"the file is cut short, after {len(self._names):,} of {self._n:,} vertices.")
        directed = False
        while self._heading:
            keyword, before = self._keyword, self._listing.rows
            if keyword in ("network", "vertices"):
                raise source.error("a second network starts here. Put each in a file of its own.")
            if keyword not in sections:
                raise source.error(f"expected *Edges, *Arcs or *Matrix, but found {shown(self._heading[0])}.")
            sections[keyword]()
            directed |= not keyword.startswith("edges") and self._listing.rows > before
        np.abs(self._listing.ids, out=self._listing.ids)
        self._listing.repeats = Repeats.of(directed, multigraph=False)
        # A vertex without a name goes by its number.
        names = [self._names.get(v, str(v)) for v in range(1, self._n + 1)] if self._names else []
        return self._listing.numbered(self._n, 1, distinct_names(names) or None)

    @property
    def _keyword(self) -> str:
        return self._heading[0][1:].lower() if self._heading else ""

    def _body(self, lines: Iterable[str]) -> Iterator[str]:
        self._heading = []
        for text in map(str.strip, lines):
            if text.startswith("*"):
                self._heading = ("*" + text[1:].lstrip()).split()
                return
            if text and not text.startswith(("%", "#", "/*")):
                yield text

    def _skip(self) -> None:
        for _ in self._body(self._source):
            pass

    def _aside(self) -> None:
        self._skip()
        if self._keyword == "vertices":
            self._skip()

    def _vertex(self, text: str) -> int:
        vertex = count(self._source, text.removeprefix("-"), "a vertex")  # a sign only affects the drawing
        if not 1 <= vertex <= self._n:
            raise self._source.error(f"there is no vertex {vertex}: they run from 1 to {self._n:,}.")
        return vertex

    def _vertices(self) -> None:
        source = self._source
        self._n = count(source, self._heading[1], "the number of vertices")
        source.check(_limits.VERTICES, self._n, "the file declares")
        self._first_mode = whole("".join(self._heading[2:3])) or 0
        for text in self._body(source):
            match = _VERTEX.match(text)
            assert match is not None
            vertex = self._vertex(match[1])
            if vertex in self._names:
                raise source.error(f"vertex {vertex} is declared twice. Correct the file.")
            self._names[vertex] = unescaped((match[2] or match[3] or str(vertex)).replace('\\"', '"'))

    def _edges(self) -> None:
        source, listing = self._source, self._listing
        line, before = source.line, listing.rows
        promised = whole(self._heading[1]) if len(self._heading) == 2 else None  # Infomap writes it
        for text in self._body(source):  # the first shows the columns
            self._edge(text)
            third = ("w" if self._weighted else "-") * (len(text.split()) > 2)
            for other in self._body(listing.scan("uv" + third)):
                self._edge(other)
            break
        if promised is not None and listing.rows - before < promised:
            listing.expect(before + promised, line)

    def _edge(self, text: str) -> None:
        cells = text.split()
        if cells[0].endswith(":"):  # the number of a relation
            del cells[0]
        if len(cells) < 2:
            raise self._source.error(f"expected the two ends of an edge, but found {shown(text)}.")
        # In place of a weight there may be drawing options such as "c Blue", or times in brackets.
        weight = cells[2] if len(cells) > 2 and self._weighted else None
        if weight and (weight[0] in "[%" or (weight[0].isalpha() and len(cells) > 3)):
            weight = None
        ends = self._vertex(cells[0]), self._vertex(cells[1])
        self._listing.add(*ends, self._listing.reals.read(weight) if weight else None)

    def _lists(self) -> None:
        for text in self._body(self._source):
            vertex, *neighbours = map(self._vertex, text.split())
            for neighbour in neighbours:
                self._listing.add(vertex, neighbour)

    def _matrix(self) -> None:
        """A two-mode network's has a row for each vertex of the first mode and a column for each other."""
        offset = self._first_mode if 0 < self._first_mode < self._n else 0
        rows, columns = offset or self._n, self._n - offset
        line, place = self._source.line, 0
        for text in self._body(self._source):
            for cell in text.split():
                value = 0 if cell == "0" else self._listing.reals.read(cell)
                if value and place < rows * columns:
                    row, column = divmod(place, columns)
                    self._listing.add(row + 1, offset + column + 1, value if self._weighted else None)
                place += 1
        if place != rows * columns:
            raise self._source.error(f"the matrix needs {rows * columns:,} entries, but has {place:,}.", line)
