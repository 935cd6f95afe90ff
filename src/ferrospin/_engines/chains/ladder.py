"""The temperatures between a problem's own and infinity, spaced so that neighbours overlap."""

import math
from typing import NamedTuple

import numpy as np

from ferrospin._engines.chains.wiring import Wiring
from ferrospin._engines.kernels import HeatBath, Recording
from ferrospin._engines.running import run
from ferrospin._seeds import Seed
from ferrospin._statistics.intervals import Floats

_MOST_KNOTS = 48
_GROWTH = 1.25  # from one knot to the next, if there are few enough
_SETTLING, _MEASURED = 8, 24  # sweeps at each knot
_SPACING = 1.5  # of rungs, in length. About three exchanges in ten are then accepted.


class Path(NamedTuple):
    """Coldness from 0 to 1, and its *length*: the integral of the excess's standard deviation."""

    knots: Floats
    length: Floats

    def rungs(self) -> int:
        """How many it takes to reach infinite temperature."""
        return 1 + math.ceil(float(self.length[-1]) / _SPACING)

    def ladder(self, count: int) -> tuple[float, ...]:
        """The coldest ``count`` of them."""
        lengths = self.length[-1] * (1 - np.arange(1, count) / max(self.rungs() - 1, 1))
        return (1.0, *np.interp(lengths, self.length, self.knots).tolist())


def knots_of(wiring: Wiring) -> Floats:
    """From 0, through one at which every vertex is nearly free, to 1 in equal ratios."""
    span = math.log(max(wiring.strengths().max(initial=0), _GROWTH))
    count = min(math.ceil(span / math.log(_GROWTH)), _MOST_KNOTS)
    return np.concatenate([[0.0], np.exp(np.linspace(-span, 0, count + 1))])


def survey(wiring: Wiring, seed: Seed) -> Path:
    """Measured along one run that is cooled a knot at a time."""
    chain, knots = HeatBath(wiring, seed), knots_of(wiring)
    excess = np.empty((len(knots), _SETTLING + _MEASURED))
    for coldness, row in zip(knots, excess, strict=True):
        chain.set_coldness(coldness)
        run(Recording(chain, len(row), 1, None, None, row))
    deviation = excess[:, _SETTLING:].std(axis=1, ddof=1)
    # Where all is frozen, rungs still follow the logarithm of the coldness a little.
    steps = np.diff(knots) * (deviation[1:] + deviation[:-1]) / 2 + 1e-3
    # The variance is also the slope of the mean, which one run measures better where it is slow.
    fall = np.maximum(-np.diff(excess[:, _SETTLING:].mean(axis=1)), 0)
    steps = (steps + np.sqrt(fall * np.diff(knots))) / 2
    return Path(knots, np.concatenate([[0.0], np.cumsum(steps)]))
