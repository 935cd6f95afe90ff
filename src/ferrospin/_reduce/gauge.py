"""At q = 2, vertices are flipped until every coupling is positive, if that can be done."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.kernels import CloseUnsatisfied, Flip, find_flips
from ferrospin._reduce.pin import sites
from ferrospin._reduce.reduction import Reduction, in_turn

_MOST_NAMED = 12


def gauge(problem: SpinProblem) -> Reduction | None:
    """The ghost, which is the last vertex, is not flipped."""
    if not problem.has_negative_couplings():
        return None
    sign, cycle = _search(problem)
    if cycle:
        return None
    u, v = problem.graph.edges.T
    loops = np.flatnonzero((u == v) & (problem.coupling < 0))  # no flip can satisfy these
    lift = in_turn(Flip(sign), CloseUnsatisfied(problem, loops) if len(loops) else None)
    strength = -problem.coupling if isinstance(problem.coupling, float) else np.abs(problem.coupling)
    return Reduction(problem._replace(coupling=strength), lift)


def ground_state(problem: SpinProblem) -> NDArray[np.uint32]:
    """Colours that satisfy every edge of a ferromagnet with its ghost, and agree with its fixed vertices."""
    flipped = _search(problem)[0] < 0 if problem.has_negative_couplings() else False
    return np.asarray(flipped | (problem.pinned() < 0), np.uint32)


def in_gauge(problem: SpinProblem, flipped: NDArray[np.uint32]) -> SpinProblem:
    """The couplings after flipping those vertices. Fixed ones must end at colour 0. Fields are dropped."""
    if not flipped.any():
        return problem
    u, v = problem.graph.edges.T
    coupling = np.where(flipped[u] == flipped[v], problem.coupling, -problem.coupling)
    alike = len(coupling) and (coupling == coupling[0]).all()
    fixed = dict.fromkeys(problem.fixed, 0)
    return problem._replace(coupling=float(coupling[0]) if alike else coupling, field=(), fixed=fixed)


def describe_frustration(original: SpinProblem, pinned: SpinProblem) -> str:
    """Why there is no gauge for the problem that pinning left, in the labels of the original."""
    (_, cycle), ghost = _search(pinned), pinned.ghost
    vertex = np.flatnonzero(sites(original) != ghost)
    names = [repr(original.graph.labels[vertex[v]]) for v in cycle if v != ghost]
    route = names if ghost in cycle else [*names, names[0]]
    if len(route) > _MOST_NAMED:
        route = [*route[: _MOST_NAMED - 3], f"({len(route) - _MOST_NAMED + 1} more)", *route[-2:]]
    if ghost in cycle:
        return (
            f"the model is not a ferromagnet: the fields on {names[0]} and {names[-1]} (counting their "
            f"fixed neighbours) are opposed along the path {' - '.join(route)}."
        )
    return (
        f"the model is not a ferromagnet: the cycle {' - '.join(route)} is frustrated, "
        "with an odd number of negative couplings."
    )


def _search(problem: SpinProblem) -> tuple[NDArray[np.int8], list[int]]:
    signs = np.sign(np.broadcast_to(problem.coupling, problem.graph.m)).astype(np.int8)
    return find_flips(problem.graph, signs)
