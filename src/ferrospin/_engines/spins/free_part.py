"""A problem as its free vertices see it: what each colour costs them, and the links between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import adjacency
from ferrospin._graph.graph import Graph, adopt
from ferrospin._models.problem import SpinProblem


class Links(NamedTuple):
    """The edges that join two free vertices."""

    graph: Graph
    rate: NDArray[np.float64]  #: signed


class FreePart(NamedTuple):
    """Kernels only read it, so threads share one."""

    adjacency: tuple[NDArray[np.int32], ...]
    rate: NDArray[np.float64]
    costs: NDArray[np.float64]  #: ``site_costs``, or one row for all vertices if all colours are alike


def links_of(problem: SpinProblem) -> Links:
    graph, links = problem.graph, problem.free_links()
    rate = np.broadcast_to(problem.rate(), graph.m)[links]
    if len(links) < graph.m:
        graph = adopt(graph.edges.take(links, axis=0), graph.n)
    return Links(graph, rate)


def free_part(problem: SpinProblem) -> FreePart:
    graph, rate = links_of(problem)
    costs = np.zeros((1, int(problem.q))) if problem.is_symmetric() else problem.site_costs()
    return FreePart(adjacency(graph), rate, costs)
