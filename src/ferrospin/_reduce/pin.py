"""Fixed vertices, which have no edges once there is a ghost, become one with it."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import Flip, Unmerge
from ferrospin._reduce.reduction import Reduction, in_turn


def pin(problem: SpinProblem) -> Reduction | None:
    if len(problem.fixed) <= 1:
        return None
    pinned = problem.pinned()
    lift = in_turn(Unmerge(site := sites(problem)), Flip(pinned) if (pinned < 0).any() else None)
    return Reduction(problem.merged(site, problem.graph.n - len(problem.fixed) + 1), lift)


def sites(problem: SpinProblem) -> NDArray[np.int32]:
    """Numbers for the free vertices, in order, and the next number, which all fixed vertices share."""
    free = problem.pinned() == 0
    return np.asarray(np.where(free, np.cumsum(free) - 1, free.sum()), np.int32)
