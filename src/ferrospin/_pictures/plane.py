"""What a picture shows of a lattice: its first layer, seen along all but the last two axes."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.geometry import SIMPLE_KINDS, cells_of, lattice_of
from ferrospin._graph.graph import Graph


def is_image(graph: Graph) -> bool:
    """Whether it is drawn with a pixel for each vertex."""
    return graph._lattice is not None and graph._lattice.kind in SIMPLE_KINDS and graph._labels is None


def image_shape(graph: Graph) -> tuple[int, int]:
    rows, columns = (1, *lattice_of(graph).sides)[-2:]
    return rows, columns


def _first_layer(graph: Graph) -> NDArray[np.bool_]:
    """Which vertices lie in the first layer of cells that has any."""
    layers = cells_of(graph)[:, :-2]
    return np.asarray((layers == layers[:1]).all(axis=1))


def dots(graph: Graph) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The first layer's vertices, and their points."""
    shown = np.flatnonzero(_first_layer(graph))
    return shown, _flattened(graph.positions)[shown]


def lines(graph: Graph) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The first layer's segments, and the edge of each.

    An edge across a periodic boundary is two halves, each of which points the way that it truly goes.
    """
    shown, points, steps = _first_layer(graph), _flattened(graph.positions), _flattened(graph.displacements)
    windings, ends = np.asarray(graph.windings), points[graph.edges]
    inside, crosses = shown[graph.edges].all(axis=1) & ~windings[:, :-2].any(axis=1), windings.any(axis=1)
    whole, cut = np.flatnonzero(inside & ~crosses), np.flatnonzero(inside & crosses)
    halves = [
        np.stack([ends[cut, end], ends[cut, end] + way * steps[cut]], axis=1)
        for end, way in enumerate((0.5, -0.5))
    ]
    return np.vstack([ends[whole], *halves]), np.hstack([whole, cut, cut])


def _flattened(vectors: NDArray[np.float64] | None) -> NDArray[np.float64]:
    """A lattice's positions or displacements, with two coordinates."""
    assert vectors is not None
    return np.pad(vectors[:, -2:], [(0, 0), (0, max(2 - vectors.shape[1], 0))])
