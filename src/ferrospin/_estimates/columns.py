"""Readings of several shapes, side by side along the last axis of one array."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._statistics.intervals import Floats
from ferrospin._storage.scans import Shapes


def width(shapes: Shapes) -> int:
    return sum(map(math.prod, shapes.values()))


def packed(readings: Mapping[str, Floats], names: Iterable[str], axes: int = 1) -> Floats:
    """The first ``axes`` of each reading become the rows."""
    arrays = [readings[name] for name in names]
    return np.hstack([array.reshape(math.prod(array.shape[:axes]), -1) for array in arrays])


def unpacked(shapes: Shapes, columns: NDArray[Any]) -> dict[str, NDArray[Any]]:
    pieces = np.split(columns, np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1], -1)
    return {name: x.reshape(x.shape[:-1] + shapes[name]) for name, x in zip(shapes, pieces, strict=True)}
