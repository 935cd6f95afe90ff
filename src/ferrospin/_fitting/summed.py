"""The exact likelihood, wherever its sums can be done."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ferrospin._exact.elimination import Elimination, eliminate_links
from ferrospin._exact.marginals import spread, spreading_cost
from ferrospin._exact.orders import has_few_colours, order_of
from ferrospin._fitting.enumerated import MOST_SPINS, Enumerated
from ferrospin._fitting.family import Array, Family
from ferrospin._fitting.newton import Point, as_matrix, inverse, minimise
from ferrospin._fitting.pseudo import first_guess
from ferrospin._fitting.sampled import rows_for_errors, sampled_variances
from ferrospin._fitting.supply import Supply
from ferrospin._fitting.task import MOST_PARAMETERS, Solution, Task
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem

_TOLERANCE = 1e-7
_NUDGE = 1e-5  # the reach of the step over which the gradient's change is taken
_PATIENCE = 2**32  # for a pass for each parameter, in budget units: about ten seconds
_FLOPS = 32  # in a budget unit
_TOO_WIDE = 30  # for any elimination


class Eliminated:
    """An objective for a narrow graph. An Ising coupling is half the Potts coupling of two colours."""

    how = "likelihood, by elimination"

    def __init__(self, task: Task) -> None:
        self._task, family = task, task.family
        self._problem = SpinProblem(adopt(family.ends, family.n), 1.0, 1.0, float(family.q or 2))
        few = has_few_colours(self._problem)
        self._order = order_of(self._problem, np.ones(family.m, bool)) if few else None
        flat = self._eliminate(np.zeros(family.size))[0]
        self.cost = spreading_cost(flat) if flat else math.inf  #: of one pass

    def __call__(self, parameters: Array) -> Point:
        log_z, means = self._sums(parameters)
        value = log_z - float(parameters @ self._task.means)
        return Point(value, means - self._task.means, lambda: partial(self._product, parameters, means))

    def _product(self, parameters: Array, means: Array, change: Array) -> Array:
        length = _NUDGE / (self._task.family.reach(change).max() or 1.0)
        return (self._sums(parameters + length * change)[1] - means) / length

    def _eliminate(self, parameters: Array) -> tuple[Elimination | None, float]:
        """And the log weight that its sum is relative to."""
        family = self._task.family
        couplings, fields = family.by_pair(parameters), family.by_site(parameters)
        fields = fields if family.q else fields * [1, -1]
        floor = fields.max(axis=1).sum() + np.maximum(couplings, 0 if family.q else -couplings).sum()
        rates = couplings if family.q else 2 * couplings
        problem = self._problem._replace(coupling=rates, field=tuple(fields.T))
        return self._order and eliminate_links(problem, family.ends, rates, self._order), floor

    def _sums(self, parameters: Array) -> tuple[float, Array]:
        """log Z, and the means of the statistics."""
        family, (elimination, floor) = self._task.family, self._eliminate(parameters)
        if elimination is None:  # the tables of a cold model are twice as large
            return math.inf, parameters
        log_sum, chances, agreements = spread(elimination)
        if not family.q:
            chances, agreements = chances[:, :1] - chances[:, 1:], 2 * agreements - 1
        return floor + log_sum, family.join(agreements, chances)


def exact_objective(task: Task) -> Enumerated | Eliminated | None:
    """``None`` if the graph is too wide."""
    if not task.family.q and task.family.n <= MOST_SPINS:
        return Enumerated(task)
    if _has_dense_core(task.family):
        return None
    objective = Eliminated(task)
    return objective if objective.cost < math.inf else None


def _has_dense_core(family: Family) -> bool:
    """That spares the search for an order: no part of a graph of width w has over w edges a vertex."""
    busy, (u, v) = np.diff(family.first_arc) > 2 * _TOO_WIDE, family.ends.T
    return bool((busy[u] & busy[v]).sum() > _TOO_WIDE * busy.sum())


def by_sums(objective: Enumerated | Eliminated, task: Task) -> Solution:
    parameters, converged = minimise(objective, first_guess(task), task, _TOLERANCE)
    solution, size = Solution(parameters, converged, objective.how, None), task.family.size
    if size > MOST_PARAMETERS or not converged:
        return solution
    rows = rows_for_errors(task)
    if size * objective.cost <= max(_PATIENCE, 4 * objective.cost + rows * size * (64 + size / _FLOPS)):
        hessian = as_matrix(objective(parameters).curvature(), task)
        return solution._replace(variances=np.diag(inverse(hessian, task)) / task.rows)
    supply = Supply(task, rows, patient=True)
    supply.aim(parameters, "elimination")
    variances, freedom = sampled_variances(task.family.statistics(supply.draw(rows)), np.ones(rows), task)
    return Solution(parameters, True, f"{objective.how}, with sampled errors", variances, freedom)
