"""`served`."""

import math
from typing import Any

import numpy as np

from ferrospin import _checks, _limits
from ferrospin._connectivity.kernels import components
from ferrospin._graph import values
from ferrospin._graph.graph import adopt
from ferrospin._graph.labels import name_of
from ferrospin._parallel.jobs import Workers, split
from ferrospin._parallel.kernels import closing
from ferrospin._reliability.estimators.batches import NO_TRIALS, Batches, largest_batch
from ferrospin._reliability.estimators.frequencies import chernoff_interval, mean_interval
from ferrospin._reliability.estimators.layout import lay_out
from ferrospin._reliability.kernels import Service
from ferrospin._reliability.log_scale import log_reliability
from ferrospin._reliability.network import Floats, Mask, Network
from ferrospin._reliability.problem import Labels, Problem, named_vertices, read_problem
from ferrospin._reliability.request import SECONDS_PER_UNIT, ask
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.tables import Estimates, named

_DELTA = 0.05


def served(
    graph: Any,
    failure: values.Given,
    sources: Labels,
    size: int = 10_000,
    *,
    demand: values.Given | None = None,
    vertex_failure: values.Given = 0,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> dict[str, Estimate]:
    """How likely each vertex is to work and reach a working source, and how much of the demand does.

    It is a theorem that each interval holds with probability 0.95.

    Parameters
    ----------
    graph, failure, vertex_failure, rng, workers, progress
        As for `reliability`.
    sources : labels
        Any one of them will do, and supplies any amount.
    size : int
        The number of trials. The intervals shrink with its square root.
    demand : float, array of shape (n,), {label: value} dict, Series or str, optional
        What each vertex needs, from 0. By default all need the same, the sources too.

    Returns
    -------
    dict of Estimate
        ``"vertices"`` has each one's chance, and ``"share"`` is the expected share of the demand.

    Examples
    --------
    >>> found = fs.served([("plant", "a"), ("a", "b")], 0.1, ["plant"], demand={"a": 1, "b": 3}, rng=1)
    >>> found["vertices"].value.round(1).tolist(), round(found["share"].value, 1)
    ([1.0, 0.9, 0.8], 0.8)
    """
    size = _checks.integer("size", size, 1)
    request = ask(log_reliability, 0.5, _DELTA, rng, workers, progress)
    problem = read_problem(graph, failure, None, vertex_failure)
    n, share = problem.graph.n, _shares(demand, problem, graph)
    network = _with_supply(problem, named_vertices("sources", sources, problem.graph))
    layout = lay_out(network, np.roll(np.arange(n + 1, dtype=np.int32), 1), 1)
    by_node = np.zeros(layout.arcs.n)
    by_node[layout.entrance[:n]] = share
    job = Batches(Service, (layout.arcs, layout.failure, by_node), request.seed)
    work_each = job.pilot(min(size, 16), 1 << 20).work_each
    what = f"size={size:,} would take {work_each:.0e} steps for each trial"
    _limits.check_duration(
        size * work_each * SECONDS_PER_UNIT, what, "Lower size or raise workers", request.workers
    )
    seen = NO_TRIALS
    with closing(request.run(job, split(0, size, largest_batch(work_each)), size)) as batches:
        for batch in batches:
            seen = seen.plus(batch)
    counts = seen.tallies[layout.entrance[:n]]
    least, most = _supplied(network, network.certain()), _supplied(network, network.capacity > 0)
    low, high = np.clip(chernoff_interval(counts, size, request.evidence), least, most)
    chance = counts / size
    ends = np.clip(
        [seen.mean, *mean_interval(seen, _DELTA)], float(share @ least), min(float(share @ most), 1)
    )
    each = Estimate(chance, low, high, np.sqrt(chance * (1 - chance) / size), False, "monte-carlo", True)
    whole = Estimate(ends[0], ends[1], ends[2], math.sqrt(seen.variance / size), False, "monte-carlo", True)
    return Estimates(vertices=named(each, problem.graph.labels.__getitem__), share=whole)


def _shares(demand: values.Given | None, problem: Problem, source: Any) -> Floats:
    graph = problem.graph
    needs = np.broadcast_to(
        values.numbers("demand", 1 if demand is None else demand, graph, "vertex", source), graph.n
    )
    if needs.min() < 0:
        where = name_of(graph, "vertex", int(needs.argmin()))
        raise ValueError(f"demand must be 0 or more, but is {needs.min()} at {where}")
    if needs.max() == 0:
        raise ValueError("demand is 0 at every vertex, so it has no share to serve")
    needs = needs / needs.max()
    return np.asarray(needs / needs.sum())


def _with_supply(problem: Problem, source: Mask) -> Network:
    """The network with one more vertex, its only terminal, which has a perfect edge to each source."""
    n = problem.graph.n
    feeds = np.column_stack([np.flatnonzero(source), np.full(source.sum(), n)])
    graph = adopt(np.vstack([problem.graph.edges, feeds]).astype(np.int32), n + 1)
    failure = np.append(problem.failure, np.zeros(len(feeds)))
    return Problem(graph, failure, np.append(problem.vertex_failure, 0), np.arange(n + 1) == n).network()[1]


def _supplied(network: Network, working: Mask) -> Floats:
    """1 for each vertex that these edges join to a source, and 0 for the others."""
    component = components(network.graph.n, network.graph.edges[working])[1]
    return np.asarray(component[:-1] == component[-1], np.float64)
