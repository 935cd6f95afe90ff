"""Columns and attributes besides the weights. Few callers want one, so it is read when asked for."""

import copy
import os

import numpy as np
from numpy.typing import NDArray

from ferrospin._errors import GraphFormatError
from ferrospin._formats import detect
from ferrospin._formats.source import Source, open_source
from ferrospin._formats.weights import absent
from ferrospin._graph.labels import Item

_KEPT = 1 << 20  # bytes: a file up to this size is remembered, and a longer one is opened again


class Rereader:
    """The ``column`` of a graph's origin."""

    def __init__(self, source: Source, format: str, edges: NDArray[np.int32]) -> None:
        self._name, self._options, self._format, self._edges = source.name, source.options, format, edges
        self._file = source.stream.copy(_KEPT) or source.path
        self._stamp = _stamp(self._file)
        self._known: dict[tuple[str, Item], NDArray[np.float64]] = {}

    def __call__(self, name: str, item: Item) -> NDArray[np.float64]:
        if (name, item) in self._known:
            return self._known[name, item]
        if self._file is None or _stamp(self._file) != self._stamp:
            cause = "the file has changed or gone" if self._file else "a long stream is not kept"
            raise GraphFormatError(self._name, None, f"{cause}. For {name!r}, read it anew from a path.")
        options = self._options._replace(weight=name if item == "edge" else None, as_values=True)
        with open_source(copy.copy(self._file), options) as source:
            source.name = self._name
            values = self._of_edges(source) if item == "edge" else self._of_vertices(source, name)
            source.warnings.clear()  # the first reading gave them
        return self._known.setdefault((name, item), values)

    def _of_edges(self, source: Source) -> NDArray[np.float64]:
        graph, _ = detect.read(source)
        if not np.array_equal(graph.edges, self._edges):
            raise source.error('repeated pairs differ in their values. Pass duplicates="keep".', 0)
        return np.full(graph.m, np.nan) if graph.weights is None else graph.weights

    def _of_vertices(self, source: Source, name: str) -> NDArray[np.float64]:
        if self._format not in detect.PARSERS:
            raise absent(source, name, (), "vertices")
        source.options = source.options._replace(labels=name)
        elements = detect.PARSERS[self._format](source)
        return np.array([elements.listing.reals.read(text or "", 0) for text in elements.names()])


def _stamp(file: object) -> tuple[int, ...] | None:
    status = os.stat(file) if isinstance(file, str) and os.path.isfile(file) else None
    return status and (status.st_ino, status.st_size, status.st_mtime_ns)
