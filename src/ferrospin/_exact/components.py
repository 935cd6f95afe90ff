"""Exact sums over whole problems, or over those of their components that are narrow."""

import math

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._exact.elimination import sum_over_colours
from ferrospin._exact.frontier import sum_over_bonds
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction

MOST_EDGES = 400_000  # for one exact sum, which takes about a kilobyte an edge


def sum_frustrated(problem: SpinProblem) -> float | None:
    """log Z at q = 2, for a problem that is ``in_rates`` and whose only fixed vertex is the ghost."""
    graph = problem.graph
    if graph.m > MOST_EDGES:
        return None
    n, ends = _renumbered(graph.edges)
    total = sum_over_colours(n, ends, np.broadcast_to(problem.coupling, graph.m).tolist(), 2)
    # Each free vertex has two colours, whether or not it took part in the sum. The ghost has one.
    return None if total is None else total + (graph.n - len(problem.fixed) - n) * math.log(2)


def sum_narrow_components(core: SpinProblem) -> Reduction:
    """What is left of a ferromagnet in which every vertex has an edge, and none is fixed."""
    edges, rates, q = core.graph.edges, np.asarray(core.rate()), core.q
    count, component = components(core.graph.n, edges)
    owner = component[edges[:, 0]]
    sizes, order = np.bincount(owner, minlength=count), np.argsort(owner, kind="stable")
    total, wide, stops = 0.0, np.ones(count, bool), np.cumsum(sizes)
    for index in np.flatnonzero(sizes <= MOST_EDGES):
        own = order[stops[index] - sizes[index] : stops[index]]
        (n, ends), each = _renumbered(edges[own]), rates[own].tolist()
        part = sum_over_colours(n, ends, each, int(q)) if q.is_integer() else None
        # With two or three colours, a frontier has fewer colourings than partitions.
        if part is None and q not in (2, 3):
            part = sum_over_bonds(ends, each, q)
        if part is not None:
            total, wide[index] = total + part, False
    left, kept = wide[component], wide[owner]
    graph = adopt((np.cumsum(left, dtype=np.int32) - 1)[edges[kept]], int(left.sum()))
    return Reduction(SpinProblem(graph, rates[kept], 1.0, q), log_factor=total)


def _renumbered(edges: NDArray[np.int32]) -> tuple[int, list[list[int]]]:
    """How many vertices the edges touch, and the edges with those numbered from 0."""
    vertices, numbers = np.unique(edges, return_inverse=True)
    return len(vertices), numbers.reshape(-1, 2).tolist()
