"""A problem that flips make monotone, as the constant tables that blocks multiply."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.spins.free_part import Links, free_part, links_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import find_flips

_DECISIVE = 64.0  # log odds that no uniform of 53 bits can overcome


class BlockTables(NamedTuple):
    """Kernels only read it, so threads share one. A *spin* is a colour, or the other if ``flipped``."""

    adjacency: tuple[NDArray[np.int32], ...]
    strength: NDArray[np.float64]  #: of each vertex: the sum of |rate| over its free links
    flipped: NDArray[np.uint8]
    #: Log weights of the spins 0 and 1: a pair for each vertex, then for each link a pair for either spin at
    #: its other end.
    pairs: NDArray[np.float64]


def flips_of(links: Links) -> NDArray[np.uint8] | None:
    """The vertices to flip so that every link is positive, if that can be done."""
    if links.rate.min(initial=0) >= 0:
        return np.zeros(links.graph.n, np.uint8)
    sign, cycle = find_flips(links.graph, np.sign(links.rate).astype(np.int8))
    return None if cycle else (sign < 0).astype(np.uint8)


def block_tables(problem: SpinProblem, strength: NDArray[np.float64]) -> BlockTables:
    adjacency, rate, costs = free_part(problem)
    flipped, n = flips_of(links_of(problem)), problem.graph.n
    if flipped is None:
        raise ValueError("blocks cannot take couplings that are frustrated among the free vertices")
    odds, pairs = costs[:, 0] - costs[:, 1], np.zeros((n + 2 * len(rate), 2))
    pairs[:n, 1] = np.clip(np.where(flipped, -odds, odds), -strength - _DECISIVE, strength + _DECISIVE)
    pairs[n::2, 1] = pairs[n + 1 :: 2, 0] = -np.abs(rate)
    return BlockTables(adjacency, strength, flipped, pairs)
