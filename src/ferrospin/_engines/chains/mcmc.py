"""The plan of ``method="mcmc"``: a ladder, the length of a run, and whether such runs have mixed.

All three come from trial runs. Those are made just as samples are, on random numbers of their own. So the
plan and its R-hat depend on the problem and ``steps`` alone.
"""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._engines.chains.ladder import survey
from ferrospin._engines.chains.wiring import Wiring, wire
from ferrospin._engines.kernels import HeatBath, Recording, Tempered
from ferrospin._engines.plan import Options, Plan
from ferrospin._engines.running import run
from ferrospin._errors import warn
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction
from ferrospin._statistics.intervals import Floats
from ferrospin._statistics.r_hat import BATCHES, MOST_R_HAT, RUNS, r_hat

_SEED = (0x6D636D63, 0)
_FEWEST_STEPS = 32
_MOST_DRAWS = 16  # in a batch
_MOST_WATCHED = 1024  # vertices
_COARSEST = 0.1  # a run is long enough once it is worth ten independent states
_SHORT_LADDER = 12  # one of no more rungs goes all the way to infinite temperature
_TRIED_RUNGS = (1, 4, 16, 32, 64)
_EASY_STEPS = 128  # sweeps within which a ladder's top rung should mix by itself
#: The pilot gives up before a trial of this much work, unless its runs have fewer sweeps than this in all.
_MOST_WORK, _MOST_SWEEPS = 2**31, 512
_WORK_UNWARNED = 2**29
_SECONDS_PER_UPDATE = 1e-9  # on the low side, since it decides a refusal


class Tuning(NamedTuple):
    ladder: tuple[float, ...]
    steps: int
    r_hat: float


def plan_mcmc(reduction: Reduction, options: Options) -> Plan | str:
    if options.bonds:
        return "it gives no bonds"
    problem, steps = reduction.problem, options.steps
    if steps == 0:
        raise ValueError("steps must be at least 1 for method='mcmc', not 0")
    wiring = wire(problem)
    _check_duration(wiring, 1, steps or 0, 1, 1)
    kept = derived(problem.graph, _last_tuning)
    known, tuning = kept.get(steps, (None, None))
    if tuning is None or known is not problem:
        tuning = Pilot(wiring).tune(steps)
        kept.clear()
        kept[steps] = problem, tuning
    _, steps, found = tuning
    if found > MOST_R_HAT:
        warn(
            f"method='mcmc' has not mixed in steps={steps}: r_hat is {found:.4g}, above {MOST_R_HAT}. "
            "Runs from different starts still disagree, so the result may be far off. Raise steps."
        )
    return _plan(tuning, reduction, wiring)


def _plan_again(tuning: Tuning, reduction: Reduction, _: Options) -> Plan:
    return _plan(tuning, reduction, wire(reduction.problem))


def _plan(tuning: Tuning, reduction: Reduction, wiring: Wiring) -> Plan:
    ladder, steps, found = tuning
    return Plan(
        partial(Tempered, reduction, wiring, ladder, steps),
        len(ladder) * steps * wiring.sweep_cost(),
        None,
        check_duration=partial(_check_duration, wiring, len(ladder), steps),
        r_hat=found,
        remake=partial(_plan_again, tuning),
    )


def _last_tuning(_: Graph) -> dict[int | None, tuple[SpinProblem, Tuning]]:
    return {}


def _check_duration(wiring: Wiring, rungs: int, steps: int, size: int, workers: object) -> None:
    seconds = size * steps * rungs * (len(wiring.free) + 16) * _SECONDS_PER_UPDATE
    what = f"method='mcmc' would make {size * steps * rungs:,} sweeps"
    _limits.check_duration(seconds, what, "Lower steps or size, raise workers", workers, size)


