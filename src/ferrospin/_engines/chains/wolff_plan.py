"""The arrays of Wolff's chain, how many clusters make its sweep, and where it serves best.

A pilot on random numbers of its own settles the last two, so they depend on the model alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import adjacency
from ferrospin._engines.kernels import Recording, Wolff
from ferrospin._engines.running import run
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.gauge import ground_state, in_gauge

_SEED = (0x776F6C6666, 0)
_FLIPS = 2  # of each vertex in a sweep, which then takes about as long as one of Swendsen and Wang
_SETTLING, _MEASURED, _FEWEST_MEASURED = 6, 10, 2**14  # the pilot's flips: of each vertex, and in all
_WIDEST = 63  # a row's coins fit in a word
_FEWEST_VERTICES, _MOST_RATE, _MOST_SHARE, _LEAST_EXCESS = 64, 2.0, 0.7, 0.01


class Neighbours(NamedTuple):
    """If ``width`` is not 0, each vertex has a row of that many, filled up with itself."""

    first: NDArray[np.int32]
    neighbour: NDArray[np.int32]
    rate: NDArray[np.float64]  #: of each arc, or one for all
    most: int
    width: int


class WolffPlan(NamedTuple):
    problem: SpinProblem  #: in rates, all positive
    ground: NDArray[np.uint32]  #: the colours that it has as 0
    free: NDArray[np.int32]
    arcs: Neighbours
    clusters: int = 0  #: in a sweep, which adds one more half the time
    share: float = 0.0  #: of the free vertices in a cluster, on average
    excess: float = 0.0  #: of the pilot's last state

    def is_best(self) -> bool:
        """Whether a model that is ``worth_a_pilot`` is near enough to a critical point.

        Small clusters are better measured all at once. In a cold model rare states carry the variances, and
        single clusters may leave such a state standing for longer than the intervals allow for.
        """
        n = len(self.free)
        return 1 / math.sqrt(n) <= self.share <= _MOST_SHARE and self.excess >= _LEAST_EXCESS * n


def worth_a_pilot(problem: SpinProblem) -> bool:
    """No field or sign hides the order from m, no bond is so strong that it seldom breaks, and no hub."""
    graph = problem.graph
    if not problem.is_symmetric() or problem.has_negative_couplings() or graph.n < _FEWEST_VERTICES:
        return False
    strongest = float(np.max(problem.coupling, initial=0))
    return strongest <= _MOST_RATE and _width(np.bincount(graph.edges.ravel(), minlength=graph.n)) > 0


def plan_wolff(problem: SpinProblem) -> WolffPlan:
    """For a ferromagnet ``with_ghost``, which may be in disguise."""
    ground, free = ground_state(problem), np.flatnonzero(problem.pinned() == 0).astype(np.int32)
    problem = in_gauge(problem, ground)
    plan = WolffPlan(problem, ground, free, _neighbours(problem))
    if problem.q == 1 or not len(free):
        return plan
    chain, excess = Wolff(plan, _SEED), np.empty(1)
    _mean_size(chain, _SETTLING * len(free), excess)
    share = _mean_size(chain, max(_MEASURED * len(free), _FEWEST_MEASURED), excess) / len(free)
    return plan._replace(clusters=max(int(_FLIPS / share), 1), share=min(share, 1), excess=float(excess[0]))


def _mean_size(chain: Wolff, flips: int, excess: NDArray[np.float64]) -> float:
    """Over clusters that flip about so many vertices in all. The last state's excess is written too."""
    clusters = vertices = 0.0
    while vertices < flips:
        chain.clusters = int(min(clusters, (flips - vertices) * clusters / max(vertices, 1))) + 1
        run(Recording(chain, 1, 1, None, None, excess))
        clusters, vertices = clusters + chain.flipped[0], vertices + chain.flipped[1]
    return vertices / clusters


def _width(degrees: NDArray[np.integer[Any]]) -> int:
    """Of rows that hold each vertex's neighbours. 0 if they would be too long, or mostly filling."""
    most = int(degrees.max(initial=0))
    return most if most <= _WIDEST and most * len(degrees) <= 3 * degrees.sum() else 0


def _neighbours(problem: SpinProblem) -> Neighbours:
    n, (first, neighbour, edge) = problem.graph.n, adjacency(problem.graph)
    degrees = np.diff(first)
    most = int(degrees.max(initial=0))
    if not isinstance(problem.coupling, float):
        return Neighbours(first, neighbour, problem.coupling[edge], most, 0)
    if n * (width := _width(degrees)) > len(neighbour):
        rows = np.repeat(np.arange(n, dtype=np.int32), width)
        rows[(np.arange(width) < degrees[:, None]).ravel()] = neighbour
        neighbour = rows
    return Neighbours(first, neighbour, np.array([problem.coupling]), most, width)
