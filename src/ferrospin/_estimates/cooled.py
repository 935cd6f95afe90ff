"""log Z of any model with spins, by annealing its temperature from infinity.

The falling runs start from samples of ``method="mcmc"``, so the interval's upper end is not proven.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ferrospin._engines.chains.ladder import knots_of
from ferrospin._engines.chains.wiring import Wiring, wire
from ferrospin._engines.kernels import BUDGET
from ferrospin._estimates.bracket import Asked, Bracket, RunPairs
from ferrospin._estimates.kernels import Cooling
from ferrospin._models.model import Model, needing_spins, problem_of
from ferrospin._parallel.jobs import Steps, uncounted
from ferrospin._sampling.choose import draws_of
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats

_RISING = 2**63  # where the numbers of rising runs begin, clear of those of the samples


@dataclass(frozen=True)
class SpinRuns(RunPairs):
    """Its result has the sums of the excess."""

    wiring: Wiring
    knots: Floats

    def __call__(self, part: range) -> Steps[Floats]:
        spins = (yield from uncounted(self.draws(part))).spins
        starts = needing_spins(self.draws.model, "annealing").colours(spins)
        cooling = Cooling(self.wiring, self.knots, self.steps, self.draws.seed)
        sums = np.zeros((len(part), 2, len(self.steps)))
        for row, pair in enumerate(part):
            for falling, (index, start) in enumerate([(_RISING + pair, None), (pair, starts[row])]):
                cooling.aim(index, sums[row, falling], start)
                while not cooling.run(BUDGET):
                    yield 0
            yield 1
        return sums

    def gains(self, sums: Floats) -> Floats:
        return -sums * np.diff(self.knots) / self.steps

    def log_lower_end(self) -> float:
        return len(self.wiring.free) * math.log(self.wiring.cost.shape[1])


def cooled_log_partition(model: Model, log_floor: float, asked: Asked) -> Estimate:
    """``log_floor`` is the log weight that the problem's weights are relative to."""
    needing_spins(model, "method='mcmc'")
    draws, wiring = draws_of(model, asked.starts, asked.seed), wire(problem_of(model))
    knots = knots_of(wiring)
    bracket = Bracket(SpinRuns(draws, np.ones(len(knots) - 1, np.int64), wiring, knots), asked)
    return Estimate(*bracket.summary(log_floor), False, "mcmc", False, r_hat=draws.plan.r_hat)
