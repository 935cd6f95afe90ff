"""A problem that flips make monotone, as the arrays that blocks are carved from."""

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
    odds: NDArray[np.float64]  #: of each vertex: the log odds of the spin 1, but for its free links
    rate: NDArray[np.float64]  #: of each link, positive


def flips_of(links: Links) -> NDArray[np.uint8] | None:
    """The vertices to flip so that every link is positive, if that can be done."""
    if links.rate.min(initial=0) >= 0:
        return np.zeros(links.graph.n, np.uint8)
    sign, cycle = find_flips(links.graph, np.sign(links.rate).astype(np.int8))
    return None if cycle else (sign < 0).astype(np.uint8)


def block_tables(problem: SpinProblem, strength: NDArray[np.float64]) -> BlockTables:
    adjacency, rate, costs = free_part(problem)
    flipped = flips_of(links_of(problem))
    if flipped is None:
        raise ValueError("blocks cannot take couplings that are frustrated among the free vertices")
    odds = costs[:, 0] - costs[:, 1]
    odds = np.clip(np.where(flipped, -odds, odds), -strength - _DECISIVE, strength + _DECISIVE)
    return BlockTables(adjacency, strength, flipped, odds, np.abs(rate))
