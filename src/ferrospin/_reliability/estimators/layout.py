"""A network with terminals, as searches and flows read it: only edges fail, and node 0 is the root.

A vertex that can fail becomes two *nodes*, an entrance and an exit, and a one-way edge between them that
fails as it does. Each edge becomes two one-way edges, from exits to entrances, that fail independently. A
search back from the root then looks at no more than one of the two. So the vertices that reach the root are
distributed as the root's cluster in the true network.
"""

from typing import NamedTuple

import numpy as np

from ferrospin._graph.graph import adopt
from ferrospin._reliability.kernels import FlatNetwork, nearest_first
from ferrospin._reliability.log_scale import failures
from ferrospin._reliability.network import Floats, Network, Vertices, sorted_rows


class Layout(NamedTuple):
    arcs: FlatNetwork
    failure: Floats
    element: Vertices  #: for each edge, the network's edge; or for a vertex, m + its number
    entrance: Vertices  #: the node of each vertex, like the next
    exit: Vertices


def lay_out(network: Network, order: Vertices, leading: int, one_way: bool = False) -> Layout:
    """Nodes follow ``order``, which a search prefers. The exits of its ``leading`` vertices come first."""
    n, m, (u, v) = network.graph.n, network.graph.m, network.graph.edges.T
    rank = np.empty(n, np.int32)
    rank[order] = np.arange(n)
    entrance = leave = rank
    tails, heads, element = rank[u], rank[v], np.arange(m)
    one_way = one_way or network.vertex_capacity is not None
    if one_way:
        leave = np.where(rank < leading, rank, 2 * rank)
        entrance = np.where(rank < leading, rank + leading, 2 * rank + 1)
        tails = np.concatenate([leave[u], leave[v], entrance])
        heads = np.concatenate([entrance[v], entrance[u], leave])
        element = np.concatenate([element, np.arange(m + n)])
    unsorted = adopt(np.column_stack([tails, heads]), n + n * one_way)
    turn = sorted_rows(unsorted)[1]
    graph = adopt(unsorted.edges.take(turn, axis=0), unsorted.n)
    capacity = np.concatenate([network.capacity, network.vertex_capacities()])[element[turn]]
    terminal = np.zeros(graph.n, bool)
    terminal[leave] = network.terminals()
    arcs = FlatNetwork(graph, capacity, terminal, None, one_way)
    return Layout(arcs, failures(capacity), element[turn].astype(np.int32), entrance, leave)


def by_distance(network: Network, roots: list[int]) -> Vertices:
    """The vertices, with the roots first and in their order."""
    return nearest_first(FlatNetwork(network.graph, np.ones(network.graph.m)), roots)[0]


def branches(terminals: list[int], parent: Vertices) -> list[list[int]]:
    """For each terminal in turn, its way towards the root of a tree, until it meets an earlier way."""
    parents, taken, ways = parent.tolist(), {-1}, []
    for v in terminals:
        way = []
        while v not in taken:
            taken.add(v)
            way.append(v)
            v = parents[v]
        ways.append(way)
    return ways