class Pilot:
    """Trial runs of one problem."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, self._work = wiring, 0.0
        free = wiring.free
        self._watched, self._try = free, cache(self._trial)
        if len(free) > _MOST_WATCHED:
            # The golden ratio spreads them evenly, and falls in with no lattice's period.
            places = np.arange(_MOST_WATCHED) * (math.sqrt(5) - 1) / 2 % 1
            self._watched = np.unique(free[(places * len(free)).astype(np.intp)])

    def tune(self, steps: int | None) -> Tuning:
        """Runs double in length until they are enough, or reach ``steps``. Longer ones are no worse."""
        if not len(self._wiring.free):
            return Tuning((1.0,), steps or 1, 1.0)
        ladder, length, mixed = self._choose_ladder(), _FEWEST_STEPS // 2, False
        while True:
            length = min(length, steps or length)
            found, coarseness = self._try(ladder, length)
            enough, mixed = mixed and found <= MOST_R_HAT and coarseness <= _COARSEST, found <= MOST_R_HAT
            sweeps = 2 * length * len(ladder)
            spent = sweeps > _MOST_SWEEPS and RUNS * sweeps * self._wiring.sweep_cost() > _MOST_WORK
            if enough or (spent if steps is None else length == steps):
                return Tuning(ladder, steps or length, found)
            length *= 2

    def _choose_ladder(self) -> tuple[float, ...]:
        """A long ladder stops where plain sweeps mix. If that is out of reach, it would only cost time."""
        path = survey(self._wiring, _SEED)
        for count in _TRIED_RUNGS:
            if path.rungs() <= max(count, _SHORT_LADDER):
                return path.ladder(path.rungs())
            ladder = path.ladder(count)
            if self._try(ladder[-1:], _EASY_STEPS)[0] <= MOST_R_HAT:
                return ladder
        return (1.0,)

    def _trial(self, ladder: tuple[float, ...], steps: int) -> tuple[float, float]:
        """R-hat, and the share of a variance that is left in a run's mean.

        The runs are watched for ``steps`` sweeps, with the moment at which a sample is taken in the middle.
        """
        self._charge(RUNS * len(ladder) * steps * 3 // 2)
        batch = -(-steps // BATCHES)
        thin = -(-batch // _MOST_DRAWS)
        draws = BATCHES * (batch // thin)
        n, q = self._wiring.cost.shape
        _limits.OUTPUT.check(
            8 * n * q * len(ladder), f"{len(ladder)} replicas of {q:,} colours a vertex take"
        )
        chain, runs = HeatBath(self._wiring, _SEED, ladder), []
        states, excess = np.empty((draws, n), np.int8 if q <= 128 else np.int32), np.empty((RUNS, draws))
        for index in range(RUNS):
            chain.start_run(index)
            run(Recording(chain, 1, steps // 2, None, None))
            run(Recording(chain, draws, thin, states, None, excess[index]))
            runs.append(states[:, self._watched])
        # The excess is at the rung's own temperature, and may be too large to square.
        excess = np.arcsinh((excess - excess.min()) * ladder[0] / n) * n
        readings = excess, *self._read(np.concatenate(runs))
        found = [r_hat(each.reshape(RUNS, BATCHES, draws // BATCHES, -1)) for each in readings]
        shares = (chance.sum() / (within.sum() + 0.01) for _, (chance, within) in found)
        return max(each for each, _ in found), max(shares)

    def _read(self, colours: NDArray[Any]) -> tuple[Floats, Floats]:
        """For each row of watched colours: a mark for each vertex, and two measures of order.

        A mark says whether the vertex has the colour that it has in the first row. If all colours are alike,
        it says whether the vertex agrees with another: no run need visit every recolouring of a state.
        """
        partner = np.arange(colours.shape[1]) // 2
        marks = colours == (colours[:, partner] if self._wiring.symmetric else colours[0])
        order = np.column_stack(
            [marks.sum(axis=1), np.sqrt([tally @ tally for tally in map(np.bincount, colours)])]
        )
        return marks.astype(np.float32), order

    def _charge(self, sweeps: int) -> None:
        before, self._work = self._work, self._work + sweeps * self._wiring.sweep_cost()
        if before <= _WORK_UNWARNED < self._work:
            warn(
                "method='mcmc' is still making trial runs, to learn how long a run takes to mix. "
                "The model is large or cold, so this may take a while."
            )
