"""The pseudo-likelihood: the product of each variable's chance given all the others."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ferrospin._errors import warn
from ferrospin._fitting.family import Array, Family
from ferrospin._fitting.newton import Curvature, Point, as_matrix, inverse, minimise, newton_step
from ferrospin._fitting.supply import NoSamples, Supply
from ferrospin._fitting.task import MOST_PARAMETERS, Solution, Task

TOLERANCE = 1e-3  # of the last step, which leaves far less than that
_START_ENTRIES = 2**20
_LARGE = 2**18  # entries, from which the curvature is worked out in single precision
_FEW_ROWS, _REPLICATES = 20, 64


class PseudoLikelihood:
    """An objective."""

    def __init__(self, family: Family, states: NDArray[Any]) -> None:
        self._family, self._rows, self._blocks = family, len(states), list(family.features(states))
        large = states.size >= _LARGE and family.couplings == "each"
        self._rough: list[Any] = [b.astype(np.float32 if large else float, copy=False) for b in self._blocks]
        self._preconditioner = _decorrelation(family, self._rough)

    def __call__(self, parameters: Array) -> Point:
        values, residuals, spreads = zip(*self._conditionals(parameters), strict=True)
        gradient = self._family.total(zip(residuals, self._blocks, strict=True), 1) / self._rows

        def curvature() -> Curvature:
            return partial(self._product, [np.maximum(s, 1e-20, dtype=self._rough[0].dtype) for s in spreads])

        return Point(sum(values) / self._rows, gradient, curvature, self._preconditioner)

    def hessian(self, parameters: Array) -> Array:
        """For a coupling on each pair. A vertex's chances depend on its own couplings and fields alone."""
        family = self._family
        hessian = np.zeros((family.size, family.size))
        own = np.eye(family.width, family.channels, family.free.start)[..., None]
        for (*_, spread), block in zip(self._conditionals(parameters), self._blocks, strict=True):
            ones = np.broadcast_to(own, (family.width, *block.shape[1:]))
            for v in range(family.n):
                arcs = slice(*family.first_arc[v : v + 2])
                first = family.first_field + family.width * (v % family.sites)
                places = np.concatenate([family.pair[arcs], first + np.arange(family.width)])
                design = np.concatenate([block[family.neighbour[arcs]], ones])
                curved = self._curved(spread[v], design.copy())
                hessian[np.ix_(places, places)] += np.tensordot(design, curved, ((1, 2), (1, 2)))
        return hessian / self._rows

    def scores(self, parameters: Array) -> Iterator[Array]:
        """Each row's gradient, a block at a time."""
        for (_, residual, _), block in zip(self._conditionals(parameters), self._blocks, strict=True):
            yield self._family.by_row(residual, block, 1)

    def _conditionals(self, parameters: Array) -> Iterator[tuple[float, Array, Array]]:
        """Of each block: minus the sum of its log chances, the derivative by the pull, and the *spread*."""
        linear, conditional = self._family.linear(parameters), _colours if self._family.q else _spins
        return (conditional(self._family.pull(*linear, block), block) for block in self._blocks)

    def _curved(self, spread: Array, change: Array) -> Array:
        """What a change of the pull does to that derivative. It overwrites ``change``."""
        if self._family.q:
            change -= (spread * change).sum(axis=-2, keepdims=True)
        change *= spread
        return change

    def _product(self, spreads: list[Array], change: Array) -> Array:
        couplings, fields = (part.astype(spreads[0].dtype) for part in self._family.linear(change))
        pulls = (self._family.pull(couplings, fields, block) for block in self._rough)
        curved = map(self._curved, spreads, pulls)
        return self._family.total(zip(curved, self._rough, strict=True), 1) / self._rows


