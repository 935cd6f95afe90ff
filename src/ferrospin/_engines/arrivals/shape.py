"""What the engine works out from a graph once, whatever the couplings."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import Graph
from ferrospin._reduce.kernels import WeightedGraph


def any_loop(graph: Graph) -> bool:
    return bool((graph.edges[:, 0] == graph.edges[:, 1]).any())


def ranks(graph: Graph) -> NDArray[np.int32]:
    """The vertices' order in the expiry forest, which affects only speed.

    It goes by level, which is log2(degree) plus a geometric variable. Within one, vertices keep their order.
    """
    degree = WeightedGraph(graph.n, graph.edges).degrees()
    _, level = np.frexp((degree + 1) / (1 - np.random.default_rng().random(graph.n)))
    rank = np.empty(graph.n, np.int32)
    rank[level.astype(np.uint8).argsort(kind="stable")] = np.arange(graph.n, dtype=np.int32)
    return rank
