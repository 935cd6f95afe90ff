"""Exact samples of a family's models, and whether they can be had."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._engines.plan import Options
from ferrospin._errors import NotCoalescedError
from ferrospin._fitting.family import Array
from ferrospin._fitting.task import Task
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling.choose import draws_of

_PATIENCE = 2**38  # visits to edges, for all the samples that a fit needs: some minutes
_TRIAL_SEED = (0x666974, 0)
_FEWEST_SWEEPS, _MOST_SWEEPS = 64, 4096  # of a trial


class NoSamples(Exception):
    """Its text ends a sentence."""


class Supply:
    """It numbers its samples through all the models, so that none shares random numbers with another.

    Unless it is ``patient``, it refuses a model of which ``needed`` samples would take too long. A trial on
    random numbers of its own decides that, so no sample that is used was drawn under a cap.
    """

    def __init__(self, task: Task, needed: int, patient: bool) -> None:
        self._family, self._running, self._needed, self._patient = task.family, task.running, needed, patient
        self._drawn = 0

    def aim(self, parameters: Array, engine: str | None = None) -> None:
        family, model = self._family, self._family.model(parameters)
        if self._patient:
            self._draws = draws_of(model, Options(engine=engine), self._running.seed)
            return
        try:
            if family.channels > 2 or standard_form(model).frustration:
                sweeps = _PATIENCE // (self._needed * (family.n + family.m))
                capped = Options(max_sweeps=int(np.clip(sweeps, _FEWEST_SWEEPS, _MOST_SWEEPS)))
                with warnings.catch_warnings():  # that it is slow, with advice for callers of ``sample``
                    warnings.simplefilter("ignore", UserWarning)
                    trial = draws_of(model, capped, _TRIAL_SEED).collect(0, 1)
                if self._visits(trial.work) > _PATIENCE:
                    raise NoSamples(f"{self._needed:,} exact samples of the fitted model would take too long")
            self._draws = draws_of(model, Options(), self._running.seed)
        except NotCoalescedError:
            raise NoSamples("no exact engine draws the fitted model quickly") from None

    def draw(self, size: int) -> NDArray[Any]:
        samples = self._draws.collect(self._drawn, size, self._running.workers, self._running.bar)
        self._drawn += size
        what, advice = f"the fit needs {self._needed:,} exact samples", 'Pass method="pseudolikelihood"'
        _limits.check_duration(1e-10 * self._visits(samples.work), what, advice, self._running.workers)
        return np.asarray(samples)

    def _visits(self, work: NDArray[np.int64]) -> float:
        """At most, for all the samples that are needed: an update may look at all of a vertex's edges."""
        return self._needed * float(work.mean()) * (1 + self._family.m / self._family.n)
