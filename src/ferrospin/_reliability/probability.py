"""`reliability` and `unreliability`."""

import math
from collections.abc import Callable
from typing import Any

from ferrospin import _checks
from ferrospin._graph import values
from ferrospin._parallel.jobs import Workers
from ferrospin._reliability import solver
from ferrospin._reliability.log_scale import log_reliability, log_unreliability
from ferrospin._reliability.network import Network
from ferrospin._reliability.paper import annealing
from ferrospin._reliability.problem import Labels, Problem, read_problem
from ferrospin._reliability.reduce.core import uncertain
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
    terminals: Labels | None = None,
    vertex_failure: values.Given = 0,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """The probability that a graph, or some terminals in it, stay connected under independent failures.

    With ``method="auto"`` it is a theorem that, with probability 1 - delta, the truth lies between ``low``
    and ``high`` and ``value`` is within a factor 1 ± eps of it. Only terminals that are very rarely
    joined have no such proof, and ``proven`` is then false.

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
    terminals : labels, optional
        The vertices that must all work, and be joined through working edges and vertices. By default, all.
    vertex_failure : float, array of shape (n,), {label: value} dict, Series or str
        The probability that a vertex fails. One that a dict leaves out never does.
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
    >>> fs.reliability([(0, 1), (1, 2), (2, 0)], 0.5, terminals=[0, 1], vertex_failure={2: 0.2})
    Estimate(0.6, exact, method='exact', of='terminals 0, 1 joined (vertices can fail)')
    >>> grid = fs.reliability(fs.lattice((20, 20), periodic=False), 0.5, rng=1)
    >>> grid.proven, grid.high / grid.low < 1.11
    (True, True)
    """
    solve = _METHODS[_checks.choice("method", method, _METHODS)]
    if method == "paper" and terminals is not None:
        raise ValueError("method='paper' joins all the vertices, and takes no terminals. Use method='auto'.")
    request = ask(log_reliability, eps, delta, rng, workers, progress)
    return answer(read_problem(graph, failure, terminals, vertex_failure), request, solve)


def unreliability(
    graph: Any,
    failure: values.Given,
    eps: float = 0.05,
    delta: float = 0.05,
    method: str = "auto",
    *,
    terminals: Labels | None = None,
    vertex_failure: values.Given = 0,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """The probability that a graph falls apart, or some terminals in it do, under independent failures.

    It is a theorem that, with probability 1 - delta, the truth lies between ``low`` and ``high`` and
    ``value`` is within a factor 1 ± eps of it, however small it is.

    Parameters
    ----------
    graph, failure, eps, delta, terminals, vertex_failure, rng, workers, progress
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
    request = ask(log_unreliability, eps, delta, rng, workers, progress)
    return answer(read_problem(graph, failure, terminals, vertex_failure), request, solver.solve)


def answer(
    problem: Problem, request: Request, solve: Callable[[Network, float, Request], Estimate]
) -> Estimate:
    """``solve`` gets an `uncertain` network of two vertices or more, and the terminals' own loss."""
    solved, whole, _ = problem.network()
    network = uncertain(whole) if solved < math.inf else None
    if network is None or network.graph.n == 1:
        found = solver.exactly(request.measure(math.inf if network is None else solved))
    else:
        found = solve(network, solved, request)
    return problem.captioned(found, "joined" if request.measure is log_reliability else "not joined")
