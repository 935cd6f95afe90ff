"""What every way of fitting is given, and what it gives back."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ferrospin._fitting.family import Array, Family
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import Progress
from ferrospin._seeds import Seed

#: With more, the matrix behind the standard errors is too large to invert.
MOST_PARAMETERS = 5000


class Running(NamedTuple):
    seed: Seed
    workers: Workers
    bar: Progress  #: it counts steps of Newton's method, passes of elimination, and samples


class Solution(NamedTuple):
    parameters: Array
    converged: bool
    how: str  #: the ``method`` of its estimates
    variances: Array | None  #: of the parameters, if they are known
    freedom: float = np.inf  #: of those variances, if they were estimated from few samples
    simulated: float = 0.0  #: the Monte Carlo error, as a share of the error that the data leave


class Task:
    """A family, the data, and the ridge. Objectives are minus the log-likelihood of one row, on average."""

    def __init__(self, family: Family, states: NDArray[Any], penalty: float, running: Running) -> None:
        self.family, self.states, self.rows, self.penalty = family, states, len(states), penalty
        self.ridge, self.running = penalty / self.rows, running
        #: Of the statistics.
        self.means = family.total(((block, block) for block in family.features(states)), 0.5) / self.rows
        self.basis = self._basis()
        #: Roughly the variance of each statistic, as a scale for what counts as rounding.
        self.scales: Array = self.basis.diagonal() ** -2.0

    def _basis(self) -> Any:
        """A sparse matrix that takes well-conditioned coordinates to parameters.

        In those, an edge's statistic is the product of its ends' deviations from their means, and every
        statistic has a variance of about 1. A coupling depends on its own coordinate alone.
        """
        family, (u, v) = self.family, self.family.ends.T
        even = np.full((family.n, family.channels), 1 / family.q if family.q else 0.0)
        means = even
        if family.fields == "each":
            sums = sum(block.sum(axis=2) for block in family.features(self.states))
            means = (sums + even) / (self.rows + 1)
        spread = means * (1 - means) if family.q else 1 - means**2
        weights = family.weights if family.couplings == "shared" else 1
        by_pair = (spread[u] * spread[v]).sum(axis=1) * weights
        scales = sparse.diags_array((family.join(by_pair, spread) + self.ridge) ** -0.5)
        if family.fields != "each":
            return scales.tocsr()
        shifts = means[:, 1:] - means[:, :1] if family.q else means
        each, width = family.couplings == "each", shifts.shape[1]
        entries = -shifts[family.ends[:, ::-1]] * (1 if each else family.weights[:, None, None])
        fields = family.first_field + width * family.ends[..., None] + np.arange(width)
        couplings = np.broadcast_to(each * np.arange(family.m)[:, None, None], fields.shape)
        centring = sparse.csr_array((entries.ravel(), (fields.ravel(), couplings.ravel())), scales.shape)
        return (scales + centring @ scales).tocsr()
