"""The job of running numbered batches of trials."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._parallel.jobs import Steps, check_in
from ferrospin._parallel.pool import Pool
from ferrospin._reliability.kernels import Trials
from ferrospin._seeds import Seed

_BUDGET = 1 << 21  # a unit of work takes some nanoseconds
_PILOT_BATCH = 2**64 - 1
_FIRST_BATCH = 32
_BATCH_WORK = 1 << 22


class Sums(NamedTuple):
    """Over some trials."""

    trials: int
    total: float
    squares: float
    work: int
    tallies: Any = 0.0  #: an array, if the trials keep one

    def plus(self, other: "Sums") -> "Sums":
        return Sums(
            self.trials + other.trials,
            self.total + other.total,
            self.squares + other.squares,
            self.work + other.work,
            self.tallies + other.tallies,
        )

    @property
    def mean(self) -> float:
        return self.total / self.trials

    @property
    def variance(self) -> float:
        return max(0.0, self.squares / self.trials - self.mean**2)

    @property
    def work_each(self) -> float:
        return self.work / max(self.trials, 0.5)


NO_TRIALS = Sums(0, 0.0, 0.0, 0)


class Batches:
    """A `Job` whose units are the trials of ``kind(*arguments)``. A part is one batch."""

    __slots__ = ("_kernels", "arguments", "kind", "seed")

    def __init__(self, kind: Callable[..., Trials], arguments: tuple[Any, ...], seed: Seed) -> None:
        self.kind, self.arguments, self.seed = kind, arguments, seed
        self._kernels = Pool(partial(kind, *arguments))

    def __reduce__(self) -> tuple[Any, ...]:
        return Batches, (self.kind, self.arguments, self.seed)

    def __call__(self, part: range) -> Steps[Sums]:
        trials = self._start(part.start, len(part))
        while not trials.done:
            yield trials.run(_BUDGET)
        return self._collect(trials)

    def pilot(self, size: int, budget: int) -> Sums:
        """Trials to plan by, which stop at the budget and so must enter no estimate."""
        return self._collect(_run_pilot(self._start(_PILOT_BATCH, size), budget))

    def survey(self, size: int, budget: int) -> NDArray[np.float64]:
        """A pilot's trials, total and work in each stratum."""
        trials = self.kind(*self.arguments)
        sums = trials.survey()
        trials.start(self.seed, _PILOT_BATCH, size)
        _run_pilot(trials, budget)
        return sums

    def _start(self, batch: int, size: int) -> Trials:
        trials = self._kernels.take()
        trials.start(self.seed, batch, size)
        return trials

    def _collect(self, trials: Trials) -> Sums:
        sums = Sums(trials.count, trials.total, trials.squares, trials.work)
        if trials.tallies is not None:
            sums = sums._replace(tallies=trials.tallies.copy())
        self._kernels.give_back(trials)
        return sums


def _run_pilot(trials: Trials, budget: int) -> Trials:
    while not trials.done and trials.work < budget:
        trials.run(min(budget, _BUDGET))
        check_in()
    return trials


def largest_batch(work_each: float) -> int:
    return max(1, int(_BATCH_WORK / work_each))


def growing_parts(work_each: float) -> Iterator[range]:
    """Each adds a quarter, so that little is run beyond need."""
    start = 0
    while True:
        size = min(largest_batch(work_each), max(_FIRST_BATCH, start // 4))
        yield range(start, start + size)
        start += size
