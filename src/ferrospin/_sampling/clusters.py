"""The clusters of samples' open bonds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._connectivity.kernels import label_clusters
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph


class Clusters:
    """What ``Samples.clusters`` returns, and describes."""

    __slots__ = ("count", "labels", "largest", "wraps")

    def __init__(
        self,
        labels: NDArray[np.int32],
        count: NDArray[np.int64],
        largest: NDArray[np.int64],
        wraps: NDArray[np.bool_] | None,
    ) -> None:
        self.labels, self.count, self.largest, self.wraps = labels, count, largest, wraps

    def sizes(self, i: int) -> NDArray[np.intp]:
        """The number of vertices in each cluster of sample ``i``, in the order of their labels."""
        size = len(self.labels)
        if not size:
            raise ValueError("there are no samples")
        return np.bincount(self.labels[_checks.integer("i", i, -size, size - 1)])

    def __repr__(self) -> str:
        return "Clusters({} samples of {} vertices)".format(*self.labels.shape)


def clusters_of(graph: Graph, bonds: NDArray[Any]) -> Clusters:
    """``bonds`` has a row for each sample."""
    size, (edges, seams) = len(bonds), derived(graph, _cut_open)
    _limits.OUTPUT.check(4 * size * graph.n, "the clusters' labels need")
    labels, totals = np.empty((size, graph.n), np.int32), np.zeros((3, size), np.int64)
    if labels.size:
        is_open = np.ascontiguousarray(bonds, bool).reshape(size, graph.m)
        label_clusters(edges, seams, is_open.view(np.uint8), labels, totals)
    count, largest, bits = totals
    wraps = None if graph.shape is None else bits[:, None] >> np.arange(seams.shape[1] - 3) & 1 > 0
    return Clusters(labels, count, largest, wraps)


def _cut_open(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The edges and the seams, as ``label_clusters`` takes them."""
    if graph.windings is None:
        return graph.edges, np.empty((0, 3), np.int32)
    edges, rows = graph.edges.copy(), np.flatnonzero(graph.windings.any(axis=1))
    seams = np.hstack([rows[:, None], edges[rows], graph.windings[rows]], dtype=np.int32)
    edges[rows] = 0
    return edges, seams
