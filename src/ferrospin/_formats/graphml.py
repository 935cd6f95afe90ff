"""GraphML, through expat. Entities are refused, so nothing expands and nothing outside the file is read."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple
from xml.parsers import expat

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.elements import Elements
from ferrospin._formats.source import Source, shown
from ferrospin._formats.stream import transcode

_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)""")
_DRAWING = "nodegraphics"  # of yEd, whose only text is the node's name


class Open(NamedTuple):
    """An element whose end tag is still to come."""

    tag: str
    attributes: dict[str, str]
    line: int
    data: dict[str, str]  # from the elements inside, by attribute name


def parse(source: Source) -> Elements:
    return _Reader(source).parse()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._elements = source, Elements(source)
        self._elements.on_request.add(_DRAWING)
        self._open: list[Open] = []
        self._text: list[str] = []
        self._names: dict[tuple[str, str], str] = {}  # of each key, for nodes and for edges
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._graphs = self._unbroken = 0
        self._directed, self._edges_have_ids = False, True
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._parser.AttlistDeclHandler = self._refuse_declaration

    def parse(self) -> Elements:
        try:
            for chunk in self._utf8():
                self._unbroken += len(chunk)
                self._parser.Parse(chunk, False)
                self._source.check(_limits.LINE, self._unbroken, "one tag or text has at least", self._line)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)}). Correct the file."
            raise self._source.error(cause, error.lineno + self._source.line) from None
        if not self._graphs:
            raise self._source.error("there is no <graph> in the file.", 0)
        self._elements.listing.repeats = Repeats.of(self._directed, multigraph=self._edges_have_ids)
        return self._elements

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._source.line

    def _utf8(self) -> Iterator[bytes]:
        chunks = self._source.stream.chunks()
        first = next(chunks)
        start = first.lstrip()  # XML allows nothing before its declaration, but files have it
        self._source.line = first.count(b"\n", 0, len(first) - len(start))
        match = None if self._source.stream.transcoded else _ENCODING.match(start)
        encoding = match[1].decode() if match else "utf-8"
        chunks = chain([start], chunks)
        try:  # a real UTF-16 file has been transcoded already
            yield from chunks if encoding.lower().startswith("utf") else transcode(chunks, encoding)
        except (LookupError, UnicodeError) as error:
            cause = f"the file is not in the encoding that it declares ({error}). Save it as UTF-8."
            raise self._source.error(cause, 1) from None

    def _refuse_declaration(self, name: str, *_: object) -> None:
        cause = f"the DOCTYPE declares {shown(name)}, and such declarations are not expanded. Remove it."
        raise self._source.error(cause, self._line)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self._line
        parent = self._open[-1].tag if self._open else None
        if parent is None and tag != "graphml":
            raise self._source.error(f"the XML starts with {shown(tag)} and not 'graphml'.", line)
        if parent in ("data", "default", "foreign"):
            tag = "foreign"  # another vocabulary, such as yEd's drawings
        elif tag == "hyperedge":
            raise self._source.error("a hyperedge has no meaning here. Replace it by edges.", line)
        elif tag == "locator" and parent == "graph":
            raise self._source.error("the graph is in another file. Pass that one.", line)
        elif tag == "graph":
            self._graphs += parent == "graphml"
            if self._graphs > 1:
                raise self._source.error("a second graph starts here. Put each in a file of its own.", line)
            self._directed |= attributes.get("edgedefault") == "directed"
        self._open.append(Open(tag, attributes, line, {}))
        self._source.check(_limits.NESTING, len(self._open), "the elements are nested", line)
        self._pass(tag)

    def _end(self, _: str) -> None:
        element = self._open.pop()
        tag, attributes, line, data = element
        if tag == "data":
            key = self._required(element, "key")
            if text := "".join(self._text).strip():
                self._open[-1].data[self._names.get((self._open[-1].tag, key), key)] = text
        elif tag == "node":
            key = self._required(element, "id")
            # igraph and yEd make up the ids n0, n1, ...; other programs' ids are the users' own.
            usual = ("name", "label", _DRAWING) if key[:1] == "n" and key[1:].isdigit() else ()
            self._elements.add_node(key, self._defaults["node"] | data, usual, line)
        elif tag == "edge":
            self._edges_have_ids &= "id" in attributes
            self._directed |= attributes.get("directed") in ("true", "1")
            ends = self._required(element, "source"), self._required(element, "target")
            self._elements.add_edge(*ends, self._defaults["edge"] | data, line)
        elif tag == "default":
            self._open[-1].data["default"] = "".join(self._text).strip()
        elif tag == "key":
            self._declare(self._required(element, "id"), attributes, data.get("default"))
        self._pass(tag)

    def _pass(self, tag: str) -> None:
        self._unbroken = 0
        if tag != "foreign":
            self._text.clear()

    def _declare(self, key: str, attributes: dict[str, str], default: str | None) -> None:
        if ("node", key) in self._names and attributes.get("for") == "edge":  # as rustworkx may write
            self._elements.on_request.add(self._names["node", key])
        for owner, defaults in self._defaults.items():
            is_own = attributes.get("for", "all") in (owner, "all")
            if is_own or (owner, key) not in self._names:
                self._names[owner, key] = attributes.get("attr.name", attributes.get("yfiles.type", key))
            if is_own and default:
                defaults[self._names[owner, key]] = default

    def _required(self, element: Open, name: str) -> str:
        if name not in element.attributes:
            raise self._source.error(f"the <{element.tag}> has no {name}. Correct the file.", element.line)
        return element.attributes[name]
