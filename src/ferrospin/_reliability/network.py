"""A graph with capacities and terminals, and the ways to renumber and merge its vertices.

Invariants:
- There is no loop. A capacity is 0 if failure is certain, and infinite if it is impossible.
- A terminal never fails: its own chance of failing is a factor of the answer, and is kept apart.
- ``terminal`` is None if every vertex is one, and ``vertex_capacity`` is None if no vertex can fail.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import Graph, adopt
from ferrospin._reduce.contraction.blocks import strong_blocks
from ferrospin._reduce.contraction.contraction import capacity_threshold
from ferrospin._reliability.kernels import FlatNetwork, maximum_adjacency, merge_parallel, sort_edges

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Vertices: TypeAlias = NDArray[np.int32]


class Network(NamedTuple):
    graph: Graph
    capacity: Floats
    terminal: Mask | None = None
    vertex_capacity: Floats | None = None

    def arcs(self) -> FlatNetwork:
        return FlatNetwork(*self)

    def degrees(self) -> Floats:
        """The capacity of the edges at each vertex."""
        totals = np.bincount(self.graph.edges.ravel(), self.capacity.repeat(2), self.graph.n)
        return totals.astype(np.float64, copy=False)

    def terminals(self) -> Mask:
        return np.ones(self.graph.n, bool) if self.terminal is None else self.terminal

    def vertex_capacities(self) -> Floats:
        return np.full(self.graph.n, math.inf) if self.vertex_capacity is None else self.vertex_capacity

    def with_edges(self, edges: Vertices, capacity: Floats) -> "Network":
        return Network(adopt(edges, self.graph.n), capacity, self.terminal, self.vertex_capacity)

    def with_vertices(self, terminal: Mask, capacity: Floats | None) -> "Network":
        if np.count_nonzero(terminal) == len(terminal):
            return Network(self.graph, self.capacity)
        if capacity is not None:
            capacity = np.where(terminal, math.inf, capacity)
            capacity = capacity if capacity.min() < math.inf else None
        return Network(self.graph, self.capacity, terminal, capacity)

    def with_vertices_of(self, other: "Network", origin: Mask | Vertices) -> "Network":
        """With the terminals and the capacities of these vertices of another network."""
        if other.terminal is None:
            return self
        capacity = other.vertex_capacity
        return self.with_vertices(other.terminal[origin], None if capacity is None else capacity[origin])

    def keeping(self, kept: Mask) -> "Network":
        """With only these edges."""
        if np.count_nonzero(kept) == len(kept):
            return self
        return self.with_edges(self.graph.edges.compress(kept, axis=0), self.capacity[kept])

    def restricted(self, kept: Mask) -> "Network":
        """With only these vertices. The others must have no edges."""
        number = kept.cumsum(dtype=np.int32) - 1
        graph = adopt(number.take(self.graph.edges), int(np.count_nonzero(kept)))
        return Network(graph, self.capacity).with_vertices_of(self, kept)

    def renumbered(self, count: int, number: Vertices) -> "Network":
        """With vertex v as ``number[v]``, and without the edges that become loops.

        Vertices that merge must be unable to fail, or merge with a terminal.
        """
        edges = number.take(self.graph.edges)
        network = Network(adopt(edges, count), self.capacity).keeping(edges[:, 0] != edges[:, 1])
        if self.terminal is None:
            return network
        terminal, capacity = np.zeros(count, bool), np.empty(count)
        terminal[number[self.terminal]], capacity[number] = True, self.vertex_capacities()
        return network.with_vertices(terminal, capacity)

    def contracted(self, tied: Mask) -> "Network":
        """With the ends of these edges merged."""
        return self.renumbered(*components(self.graph.n, self.graph.edges.compress(tied, axis=0)))

    def certain(self) -> Mask:
        """The edges that cannot fail, and whose ends cannot."""
        sure: Mask = self.capacity == math.inf
        if self.vertex_capacity is not None:
            sure &= (self.vertex_capacity[self.graph.edges] == math.inf).all(axis=1)
        return sure

    def reachable(self) -> Mask | None:
        """The vertices of the component that holds the terminals. None if they are in several."""
        count, component = components(self.graph.n, self.graph.edges)
        if count == 1:
            return np.ones(self.graph.n, bool)
        held = component if self.terminal is None else component[self.terminal]
        return component == held[0] if (held == held[0]).all() else None

    def simple(self) -> "Network":
        """With parallel edges merged, and each vertex's arcs in the order of their heads."""
        return self.with_edges(*merge_parallel(*sort_edges(self.graph.n, self.graph.edges, self.capacity)))

    def ranked(self) -> "Network":
        """Simple, and numbered in maximum-adjacency order from the strongest vertex. It must be connected."""
        rank = maximum_adjacency(self.arcs(), int(self.degrees().argmax()))
        return self.renumbered(self.graph.n, rank).simple()

    def sparsified(self, eta: float, strengths: str) -> "Network":
        """The paper's contraction, whose reliability R' has (1 - eta) R' <= R <= R'; or itself."""
        if self.graph.n < 2 or self.terminal is not None:
            return self
        blocks = strong_blocks(self.graph, self.capacity, capacity_threshold(self.graph.n, eta), strengths)
        return self if blocks is None else self.renumbered(*blocks)


def sorted_rows(graph: Graph) -> tuple[Vertices, Vertices]:
    """Its edges as `sort_edges` gives them, and the row of each. Ctrl-C would wait for a sort by NumPy."""
    pairs, rows = sort_edges(graph.n, graph.edges, np.arange(graph.m, dtype=np.float64))
    return pairs, rows.astype(np.int32)
