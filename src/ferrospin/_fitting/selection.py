"""Which edges the data support: an L1 path of the pseudo-likelihood, judged by the extended BIC."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from ferrospin._fitting.family import Array
from ferrospin._fitting.pseudo import PseudoLikelihood
from ferrospin._fitting.task import Task

_GAMMA = 0.25
_STEPS, _RATIO = 50, 0.87  # of the path, and from one strength to the next
_WORSE_STEPS = 8  # in a row, at which the path ends


def select(task: Task) -> NDArray[np.bool_]:
    """A mask of the pairs. The L1 norm is taken in the task's basis, so each statistic is standardised."""
    family, basis, m = task.family, task.basis, task.family.m
    objective, back = PseudoLikelihood(family, task.states), task.basis.T

    def smooth(halves: Array) -> tuple[float, Array]:
        """Each coupling is the difference of two positive coordinates, the second of which come last."""
        parameters = basis @ (halves[:-m] - np.pad(halves[-m:], (0, family.size - m)))
        value, gradient, *_ = objective(parameters)
        gradient = back @ (gradient + task.ridge * parameters)
        return value + task.ridge * (parameters @ parameters) / 2, np.append(gradient, -gradient[:m])

    charged = np.r_[np.ones(m), np.zeros(family.size - m), np.ones(m)]

    def solve(start: Array, strength: float, most: float = np.inf) -> Any:
        def penalised(halves: Array) -> tuple[float, Array]:
            value, gradient = smooth(halves)
            return value + strength * (charged @ halves), gradient + strength * charged

        bounds = Bounds(np.where(charged, 0, -np.inf), np.where(charged, most, np.inf))
        options = {"gtol": 0.02 / math.sqrt(task.rows), "ftol": 0}
        return minimize(penalised, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)

    # As if each vertex's regression had its own criterion, and an edge were a term in two of them.
    price = 2 * (math.log(task.rows) + 2 * _GAMMA * math.log(family.n - 1))
    found = solve(np.zeros(len(charged)), 0.0, 1e-300)
    best, chosen, worse = 2 * task.rows * found.fun, np.zeros(m, bool), 0
    for strength in np.abs(found.jac[:m]).max() * _RATIO ** np.arange(1, _STEPS):
        found = solve(found.x, strength)
        kept = np.abs(found.x[:m] - found.x[-m:]) > 1e-200
        criterion = 2 * task.rows * (found.fun - strength * (charged @ found.x)) + price * kept.sum()
        if criterion < best:
            best, chosen, worse = criterion, kept, 0
        elif (worse := worse + 1) == _WORSE_STEPS:
            break
    return chosen
