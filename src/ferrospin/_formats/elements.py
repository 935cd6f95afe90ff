"""The nodes and edges of GML and GraphML, which name each other by id and may come in any order."""

import html
import re
from collections.abc import Sequence

from ferrospin import _limits
from ferrospin._formats.listing import Labels, Listing
from ferrospin._formats.numerals import whole
from ferrospin._formats.source import Source, shown
from ferrospin._formats.weights import absent, check_unweighted
from ferrospin._graph.graph import Graph


class Elements:
    """Ids get a number when first met, as a node or as an end; vertices are in the order of the nodes."""

    def __init__(self, source: Source) -> None:
        self.source, self.listing = source, Listing(source)
        self.nodes: dict[str, str | None] = {}  # each one's name
        self.on_request: set[str] = set()  # attributes that give the labels only if the caller says so
        self._numbers: dict[str, int] = {}
        self._attributes: dict[str, str] = {}  # of the nodes
        self._naming = ""  # the one that gave their names

    def add_node(self, key: str, attributes: dict[str, str], usual: Sequence[str], line: int) -> None:
        """Its name is under the first of ``usual`` that it has, unless the caller has chosen."""
        if key in self.nodes:
            raise self.source.error(f"a second node has the id {shown(key)}. Give each its own.", line)
        chosen = self.source.options.labels
        naming = next(filter(attributes.__contains__, usual), "") if chosen == "auto" else chosen or ""
        self.nodes[key], self._naming = attributes.get(naming), naming or self._naming
        self._attributes |= attributes
        self.source.check(_limits.VERTICES, len(self.nodes), "the file has at least", line)

    def add_edge(self, source: str, target: str, attributes: dict[str, str], line: int) -> None:
        u, v = (self._numbers.setdefault(end, len(self._numbers)) for end in (source, target))
        self.listing.add(u, v, self.listing.weight_among(attributes, line), line)

    def names(self) -> list[str | None]:
        if self._naming and self._naming not in self._attributes:
            raise absent(self.source, self._naming, self._attributes, "vertices")
        return list(self.nodes.values())

    def graph(self) -> Graph:
        source, listing, vertex = self.source, self.listing, {key: k for k, key in enumerate(self.nodes)}
        for key, number in self._numbers.items():
            if key not in vertex:
                raise source.error(f"{shown(key)} is no node's id.", listing.line_of_id(number))
        listing.renumber([vertex[key] for key in self._numbers])
        if listing.rows and not listing.weight_name:
            check_unweighted(source, listing.numeric, "attribute")
        names, chosen = distinct_names(self.names()), source.options.labels
        if names is None and chosen == self._naming:
            raise source.error(f"not every vertex has a {chosen!r} of its own. Pass labels=None.", 0)
        if names and chosen == "auto" and self._naming in self.on_request:
            remedy = f"Pass labels={self._naming!r} for those, or labels=None."
            source.warn(f"the labels are the nodes' ids, but the file also has names. {remedy}", 0)
            names = None
        return listing.numbered(len(vertex), 0, names or _integers(tuple(self.nodes)))


def distinct_names(names: Sequence[str | None]) -> Labels:
    """Labels from the vertices' names, if those tell them apart."""
    given = tuple(dict.fromkeys(name for name in names if name is not None))
    return _integers(given) if len(given) == len(names) else None


def _integers(names: tuple[str, ...]) -> Labels:
    """Names that all are plain integers become integers, as in a list of edges."""
    values = tuple(map(whole, names))
    return values if None not in values and tuple(map(str, values)) == names else names


def unescaped(text: str) -> str:
    """GML and Pajek spell other alphabets as HTML does."""
    return re.sub(r"&#?\w{1,32};", _character, text) if "&" in text else text


def _character(match: re.Match[str]) -> str:
    # HTML replaces control characters, and so could make two names one.
    digits = match[0][2:-1]
    is_control = match[0][1] == "#" and digits.isdecimal() and int(digits) < 160
    return chr(int(digits)) if is_control else html.unescape(match[0])
