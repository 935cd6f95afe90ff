"""Positions for a graph's vertices, with distances on the page close to those in the graph.

Each component is placed by multidimensional scaling of its distances to a few pivot vertices (Brandes and
Pich), and then relaxed by stress majorisation on those distances and its edges. Time is linear in the
size of the graph.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import Graph

Points = NDArray[np.complex128]

_FEWEST_PIVOTS, _MOST_PIVOTS = 12, 200
_SEARCH_BUDGET = 3_000_000  # vertices and edges visited by a component's searches
_ROUNDS = 60


def layout(graph: Graph) -> NDArray[np.float64]:
    """An ``(n, 2)`` array, the same on every call."""
    count, component = components(graph.n, graph.edges)
    order = np.argsort(component, kind="stable")
    sizes = np.bincount(component, minlength=count)
    firsts = np.cumsum(sizes) - sizes
    place = np.argsort(order)
    pairs = np.unique(np.sort(place[graph.edges], axis=1), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    edge_lists = np.split(pairs, np.searchsorted(pairs[:, 0], firsts[1:]))
    drawings = [_component(int(sizes[c]), edge_lists[c] - firsts[c]) for c in range(count)]
    points = np.concatenate([np.empty(0, complex), *_packed(drawings)])[place]
    return np.column_stack([points.real, points.imag])


def by_distances(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Likewise, for the distances between all pairs of at least three vertices."""
    points = _placed(np.empty((0, 2), np.intp), list(range(len(distances))), distances)
    return np.column_stack([points.real, points.imag])


def _component(n: int, edges: NDArray[np.intp]) -> Points:
    if n <= 2:
        return np.arange(n, dtype=complex)
    count = min(n, _MOST_PIVOTS, max(_FEWEST_PIVOTS, _SEARCH_BUDGET // (n + len(edges))))
    points = _placed(edges, *_pivot_distances(n, edges, count))
    # A small world is only a few edges wide. Give it room for its vertices, beside the other components.
    return points * max(1.0, 1.5 * math.sqrt(n / math.prod(_box(points))))


def _placed(edges: NDArray[np.intp], pivots: list[int], distances: NDArray[np.float64]) -> Points:
    n, points = len(distances), _scaled(distances)
    points *= distances.sum() / np.abs(points[:, None] - points[pivots]).sum()
    # Vertices with equal distances to every pivot would stay on top of each other.
    points += 0.3 * np.sqrt(np.arange(n) * math.sqrt(2) % 1) * np.exp(2.399963j * np.arange(n))
    return _relaxed(points, edges, pivots, distances)


def _box(points: Points) -> tuple[float, float]:
    """Width and height, with a margin."""
    return float(np.ptp(points.real)) + 1, float(np.ptp(points.imag)) + 1


def _pivot_distances(n: int, edges: NDArray[np.intp], count: int) -> tuple[list[int], NDArray[np.float64]]:
    """Pivots, each as far as can be from those before, and an ``(n, count)`` array of distances."""
    neighbours: list[list[int]] = [[] for _ in range(n)]
    for u, v in edges.tolist():
        neighbours[u].append(v)
        neighbours[v].append(u)
    pivots, distances, nearest = [], np.empty((n, count)), np.full(n, np.inf)
    for column in range(count):
        pivots.append(int(nearest.argmax()))
        distances[:, column] = _hops(neighbours, pivots[-1])
        nearest = np.minimum(nearest, distances[:, column])
    return pivots, distances


def _hops(neighbours: list[list[int]], source: int) -> list[int]:
    hops = [-1] * len(neighbours)
    hops[source] = 0
    queue = [source]
    for u in queue:
        for v in neighbours[u]:
            if hops[v] < 0:
                hops[v] = hops[u] + 1
                queue.append(v)
    return hops


def _scaled(distances: NDArray[np.float64]) -> Points:
    centred = distances**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    plane = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    return np.asarray(plane[:, 1] + 1j * plane[:, 0])


def _relaxed(
    points: Points, edges: NDArray[np.intp], pivots: list[int], distances: NDArray[np.float64]
) -> Points:
    """Move each vertex towards the weighted mean of where its neighbours and the pivots would have it."""
    n = len(points)
    u, v = np.concatenate([edges, edges[:, ::-1]]).T
    # A distant pivot stands for all the vertices around it, and a near one only for itself.
    weights = (distances > 0) * np.minimum(n / len(pivots), distances**2) / np.maximum(distances, 1) ** 2
    totals = weights.sum(axis=1) + np.bincount(u, minlength=n)
    reach = weights * distances
    for _ in range(_ROUNDS):
        anchors = points[pivots]
        wanted = weights @ anchors + (reach * _unit(points[:, None] - anchors)).sum(axis=1)
        beside = points[v] + _unit(points[u] - points[v])
        wanted += np.bincount(u, beside.real, n) + 1j * np.bincount(u, beside.imag, n)
        points = 0.2 * points + 0.8 * wanted / totals  # a full step would oscillate
    return points


def _unit(vectors: Points) -> Points:
    return np.asarray(vectors * (1 / (np.abs(vectors) + 1e-12)))


def _packed(drawings: list[Points]) -> list[Points]:
    """The components moved onto shelves, tallest first, to fill a rough square."""
    corners = [complex(points.real.min(), points.imag.max()) for points in drawings]
    boxes = [_box(points) for points in drawings]
    limit = 1.15 * math.sqrt(sum(width * height for width, height in boxes))
    moved = list(drawings)
    x = top = bottom = 0.0
    for index in sorted(range(len(boxes)), key=lambda index: -boxes[index][1]):
        width, height = boxes[index]
        limit = max(limit, width)
        if x + width > limit:
            x, top = 0.0, bottom
        moved[index] = drawings[index] - corners[index] + complex(x, top)
        x, bottom = x + width, min(bottom, top - height)
    return moved
