"""Solving whatever part of a network can be solved exactly."""

import math

import numpy as np

from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import adopt
from ferrospin._reliability.kernels import join_series, solve_blocks, split_blocks
from ferrospin._reliability.log_scale import log_add, log_sum
from ferrospin._reliability.problem import Network

_STATES = 1 << 22  # for all blocks together: enough for a 10x10 grid, or 10 vertices all joined
# A round must remove this share of the edges for another to follow, which keeps the total linear.
_WORTHWHILE = 1 / 64


def reduce_exactly(network: Network) -> tuple[float, Network]:
    """The logarithm of the loss that is solved, and the connected core whose loss is the rest."""
    if network.graph.n == 1:
        return -math.inf, network
    network = network.simple()
    count, edges = split_blocks(network.arcs())
    reduced, blocks = _series_and_parallel(Network(adopt(edges, count), network.capacity))
    solved, core = _narrow_blocks(blocks)
    return log_add(reduced, solved), core


def _series_and_parallel(blocks: Network) -> tuple[float, Network]:
    loss = -math.inf
    while True:
        before = blocks.graph.m
        edges, capacity, losses = join_series(blocks.arcs())
        kept = capacity > 0
        if kept.all():
            return loss, blocks
        loss = log_add(loss, log_sum(losses))
        blocks = Network(adopt(edges, blocks.graph.n), capacity).keeping(kept)
        used = blocks.degrees() > 0
        blocks = blocks.renumbered(int(used.sum()), np.cumsum(used, dtype=np.int32) - 1).simple()
        if blocks.graph.m > before * (1 - _WORTHWHILE):
            return loss, blocks


def _narrow_blocks(blocks: Network) -> tuple[float, Network]:
    """Solve the blocks that are within reach, and join the others at one vertex, which changes no loss."""
    count, block = components(blocks.graph.n, blocks.graph.edges)
    starts = np.searchsorted(block, np.arange(count + 1)).astype(np.int32)
    losses = solve_blocks(blocks.arcs(), starts, _STATES)
    unsolved = np.isnan(losses)
    stays = unsolved[block]
    stays[starts[:-1]] = False
    number = np.cumsum(stays, dtype=np.int32) * stays
    return log_sum(losses[~unsolved]), blocks.renumbered(int(stays.sum()) + 1, number)
