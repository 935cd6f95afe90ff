"""Coloured vertices on Matplotlib axes: as pixels for a lattice, and as dots and lines otherwise."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _extras
from ferrospin._graph import values
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph
from ferrospin._pictures.layout import layout

_MOST_LABELS = 40
_FAINT = (0.45, 0.45, 0.45)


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
    bold: NDArray[np.bool_],
    positions: Any,
    labels: bool | None,
) -> Any:
    """``bold`` marks the edges to draw in the colour of their ends."""
    if graph.shape is not None and graph._labels is None and positions is None and not labels:
        ax = axes_or_new(ax)
        rows, columns = (1, *graph.shape)[-2:]
        image = colours[: rows * columns].reshape(rows, columns, 3)
        ax.imshow(image, aspect="equal" if rows > 1 else max(1, columns / 12))
    else:
        points = points_of(graph, positions)
        ax = axes_or_new(ax)
        _dots_and_lines(
            ax, graph, points, colours / 255, bold, graph.n <= _MOST_LABELS if labels is None else labels
        )
    ax.set_axis_off()
    return ax


def points_of(graph: Graph, positions: Any) -> NDArray[np.float64]:
    if positions is None:
        return derived(graph, layout)
    points = np.asarray(values.points("positions", positions, graph), np.float64)
    if points.shape != (graph.n, 2) or not np.isfinite(points).all():
        raise ValueError(f"positions must be finite and of shape ({graph.n}, 2); found shape {points.shape}")
    return points


def _dots_and_lines(
    ax: Any,
    graph: Graph,
    points: NDArray[np.float64],
    colours: NDArray[np.float64],
    bold: NDArray[np.bool_],
    labelled: bool,
) -> None:
    lines = _extras.require("matplotlib.collections", "plot").LineCollection
    side = min(ax.bbox.width, ax.bbox.height) * 72 / ax.figure.dpi  # in points, like the sizes below
    dot = min(max(0.3 * side / math.sqrt(graph.n + 1), 1.5), 18)
    alpha = min(max(20 / math.sqrt(graph.m + 1), 0.08), 0.8)
    width = max(dot / 12, 0.3)
    faint, strong = graph.edges[~bold], graph.edges[bold]
    ax.add_collection(lines(points[faint], colors=[_FAINT], linewidths=width, alpha=alpha / 2, zorder=1))
    ax.add_collection(
        lines(points[strong], colors=colours[strong[:, 0]], linewidths=1.5 * width, alpha=alpha, zorder=2)
    )
    ax.scatter(
        *points.T, s=dot**2, c=colours, edgecolors="white", linewidths=dot / 16, zorder=3, clip_on=False
    )
    ax.set_aspect("equal", "datalim")
    if not labelled:
        return
    size = min(max(0.55 * dot, 5), 9)
    names = list(map(str, graph.labels))
    inside = max(map(len, names), default=0) * 0.6 * size <= dot
    style = {"textcoords": "offset points", "ha": "center", "va": "center_baseline", "usetex": False}
    if not inside:
        halo = _extras.require("matplotlib.patheffects", "plot").withStroke(linewidth=2, foreground="white")
        style["path_effects"] = [halo]
    for name, point, colour in zip(names, points, colours, strict=True):
        ink = "white" if inside and colour.mean() < 0.5 else "0.1"
        offset = (0, 0 if inside else 0.5 * dot + 0.7 * size)
        ax.annotate(plain(name), point, offset, color=ink, fontsize=size, zorder=4, **style)
