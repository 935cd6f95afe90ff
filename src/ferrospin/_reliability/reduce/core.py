"""Solving whatever part of a network can be solved exactly. What is left is its core.

Losses are logarithms here. A step that is given a `Lineage` tells it what became of the edges.
"""

import math

import numpy as np

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import adopt
from ferrospin._reliability.kernels import FlatNetwork, join_series, solve_blocks, split_blocks
from ferrospin._reliability.log_scale import log_add, log_sum, log_total_loss
from ferrospin._reliability.network import Mask, Network, Vertices
from ferrospin._reliability.reduce.lineage import Lineage

_STATES = 1 << 22  # for all blocks together: enough for a 10x10 grid, or 10 vertices all joined
_TERMINAL_STATES = 4  # times as many, for the same graphs with terminals
# A round must remove this share of the edges for another to follow, which keeps the total linear.
_WORTHWHILE = 1 / 64
_POINT = Network(adopt(np.empty((0, 2), np.int32), 1), np.empty(0))


def joinable(network: Network, lineage: Lineage | None = None) -> Network | None:
    """The component that holds the terminals. None if they are in several."""
    reached = network.reachable()
    if reached is None or reached.all():
        return None if reached is None else network
    kept = reached[network.graph.edges[:, 0]]
    if lineage:
        lineage.keep(kept)
    return network.keeping(kept).restricted(reached)


def uncertain(network: Network) -> Network | None:
    """`joinable`, without the edges whose fate is certain."""
    possible = joinable(network.keeping(network.capacity > 0))
    return possible.contracted(sure) if possible and (sure := possible.certain()).any() else possible


def reduce_exactly(network: Network, lineage: Lineage | None = None) -> tuple[float, Network]:
    """The loss that is solved, and the connected core whose loss is the rest. The network is connected."""
    separated, blocks = separate_blocks(_simple(network, lineage), lineage)
    reduced, blocks, arcs = _series_and_parallel(blocks, lineage)
    solved, core = _narrow_blocks(blocks, arcs, lineage)
    solved = log_add(log_add(separated, reduced), solved)
    if lineage or not core.certain().any():
        return solved, core
    # A vertex that has become a terminal no longer fails, so its perfect edges can now be contracted.
    more, core = reduce_exactly(core.contracted(core.certain()))
    return log_add(solved, more), core


def separate_blocks(network: Network, lineage: Lineage | None = None) -> tuple[float, Network]:
    """The blocks between terminals, side by side, and the loss of the cut vertices that become terminals."""
    edges, origin, useful, essential = split_blocks(network.arcs())
    graph, capacity = adopt(edges, len(origin)), network.vertex_capacity
    if network.terminal is None:
        return -math.inf, Network(graph, network.capacity)
    if lineage:
        lineage.keep(useful)
    blocks = Network(graph, network.capacity[useful])
    blocks = blocks.with_vertices_of(network._replace(terminal=essential), origin)
    return -math.inf if capacity is None else log_total_loss(capacity[essential]), blocks


def join_blocks(blocks: Network, wanted: Mask) -> Network:
    """The blocks of these vertices, joined at a terminal of each, which becomes vertex 0. No loss changes."""
    stays, terminals = wanted.copy(), np.flatnonzero(blocks.terminals())
    stays[terminals[np.searchsorted(terminals, _block_starts(blocks)[1][:-1])]] = False
    return blocks.renumbered(int(stays.sum()) + 1, np.cumsum(stays, dtype=np.int32) * stays)


def _block_starts(blocks: Network) -> tuple[Vertices, Vertices]:
    """Each vertex's block, and where each block's vertices start, and the last one's end."""
    count, block = components(blocks.graph.n, blocks.graph.edges)
    return block, block.searchsorted(np.arange(count + 1, dtype=np.int32)).astype(np.int32)


def _series_and_parallel(blocks: Network, lineage: Lineage | None) -> tuple[float, Network, FlatNetwork]:
    """The loss taken out, the blocks that are left, and their arcs."""
    loss, arcs = -math.inf, blocks.arcs()
    while True:
        before = blocks.graph.m
        edges, capacity, origin, losses, heir, shares = join_series(arcs, lineage is not None)
        if len(edges) == before:
            return loss, blocks, arcs
        if lineage:
            lineage.follow(heir, *shares.T)
        loss = log_add(loss, log_sum(losses))
        joined = Network(adopt(edges, len(origin)), capacity).with_vertices_of(blocks, origin)
        blocks = _simple(joined, lineage)
        arcs = blocks.arcs()
        if blocks.graph.m > before * (1 - _WORTHWHILE):
            return loss, blocks, arcs


def _narrow_blocks(blocks: Network, arcs: FlatNetwork, lineage: Lineage | None) -> tuple[float, Network]:
    """Solve the blocks that are within reach, and join the others."""
    block, starts = _block_starts(blocks)
    budget = _STATES if blocks.terminal is None else _STATES * _TERMINAL_STATES
    importance = np.zeros(blocks.graph.m) if lineage else None
    losses = solve_blocks(arcs, starts, budget, importance)
    unsolved = np.isnan(losses)
    if lineage and importance is not None:
        own = block[blocks.graph.edges[:, 0]]
        lineage.solve(~unsolved[own], importance, -np.exp(losses[own]), int((losses == math.inf).sum()))
    core = join_blocks(blocks, unsolved[block]) if unsolved.any() else _POINT
    return log_sum(losses[losses < math.inf]), core


def _simple(network: Network, lineage: Lineage | None) -> Network:
    if lineage:
        lineage.merge(network)
    return network.simple()
