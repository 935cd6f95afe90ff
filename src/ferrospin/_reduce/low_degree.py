"""Loops, parallel edges and vertices of low degree are summed out of a ferromagnet, for samples and log Z."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph, adopt
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import Sums, WeightedGraph, find_removals
from ferrospin._reduce.reduction import Reduction

#: The edges for which samplers try it. With fewer, setting it up costs more than a sample.
EDGES_TRIED = range(1024, 2**28)


class Removals(NamedTuple):
    """What ``series_parallel.pyx`` found. It holds for any couplings."""

    core: SpinProblem  #: without couplings or q
    steps: NDArray[np.int32]
    link_of: NDArray[np.int32]  #: each edge
    link_count: int
    kept: NDArray[np.int32]  #: for each vertex of the core
    core_link: NDArray[np.int32]  #: for each edge of the core


def removals_of(graph: Graph, ghost: int | None, stars: bool) -> Removals:
    steps, link_of, ends, kept = find_removals(graph, ghost, stars)
    links = 1 + np.flatnonzero(kept[ends[1:, 0]] & kept[ends[1:, 1]]).astype(np.int32)  # 0 stands for none
    number = np.cumsum(kept, dtype=np.int32) - 1
    left = adopt(number.take(ends.take(links, axis=0)), graph.n - len(steps))
    core = SpinProblem(left, 0.0, 1.0, 1.0, fixed={} if ghost is None else {int(number[ghost]): 0})
    return Removals(core, steps, link_of, len(ends), np.flatnonzero(kept).astype(np.int32), links)


def worthwhile_removals(problem: SpinProblem) -> Removals | None:
    """For a sampler, unless they remove too little to pay for unequal rates. The couplings have no say."""
    if problem.graph.m not in EDGES_TRIED:
        return None
    return derived(problem.graph, _Search(problem.ghost, problem.q == 2))  # type: ignore[arg-type]


class _Search(NamedTuple):
    """Equal searches share their result."""

    ghost: int | None
    stars: bool

    def __call__(self, graph: Graph) -> Removals | None:
        # The search costs about as much as a sample, so it needs some vertices to start from.
        u, v = graph.edges.T
        counted = None if self.ghost is None else ((u != self.ghost) & (v != self.ghost)).astype(np.int32)
        if 16 * np.count_nonzero(WeightedGraph(graph.n, graph.edges, counted).degrees() <= 2) <= graph.m:
            return None
        removals = removals_of(graph, self.ghost, self.stars)
        return removals if 4 * removals.core.graph.m <= 3 * np.count_nonzero(removals.link_of) else None


def sum_low_degrees(problem: SpinProblem) -> Reduction:
    """For log Z of a problem with no fixed vertex. Edges that cannot open are left out."""
    problem = _without_zeros(problem)
    sums = Sums(removals_of(problem.graph, None, problem.q == 2), problem)
    return Reduction(_without_zeros(sums.core), log_factor=sums.log_factor())


def _without_zeros(problem: SpinProblem) -> SpinProblem:
    graph = problem.graph
    if (used := np.broadcast_to(problem.rate(), graph.m) > 0).all():
        return problem
    coupling = np.broadcast_to(problem.coupling, graph.m)[used]
    return problem._replace(graph=adopt(graph.edges[used], graph.n), coupling=coupling)
