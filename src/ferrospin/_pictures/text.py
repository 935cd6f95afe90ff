"""A lattice's state as lines of text: the last axis across, and a blank line between layers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.geometry import lattice_of
from ferrospin._graph.graph import Graph

UP, DOWN = "#", "."
_COLOURS = "0123456789abcdefghijklmnopqrstuvwxyz"


def extent(graph: Graph, q: int) -> tuple[int, int]:
    """The number of lines, and their least width."""
    layers, rows, columns, sites = _folded(graph)
    width = sites if q <= len(_COLOURS) else sites * (len(str(q - 1)) + 1)
    return layers * (rows + 1) - 1, columns * (width + (sites > 1))


def lines_of(graph: Graph, image: NDArray[Any], q: int | None, spaced: bool) -> Iterator[str]:
    """``image`` has colours, and -1 for a vacancy. Without ``q`` they are 0 for down and 1 for up."""
    letters = DOWN + UP if q is None else _COLOURS

    def word(colour: int) -> str:
        if q is None or q <= len(letters):
            return " " if colour < 0 else letters[colour]
        return str("" if colour < 0 else colour).rjust(len(str(q - 1)) + 1)

    cells = np.reshape(image, _folded(graph))
    gap = " " * (spaced or cells.shape[-1] > 1)
    for place, layer in enumerate(cells):
        yield from [""] * bool(place)
        for row in layer:
            yield gap.join("".join(map(word, cell)) for cell in row.tolist()).rstrip()


def _folded(graph: Graph) -> tuple[int, int, int, int]:
    """Layers, rows, columns, and the sites of a cell."""
    lattice = lattice_of(graph)
    *layers, rows, columns = 1, *lattice.sides
    return math.prod(layers), rows, columns, math.prod(lattice.shape[len(lattice.sides) :])
