"""Fields, and the pull of fixed vertices, become edges to one more fixed vertex: the ghost, of colour 0."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import adopt
from ferrospin._graph.values import Values
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import CloseUnsatisfied
from ferrospin._reduce.reduction import Reduction


def one_ghost_serves(problem: SpinProblem) -> bool:
    """Whether every pull is towards colour 0 or, at q = 2, away from it."""
    return _is_ising(problem) or (not problem.has_negative_couplings() and problem.favoured() == 0)


def add_ghost(problem: SpinProblem) -> Reduction | None:
    """The vertices keep their numbers, and the ghost comes last. The other fixed ones lose their edges."""
    if problem.is_symmetric() or not one_ghost_serves(problem):
        return None
    ends, coupling, ghost = problem.graph.edges, problem.coupling, problem.graph.n
    if not _is_ising(problem):
        # All fixed vertices have the ghost's colour, so their edges can simply move to it.
        pinned = problem.pinned()
        ends = np.where(pinned[ends], np.int32(ghost), ends)
        if problem.field:
            return Reduction(tie_to_ghost(problem, ends, coupling, np.where(pinned, 0.0, problem.lead())))
        return Reduction(problem._replace(graph=adopt(ends, ghost + 1), fixed={**problem.fixed, ghost: 0}))
    lift = None
    if problem.fixed:
        # The net field stands for an edge to a fixed vertex, so the edge itself becomes a loop.
        replaced = np.asarray(problem.pinned()[ends].any(axis=1))
        ends = np.where(replaced[:, None], np.int32(ghost), ends)
        coupling = np.where(replaced, np.abs(coupling), coupling)
        lift = CloseUnsatisfied(problem, np.flatnonzero(replaced))
    # Opposed pulls must cancel before they become edges, or strong ones would freeze a free spin.
    return Reduction(tie_to_ghost(problem, ends, coupling, problem.net_field()), lift)


def tie_to_ghost(
    problem: SpinProblem, ends: NDArray[np.int32], coupling: Values, pull: NDArray[np.float64]
) -> SpinProblem:
    """The problem on those edges, followed by one to the ghost for each pull, in place of its field."""
    ghost, pulled = problem.graph.n, np.flatnonzero(pull).astype(np.int32)
    ties = np.column_stack([pulled, np.full_like(pulled, ghost)])
    return problem._replace(
        graph=adopt(np.concatenate([ends, ties]), ghost + 1),
        coupling=np.concatenate([np.broadcast_to(coupling, len(ends)), pull[pulled]]),
        field=(),
        fixed={**problem.fixed, ghost: 0},
    )


def _is_ising(problem: SpinProblem) -> bool:
    return problem.q == 2 and len(problem.field) <= 1
