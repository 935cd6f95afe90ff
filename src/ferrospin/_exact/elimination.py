"""A problem made ready to be summed out, vertex by vertex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._engines.running import run
from ferrospin._exact.factors import Factors, factors_of
from ferrospin._exact.kernels import SKIM, Summing, Tree
from ferrospin._exact.orders import Order, binding_links, has_few_colours, order_of
from ferrospin._exact.schedule import Schedule, schedule_of
from ferrospin._models.problem import SpinProblem

_STEP_COST = 32  # in budget units, as all costs are
_COLD_COST = 4  # times that of a warm table


class Elimination(NamedTuple):
    tree: Tree
    factors: Factors
    schedule: Schedule
    cost: float  #: of making each table once

    def check_duration(self, passes: float) -> None:
        """Refuse that many passes over the tables if they could not end."""
        hopeful = passes * self.cost * 1e-9
        _limits.check_duration(
            hopeful, f"summing out this graph takes {passes * self.cost:.1e} steps", 'Pass method="mcmc"'
        )

    def log_sum(self) -> float:
        self.check_duration(1)
        kernel = run(Summing(self.tree, self.factors, [(SKIM, 0, len(self.tree.steps))]))
        return self.factors.log_product(kernel.divisors)


def eliminate(problem: SpinProblem) -> Elimination | None:
    """``None`` if it is too wide. No table is made yet."""
    if not has_few_colours(problem):
        return None
    graph, links = problem.graph, binding_links(problem)
    order = order_of(problem, links)
    if order.tree is None:
        return None
    return eliminate_links(
        problem, graph.edges[links], np.broadcast_to(problem.coupling, graph.m)[links], order
    )


def eliminate_links(
    problem: SpinProblem, ends: NDArray[np.int32], coupling: NDArray[np.float64], order: Order
) -> Elimination | None:
    """With these links, for which the order was found, in place of the problem's own free links."""
    if order.tree is None:
        return None
    steps = order.tree.steps
    factors, entries = factors_of(problem, ends, coupling, steps), float(problem.q) ** steps["width"]
    schedule = schedule_of(steps, entries, 16 if factors.cold else 8)
    children = np.bincount(steps["parent"] + 1, minlength=len(steps) + 1)[1:]
    cost = cost_of(float((entries * (children / 2 + (_COLD_COST if factors.cold else 0.5))).sum()), problem.q)
    return schedule and Elimination(order.tree, factors, schedule, cost + _STEP_COST * len(steps))


def cost_of(entries: float, q: float) -> float:
    """Of warm tables. Many colours leave a block too few columns to go fast."""
    return entries * q / (2 if q <= 22 else 1)