def _decorrelation(family: Family, blocks: list[Array]) -> Any:
    """A preconditioner for many pairs, or ``None``.

    If the variables have the correlations R, the Hessian takes a matrix J of couplings to about RJ + JR.
    In the eigenvectors of R that is a product, entry by entry.
    """
    n, m, (u, v) = family.n, family.m, family.ends.T
    if family.couplings == "shared" or 4 * m < n * n or n < 16:
        return None
    rows = sum(b.shape[2] for b in blocks)
    squares = sum(b.reshape(n, -1) @ b.reshape(n, -1).T for b in blocks)
    sums = sum(b.sum(axis=2, dtype=np.float64) for b in blocks) * (family.fields == "each")
    covariance = squares - sums @ np.transpose(sums) / rows + np.eye(n)
    sizes, axes = np.linalg.eigh(covariance / np.sqrt(np.outer(*[np.diag(covariance)] * 2)))
    gains = 1 / (0.1 + np.add.outer(sizes, sizes) / 2)

    def solve(vector: Array) -> Array:
        matrix = np.zeros((n, n))
        matrix[u, v] = matrix[v, u] = vector[:m]
        return np.append((axes @ (axes.T @ matrix @ axes * gains) @ axes.T)[u, v], vector[m:])

    return LinearOperator((family.size, family.size), solve, dtype=np.float64)


def _spins(pull: Array, spins: Array) -> tuple[float, Array, Array]:
    """The spread is the spin's variance."""
    pull *= spins
    pull *= -2
    odds = np.exp(np.clip(pull, -300, 300, out=pull), out=pull)  # against the spin that was seen
    value, kept = float(np.log1p(odds).sum()), -2 / (1 + odds)
    odds *= kept
    kept *= odds
    odds *= spins
    return value, odds, kept


def _colours(pull: Array, indicators: Array) -> tuple[float, Array, Array]:
    """The spread is each colour's chance."""
    pull -= pull.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(pull, -600))
    totals = weights.sum(axis=1, keepdims=True)
    weights /= totals
    return float(np.log(totals).sum() - np.vdot(pull, indicators)), weights - indicators, weights


def first_guess(task: Task) -> Array:
    """A rough answer that is always finite, from which to climb the likelihood."""
    states = task.states[:: max(1, min(task.states.size // _START_ENTRIES, task.rows // task.family.n))]
    rough = Task(task.family, states, max(task.penalty * len(states) / task.rows, 1.0), task.running)
    return minimise(PseudoLikelihood(task.family, states), np.zeros(task.family.size), rough, 0.03)[0]


def by_pseudo_likelihood(task: Task) -> Solution:
    objective = PseudoLikelihood(task.family, task.states)
    parameters, converged = minimise(objective, np.zeros(task.family.size), task, TOLERANCE)
    solution = Solution(parameters, converged, "pseudolikelihood", None)
    if task.family.size > MOST_PARAMETERS or not converged:
        return solution
    shared = task.family.couplings == "shared"
    hessian = as_matrix(objective(parameters).curvature(), task) if shared else objective.hessian(parameters)
    bread = inverse(hessian, task)
    if task.rows < _FEW_ROWS:
        try:
            variances = _bootstrap(parameters, task)
        except NoSamples as reason:
            if task.rows == 1:
                warn(f"the standard errors are NaN: for one state they need exact samples, and {reason}")
                return solution
        else:
            how = "pseudolikelihood, with a bootstrap"
            return solution._replace(how=how, variances=variances, freedom=_REPLICATES)
    # The sandwich. A ridge stands for earlier data, which have their own share in the error.
    squares = sum(np.square(bread @ scores).sum(axis=1) for scores in objective.scores(parameters))
    variances = (squares + task.penalty * np.square(bread).sum(axis=1)) / (task.rows * (task.rows - 1))
    return solution._replace(variances=variances, freedom=task.rows - 1)


def _bootstrap(parameters: Array, task: Task) -> Array:
    """From data sets that the fitted model gives. Each gets one step of a fit, which cannot diverge."""
    steps, batch, supply = [], 8, Supply(task, _REPLICATES * task.rows, patient=False)
    supply.aim(parameters)
    for _ in range(_REPLICATES // batch):
        for states in np.split(supply.draw(batch * task.rows), batch):
            steps.append(newton_step(PseudoLikelihood(task.family, states)(parameters), parameters, task)[0])
    return np.asarray(np.square(steps).mean(axis=0))
