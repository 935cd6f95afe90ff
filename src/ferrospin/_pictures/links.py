"""Edges coloured and thickened by a number each."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _extras
from ferrospin._graph.graph import Graph
from ferrospin._pictures import canvas

# Each darkens away from 0, so that the large values stand out in grey print too.
_POSITIVE = ["#cfd4d9", "#f2b950", "#d1495b", "#4a1030"]
_NEGATIVE = ["#cfd4d9", "#7fb7df", "#3b6fa8", "#14233c"]
_DOT = 110  # a grey
_CROWDED = 1000  # vertices, whose dots would hide the edges
_WIDEST_POWER = 200  # of ten. Matplotlib's scales overflow or collapse near the ends of the floats


def paint_links(
    ax: Any,
    graph: Graph,
    values: NDArray[np.float64],
    positions: Any,
    labels: bool | None,
    strength: str = "",
) -> Any:
    """If the values are a ``strength``, which titles the colour bar, an edge thins to nothing at 0."""
    arranged = canvas.arrange(graph, positions)
    ax, (values, title) = canvas.axes_or_new(ax), _in_range(values[arranged.edges], strength)
    largest, signed = float(np.abs(values).max(initial=0)) or 1.0, bool((values < 0).any())
    ramp = _extras.require("matplotlib.colors", "plot").LinearSegmentedColormap.from_list(
        "links", _NEGATIVE[:0:-1] * signed + _POSITIVE
    )
    order = np.argsort(np.abs(values), kind="stable")  # the largest on top
    thinnest = min(max(12 / math.sqrt(graph.m + 1), 0.3), 1.2)
    least, gain = (0, 1.2 + 4 * thinnest) if strength else (thinnest, 1.2 + 2 * thinnest)
    end = largest * (1.25 if strength else 1)  # the darkest colours of the two signs look alike
    lines = _extras.require("matplotlib.collections", "plot").LineCollection(
        arranged.segments[order],
        array=values[order],
        cmap=ramp,
        clim=(-end * signed, end),
        linewidths=least + gain * np.abs(values[order]) / largest,
        capstyle="round",
        zorder=4 if graph.n > _CROWDED and not labels else 2,
    )
    ax.add_collection(lines)
    ax.figure.colorbar(lines, ax=ax, shrink=0.6, label=title)
    dots = arranged._replace(to_scale=False)  # small, so that the edges show
    return canvas.paint_dots(ax, graph, dots, np.full((graph.n, 3), _DOT / 255), labels)


def _in_range(values: NDArray[np.float64], title: str) -> tuple[NDArray[np.float64], str]:
    """Huge or tiny values are drawn in units of a power of ten, which the title then names."""
    power = math.floor(math.log10(np.abs(values).max(initial=0) or 1))
    if abs(power) <= _WIDEST_POWER:
        return values, title
    unit = 10.0 ** max(power, -307)
    return values / unit, f"{title or 'value'} / {unit:.0e}"
