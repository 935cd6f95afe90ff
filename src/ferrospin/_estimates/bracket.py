"""log Z between two bounds, by annealing both ways along any path.

A rising run starts from the path's lower end, whose Z is known, and a falling run from a sample of the
model. Each adds up the change in its state's log weight as the path moves on. By Jarzynski's identity,
the rising sum A and the falling sum B, with the known Z counted in, satisfy

    E exp(A - log Z) = E exp(log Z - B) = 1,

however slowly the moves mix. The products of these over pairs of runs are martingales, even when earlier
runs choose the later ones' schedule. So by Ville's inequality, with probability 1 - delta and for all N,

    (sum A - log(2 / delta)) / N  <  log Z  <  (sum B + log(2 / delta)) / N.

Pairs are run until that interval is narrow enough. Tuning changes the cost, and never the guarantee.
The upper bound is as good as the falling runs' starts, and so proven if those are exact.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._engines.kernels import BUDGET
from ferrospin._engines.plan import Options
from ferrospin._parallel.jobs import Steps, Workers, split
from ferrospin._parallel.kernels import SILENT, Progress, closing
from ferrospin._parallel.run import run_parts
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import Seed
from ferrospin._statistics.intervals import Floats, evidence_for

_PILOT_PAIRS = 16
_MOST_GROWTH = 16  # of the runs' length, from one trial to the next
_TRUSTED_GROWTH = 8  # how far a trial's prediction is believed
_FEWEST_PAIRS = 8
_SECONDS_PER_VISIT = 3e-9  # of an edge or a vertex; on the low side, since it decides a refusal
ADVICE = "The cost goes as 1 / eps^2. Raise eps or workers"


class Asked(NamedTuple):
    """The arguments of ``log_partition``, once checked."""

    eps: float
    delta: float
    starts: Options
    seed: Seed
    workers: Workers
    progress: bool

    @property
    def slack(self) -> float:
        return evidence_for(self.delta)


@dataclass(frozen=True)
class RunPairs:
    """A `Job` whose units are pairs of runs. Its result's first axes are pair, direction and stretch."""

    draws: Draws  #: the falling runs' starts
    steps: NDArray[np.int64]  #: the moves in each stretch of the path

    def __call__(self, part: range) -> Steps[NDArray[Any]]:
        raise NotImplementedError

    def gains(self, sums: NDArray[Any]) -> Floats:
        """The change in log weight over each stretch of each run."""
        raise NotImplementedError

    def log_lower_end(self) -> float:
        """log Z where the path begins."""
        raise NotImplementedError

    def visits(self, moves: float) -> float:
        """Roughly the cost of a pair whose runs have so many moves."""
        graph = self.draws.model.graph
        return 2 * moves * (graph.n + graph.m + 32) + self.draws.plan.cost + 4096


R = TypeVar("R", bound=RunPairs)


class Bracket(Generic[R]):
    """One estimate in the making. No two pairs share a number, so all are independent."""

    def __init__(self, runs: R, asked: Asked) -> None:
        self._runs, self._asked, self._next = runs, asked, 0
        # The half-width is gap / 2 + slack / pairs, where gap is the mean of B - A, and a run's length is
        # inversely proportional to the gap. So the cost is least when the two terms are equal.
        self._gap = min(asked.eps, 1.0)
        self._planned = max(2 * asked.slack / self._gap, _FEWEST_PAIRS)
        self._check_cost(1)

    def summary(self, known: float) -> tuple[float, float, float, float]:
        """The value, low, high and standard error of log Z plus ``known``."""
        self._choose_steps()
        known += self._runs.log_lower_end()
        with Progress(self._asked.progress, round(self._planned), "pairs of runs") as bar:
            low, high, stderr = self._narrow(bar)
        rounding = 4 * math.ulp(known)  # beside huge couplings, more than the interval's own width
        ends = known + (low - rounding), known + (high + rounding)
        return known + (low + high) / 2, *ends, stderr

    def _pairs(self, count: int, progress: Progress = SILENT) -> Generator[NDArray[Any], None, None]:
        runs, first = self._runs, self._next
        self._next += count
        most = int(4 * BUDGET / runs.visits(float(runs.steps.sum())))
        parts = split(first, count, max(1, min(most, count // 8, runs.draws.part_size())))
        with closing(run_parts(runs, parts, self._asked.workers, progress)) as results:
            for sums in results:
                yield from sums

    def _choose_steps(self) -> None:
        """Lengthen trial runs until they can predict the steps that give the gap wanted."""
        self._set_steps(np.full(len(self._runs.steps), 2.0))
        while True:
            steps = self._runs.steps
            gains = self._runs.gains(np.array(list(self._pairs(_PILOT_PAIRS))))
            variances, totals = gains.var(axis=0, ddof=1).mean(axis=0), gains.sum(axis=2)
            gaps = totals[:, 1] - totals[:, 0]
            # Near equilibrium the gap is the variance of a run. Far from it, the gap is the larger.
            gap = max(totals.var(axis=0, ddof=1).mean(), gaps.mean() - gaps.std() / math.sqrt(len(gaps)))
            variances += max(gap - variances.sum(), 0.0) / len(steps)
            # A stretch adds length^2 / steps to the gap, so steps go in proportion to length.
            lengths = np.sqrt(variances * steps)
            lengths = np.maximum(lengths, lengths.mean() / 4)
            wanted = lengths * lengths.sum() / self._gap
            growth = wanted.sum() / steps.sum()
            self._check_cost(wanted.sum() / _MOST_GROWTH)
            if growth <= _TRUSTED_GROWTH:
                return self._set_steps(wanted)
            self._set_steps(wanted * min(_MOST_GROWTH / growth, 2 / _TRUSTED_GROWTH))

    def _set_steps(self, steps: NDArray[np.floating[Any]]) -> None:
        self._check_cost(steps.sum())
        self._runs = replace(self._runs, steps=np.maximum(np.ceil(steps), 1).astype(np.int64))

    def _check_cost(self, moves: float) -> None:
        seconds = self._planned * self._runs.visits(float(moves)) * _SECONDS_PER_VISIT
        what = f"log_partition at eps={self._asked.eps:g} is over {seconds:.2g} seconds of one core's work"
        _limits.check_duration(seconds, what, ADVICE, self._asked.workers)

    def _narrow(self, progress: Progress) -> tuple[float, float, float]:
        """Low, high and the standard error of their middle, for log Z less that of the path's lower end."""
        count, rising, falling, middle, squares = 0, 0.0, 0.0, 0.0, 0.0
        slack = self._asked.slack
        while True:
            batch, before = math.ceil(self._planned * 1.5), falling - rising
            with closing(self._pairs(batch, progress)) as pairs:
                for sums in pairs:
                    up, down = map(math.fsum, self._runs.gains(sums))
                    count, rising, falling = count + 1, rising + up, falling + down
                    surprise = (up + down) / 2 - middle
                    middle += surprise / count
                    squares += surprise**2 * (count - 1) / count
                    low, high = (rising - slack) / count, (falling + slack) / count
                    if high - low <= 2 * self._asked.eps and count >= _FEWEST_PAIRS:
                        return min(low, high), max(low, high), math.sqrt(squares / count / (count - 1))
            # The pilot was too hopeful. Longer runs dilute the gap of those already counted.
            shortfall = (falling - rising - before) / batch / self._gap
            self._set_steps(self._runs.steps * min(max(shortfall, 1.0), _MOST_GROWTH))
