"""Benczúr and Karger's lower bounds on the strengths of edges."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import as_graph
from ferrospin._graph.unstored import with_edges
from ferrospin._reduce.contraction.splitting import Labels, Splitting
from ferrospin._reduce.kernels import WeightedGraph, crossing, merge_beyond_forests


def edge_strengths(graph: Any) -> NDArray[np.float64]:
    """Benczúr and Karger's lower bound on the strength of each edge.

    An edge's strength is the largest k for which a k-edge-connected induced subgraph holds both its ends.
    No bound is above the strength, and the sum of their reciprocals is at most 11 (n - 1).

    Parameters
    ----------
    graph : Graph, or anything that ``Ising`` takes
        Each edge counts once, parallel edges included. Weights are ignored.

    Returns
    -------
    array of shape (m,)
        Powers of two, in the order of ``graph.edges``. A loop, which no cut crosses, has infinity.

    Examples
    --------
    >>> fs.edge_strengths([(0, 1), (1, 2), (1, 2), (1, 2), (1, 2), (2, 2)]).tolist()
    [1.0, 4.0, 4.0, 4.0, 4.0, inf]
    """
    graph = with_edges(as_graph(graph, None))
    strengths = np.ones(graph.m)
    for bound, leader in levels(WeightedGraph(graph.n, graph.edges), 2):
        np.maximum(strengths, bound, out=strengths, where=~crossing(graph.edges, leader))
    strengths[graph.edges[:, 0] == graph.edges[:, 1]] = np.inf
    return strengths


def levels(network: WeightedGraph, k: int) -> Iterator[tuple[int, Labels]]:
    """Ever finer partitions for k, 2k, 4k and so on. Two vertices of one leader are in a set that strong.

    A level drops edges of weight at most 4k / 3 for each component that it adds, and its bound is k, or
    k / 4 at worst. An edge dropped at k keeps a bound of k / 8 or more: hence the 11 in ``edge_strengths``.
    """
    n, vertices = network.n, np.arange(network.n, dtype=np.int32)
    while network.m:
        splitting = Splitting(network, k)
        for _ in range(_passes_needed(network)):
            if splitting.doubtful.m:
                splitting.refine(partial(_merge_by_forests, k))
        side = splitting.leader
        if splitting.doubtful.m:
            _, component = components(splitting.doubtful.n, splitting.doubtful.edges)
            _, first = np.unique(component, return_index=True)
            side[splitting.vertices] = splitting.vertices[first[component]]
        leader = np.arange(n, dtype=np.int32)
        leader[vertices] = vertices[side]
        yield k // 4 if splitting.doubtful.m else k, leader
        network = network.quotient(side)
        vertices, k = vertices[network.vertices], 2 * k


def _passes_needed(network: WeightedGraph) -> int:
    """Passes after which no edge of strength below k / 4 is left.

    Such edges weigh less than k / 4 for each (k / 4)-strong set that they join, and a pass keeps them only
    at sets where they weigh k or more. So it halves their weight.
    """
    return int(network.degrees().sum()).bit_length()


def _merge_by_forests(
    k: int, network: WeightedGraph, side: Labels, _: NDArray[np.int64]
) -> tuple[Labels, bool]:
    """Rounds go on while each merges a quarter of what could be merged, so their cost falls geometrically."""
    group, rank = merge_beyond_forests(network, k, side)
    return group, bool(4 * np.count_nonzero(group != np.arange(network.n)) > rank)
