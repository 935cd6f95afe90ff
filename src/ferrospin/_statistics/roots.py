"""Where an estimated curve passes through 0."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ferrospin._statistics.intervals import Floats, Summary

_FINE = 257


class Change(NamedTuple):
    """Two points between which a curve surely changes sign."""

    before: float
    after: float
    falls: bool
    sigmas: float  #: how many standard errors from 0 it gets, on the side where that is less


def sigmas(curve: Summary) -> Floats:
    """How many standard errors each point lies above 0. It is 0 wherever the interval holds 0."""
    value, low, high, stderr = curve
    return np.divide(value, stderr, out=np.zeros(len(value)), where=(stderr > 0) & ((low > 0) | (high < 0)))


def sign_changes(grid: Floats, scores: Floats, least: float) -> list[Change]:
    """Points that are fewer than ``least`` standard errors from 0 do not count, so noise makes no change."""
    sure = np.abs(scores) >= least
    grid, scores = grid[sure], scores[sure]
    turns = 1 + np.flatnonzero(np.diff(np.sign(scores)))
    heights = [np.abs(stretch).max(initial=0) for stretch in np.split(scores, turns)]
    return [
        Change(grid[turn - 1], grid[turn], scores[turn] < 0, min(heights[k : k + 2]))
        for k, turn in enumerate(turns)
    ]


def root(curve: Callable[[Floats], Summary], change: Change) -> tuple[float, float, float, float]:
    """Its value, low, high and standard error. The interval spans the points whose own intervals hold 0."""
    grid = np.linspace(change.before, change.after, _FINE)
    value, low, high, stderr = curve(grid)
    if change.falls:
        value, low, high = -value, -high, -low
    middle = _zeros(grid, value)
    at, first, last = middle[len(middle) // 2], _zeros(grid, high)[0], _zeros(grid, low)[-1]
    rise = np.interp(last, grid, value) - np.interp(first, grid, value)
    return at, first, last, float(np.interp(at, grid, stderr) * (last - first) / rise) if rise > 0 else 0.0


def _zeros(grid: Floats, values: Floats) -> Floats:
    """Of a curve that starts below 0 and ends above it."""
    values = np.nan_to_num(values).clip(-1e300, 1e300)
    k = np.flatnonzero(np.diff(values > 0))
    zeros: Floats = grid[k] + (grid[k + 1] - grid[k]) * (values[k] / (values[k] - values[k + 1]))
    return zeros
