"""A run's measurements, in a table whose size does not depend on their number.

Reweighting needs sums of A w(x), where A is measured, x is the energy or the number of open bonds, and w is
smooth but not known yet. So each measurement is shared among the four nearest levels of a grid, by the
weights of cubic interpolation. The spacing is the least power of two that covers the run. If x is a whole
number and the spacing is at most 1, nothing is lost. Otherwise the error falls as its fourth power.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._statistics.intervals import Floats, even_shares

_MOST_GROUPS = 32
_LEVELS, _LEVELS_IF_WIDE, _WIDE = 128, 48, 256
_MOST_ROWS, _MOST_ENTRIES = 1024, 1 << 18  # of a batch
_SNAP = 2.0**20  # a value that is off a level only by rounding is put on it


class Histogram(NamedTuple):
    """One run. Columns are kept relative to the first measurement, so what never varies is exactly 0."""

    levels: Floats  #: ascending
    origin: Floats  #: the first measurement; NaN in a column that is never defined
    sums: Floats  #: by group of chains, level, and then the count followed by the columns

    @property
    def counts(self) -> Floats:
        counts: Floats = self.sums[..., 0].sum(axis=0)
        return counts

    @property
    def blur(self) -> float:
        """The spacing, or 0 if every measurement was on a level. Only interpolation makes negative counts."""
        return float(np.diff(self.levels).min()) if self.sums[..., 0].min() < 0 else 0.0


def group_sizes(chains: int) -> NDArray[np.int64]:
    """How many consecutive chains go to each group of the jackknife."""
    return even_shares(chains, min(chains, _MOST_GROUPS))


def table_shape(chains: int, columns: int) -> tuple[int, int, int]:
    """The most that `Histogram.sums` can need."""
    return min(chains, _MOST_GROUPS), _LEVELS_IF_WIDE if columns > _WIDE else _LEVELS, 1 + columns


class Binner:
    """Makes a `Histogram` of measurements that come in order, however they are cut into pieces."""

    def __init__(self, chains: int, each: int, first: Floats) -> None:
        """``each`` chain makes that many measurements, and ``first`` is the first of all."""
        self._origin, self._sums = first.copy(), np.zeros(table_shape(chains, len(first)))
        self._left = [int(size) * each for size in group_sizes(chains)]
        rows = min(_MOST_ROWS, 1 + _MOST_ENTRIES // len(first), self._left[0])
        self._x, self._rows = np.empty(rows), np.ones((rows, 1 + len(first)))
        self._undefined = 1 + np.flatnonzero(np.isnan(first))
        self._group = self._held = self._lowest = 0
        self._spacing = 0.0

    def add(self, x: Floats, rows: Floats) -> None:
        while len(x):
            batch = min(len(self._x), self._left[self._group])
            taken = min(len(x), batch - self._held)
            place = slice(self._held, self._held + taken)
            self._x[place], self._rows[place, 1:] = x[:taken], rows[:taken] - self._origin
            x, rows, self._held = x[taken:], rows[taken:], place.stop
            if self._held == batch:
                self._rows[:, self._undefined] = 0
                self._deposit(self._x[:batch], self._rows[:batch])
                self._left[self._group] -= batch
                self._group, self._held = self._group + (not self._left[self._group]), 0

    def histogram(self) -> Histogram:
        used = np.flatnonzero(self._sums.any(axis=(0, 2)))
        levels: Floats = np.multiply(self._lowest + used, self._spacing)
        return Histogram(levels, self._origin, self._sums.take(used, axis=1))

    def _deposit(self, x: Floats, rows: Floats) -> None:
        low, high, levels = float(x.min()), float(x.max()), self._sums.shape[1]
        bottom, top = (self._lowest + 1) * self._spacing, (self._lowest + levels - 3) * self._spacing
        if not bottom <= low <= high < top:
            old = self.histogram()
            low, high = old.levels.min(initial=low), old.levels.max(initial=high)
            least = max((high - low) / (levels - 8), high * 2.0**-30, self._spacing, 1e-200)
            self._spacing = 2.0 ** math.ceil(math.log2(least))
            self._lowest = round((low + high) / 2 / self._spacing) - levels // 2 + 1
            self._sums = self._shares(old.levels) @ old.sums
        self._sums[self._group] += self._shares(x) @ rows

    def _shares(self, x: Floats) -> Floats:
        """A column for each value, with its share in each level."""
        cell, t = np.divmod(np.rint((x / self._spacing - self._lowest) * _SNAP) / _SNAP, 1)
        outer, inner = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
        shares = np.zeros((self._sums.shape[1], len(x)))
        near = cell.astype(np.intp) + np.arange(-1, 3)[:, None]
        shares[near, np.arange(len(x))] = outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)
        return shares
