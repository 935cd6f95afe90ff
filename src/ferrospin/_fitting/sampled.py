"""The likelihood from exact samples (Geyer and Thompson).

Small batches give Newton steps while the maximum is far. Near it they are pooled, and each is drawn at the
best guess so far, until the pool is worth enough.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from scipy.linalg.blas import dsyrk

from ferrospin import _limits
from ferrospin._fitting.family import Array
from ferrospin._fitting.newton import ROUNDING, inverse, minimise, newton_step
from ferrospin._fitting.pool import FEW, Pool
from ferrospin._fitting.pseudo import TOLERANCE, PseudoLikelihood, first_guess
from ferrospin._fitting.supply import NoSamples, Supply
from ferrospin._fitting.task import MOST_PARAMETERS, Solution, Task
from ferrospin._parallel.jobs import split

_HOW = "likelihood, by exact samples"
_MOST_ROUNDS, _MOST_LARGE_ROUNDS = 40, 15
_FAR = 30  # squared standard errors of one row
_PER_ROW, _SPARE = 17, 25  # effective samples. Over 16 a row put the Monte Carlo error below a quarter
_BATCH, _HELD = 2**26, 2**30  # spins that are drawn at once, and that are kept unless the caller insists


class _Approach:
    """Newton steps. Each is limited, and more so after one that went too far."""

    def __init__(self, task: Task, mirrored: bool) -> None:
        self._task, self._limit, self._last = task, math.inf, np.zeros(task.family.size)
        #: The best shared field has the sign of the data's mean spin.
        self._side = math.copysign(1, task.means[-1]) * mirrored

    def on_its_side(self, parameters: Array) -> Array:
        return parameters * [1, 0] if parameters[-1] * self._side < 0 else parameters

    def step_from(self, origin: Array, pool: Pool) -> tuple[Array, bool]:
        """Where it leads, and whether the maximum is far."""
        task, reach, point = self._task, self._task.family.reach, pool.point(origin, one_phase=True)
        step, gradient = newton_step(point, origin, task)[0], point.gradient + task.ridge * origin
        if (origin + step)[-1] * self._side < 0:
            curvature = np.asarray(point.curvature())[0, 0] + task.ridge + ROUNDING * task.scales[0]
            step = np.array([-gradient[0] / curvature, -origin[1]])
        if far := bool(gradient @ step < -_FAR):
            self._limit = reach(self._last).max() / 2 if gradient @ self._last > 0 else 1.5 * self._limit
        limit = min(self._limit if far else math.inf, 0.3 * max(reach(origin).max(), 1))
        self._last = step * min(1, limit / (reach(step).max() or 1))
        return origin + self._last, far


def by_samples(task: Task, patient: bool) -> Solution:
    """Raises ``NoSamples`` if they are too dear, unless it is ``patient``.

    The likelihood has a maximum wherever the pseudo-likelihood has one. Otherwise only samples can show
    that it has, by surrounding the data, and they do that for a few parameters only.
    """
    start, few = first_guess(task), task.family.size <= FEW
    if few and (solution := _climb(start, task, patient)).converged:
        return solution
    if not task.penalty:
        minimise(PseudoLikelihood(task.family, task.states), start, task, TOLERANCE)
    return solution if few else _climb(start, task, patient)


def _climb(origin: Array, task: Task, patient: bool) -> Solution:
    family, few, wanted = task.family, task.family.size <= FEW, _PER_ROW * task.rows + _SPARE
    # Among many statistics, some vary once in all the rows of the data.
    size = least = 8 + 4 * family.size + (0 if few else 4 * task.rows)
    needed = int(1.3 * max(wanted, least))
    if not few and needed * family.n > _HELD and not patient:
        raise NoSamples(f"it would need {needed:,} exact samples at once")
    _limits.OUTPUT.check(needed * (64 * family.size if few else 2 * family.n), "the fit's exact samples need")
    mirrored = not family.q and family.couplings == family.fields == "shared"
    approach, supply, pool = _Approach(task, mirrored), Supply(task, needed, patient), Pool(task, mirrored)
    origin = approach.on_its_side(origin)
    for attempt in range(_MOST_ROUNDS if few else _MOST_LARGE_ROUNDS):
        supply.aim(origin)
        pool.add(origin, (supply.draw(len(part)) for part in split(0, size, max(_BATCH // family.n, 1))))
        if (best := pool.best()) is not None:
            if (worth := pool.worth(best)) >= wanted:
                return _solution(best, pool, task.rows / worth, task)
            origin, size = best, int(np.clip(1.15 * (wanted - worth), least, 4 * len(pool)))
        elif not few and len(pool) < needed:  # some statistic may not have varied yet
            size = needed - len(pool)
        else:
            # Likewise in a cold model, whose batches therefore grow as the rounds go by.
            (origin, far), size = approach.step_from(origin, pool), min(least << attempt // 8, needed)
            if far:
                pool, size = Pool(task, mirrored), size // 2 if few else needed
    return Solution(origin, False, _HOW, None)


def rows_for_errors(task: Task) -> int:
    """Samples enough for a covariance, even of statistics that the data show once."""
    return max(20_000 + 10 * task.family.size, 8 * task.rows)


def sampled_variances(blocks: Iterable[Array], weights: Array, task: Task) -> tuple[Array, float]:
    """Of the parameters, and their degrees of freedom. ``blocks`` has the statistics of the first samples."""
    size, used = task.family.size, 0
    squares, sums = np.zeros((size, size), order="F"), np.zeros(size)
    for block in blocks:
        roots = np.sqrt(weights[used : (used := used + block.shape[1])])
        deviations = (block - task.means[:, None]) * roots
        squares = dsyrk(1.0, deviations.T, 1.0, squares, trans=1, overwrite_c=True)
        sums += deviations @ roots
    total = weights[:used].sum()
    count = total**2 / np.square(weights[:used]).sum()
    covariance = (squares + np.triu(squares, 1).T - np.outer(sums, sums / total)) / total
    if size > FEW:  # for a rare statistic that no sample showed
        covariance[np.diag_indices(size)] += 0.01 * task.scales / count
    # The inverse of a sampled covariance is too large by about this factor.
    return np.diag(inverse(covariance, task)) / task.rows * max(1 - size / count, 0.5), max(count - size, 2)


def _solution(best: Array, pool: Pool, share: float, task: Task) -> Solution:
    """``share`` is the Monte Carlo variance over that which the data leave."""
    if task.family.size > MOST_PARAMETERS:
        return Solution(best, True, _HOW, None, simulated=math.sqrt(share))
    variances, freedom = sampled_variances(pool.blocks(rows_for_errors(task)), pool.weights(best)[1], task)
    return Solution(best, True, _HOW, variances * (1 + share), freedom, math.sqrt(share))
