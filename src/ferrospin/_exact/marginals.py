"""Exact chances of colours and of agreement. ``most`` is the work allowed, in budget units."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.running import run
from ferrospin._exact.elimination import Elimination, eliminate, eliminate_links
from ferrospin._exact.kernels import Spreading
from ferrospin._exact.orders import binding_links, find_order, order_of
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem

_PATIENCE = 2**31  # for pairs that are not edges, unless the caller says otherwise: about ten seconds
_CALL_COST = 10_000  # of the Python around a pass


def exact_probabilities(problem: SpinProblem, most: float | None = None) -> NDArray[np.float64] | None:
    """The chance of each colour at each vertex, ``(n, q)``. ``None`` if it is too wide or too much work."""
    elimination = eliminate(problem)
    if elimination is None or (most is not None and spreading_cost(elimination) > most):
        return None
    return _probabilities(_spread(elimination))


def exact_agreements(
    problem: SpinProblem, pairs: NDArray[np.integer], most: float | None = None
) -> NDArray[np.float64] | None:
    """The chance that the two vertices of each row have one colour, or likewise ``None``.

    One pass serves for links, and for ends that are independent. Other pairs either become links that weigh
    nothing, or take a pass for each colour of one end, whichever is cheaper.
    """
    elimination = eliminate(problem)
    if elimination is None or (most is not None and spreading_cost(elimination) > most):
        return None
    graph, links = problem.graph, binding_links(problem)
    pairs, ends = np.asarray(pairs, np.int32).reshape(-1, 2), graph.edges[links]
    component, (u, v) = order_of(problem, links).component, pairs.T
    distant = (u != v) & (component[u] == component[v]) & (_places(pairs, ends) < 0)
    held = _hold_one_end(pairs[distant], graph.n)
    if distant.any():
        limit = max(_PATIENCE, 2 * spreading_cost(elimination)) if most is None else most
        passes = 1 + len(np.unique(held[:, 0])) * (1 if problem.is_symmetric() else problem.q)
        cost = passes * (spreading_cost(elimination) + _CALL_COST)
        wider_ends = np.concatenate([ends, held])
        coupling = np.concatenate([np.broadcast_to(problem.coupling, graph.m)[links], np.zeros(len(held))])
        wider = eliminate_links(
            problem, wider_ends, coupling, find_order(adopt(wider_ends, graph.n), int(problem.q))
        )
        if wider and spreading_cost(wider) <= min(cost, limit):
            elimination, ends, distant = wider, wider_ends, np.zeros_like(distant)
        elif cost > limit:
            return None
    kernel = _spread(elimination)
    chances, link = _probabilities(kernel), _places(pairs, ends[elimination.factors.source])
    agreements: NDArray[np.float64] = np.where(u == v, 1.0, sum(each[u] * each[v] for each in chances.T))
    agreements[link >= 0] = kernel.agreements[link[link >= 0]]
    if distant.any():
        agreements[distant] = _by_holding(elimination, held, chances, problem.is_symmetric())
    return np.minimum(agreements, 1.0)


def spread(elimination: Elimination) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """From one pass: its ``log_sum``, the chances of the colours, and that each link's ends agree."""
    kernel, factors = _spread(elimination), elimination.factors
    agreements = np.empty(len(factors.source))
    agreements[factors.source] = kernel.agreements
    return factors.log_product(kernel.divisors), _probabilities(kernel), agreements


def _by_holding(
    elimination: Elimination, pairs: NDArray[np.int32], chances: NDArray[np.float64], symmetric: bool
) -> NDArray[np.float64]:
    """P(u and v agree) is the sum over colours c of P(u has c) P(v has c, given that u has)."""
    agreements, order = np.zeros(len(pairs)), np.argsort(pairs[:, 0], kind="stable")
    vertices, starts = np.unique(pairs[order, 0], return_index=True)
    for u, rows in zip(vertices.tolist(), np.split(order, starts[1:]), strict=True):
        for colour, chance in enumerate([1.0] if symmetric else chances[u].tolist()):
            if chance:
                given = _spread(elimination._replace(factors=elimination.factors.given(u, colour)))
                agreements[rows] += chance * given.probabilities[pairs[rows, 1], colour]
    return agreements


def _hold_one_end(pairs: NDArray[np.int32], n: int) -> NDArray[np.int32]:
    """Each pair with the end first that is in more of them, so that few vertices come first."""
    rank = np.bincount(pairs.ravel(), minlength=n) * n + np.arange(n)
    return np.where((rank[pairs[:, 0]] > rank[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])


def _places(pairs: NDArray[np.int32], ends: NDArray[np.int32]) -> NDArray[np.intp]:
    """A row of ``ends`` that is each pair, in either order, or -1."""
    wanted, known = (
        np.minimum(*rows.T).astype(np.int64) << 32 | np.maximum(*rows.T) for rows in (pairs, ends)
    )
    order = np.append(np.argsort(known), -1)
    place = order[np.searchsorted(known[order[:-1]], wanted)]
    return np.where(np.append(known, -1)[place] == wanted, place, -1)


def spreading_cost(elimination: Elimination) -> float:
    return elimination.cost * (elimination.schedule.passes + 2)


def _spread(elimination: Elimination) -> Spreading:
    elimination.check_duration(elimination.schedule.passes + 2)
    return run(Spreading(elimination.tree, elimination.factors, elimination.schedule.rows))


def _probabilities(kernel: Spreading) -> NDArray[np.float64]:
    chances: NDArray[np.float64] = kernel.probabilities / kernel.probabilities.sum(axis=1, keepdims=True)
    return chances
