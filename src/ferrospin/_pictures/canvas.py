"""Coloured vertices on Matplotlib axes: as pixels for a simple lattice, and otherwise as dots and lines."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _extras
from ferrospin._graph import values
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph
from ferrospin._graph.unstored import Unstored
from ferrospin._pictures import plane
from ferrospin._pictures.layout import layout

_MOST_LABELS = 40
_MOST_PAIRS = 2000  # more lines between all pairs would show nothing
_FAINT = (0.45, 0.45, 0.45)
_LEAST_DOT = 3  # in points. A lattice's dots that must be smaller fill the page, and no lines are drawn


class Arrangement(NamedTuple):
    """Where things go on the page."""

    vertices: NDArray[np.intp]  #: those that are drawn
    points: NDArray[np.float64]  #: one for each of them
    segments: NDArray[np.float64]  #: pairs of points
    edges: NDArray[np.intp]  #: the one that each segment belongs to
    to_scale: bool  #: the points are a lattice's own


def axes_or_new(ax: Any) -> Any:
    return (
        _extras.require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1] if ax is None else ax
    )


def plain(text: object) -> str:
    """Text that Matplotlib will not read as mathematics, nor leave out of a legend."""
    escaped = str(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" * escaped.startswith("_") + escaped


def paint(
    ax: Any,
    graph: Graph,
    colours: NDArray[np.uint8],
    is_bold: Callable[[], NDArray[np.bool_]],
    positions: Any,
    labels: bool | None,
) -> Any:
    """``is_bold()`` marks the edges to draw in the colour of their ends. An image needs no edges."""
    if plane.is_image(graph) and positions is None and not labels:
        ax, (rows, columns) = axes_or_new(ax), plane.image_shape(graph)
        image = colours[: rows * columns].reshape(rows, columns, 3)
        ax.imshow(image, aspect="equal" if rows > 1 else max(1, columns / 12))
        ax.set_axis_off()
        return ax
    if isinstance(graph, Unstored) and graph.m > _MOST_PAIRS:
        arranged = _dots_alone(graph, positions)
        return paint_dots(axes_or_new(ax), graph, arranged, colours / 255, labels)
    arranged = arrange(graph, positions, one_layer=not plane.is_image(graph))
    ax = axes_or_new(ax)
    _lines(ax, graph, arranged, colours / 255, is_bold())
    return paint_dots(ax, graph, arranged, colours / 255, labels)


def arrange(graph: Graph, positions: Any, one_layer: bool = False) -> Arrangement:
    """A plane lattice keeps its true positions, and with ``one_layer`` so does the first layer of any."""
    if positions is None and graph._lattice and (one_layer or len(graph._lattice.sides) == 2):
        return Arrangement(*plane.dots(graph), *plane.lines(graph), True)
    points = _points_of(graph, positions)
    return Arrangement(np.arange(graph.n), points, points[graph.edges], np.arange(graph.m), False)


def _dots_alone(graph: Graph, positions: Any) -> Arrangement:
    """A complete graph's vertices fill a disc, like the seeds of a sunflower."""
    shown, to_scale = np.arange(graph.n), positions is None and graph._lattice is not None
    if to_scale:
        shown, points = plane.dots(graph)
    elif positions is None:
        seeds = np.sqrt(shown + 0.5) * np.exp(1j * math.pi * (3 - math.sqrt(5)) * shown)
        points = np.column_stack([seeds.real, seeds.imag])
    else:
        points = _points_of(graph, positions)
    return Arrangement(shown, points, np.empty((0, 2, 2)), shown[:0], to_scale)


def _points_of(graph: Graph, positions: Any) -> NDArray[np.float64]:
    if positions is None:
        return derived(graph, layout)
    points = np.asarray(values.points("positions", positions, graph), np.float64)
    if points.shape != (graph.n, 2) or not np.isfinite(points).all():
        raise ValueError(f"positions must be finite and of shape ({graph.n}, 2); found shape {points.shape}")
    return points


def _dot_size(ax: Any, arranged: Arrangement) -> float:
    """A diameter in points, like all sizes here."""
    room = np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi
    if not arranged.to_scale or not len(arranged.points):
        return float(min(max(0.3 * room.min() / math.sqrt(len(arranged.points) + 1), 1.5), 18))
    spacing = float((room / (np.ptp(arranged.points, axis=0) + 1)).min())
    touching = math.sqrt(2) * spacing  # so that the dots leave no gaps
    return touching if touching < _LEAST_DOT else min(max(0.6 * spacing, _LEAST_DOT), 24)


def _lines(
    ax: Any, graph: Graph, arranged: Arrangement, colours: NDArray[np.float64], bold: NDArray[np.bool_]
) -> None:
    lines, dot = _extras.require("matplotlib.collections", "plot").LineCollection, _dot_size(ax, arranged)
    if arranged.to_scale and dot < _LEAST_DOT:
        return
    _, _, segments, edges, to_scale = arranged
    sparse = to_scale and len(edges) <= 8 * len(arranged.points)
    alpha = 0.8 if sparse else min(max(20 / math.sqrt(len(edges) + 1), 0.08), 0.8)
    width, bold = max(dot / (6 if sparse else 12), 0.3), bold[edges]
    own = colours[graph.edges[edges[bold], 0]]
    ax.add_collection(lines(segments[~bold], colors=[_FAINT], linewidths=width, alpha=alpha / 2, zorder=1))
    ax.add_collection(lines(segments[bold], colors=own, linewidths=1.5 * width, alpha=alpha, zorder=2))


def paint_dots(
    ax: Any, graph: Graph, arranged: Arrangement, colours: NDArray[np.float64], labels: bool | None
) -> Any:
    points, colours, dot = arranged.points, colours[arranged.vertices], _dot_size(ax, arranged)
    rim = 0 if arranged.to_scale and dot <= _LEAST_DOT else dot / 16
    ax.scatter(*points.T, s=dot**2, c=colours, edgecolors="white", linewidths=rim, zorder=3, clip_on=False)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    if len(points) <= _MOST_LABELS if labels is None else labels:
        _write_labels(ax, [str(graph.labels[vertex]) for vertex in arranged.vertices], points, colours, dot)
    return ax


def _write_labels(
    ax: Any, names: list[str], points: NDArray[np.float64], colours: NDArray[np.float64], dot: float
) -> None:
    size = min(max(0.55 * dot, 5), 9)
    inside = max(map(len, names), default=0) * 0.6 * size <= dot
    style = {"textcoords": "offset points", "ha": "center", "va": "center_baseline", "usetex": False}
    if not inside:
        halo = _extras.require("matplotlib.patheffects", "plot").withStroke(linewidth=2, foreground="white")
        style["path_effects"] = [halo]
    for name, point, colour in zip(names, points, colours, strict=True):
        ink = "white" if inside and colour.mean() < 0.5 else "0.1"
        offset = (0, 0 if inside else 0.5 * dot + 0.7 * size)
        ax.annotate(plain(name), point, offset, color=ink, fontsize=size, zorder=4, **style)
