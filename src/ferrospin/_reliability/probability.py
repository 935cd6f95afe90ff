"""`reliability` and `unreliability`."""

import math
from collections.abc import Callable
from typing import Any

from ferrospin import _checks
from ferrospin._graph import values
from ferrospin._graph.graph import as_graph
from ferrospin._parallel.jobs import Workers
from ferrospin._reliability import solver
from ferrospin._reliability.log_scale import log_reliability, log_unreliability
from ferrospin._reliability.paper import annealing
from ferrospin._reliability.problem import Network, as_network
from ferrospin._reliability.request import Request, ask
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate

_METHODS = {"auto": solver.solve, "paper": annealing.solve}


def reliability(
    graph: Any,
    failure: values.Given,
    eps: float = 0.05,
    delta: float = 0.05,
    method: str = "auto",
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """The probability that a graph stays connected when its edges fail independently.

    With ``method="auto"`` it is a theorem that, with probability 1 - delta, the truth lies between ``low``
    and ``high`` and ``value`` is within a factor 1 ± eps of it.

    Parameters
    ----------
    graph : Graph, or anything that converts to one
        Weights are ignored. Parallel edges fail separately.
    failure : float, array of shape (m,), {pair: value} dict, Series or str
        The probability that an edge fails, from 0 to 1. A string names a column or attribute of the graph.
    eps : float
        The relative error.
    delta : float
        The chance of a larger one.
    method : {"auto", "paper"}
        ``"auto"`` solves what it can exactly, and samples the rest. ``"paper"`` is contraction and then the
        down-up walk, with no shortcut: it is far slower, and its interval is not proven.
    rng : int, Generator or None
        What ``numpy.random.default_rng`` takes.
    workers : int or Executor
        A thread count, or -1 for all cores. The result does not depend on it.
    progress : bool
        Count the trials on stderr.

    Returns
    -------
    Estimate
        Its ``log_value``, ``log_low`` and ``log_high`` stay right where the value underflows to 0.

    See Also
    --------
    unreliability : The complement, for when failure is rare.

    Examples
    --------
    >>> fs.reliability([(0, 1), (1, 2), (2, 0)], 0.1)
    Estimate(0.972, exact, method='exact')
    >>> grid = fs.reliability(fs.lattice((20, 20), periodic=False), 0.5, rng=1)
    >>> grid.proven, grid.high / grid.low < 1.11
    (True, True)
    """
    solve = _METHODS[_checks.choice("method", method, _METHODS)]
    return answer(graph, failure, ask(log_reliability, eps, delta, rng, workers, progress), solve)


def unreliability(
    graph: Any,
    failure: values.Given,
    eps: float = 0.05,
    delta: float = 0.05,
    method: str = "auto",
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """The probability that a graph falls apart when its edges fail independently.

    It is a theorem that, with probability 1 - delta, the truth lies between ``low`` and ``high`` and
    ``value`` is within a factor 1 ± eps of it, however small it is.

    Parameters
    ----------
    graph, failure, eps, delta, rng, workers, progress
        As for `reliability`.
    method : {"auto"}
        The paper's method does not apply: contraction would hide the rare failures.

    Returns
    -------
    Estimate
        Its ``log_value``, ``log_low`` and ``log_high`` stay right where the value underflows to 0.

    Examples
    --------
    >>> fs.unreliability([(0, 1), (1, 2), (2, 0)], 1e-200)
    Estimate(3e-400, exact, method='exact')
    """
    if _checks.choice("method", method, _METHODS) == "paper":
        raise ValueError(
            "method='paper' bounds the relative error of reliability, not of its complement. "
            "Use method='auto', or estimate the reliability itself."
        )
    return answer(graph, failure, ask(log_unreliability, eps, delta, rng, workers, progress), solver.solve)


def answer(
    graph: Any, failure: values.Given, request: Request, solve: Callable[[Network, Request], Estimate]
) -> Estimate:
    """``solve`` gets a connected network of two vertices or more."""
    source, graph = graph, as_graph(graph, weight=None)
    if graph.n == 0:
        raise ValueError("the graph has no vertices, so it is neither connected nor disconnected")
    network = as_network(graph, values.probabilities("failure", failure, graph, "edge", source))
    if network is None or network.graph.n == 1:
        return solver.exactly(request.measure(math.inf if network is None else -math.inf))
    return solve(network, request)
