"""log Z of a random-cluster model, with a proven interval, by annealing its q down to 1.

That is percolation, whose Z is known. The falling runs start from exact samples.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.kernels import BUDGET
from ferrospin._estimates.bracket import Asked, Bracket, RunPairs
from ferrospin._estimates.kernels import Annealer
from ferrospin._graph.values import Values
from ferrospin._models.problem import SpinProblem
from ferrospin._models.random_cluster import RandomCluster
from ferrospin._parallel.jobs import Steps, uncounted
from ferrospin._sampling.choose import draws_of
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats

_MOST_COLOURS = 2**31  # what the kernel's labels hold
_STRETCHES = 8
_TILT_SAMPLES = 64


@dataclass(frozen=True)
class BondRuns(RunPairs):
    """The last axis of its result has the clusters and the open edges."""

    p: Values
    q: float
    tilt: float

    def __call__(self, part: range) -> Steps[NDArray[np.int64]]:
        starts = np.asarray((yield from uncounted(self.draws(part))).bonds)
        annealer = Annealer(self.draws.model.graph, self.p, self.q, self.tilt, self.steps, self.draws.seed)
        sums = np.zeros((len(part), 2, len(self.steps), 2), np.int64)
        for row, pair in enumerate(part):
            for falling, start in enumerate((None, starts[row])):
                annealer.aim(2 * pair + falling, sums[row, falling], start)
                while not annealer.run(BUDGET):
                    yield 0
            yield 1
        return sums

    def gains(self, sums: NDArray[np.int64]) -> Floats:
        step = math.log(self.q) / len(self.steps) / self.steps
        gains: Floats = (sums[..., 0] + self.tilt * sums[..., 1]) * step
        return gains

    def log_lower_end(self) -> float:
        each = np.log(1 - self.p + self.p * self.q**-self.tilt)
        return float(np.broadcast_to(each, self.draws.model.graph.m).sum())


class Annealing(Bracket[BondRuns]):
    def __init__(self, problem: SpinProblem, asked: Asked) -> None:
        if problem.q > _MOST_COLOURS:
            raise ValueError(f"q must be at most {_MOST_COLOURS} for a graph this large, not {problem.q:g}")
        each = -np.expm1(-np.atleast_1d(problem.rate()))
        p = float(each[0]) if (each == each[0]).all() else each
        # Contraction stays off: the proof needs starts that are exact.
        starts = asked.starts._replace(eps=0.0)
        draws = draws_of(RandomCluster(problem.graph, p, problem.q), starts, asked.seed)
        super().__init__(BondRuns(draws, np.ones(_STRETCHES, np.int64), p, problem.q, 0.0), asked)

    def estimate(self, known: float) -> Estimate:
        """log Z, plus ``known``."""
        self._choose_tilt()
        return Estimate(*self.summary(known), False, "annealing", True)

    def _choose_tilt(self) -> None:
        """The tilt for which clusters + tilt * open edges, the rate of gain, varies least in the model.

        It is near 1 when there are few cycles, and near 1/2 at a planar critical point.
        """
        runs, self._runs = self._runs, replace(self._runs, steps=np.ones(1, np.int64))
        clusters, opened = np.array([sums[1, 0] for sums in self._pairs(_TILT_SAMPLES)]).T.tolist()
        covariance = len(opened) * sum(map(int.__mul__, clusters, opened)) - sum(clusters) * sum(opened)
        variance = len(opened) * sum(map(int.__mul__, opened, opened)) - sum(opened) ** 2
        tilt = min(max(-covariance / variance, 0.0), 1.0) if variance else float(opened[0] == 0)
        self._runs = replace(runs, tilt=tilt)
