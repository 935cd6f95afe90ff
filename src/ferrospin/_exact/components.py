"""Exact sums over whole problems, or over those of their components that are narrow."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._exact.elimination import cost_of, eliminate
from ferrospin._exact.frontier import sum_over_bonds
from ferrospin._exact.orders import binding_links, has_few_colours, order_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.components import within
from ferrospin._reduce.reduction import Reduction

_MOST_EDGES = 400_000  # for one sum over bonds, which takes about a kilobyte an edge
#: In budget units. A ferromagnet can be annealed instead, so its dear components share some seconds.
_CHEAP, _PATIENCE = 2**25, 2**29


def log_sum(problem: SpinProblem) -> float | None:
    """log Z relative to the floor, for a whole q. ``None`` if the graph is too wide."""
    elimination = eliminate(problem)
    return elimination and elimination.log_sum()


def sum_narrow_components(core: SpinProblem) -> Reduction:
    """What is left of a ferromagnet in which every vertex has an edge, and none is fixed."""
    patiently = partial(_sum_colours, patience=_PATIENCE)
    return Reduction(core.in_rates()).then(_sum_colours, _sum_bonds, patiently)


def _sum_colours(core: SpinProblem, patience: float = 0) -> Reduction | None:
    """Sum the cheap components, and as many others as cost ``patience`` together."""
    if not core.graph.m or not has_few_colours(core):
        return None
    count, component = components(core.graph.n, core.graph.edges)
    anchored = _anchor(core, count, component)
    order = order_of(anchored, binding_links(anchored))
    costs = np.zeros(count)
    np.add.at(costs, component[np.unique(order.component, return_index=True)[1]], order.entries)
    costs = cost_of(1, core.q) * costs
    ranked = np.argsort(costs, kind="stable")
    chosen = costs <= _CHEAP
    chosen[ranked[np.cumsum(costs[ranked]) <= patience]] = True
    if not chosen.any():
        return None
    elimination = eliminate(within(anchored, chosen[component]))
    if elimination is None or (patience and elimination.cost > 2 * patience):
        return None
    total = elimination.log_sum() + int(chosen.sum()) * math.log(core.q)
    return Reduction(within(core, ~chosen[component]), log_factor=total)


def _anchor(core: SpinProblem, count: int, component: NDArray[np.int32]) -> SpinProblem:
    """Colours are alike, so one vertex of each component can be fixed: the busiest, as a ghost would be."""
    n = core.graph.n
    busiest = np.zeros(count, np.int64)
    np.maximum.at(busiest, component, np.bincount(core.graph.edges.ravel(), minlength=n) * n + np.arange(n))
    return core._replace(fixed=dict.fromkeys((busiest % n).tolist(), 0))


def _sum_bonds(core: SpinProblem) -> Reduction | None:
    # With two or three colours, a frontier has fewer colourings than partitions.
    if core.q in (2, 3):
        return None
    edges, rates = core.graph.edges, np.asarray(core.rate())
    count, component = components(core.graph.n, edges)
    owner = component[edges[:, 0]]
    sizes, order = np.bincount(owner, minlength=count), np.argsort(owner, kind="stable")
    total, wide, stops = 0.0, np.ones(count, bool), np.cumsum(sizes)
    for index in np.flatnonzero(sizes <= _MOST_EDGES):
        own = order[stops[index] - sizes[index] : stops[index]]
        ends = np.unique(edges[own], return_inverse=True)[1].reshape(-1, 2)
        part = sum_over_bonds(ends.tolist(), rates[own].tolist(), core.q)
        if part is not None:
            total, wide[index] = total + part, False
    return Reduction(within(core, wide[component]), log_factor=total)
