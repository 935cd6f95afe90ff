"""The likelihood from exact samples.

Samples of one model stand for those near it, by importance weights (Geyer and Thompson). While the maximum is
too far for that, small batches give Newton steps towards it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dsyrk
from scipy.sparse.linalg import LinearOperator
from scipy.special import logsumexp

from ferrospin import _limits
from ferrospin._fitting.family import Array, Family
from ferrospin._fitting.newton import Point, Unbounded, inverse, minimise, newton_step
from ferrospin._fitting.pseudo import TOLERANCE, PseudoLikelihood, first_guess
from ferrospin._fitting.supply import NoSamples, Supply
from ferrospin._fitting.task import MOST_PARAMETERS, Solution, Task
from ferrospin._parallel.jobs import split

_HOW = "likelihood, by exact samples"
_MOST_ROUNDS = 40
_FEW = 16  # parameters, whose statistics are kept in a table
_PER_ROW, _SPARE = 17, 23  # effective samples. Over 16 a row put the Monte Carlo error below a quarter
_MARGIN = 1.35  # samples drawn for each of those
_LEAST_SHARE = 0.25  # of the samples that must stay effective
_BATCH, _HELD = 2**26, 2**30  # spins that are drawn at once, and that are kept unless the caller insists


class _TooFar(Exception):
    pass


class _Reweighted:
    """An objective, from the statistics of samples of the model at ``origin``: a matrix, or an operator.

    In a weak field an ordered Ising model seldom shows its other phase, and yet that can decide the field.
    So if ``mirrored``, each sample stands for itself and its opposite, whose rows follow all the others.
    """

    def __init__(self, statistics: Any, origin: Array, task: Task, mirrored: bool = False) -> None:
        self.statistics = np.concatenate([statistics, statistics * [1, -1]]) if mirrored else statistics
        self._task, self._origin, self._copies = task, origin, 1 + mirrored
        self._drawn = logsumexp((self.statistics @ origin).reshape(self._copies, -1), axis=0)

    def __call__(self, parameters: Array) -> Point:
        log_z, weights = self.weights(parameters)
        if self.share(weights) < _LEAST_SHARE:
            raise _TooFar
        means = self.statistics.T @ weights

        def product(change: Array) -> Array:
            return np.asarray(self.statistics.T @ (weights * (self.statistics @ change - means @ change)))

        return Point(log_z - float(parameters @ self._task.means), means - self._task.means, lambda: product)

    def best(self) -> Array | None:
        """The maximum, if these samples reach it."""
        try:
            best, found = minimise(self, self._origin, self._task, TOLERANCE / self._task.family.n)
        except (_TooFar, Unbounded):
            return None
        return best if found else None

    def weights(self, parameters: Array) -> tuple[float, Array]:
        logs = ((self.statistics @ parameters).reshape(self._copies, -1) - self._drawn).ravel()
        log_z = float(logsumexp(logs))
        return log_z, np.exp(np.maximum(logs - log_z, -300))

    def share(self, weights: Array) -> float:
        """Of the samples that are effective."""
        return _effective(weights.reshape(self._copies, -1).sum(axis=0)) / len(self._drawn)


class _Approach:
    """Newton steps from small batches. Each is limited, and more so after one that went too far."""

    def __init__(self, task: Task, mirrored: bool) -> None:
        self._task, self._limit, self._last = task, math.inf, np.zeros(task.family.size)
        #: The best shared field has the sign of the data's mean spin.
        self._side = math.copysign(1, task.means[-1]) * mirrored

    def on_its_side(self, parameters: Array) -> Array:
        return parameters * [1, 0] if parameters[-1] * self._side < 0 else parameters

    def step_from(self, origin: Array, statistics: Any) -> Array:
        task, reach = self._task, self._task.family.reach
        if self._side:
            statistics = np.column_stack([statistics[:, 0], self._side * np.abs(statistics[:, 1])])
        point = _Reweighted(statistics, origin, task)(origin)
        step = newton_step(point, origin, task)[0]
        if (origin + step)[-1] * self._side < 0:
            slope, curvature = point.gradient[0] + task.ridge * origin[0], statistics[:, 0].var() + task.ridge
            step = np.array([-slope / (curvature + 1e-13 * task.scales[0]), -origin[1]])
        turned = (point.gradient + task.ridge * origin) @ self._last > 0
        self._limit = reach(self._last).max() / 2 if turned else 1.5 * self._limit
        limit = min(self._limit, 0.3 * max(reach(origin).max(), 1))
        self._last = step * min(1, limit / (reach(step).max() or 1))
        return np.asarray(origin + self._last)


def by_samples(task: Task, patient: bool) -> Solution:
    """Raises ``NoSamples`` if they are too dear, unless it is ``patient``."""
    origin = first_guess(task)
    try:
        if not task.penalty:
            minimise(PseudoLikelihood(task.family, task.states), origin, task, TOLERANCE)
    except Unbounded:
        # The likelihood has a maximum wherever the pseudo-likelihood has one. Otherwise samples must show it.
        if task.family.size <= _FEW and (solution := _climb(origin, task, patient)).converged:
            return solution
        raise
    return _climb(origin, task, patient)


def _climb(origin: Array, task: Task, patient: bool) -> Solution:
    """Each round draws at ``origin`` until it has ``size`` samples. They are kept for as long as it stays."""
    family, few, wanted = task.family, task.family.size <= _FEW, _PER_ROW * task.rows + _SPARE
    size = small = 6 + 3 * family.size + (0 if few else 4 * task.rows)
    full = max(int(_MARGIN * wanted), 2 * small)
    if not few and full * family.n > _HELD and not patient:
        raise NoSamples(f"it would need {full:,} exact samples at once")
    _limits.OUTPUT.check(full * (32 * family.size if few else 2 * family.n), "the fit's exact samples need")
    mirrored = not family.q and family.couplings == family.fields == "shared"
    approach, supply = _Approach(task, mirrored), Supply(task, full, patient)
    origin, kept = approach.on_its_side(origin), list[NDArray[Any]]()
    for attempt in range(_MOST_ROUNDS):
        if not kept:
            supply.aim(origin)
        for part in split(0, size - sum(map(len, kept)), max(_BATCH // family.n, 1)):
            states = supply.draw(len(part))
            kept.append(np.hstack([*family.statistics(states)]).T if few else states)
        kept = [held := np.concatenate(kept)]
        statistics = held if few else _operator(family, held)
        objective = _Reweighted(statistics, origin, task, mirrored)
        if (best := objective.best()) is None:
            if few or size >= full:
                origin, kept = approach.step_from(origin, statistics), []
                size = min(small << attempt // 10, full) if few else full
            else:  # some statistic may never have varied
                size = min(4 * size, full)
            continue
        weights = objective.weights(best)[1]
        distance = -math.log(objective.share(weights))  # squared, in the standard errors of one row
        # For normal statistics the variance of a weighted mean is greatest along the move, by 1 + distance.
        effective = size * math.exp(-distance) / (1 + distance)
        if effective >= wanted:
            blocks = [objective.statistics.T] if few else family.statistics(held[: rows_for_errors(task)])
            return _solution(best, blocks, weights, effective, task)
        if distance > 0.1 + 2 * family.size / size:  # more than the noise of so few samples
            origin, kept = best, []
        enough = math.ceil(1.1 * size * wanted / effective) if kept else size
        size = min(4 * size, full) if size < full else enough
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
    total, count = weights[:used].sum(), _effective(weights[:used])
    covariance = (squares + np.triu(squares, 1).T - np.outer(sums, sums / total)) / total
    if size > _FEW:  # for a rare statistic that no sample showed
        covariance[np.diag_indices(size)] += 0.01 * task.scales / count
    # The inverse of a sampled covariance is too large by about this factor.
    return np.diag(inverse(covariance, task)) / task.rows * max(1 - size / count, 0.5), max(count - size, 2)


def _solution(best: Array, blocks: Iterable[Array], weights: Array, effective: float, task: Task) -> Solution:
    share = task.rows / effective
    if task.family.size > MOST_PARAMETERS:
        return Solution(best, True, _HOW, None, simulated=math.sqrt(share))
    variances, freedom = sampled_variances(blocks, weights, task)
    return Solution(best, True, _HOW, variances * (1 + share), freedom, math.sqrt(share))


def _effective(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _operator(family: Family, states: NDArray[Any]) -> Any:
    """The matrix of the statistics, which would not fit in memory."""

    def log_weights(parameters: Array) -> Array:
        matrix, fields = family.linear(parameters)
        halved = matrix / 2
        return np.hstack(
            [np.einsum("vcr,vcr->r", family.pull(halved, fields, x), x) for x in family.features(states)]
        )

    def totals(weights: Array) -> Array:
        def blocks() -> Iterable[tuple[Array, Array]]:
            used = 0
            for block in family.features(states):
                yield block * weights[used : (used := used + block.shape[2])], block

        return family.total(blocks(), 0.5)

    return LinearOperator((len(states), family.size), log_weights, totals, dtype=np.float64)
