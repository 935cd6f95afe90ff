"""The blocks of a graph that are strong enough to contract."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import components
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph
from ferrospin._reduce.kernels import WeightedGraph

#: The number of blocks, and each vertex's, numbered in order of their smallest vertices.
Blocks: TypeAlias = tuple[int, NDArray[np.int32]]

RULES = ("auto", "benczur-karger")
_WEIGHT_BITS = 30


def strong_blocks(
    graph: Graph, capacity: float | NDArray[np.float64], threshold: float, strengths: str = "auto"
) -> Blocks | None:
    """The blocks to contract, or None if each would be a single vertex.

    Each block lies in a set whose induced subgraph has no cut of capacity below ``threshold``, which must
    be positive and finite. With ``"auto"`` the blocks are the maximal such sets, unless finding those takes
    too long; they always contain the blocks of ``"benczur-karger"``.
    """
    common = common_value(capacity)
    largest = float(np.max(capacity, initial=0)) if common is None else common
    if too_weak(graph, largest, threshold):
        return None
    if common is None:
        return _weighted_blocks(graph, np.asarray(capacity), threshold, strengths)
    k = edges_needed(common, threshold)
    if k == 1:
        return _unless_single(*components(graph.n, graph.edges))
    blocks, maximal = _search(WeightedGraph(graph.n, graph.edges), k, strengths, first_level=2)
    if blocks is None and maximal:
        derived(graph, _Ceiling).strength = k - 1
    return blocks


def too_weak(graph: Graph, largest: float, threshold: float) -> bool:
    """Whether nothing contracts at capacities up to ``largest``, as far as a cached bound can tell."""
    return largest == 0 or threshold / largest > derived(graph, _Ceiling).strength


def common_value(values: float | NDArray[np.float64]) -> float | None:
    """The one value that all edges have, if there is one."""
    if isinstance(values, float):
        return values
    return (
        float(values[0]) if len(values) and values[0] == values[-1] and np.all(values == values[0]) else None
    )


def edges_needed(capacity: float, threshold: float) -> int:
    """The paper's K: how many edges of one capacity reach the threshold."""
    return max(math.ceil(threshold / capacity), 1)


class _Ceiling:
    """No edge of the graph has more than this strength. An exact search that finds nothing lowers it."""

    __slots__ = ("strength",)

    def __init__(self, graph: Graph) -> None:
        degree = WeightedGraph(graph.n, graph.edges).degrees()
        # A strong set has two vertices or more, so the largest degree says nothing.
        top = int(degree.argmax()) if graph.n else 0
        self.strength = int(max(degree[:top].max(initial=0), degree[top + 1 :].max(initial=0)))


def _weighted_blocks(
    graph: Graph, capacity: NDArray[np.float64], threshold: float, strengths: str
) -> Blocks | None:
    # Scaling by a power of two is exact. Capacities round down, and the threshold up.
    shift = _WEIGHT_BITS - math.frexp(threshold)[1]
    k = math.ceil(math.ldexp(threshold, shift))
    weights = np.ldexp(np.minimum(capacity, threshold), shift).astype(np.int32)
    n, edges, tied = graph.n, graph.edges, None
    if (enough := capacity >= threshold).any():
        # Contracting a strong set leaves the strong sets around it as they were.
        n, tied = components(n, edges.compress(enough, axis=0))
        edges = tied.take(edges)
    if not weights.all():
        edges, weights = edges.compress(weights > 0, axis=0), weights[weights > 0]
    blocks, _ = _search(WeightedGraph(n, edges, weights), k, strengths, first_level=k)
    if tied is None:
        return blocks
    return _unless_single(n, tied) if blocks is None else (blocks[0], blocks[1][tied])


def _search(network: WeightedGraph, k: int, strengths: str, first_level: int) -> tuple[Blocks | None, bool]:
    """The blocks, and whether they are known to be the maximal strong sets."""
    from ferrospin._reduce.contraction.maximal import maximal_sets
    from ferrospin._reduce.contraction.strengths import levels

    leaders, maximal = [], False
    if strengths == "auto":
        leader, maximal = maximal_sets(network, k)
        leaders.append(leader)
    if not maximal:
        for bound, leader in levels(network, first_level):
            if bound >= k:
                leaders.append(leader)
                break
    vertices = np.arange(network.n, dtype=np.int32)
    pairs = [np.column_stack([vertices, leader]) for leader in leaders if (leader != vertices).any()]
    return components(network.n, np.concatenate(pairs)) if pairs else None, maximal


def _unless_single(count: int, block: NDArray[np.int32]) -> Blocks | None:
    return (count, block) if count < len(block) else None
