"""Splitting a graph along small cuts until only strong sets are left.

A set is k-strong if every cut of the subgraph that it induces weighs k or more. A pass cuts off vertices
of degree below k and merges vertices that no such cut separates, in rounds. A component that ends as one
vertex is strong. Any other group may owe its merges to paths that run outside it, so the next pass looks
at it alone.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._reduce.kernels import WeightedGraph

Labels: TypeAlias = NDArray[np.int32]

#: ``merge(graph, side, degree)`` takes a peeled graph and returns its groups, and whether another
#: round should follow. It may add cuts to ``side``. No cut below k may pass through a group.
Merge: TypeAlias = Callable[[WeightedGraph, Labels, NDArray[np.int64]], tuple[Labels, bool]]


class Splitting:
    """What is known so far of a graph's maximal k-strong sets.

    ``leader[v]`` is a vertex of the strong set that v was found in, or v. Any other strong set lies in
    one component of ``doubtful``, whose vertices have the numbers ``vertices`` in the whole.
    """

    def __init__(self, graph: WeightedGraph, k: int) -> None:
        self.k = k
        self.leader = np.arange(graph.n, dtype=np.int32)
        self.doubtful, self.vertices = graph, self.leader.copy()
        self._thin()

    def refine(self, merge: Merge) -> None:
        """Make one pass."""
        graph = self.doubtful
        side, degree = graph.peel(self.k)
        in_core = side >= 0
        if not in_core.any():
            self._keep(None)
            return
        group = _coarsen(graph, self.k, side.copy(), degree, merge)
        was_cut = np.zeros(graph.n, bool)
        was_cut[graph.quotient(side, group).vertices] = True
        strong = ~was_cut[group]
        self.leader[self.vertices[strong]] = self.vertices[group[strong]]
        self._keep(None if strong.all() else np.where(strong, np.int32(-1), group))
        self._thin()

    def _thin(self) -> None:
        """Drop light vertices for as long as they hold many edges, which needs no adjacency lists."""
        while self.doubtful.m:
            degree = self.doubtful.degrees()
            light = degree < self.k
            if np.count_nonzero(light) >= len(light) - 1:
                self._keep(None)
            elif 8 * degree.sum(where=light) > degree.sum():
                self._keep(np.negative(light, dtype=np.int32))
            else:
                break

    def _keep(self, side: Labels | None) -> None:
        if side is None:
            self.doubtful, self.vertices = WeightedGraph(0, np.empty((0, 2), np.int32)), np.empty(0, np.int32)
        else:
            self.doubtful = self.doubtful.quotient(side)
            self.vertices = self.vertices[self.doubtful.vertices]


def _coarsen(graph: WeightedGraph, k: int, side: Labels, degree: NDArray[np.int64], merge: Merge) -> Labels:
    """The groups after all the rounds of one pass."""
    group, again = merge(graph, side, degree)
    rounds = [(group, graph.vertices)]
    while again and (graph := graph.quotient(side, group)).m:
        side, degree = graph.peel(k)
        if side.max() < 0:
            break
        group, again = merge(graph, side, degree)
        rounds.append((group, graph.vertices))
    group, vertices = rounds.pop()
    for finer, finer_vertices in reversed(rounds):
        moved = np.arange(len(finer), dtype=np.int32)
        moved[vertices] = vertices[group]
        group, vertices = moved[finer], finer_vertices
    return group
