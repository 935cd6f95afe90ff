"""GML, as specified by Himsolt: nested lists of keys and values."""

import re
from collections.abc import Iterator

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.elements import Elements, unescaped
from ferrospin._formats.numerals import whole
from ferrospin._formats.source import Source, shown

_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#.*|[^\s\[\]"]+')


def parse(source: Source) -> Elements:
    elements = Elements(source)
    path: list[str] = []  # the keys of the open lists
    settings: dict[str, str] = {}
    values: dict[str, str] = {}  # of the open node or edge
    graphs = start = 0
    tokens = _tokens(source)
    for key in tokens:
        if key == "]" and path:
            if len(path) == 2 and path[0] == "graph":
                _add(elements, path[1], values, start)
            path.pop()
            continue
        value = next(tokens, "]")
        if not (key[0].isalpha() or key[0] == "_") or value == "]":
            raise source.error(f"expected a key and its value, but found {shown(key)}. Correct the file.")
        if value == "[":
            path.append(key.lower())
            source.check(_limits.NESTING, len(path), "the lists are nested")
            if len(path) == 2:
                values, start = {}, source.line
            graphs += path == ["graph"]
            if graphs > 1:
                raise source.error("a second graph starts here. Put each in a file of its own.")
        elif len(path) == 2:
            values.setdefault(key, _text(value))
        elif path == ["graph"]:
            settings[key.lower()] = _text(value)
    if path:
        raise source.error(f"the file ends inside {shown(path[-1])}. It may be cut short: fetch it again.")
    if not graphs:
        raise source.error("there is no 'graph [ ... ]' in the file. Check format=.", 0)
    elements.listing.repeats = Repeats.of(settings.get("directed") == "1", settings.get("multigraph") == "1")
    return elements


def _add(elements: Elements, kind: str, values: dict[str, str], line: int) -> None:
    def take(key: str) -> str:
        if key not in values:
            raise elements.source.error(f"the {kind} has no {key}. Correct the file.", line)
        text = values.pop(key)
        number = whole(text)
        return text if number is None else str(number)

    if kind == "node":
        # An isolated node needs no id.
        key = take("id") if "id" in values else f"node {len(elements.nodes) + 1}"
        elements.add_node(key, values, ("label", "name"), line)
    elif kind == "edge":
        elements.add_edge(take("source"), take("target"), values, line)


def _tokens(source: Source) -> Iterator[str]:
    for text in source:
        while text:
            rest = ""
            for match in _TOKEN.finditer(text):
                token = match[0]
                if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
                    token, rest = _close_string(source, token)
                if token[0] != "#":
                    yield token
            text = rest


def _close_string(source: Source, opening: str) -> tuple[str, str]:
    """A string that runs over several lines, and what follows it on the last."""
    start, parts, size = source.line, [opening], 0
    for text in source:
        part, quote, rest = text.partition('"')
        parts.append(part + quote)
        if quote:
            return "\n".join(parts), rest
        size += len(part) + 64  # what a line costs in memory
        source.check(_limits.LINE, size, "the string takes at least", start)
    raise source.error("the string that starts here is not closed. The file may be cut short.", start)


def _text(token: str) -> str:
    if token[0] != '"':
        # NetworkX writes a NumPy number as NP.FLOAT64(0.5).
        return token[token.find("(") + 1 : -1] if token.startswith("NP.") and token[-1] == ")" else token
    return unescaped(token[1:-1])
