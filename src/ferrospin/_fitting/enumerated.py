"""The likelihood of a few Ising spins, from sums over all their states.

With the spins in three groups, a state's weight is F[a, b] G[b, c] H[c, a]. So a sum over one group is a
product of matrices, and a Walsh–Hadamard transform of what is left gives the mean of every product of spins.
A product of at most four has at most one spin in some group, which is the group to sum first.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import hadamard

from ferrospin._fitting.family import Array
from ferrospin._fitting.newton import Point
from ferrospin._fitting.task import Task

MOST_SPINS = 25


class Enumerated:
    """An objective. A product of spins is named by a mask."""

    how = "likelihood, by enumeration"
    cost = 0.0  #: beside that of elimination

    def __init__(self, task: Task) -> None:
        self._task, n = task, task.family.n
        self._groups = np.array_split(np.arange(n), 3)
        self._walsh = [hadamard(2 ** len(group), np.float64) for group in self._groups]
        bits = 1 << np.arange(n)
        self._masks = np.concatenate([bits[task.family.ends].sum(axis=1), bits])
        self._products, self._product_of = np.unique(self._masks[:, None] ^ self._masks, return_inverse=True)

    def __call__(self, parameters: Array) -> Point:
        task, family = self._task, self._task.family
        log_scale, factors = self._factors(parameters)
        total = float(np.vdot(factors[0] @ factors[1], factors[2].T))
        if total < 1e-80:  # the floor under the factors would show
            return Point(math.inf, parameters, lambda: parameters)
        means = self._sums(factors, self._masks) / total

        def join(each: Array) -> Array:
            return family.join(each[: family.m], each[family.m :, None])

        def hessian() -> Array:
            products = self._sums(factors, self._products)[self._product_of].reshape(len(means), -1) / total
            return join(join(products - np.outer(means, means)).T)

        value = log_scale + math.log(total) - float(parameters @ task.means)
        return Point(value, join(means) - task.means, hessian)

    def _factors(self, parameters: Array) -> tuple[float, list[Array]]:
        """F, G and H, each with the weights within its first group, and what they were divided by."""
        family = self._task.family
        couplings, fields = family.by_pair(parameters), family.by_site(parameters)
        matrix = np.zeros((family.n, family.n))
        matrix[tuple(family.ends.T)] = couplings
        matrix += matrix.T
        spins = [w[:, 1 << np.arange(len(group))] for w, group in zip(self._walsh, self._groups, strict=True)]
        logs = []
        for k, group in enumerate(self._groups):
            own = ((spins[k] @ matrix[np.ix_(group, group)] / 2 + fields[group, 0]) * spins[k]).sum(axis=1)
            logs.append(own[:, None] + spins[k] @ matrix[np.ix_(group, self._groups[k - 2])] @ spins[k - 2].T)
        # A factor's rows are scaled one by one, and hand their scales on to the columns of the one before.
        for k in (2, 1):
            tops = logs[k].max(axis=1)
            logs[k] -= tops[:, None]
            logs[k - 1] += tops
        top = float(logs[0].max())
        logs[0] -= top
        return top, [np.exp(np.maximum(log, -230)) for log in logs]

    def _sums(self, factors: list[Array], masks: NDArray[np.int64]) -> Array:
        """Of the weight times each product."""
        sizes = np.array([len(group) for group in self._groups])[:, None]
        parts = masks >> (sizes.cumsum(axis=0) - sizes) & (2**sizes - 1)
        first = np.where(parts & (parts - 1), 2, parts > 0).argmin(axis=0)
        sums = np.empty(len(masks))
        for k, walsh in enumerate(self._walsh):
            for held in np.unique(parts[k, first == k]):
                wanted = (first == k) & (parts[k] == held)
                table = ((factors[k - 1] * walsh[held]) @ factors[k]) * factors[k - 2].T
                (rows, row), (columns, column) = (
                    np.unique(parts[other, wanted], return_inverse=True) for other in (k - 1, k - 2)
                )
                sums[wanted] = (self._walsh[k - 1][rows] @ table @ self._walsh[k - 2][columns].T)[row, column]
        return sums
