"""A model's couplings, with strongly coupled vertices drawn near each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import Graph
from ferrospin._pictures.layout import by_distances
from ferrospin._pictures.links import paint_links

_MOST_VERTICES = 300  # for a layout by strength, whose time is cubic


def paint_network(ax: Any, graph: Graph, couplings: Any, positions: Any, labels: bool | None) -> Any:
    couplings = np.where(np.equal(*graph.edges.T), 0.0, couplings)
    if positions is None and graph.shape is None and couplings.any() and 2 < graph.n <= _MOST_VERTICES:
        positions = by_distances(_distances(graph, np.abs(couplings)))
    earlier = 0 if ax is None else len(ax.texts)
    ax = paint_links(ax, graph, couplings, positions, labels, strength="coupling")
    ax.margins(0.1)  # room for long names
    if graph.n <= _MOST_VERTICES:
        _part(ax, ax.texts[earlier:])
    return ax


def _part(ax: Any, names: list[Any]) -> None:
    """Move a name below its vertex if it overlaps fewer others there."""
    ax.autoscale_view()
    ax.apply_aspect()
    boxes = [name.get_window_extent() for name in names]
    for k, name in enumerate(names):
        others, (right, up) = boxes[:k] + boxes[k + 1 :], name.xyann
        below = boxes[k].translated(0, -2 * up * ax.figure.dpi / 72)
        if below.count_overlaps(others) < boxes[k].count_overlaps(others):
            boxes[k], name.xyann = below, (right, -up)


def _distances(graph: Graph, strengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of the shortest paths. The strongest edge has length 1, and the weakest at most 5."""
    distances: NDArray[np.float64] = np.full((graph.n, graph.n), np.inf)
    u, v = graph.edges[strengths > 0].T
    distances[u, v] = 1 / (0.2 + 0.8 * strengths[strengths > 0] / strengths.max())
    distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0)
    for middle in range(graph.n):
        np.minimum(distances, distances[:, middle, None] + distances[middle], out=distances)
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() / 2 + 2
    return distances
