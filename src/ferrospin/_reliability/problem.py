"""A graph with capacities, and the ways to renumber and merge its vertices."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import Graph, adopt
from ferrospin._reduce.contraction.blocks import strong_blocks
from ferrospin._reduce.contraction.contraction import capacity_threshold
from ferrospin._reliability.kernels import Arcs, maximum_adjacency, merge_parallel

Vertices: TypeAlias = NDArray[np.int32]


class Network(NamedTuple):
    """A multigraph with no loops, whose capacities are positive and finite."""

    graph: Graph
    capacity: NDArray[np.float64]

    def arcs(self) -> Arcs:
        return Arcs(self.graph, self.capacity)

    def degrees(self) -> NDArray[np.float64]:
        """The capacity at each vertex."""
        totals = np.bincount(self.graph.edges.ravel(), self.capacity.repeat(2), self.graph.n)
        return totals.astype(np.float64, copy=False)

    def keeping(self, kept: NDArray[np.bool_]) -> "Network":
        """With only these edges."""
        if kept.all():
            return self
        return Network(adopt(self.graph.edges.compress(kept, axis=0), self.graph.n), self.capacity[kept])

    def renumbered(self, count: int, number: Vertices) -> "Network":
        """With vertex v as ``number[v]``, and without the edges that become loops."""
        edges = number.take(self.graph.edges)
        return Network(adopt(edges, count), self.capacity).keeping(edges[:, 0] != edges[:, 1])

    def contracted(self, tied: NDArray[np.bool_]) -> "Network":
        """With the ends of these edges merged."""
        return self.renumbered(*components(self.graph.n, self.graph.edges.compress(tied, axis=0)))

    def simple(self) -> "Network":
        """With parallel edges merged, and each vertex's arcs in the order of their heads."""
        edges, capacity = merge_parallel(self.arcs())
        return Network(adopt(edges, self.graph.n), capacity)

    def ranked(self) -> "Network":
        """Simple, and numbered in maximum-adjacency order from the strongest vertex. It must be connected."""
        rank = maximum_adjacency(self.arcs(), int(self.degrees().argmax()))
        return self.renumbered(self.graph.n, rank).simple()

    def sparsified(self, eta: float, strengths: str) -> "Network":
        """The paper's contraction, whose reliability R' has (1 - eta) R' <= R <= R'; or itself."""
        if self.graph.n < 2:
            return self
        blocks = strong_blocks(self.graph, self.capacity, capacity_threshold(self.graph.n, eta), strengths)
        return self if blocks is None else self.renumbered(*blocks)


def as_network(graph: Graph, failure: float | NDArray[np.float64]) -> Network | None:
    """Without the edges whose fate is certain. None if the rest cannot connect the graph."""
    with np.errstate(divide="ignore"):
        capacity = -np.log(np.broadcast_to(failure, graph.m))
    network = Network(graph, capacity).keeping(capacity > 0)
    if components(graph.n, network.graph.edges)[0] > 1:
        return None
    return network.contracted(network.capacity == math.inf)
