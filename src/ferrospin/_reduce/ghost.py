"""Fields, and the pull of fixed vertices, become edges to one more fixed vertex: the ghost, of colour 0."""

import numpy as np

from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import CloseUnsatisfied
from ferrospin._reduce.reduction import Reduction


def one_ghost_serves(problem: SpinProblem) -> bool:
    """Whether every pull is towards colour 0 or, at q = 2, away from it."""
    if problem.q == 2:
        return len(problem.field) <= 1
    return not (problem.field or any(problem.fixed.values()) or problem.has_negative_couplings())


def add_ghost(problem: SpinProblem) -> Reduction | None:
    """The vertices keep their numbers, and the ghost comes last. The other fixed ones lose their edges."""
    if problem.is_symmetric() or not one_ghost_serves(problem):
        return None
    graph, ghost = problem.graph, problem.graph.n
    fixed = {**problem.fixed, ghost: 0}
    if problem.q != 2:
        # All fixed vertices have the ghost's colour, so their edges can simply move to it.
        ends = np.where(problem.pinned()[graph.edges], np.int32(ghost), graph.edges)
        return Reduction(problem._replace(graph=adopt(ends, ghost + 1), fixed=fixed))
    # Opposed pulls must cancel before they become edges, or strong ones would freeze a free spin.
    pull = problem.net_field()
    pulled = np.flatnonzero(pull).astype(np.int32)
    ends = np.concatenate([graph.edges, np.column_stack([pulled, np.full_like(pulled, ghost)])])
    coupling = np.concatenate([np.broadcast_to(problem.coupling, graph.m), pull[pulled]])
    lift = None
    if problem.fixed:
        # The net field stands for an edge to a fixed vertex, so the edge itself becomes a loop.
        replaced = np.flatnonzero(problem.pinned()[graph.edges].any(axis=1))
        ends[replaced], coupling[replaced] = ghost, np.abs(coupling[replaced])
        lift = CloseUnsatisfied(problem, replaced)
    return Reduction(SpinProblem(adopt(ends, ghost + 1), coupling, problem.scale, problem.q, (), fixed), lift)
