"""The temperatures for which a scan's runs can speak, and which to add where they cannot."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._statistics.histograms import Histogram
from ferrospin._statistics.intervals import Floats
from ferrospin._statistics.reweighting import Pool, linked

_FACTORS = 1 + np.geomspace(1e-7, 1, 128)  # by which a temperature is tried beyond the last run
_POINTS_A_GAP = 16


class Stretch(NamedTuple):
    """Runs that overlap, and the temperatures from ``low`` to ``high`` that they reach."""

    pool: Pool
    runs: Floats
    low: float
    high: float

    def grid(self) -> Floats:
        """Points that follow any curve along it."""
        knots = np.unique([self.low, *self.runs, self.high])
        return np.append(np.linspace(knots[:-1], knots[1:], _POINTS_A_GAP, False).T, knots[-1])

    def next_run(self, hotter: bool) -> float:
        """A temperature beyond one end, at which a run would still overlap."""
        run, end = (self.runs[-1], self.high) if hotter else (self.runs[0], self.low)
        return _rounded(end * ((end / run) ** 2 if end != run else 1.1 if hotter else 0.9), run)


class Reach:
    """The runs of a scan, pooled wherever they overlap.

    A state has the weight exp(-beta(T) level). With no ``beta``, each run stands alone.
    """

    def __init__(
        self,
        runs: Sequence[Histogram],
        temperatures: Floats,
        beta: Callable[[Floats], Floats] | None = None,
        jump: float = 1,
    ) -> None:
        order = np.argsort(temperatures)
        runs, temperatures = [runs[k] for k in order], temperatures[order]
        self.beta, self.is_pooled = beta or np.zeros_like, beta is not None
        betas = self.beta(temperatures)
        halfway = [0, *(temperatures[:-1] / 2 + temperatures[1:] / 2), math.inf]
        self.stretches = []
        for part in linked(runs, betas) if beta else (slice(k, k + 1) for k in range(len(runs))):
            pool, own = Pool(runs[part], betas[part], jump), temperatures[part]
            low, high = own[0], own[-1]
            if beta:
                low = max(self._furthest(pool, low, 1 / _FACTORS), halfway[part.start])
                high = min(self._furthest(pool, high, _FACTORS), halfway[part.stop])
            self.stretches.append(Stretch(pool, own, low, high))

    def _furthest(self, pool: Pool, run: float, factors: Floats) -> float:
        reached = np.logical_and.accumulate(pool.reaches(self.beta(run * factors))).sum()
        return _rounded(run * factors[reached - 1], run) if reached else run

    def holds(self, temperatures: Floats) -> NDArray[np.bool_]:
        lows = np.array([*(stretch.low for stretch in self.stretches), math.inf])
        return temperatures >= lows[self._places(temperatures)]

    def locate(self, temperatures: Floats, name: str) -> NDArray[np.intp]:
        """The number of each one's stretch."""
        beyond = np.unique(temperatures[~self.holds(temperatures)])
        if len(beyond):
            first, nearest = beyond[0], self.stretch_at(beyond[0])
            hotter = first > nearest.high
            gap = abs(nearest.next_run(hotter) - nearest.runs[-1 if hotter else 0])
            others = f", and others up to {beyond[-1]:.10g}" * (len(beyond) > 1)
            raise ValueError(
                f"temperature {first:.10g} is beyond the runs' reach, which for {name!r} is {self}. "
                f"Add a run at {first:.10g}{others}. Runs about {gap:.2g} apart would overlap."
            )
        return self._places(temperatures)

    def _places(self, temperatures: Floats) -> NDArray[np.intp]:
        return np.searchsorted([stretch.high for stretch in self.stretches], temperatures)

    def stretch_at(self, temperature: float) -> Stretch:
        """Or the nearest."""
        return min(self.stretches, key=lambda each: max(each.low - temperature, temperature - each.high))

    def grid(self) -> Floats:
        return np.unique(np.concatenate([stretch.grid() for stretch in self.stretches]))

    def missing(self, low: float, high: float) -> list[float]:
        """A temperature in each gap between ``low`` and ``high``."""
        gaps = [(cold, hot) for cold, hot in pairwise(self.stretches) if low <= cold.high < high]
        return [_rounded(cold.high / 2 + hot.low / 2, cold.runs[-1]) for cold, hot in gaps]

    def __str__(self) -> str:
        return ", ".join(f"{stretch.low:.10g} to {stretch.high:.10g}" for stretch in self.stretches)


def _rounded(temperature: float, origin: float) -> float:
    """To the second digit of its distance from ``origin``."""
    distance = abs(temperature - origin)
    return round(float(temperature), 1 - math.floor(math.log10(distance))) if distance else origin
