"""Cluster popping for only the vertices that make a network wide.

The ratios of the first k vertices multiply to the reliability over that of the network with those k merged.
If they are hubs, the merged network falls into blocks that the exact steps can solve. So each *stage* merges
a tree of hubs and solves what it can, and the next stage takes the core that is left.
"""

import math

import numpy as np

from ferrospin._graph.graph import adopt
from ferrospin._reliability.estimators.layout import branches
from ferrospin._reliability.kernels import FlatNetwork, maximum_adjacency, nearest_first
from ferrospin._reliability.log_scale import log_add, log_survivals
from ferrospin._reliability.network import Mask, Network
from ferrospin._reliability.reduce.core import reduce_exactly

MOST_STAGES = 64
_HOP = 0.1  # added to an edge's loss, to give its length
_NEAR = 0.3  # a distance that counts as none


def stages(core: Network) -> tuple[float, Network, Mask]:
    """The logarithm of the loss that is solved, the stages' networks side by side, and their hubs."""
    solved, step, offset = -math.inf, core.graph.n // MOST_STAGES + 1, 0
    edges, capacities, sampled = [], [], []
    while core.graph.n > 1:
        count, network = _hubs_first(core, step)
        number = np.arange(network.graph.n, dtype=np.int32)
        edges.append(network.graph.edges + offset)
        capacities.append(network.capacity)
        sampled.append((number > 0) & (number < count))
        offset += len(number)
        more, core = reduce_exactly(
            network.renumbered(len(number) - count + 1, np.maximum(number - count + 1, 0))
        )
        solved = log_add(solved, more)
    return (
        solved,
        Network(adopt(np.vstack(edges), offset), np.concatenate(capacities)),
        np.concatenate(sampled),
    )


def _hubs_first(core: Network, least: int) -> tuple[int, Network]:
    """The size of a tree with more than ``least`` vertices, and the simple network that has it first."""
    n, root, loss = core.graph.n, int(core.degrees().argmax()), -log_survivals(core.capacity)
    _, parent, distance = nearest_first(FlatNetwork(core.graph, loss + _HOP / 100), [root])
    # The cycles that merging a vertex breaks, for the scale that its way to the root adds.
    worth = (np.bincount(core.graph.edges.ravel()) - 2) / (distance + _NEAR)
    tree: list[int] = []
    for way in branches([root, *np.argsort(-worth, kind="stable")[: least + 1].tolist()], parent):
        tree += reversed(way) if len(tree) <= least else ()
    # The others follow by their distance from the tree, which leads each search back to it.
    order = nearest_first(FlatNetwork(core.graph, loss + _HOP), tree)[0]
    network = core.renumbered(n, np.argsort(order).astype(np.int32))
    inside = network.keeping(network.graph.edges.max(axis=1) < len(tree)).restricted(np.arange(n) < len(tree))
    rank = np.append(maximum_adjacency(inside.arcs(), 0), np.arange(len(tree), n, dtype=np.int32))
    return len(tree), network.renumbered(n, rank).simple()
