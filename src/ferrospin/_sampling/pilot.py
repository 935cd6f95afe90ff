"""A pilot: a trial of an engine on random numbers of its own. It reads the clock only to warn."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np

from ferrospin._engines.kernels import BUDGET
from ferrospin._engines.plan import Plan
from ferrospin._errors import warn

_SEED = (0x70696C6F74, 0)
_SECONDS_UNWARNED = 2.0
_MANY_DEVIATIONS = 20


class Wait:
    """Warns once, if ``check`` is still being called after about two seconds."""

    __slots__ = ("_due", "_message")

    def __init__(self, message: Callable[[], str]) -> None:
        self._message, self._due = message, time.monotonic() + _SECONDS_UNWARNED

    def check(self) -> None:
        if time.monotonic() > self._due:
            self._due = math.inf
            warn(self._message())


class Pilot:
    """One engine's trial. A success is a meeting of its chains, or else a whole sample."""

    def __init__(self, plan: Plan, wait: Wait) -> None:
        self._kernel, self._wait, self._slice = plan.make_kernel(), wait, plan.cost / 8 + 16
        self.work = self.sweeps = 0.0
        self.successes, self.setup = 0, plan.setup
        #: Over the last call of ``run``: the sweeps, and the mean and deviation of the disagreement.
        self.window, self.disagreement, self.deviation = 0.0, math.inf, 0.0
        self._begin()

    def _begin(self) -> None:
        self._kernel.aim(_SEED, self.successes, (None, None, np.empty(1, np.int64)))
        self._kernel.scout()

    def run(self, work: float, successes: int, sweeps: float = math.inf) -> bool:
        """Go on until it has had so many successes, which it reports, or so much work or sweeps in all."""
        before, total, squares = self.sweeps, 0.0, 0.0
        while self.successes < successes and self.work < work and self.sweeps < sweeps:
            budget = int(min(max(self._slice, self.work / 8), BUDGET))
            self._kernel.run(budget)
            met, swept, more, more_squares = self._kernel.watch()
            self.work, self.sweeps = self.work + budget, self.sweeps + swept
            total, squares = total + more, squares + more_squares
            self._wait.check()
            if met or self._kernel.done:
                self.successes += 1
                self._begin()
        if window := self.sweeps - before:
            self.window, self.disagreement = window, total / window
            self.deviation = math.sqrt(max(squares / window - self.disagreement**2, 0.0))
        return self.successes >= successes

    def sample_cost(self) -> float:
        return self.work / self.successes if self.successes else math.inf

    def is_stuck(self, deviations: float = _MANY_DEVIATIONS) -> bool:
        """Whether the disagreement has stayed so many standard deviations above zero."""
        return self.window >= 100 and self.disagreement > deviations * max(self.deviation, 1.0)
