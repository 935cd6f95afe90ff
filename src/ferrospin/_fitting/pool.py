"""Exact samples of several nearby models, which stand for any other near them by importance weights."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ferrospin._fitting.family import Array, Family
from ferrospin._fitting.newton import Curvature, Point, Unbounded, minimise
from ferrospin._fitting.task import Task

FEW = 16  #: parameters, whose statistics are kept in a table. For more, the states are kept

_LEAST_SHARE = 0.3  # of the latest batch's size, which must stay effective
_TOLERANCE, _MOST_BALANCING = 1e-3, 200


class _TooFar(Exception):
    pass


class Pool:
    """``statistics`` is a matrix or an operator, with a row for each sample.

    In a weak field an ordered Ising model seldom shows its other phase, and yet that can decide a shared
    field. So if ``mirrored``, each sample stands for itself and its opposite, whose rows follow all the
    others. Of the two, the first is the one whose mean spin has the sign of the data's.
    """

    def __init__(self, task: Task, mirrored: bool) -> None:
        self._task, self._copies, self._few = task, 1 + mirrored, task.family.size <= FEW
        self._origins, self._sizes, self._held = list[Array](), list[int](), list[NDArray[Any]]()

    def __len__(self) -> int:
        return sum(self._sizes)

    def add(self, origin: Array, parts: Iterable[NDArray[Any]]) -> None:
        """A batch of states, drawn at ``origin``."""
        family = self._task.family
        kept = [np.hstack([*family.statistics(part)]).T if self._few else part for part in parts]
        self._origins.append(origin)
        self._sizes.append(sum(map(len, kept)))
        self._held = [held := np.concatenate([*kept, *self._held])]  # the latest first, as the nearest
        self.statistics = held if self._few else _operator(family, held)
        if self._copies == 2:
            held[:, 1] = np.copysign(held[:, 1], self._task.means[1])
            self.statistics = np.concatenate([held, held * [1, -1]])
        self._drawn = self._mixture()

    def _mixture(self) -> Array:
        """Each sample's log density among all, with each batch's log Z made consistent with it (MBAR)."""
        logs = np.array([np.logaddexp.reduce(self._logs(origin)) for origin in self._origins])
        log_z, log_sizes = logs.mean(axis=1, keepdims=True), np.log(self._sizes)[:, None]
        for _ in range(_MOST_BALANCING):
            drawn: Array = np.logaddexp.reduce(log_sizes + logs - log_z)
            before, log_z = log_z, np.logaddexp.reduce(logs - drawn, axis=1, keepdims=True)
            if np.ptp(log_z - before) < _TOLERANCE / math.sqrt(self._task.rows):
                break
        return drawn

    def best(self) -> Array | None:
        """The maximum of the likelihood, if these samples reach it."""

        def objective(parameters: Array) -> Point:
            return self.point(parameters, least=_LEAST_SHARE * self._sizes[-1])

        try:
            best, found = minimise(objective, self._origins[-1], self._task, _TOLERANCE / self._task.family.n)
        except (_TooFar, Unbounded):
            return None
        return best if found else None

    def point(self, parameters: Array, one_phase: bool = False, least: float = 0.0) -> Point:
        table, (log_z, weights) = self.statistics, self.weights(parameters)
        if self._effective(weights) < least:
            raise _TooFar
        if one_phase and self._copies == 2:
            table, weights = table[: len(self)], weights.reshape(2, -1).sum(axis=0)
        means = table.T @ weights

        def product(change: Array) -> Array:
            return np.asarray(table.T @ (weights * (table @ change - means @ change)))

        def curvature() -> Curvature:
            return (table - means).T * weights @ (table - means) if self._few else product

        return Point(log_z - float(parameters @ self._task.means), means - self._task.means, curvature)

    def weights(self, parameters: Array) -> tuple[float, Array]:
        """The log of their sum, and the weights as shares of it."""
        logs = (self._logs(parameters) - self._drawn).ravel()
        weights = np.exp(np.maximum(logs - logs.max(), -300))
        return logs.max() + math.log(weights.sum()), weights / weights.sum()

    def worth(self, best: Array) -> float:
        """How many samples of the best model would leave the same error in the worst parameter."""
        effective = self._effective(weights := self.weights(best)[1])
        if not self._few:  # for normal statistics, a weighted mean is worst along the move, by this factor
            return effective / (1 + math.log(len(self) / effective))
        point = self.point(best)
        spread = np.linalg.pinv(np.asarray(point.curvature()) + self._task.ridge * np.eye(len(best)), 0)
        pulls = weights[:, None] * (self.statistics - self._task.means - point.gradient) @ spread
        errors = np.square(pulls.reshape(self._copies, len(self), -1).sum(axis=0)).sum(axis=0)
        return min(effective, float((np.diag(spread) / (errors + 1e-300)).min()))

    def blocks(self, most: int) -> Iterator[Array]:
        """The statistics of the first samples, as ``Family.statistics`` gives them."""
        return iter([self.statistics.T]) if self._few else self._task.family.statistics(self._held[0][:most])

    def _effective(self, weights: Array) -> float:
        return float(1 / np.square(weights.reshape(self._copies, -1).sum(axis=0)).sum())

    def _logs(self, parameters: Array) -> Array:
        return np.reshape(self.statistics @ parameters, (self._copies, -1))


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
