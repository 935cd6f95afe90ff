"""Newton's method for a convex objective, which also finds out when there is no minimum.

Along a direction in which the objective falls for ever, the gain of each step shrinks while its length does
not. An optimiser that stops at a small gradient would call that a minimum.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from ferrospin._fitting.family import Array
from ferrospin._fitting.task import Task

#: The Hessian, or a function that multiplies by it.
Curvature: TypeAlias = Array | Callable[[Array], Array]

_MOST_STEPS, _MOST_HALVINGS, _MOST_PRODUCTS = 100, 30, 250
_FORCING = 0.03  # the share of the gradient that a step by conjugate gradients may leave
_NO_GAIN = 1e-4  # in the log-likelihood of all the data
_LONG, _IDLE_STEPS = 0.1, 3  # so many steps of that reach with no gain show that there is no minimum
ROUNDING = 1e-13


class Point(NamedTuple):
    value: float  #: infinite where it cannot be worked out
    gradient: Array
    curvature: Callable[[], Curvature]
    preconditioner: Any = None  #: for conjugate gradients, in the task's basis


Objective: TypeAlias = Callable[[Array], Point]


class Unbounded(Exception):
    """The objective does not rise along ``direction``."""

    def __init__(self, direction: Array) -> None:
        self.direction = direction


def minimise(objective: Objective, start: Array, task: Task, tolerance: float) -> tuple[Array, bool]:
    """With the task's ridge, until a step's reach is below ``tolerance``. Also whether that happened."""

    def height(point: Point, at: Array) -> float:
        return point.value + task.ridge * float(at @ at) / 2

    at, point, idle = start, objective(start), 0
    if point.value == np.inf:
        point = objective(at := 0 * start)
    for _ in range(_MOST_STEPS):
        step, slope = newton_step(point, at, task)
        reach, gain = task.family.reach(step).max(), -slope * task.rows
        if reach <= tolerance and gain <= max(tolerance, _NO_GAIN):
            return at + step, True
        idle = idle + 1 if gain < _NO_GAIN and reach > _LONG and not task.penalty else 0
        if idle == _IDLE_STEPS:
            raise Unbounded(step)
        length, before = min(1.0, (4 + task.family.reach(at).max()) / reach), height(point, at)
        for _ in range(_MOST_HALVINGS):
            point = objective(trial := at + length * step)
            if height(point, trial) <= before + 1e-4 * length * slope + ROUNDING * (abs(before) + len(at)):
                break
            length /= 2
        else:
            break
        at = trial
        task.running.bar.advance(1)
    return at, False


def newton_step(point: Point, at: Array, task: Task) -> tuple[Array, float]:
    """The step, and the slope along it."""
    basis, curvature, gradient = task.basis, point.curvature(), point.gradient + task.ridge * at
    if callable(curvature):
        back = basis.T

        def product(vector: Array) -> Any:
            change = basis @ vector
            return back @ (curvature(change) + task.ridge * change) + ROUNDING * vector

        operator = LinearOperator(basis.shape, product, dtype=np.float64)
        with np.errstate(all="ignore"):
            options = {"rtol": _FORCING, "maxiter": _MOST_PRODUCTS, "M": point.preconditioner}
            step = basis @ cg(operator, -(back @ gradient), **options)[0]
    else:
        try:
            step = -linalg.cho_solve(_factor(curvature, task.ridge + ROUNDING * task.scales), gradient)
        except linalg.LinAlgError:
            step = np.zeros_like(at)
    if not -np.inf < gradient @ step < 0:  # rounding has spoilt the curvature
        step = -(basis @ (basis.T @ gradient))
    return step, float(gradient @ step)


def as_matrix(curvature: Curvature, task: Task) -> Array:
    if not callable(curvature):
        return curvature
    matrix = np.eye(task.family.size)
    for row in matrix:
        row[:] = curvature(row)
        task.running.bar.advance(1)
    return (matrix + matrix.T) / 2


def inverse(hessian: Array, task: Task) -> Array:
    """Of the Hessian with the ridge. A singular one has a direction along which all points are as good."""
    try:
        factor = _factor(hessian, task.ridge)
        if task.penalty or (np.diag(factor[0]) ** 2 > 1e-11 * np.diag(hessian)).all():
            upper = np.triu(linalg.lapack.dpotri(*factor, overwrite_c=True)[0])
            return np.asarray(upper + np.triu(upper, 1).T)
    except linalg.LinAlgError:
        pass
    raise Unbounded(linalg.eigh(hessian, subset_by_index=(0, 0))[1][:, 0])


def _factor(hessian: Array, ridge: Array | float) -> Any:
    matrix = np.array(hessian, order="F")
    matrix[np.diag_indices_from(matrix)] += ridge
    return linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)
