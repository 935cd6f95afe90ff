"""Estimates against the temperature."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ferrospin._statistics.intervals import Floats, Summary


def paint_points(ax: Any, x: Floats, value: Floats, low: Floats, high: Floats, **style: Any) -> Any:
    """Returns their colour."""
    with np.errstate(invalid="ignore"):
        errors = np.maximum([value - low, high - value], 0)
    bars = ax.errorbar(x, value, errors, marker="o", markersize=3.5, linewidth=1, capsize=2, **style)
    return bars.lines[0].get_color()


def paint_scan(
    ax: Any, temperatures: Floats, runs: Summary, traces: Iterable[tuple[Floats, Summary]], label: str | None
) -> None:
    """The interval of what never varied could dwarf the rest, so it is left out."""
    value, low, high, stderr = runs
    low, high = np.where(stderr > 0, (low, high), value)
    colour = paint_points(ax, temperatures, value, low, high, label=label, linestyle="", zorder=3)
    for x, (value, low, high, stderr) in traces:
        ax.plot(x, value, color=colour, linewidth=1)
        ax.fill_between(x, low, high, stderr > 0, color=colour, alpha=0.25, linewidth=0)
