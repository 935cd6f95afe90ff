"""`importance`."""

import math
from functools import partial
from typing import Any

import numpy as np

from ferrospin._connectivity.kernels import components
from ferrospin._graph import values
from ferrospin._graph.labels import pair_text
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import closing
from ferrospin._reliability import solver
from ferrospin._reliability.estimators.pivot_counts import pivot_bounds
from ferrospin._reliability.log_scale import log_add, log_positive, log_reliability
from ferrospin._reliability.network import Floats, Network
from ferrospin._reliability.problem import Labels, read_problem
from ferrospin._reliability.reduce.core import joinable, reduce_exactly, separate_blocks, uncertain
from ferrospin._reliability.reduce.lineage import Lineage
from ferrospin._reliability.request import Request, ask
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.tables import named

_RELIABILITY_SHARE = 0.5  # of eps


def importance(
    graph: Any,
    failure: values.Given,
    eps: float = 0.1,
    delta: float = 0.05,
    *,
    terminals: Labels | None = None,
    vertex_failure: values.Given = 0,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """For each edge, the reliability if it works less the reliability if it fails (Birnbaum's importance).

    Lowering an edge's failure by x raises the reliability by x times its importance. If ``proven``, it is a
    theorem that, with probability 1 - delta, all the intervals hold together and no error is more than eps
    times the largest importance.

    Parameters
    ----------
    graph, failure, delta, terminals, vertex_failure, rng, workers, progress
        As for `reliability`.
    eps : float
        The error allowed, as a share of the largest importance.

    Returns
    -------
    Estimate
        With an entry for each row of ``graph.edges``. Its ``log_value``, ``log_low`` and ``log_high`` stay
        right where the values underflow to 0.

    Examples
    --------
    >>> found = fs.importance([("a", "b"), ("b", "c"), ("c", "a")], 0.1, terminals=["a", "b"])
    >>> found.exact, found.value.round(6).tolist()
    (True, [0.19, 0.09, 0.09])
    """
    request = ask(log_reliability, eps, delta, rng, workers, progress)
    problem = read_problem(graph, failure, terminals, vertex_failure)
    solved, whole, rows = problem.network()
    lineage = Lineage(rows)
    network = joinable(whole, lineage) if solved < math.inf else None
    if network is None:
        found = _estimate(np.full((4, problem.graph.m), -math.inf), "exact", True)
    else:
        more, core = reduce_exactly(network, lineage)
        found = _through_core(core, lineage, log_reliability(log_add(solved, more)), request)
    found = named(found, partial(pair_text, problem.graph, problem.graph.edges))
    return problem.captioned(found, "joined")


def _through_core(core: Network, lineage: Lineage, log_factor: float, request: Request) -> Estimate:
    """The rows' importances, from the core's and from its reliability."""
    request = request._replace(delta=request.delta / 3)  # for the counts, and for at most two reliabilities
    joined = _reliability(core, request) if (lineage.base > -math.inf).any() else None
    method, proven = ("exact", True) if joined is None else (joined.method, joined.proven)

    def of_rows(logs: Floats) -> Floats:
        ends = np.zeros(4) if joined is None else _column(joined)
        return np.array([lineage.importances(*pair) for pair in zip(logs, ends, strict=True)]) + log_factor

    def reliability(network: Network) -> Floats:
        return _column(joined if network is core and joined else _reliability(network, request))

    if not (lineage.slope > -math.inf).any() or not _has_pivots(core):
        return _estimate(of_rows(np.full((4, core.graph.m), -math.inf)), method, proven)
    with closing(pivot_bounds(core, request, reliability)) as narrowing:
        while True:
            bounds = next(narrowing)
            logs = of_rows(bounds.logs)
            with np.errstate(under="ignore"):
                value, low, high = np.exp(logs[:3] - logs[2].max())
            error = float(np.maximum(high - value, value - low).max())
            if error <= request.eps * low.max():
                return _estimate(logs, bounds.method, bounds.proven and proven)
            request.check_work(bounds.trials * (error / request.eps) ** 2, bounds.work_each)


def _reliability(core: Network, request: Request) -> Estimate:
    network, request = uncertain(core), request._replace(eps=request.eps * _RELIABILITY_SHARE)
    return solver.exactly(-math.inf) if network is None else solver.solve(network, -math.inf, request)


def _column(found: Estimate) -> Floats:
    """The logarithms of the value, the ends and the standard error."""
    if found.value:
        spread = found.stderr / found.value
    else:
        spread = 0.0 if found.exact else (found.log_high - found.log_low) / 4
    return np.array([found.log_value, found.log_low, found.log_high, found.log_value + log_positive(spread)])


def _has_pivots(core: Network) -> bool:
    """False if the terminals are sure to be parted, or to be joined, whatever any one edge does."""
    edges, terminal = core.graph.edges, core.terminals()
    component = components(core.graph.n, edges[core.capacity > 0])[1]
    if len(apart := np.unique(component[terminal])) > 1:
        return len(apart) == 2 and bool((np.sort(component[edges]) == apart).all(axis=1).any())
    perfect = joinable(core.keeping(core.certain()))
    if perfect is None:
        return True
    blocks = separate_blocks(perfect)[1]
    return bool((np.bincount(blocks.graph.edges.ravel()) == 1).any())


def _estimate(logs: Floats, method: str, proven: bool) -> Estimate:
    logs = np.minimum(logs, 0)
    logs.flags.writeable = False
    with np.errstate(under="ignore"):
        value, low, high, stderr = np.exp(logs)
    return Estimate(
        value, low, high, stderr, method == "exact", method, proven, _logs=(logs[0], logs[1], logs[2])
    )
