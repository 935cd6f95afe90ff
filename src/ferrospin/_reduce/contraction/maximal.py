"""The maximal strong sets, exactly, under a budget that counts steps and so is the same on any machine."""

import math

import numpy as np
from numpy.typing import NDArray

from ferrospin._reduce.contraction.splitting import Labels, Splitting
from ferrospin._reduce.kernels import WeightedGraph, grow_groups

#: The budget: this many steps for each edge, and this many more for the graph.
STEPS_AN_EDGE, STEPS_A_GRAPH = 256, 1 << 24
_STEPS_A_ROUND = 4096  # what a round spends in Python


def maximal_sets(graph: WeightedGraph, k: int) -> tuple[Labels, bool]:
    """A leader for each vertex, shared within k-strong sets, and whether all maximal ones were found."""
    splitting = Splitting(graph, k)
    merge = _MergeByFlows(k, STEPS_AN_EDGE * graph.m + STEPS_A_GRAPH)
    passes = 0
    while splitting.doubtful.m and merge.budget > 0:
        # Deep searches merge the inside of a grid of cliques, and each pass then strips only its rim.
        # A shallow round first makes each clique a vertex, so that all are peeled at once.
        merge.shallow = passes % 3 == 2
        splitting.refine(merge)
        passes += 1
    return splitting.leader, merge.budget > 0


class _MergeByFlows:
    """Rounds that try harder when they stall, and stop when the budget is spent."""

    def __init__(self, k: int, budget: int) -> None:
        self.k, self.budget, self.shallow = k, budget, False
        self._effort, self._edges_before = 4, math.inf

    def __call__(self, graph: WeightedGraph, side: Labels, degree: NDArray[np.int64]) -> tuple[Labels, bool]:
        if 4 * graph.m > 3 * self._edges_before:
            self._effort *= 2
        self._edges_before = graph.m
        self._effort = max(1, min(self._effort, self.budget // (4 * graph.m + 32 * graph.n)))
        group, work = grow_groups(graph, self.k, side, degree, self._effort, not self.shallow)
        self.shallow = False
        self.budget -= work + 8 * (graph.m + graph.n) + _STEPS_A_ROUND
        return group, self.budget > 0
