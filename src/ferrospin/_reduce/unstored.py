"""The standard form of a ferromagnet on an unstored graph: all pairs, beside stored edges to the ghost."""

import numpy as np

from ferrospin._models.all_pairs import AllPairs
from ferrospin._models.model import Model, lean_ferromagnet, lean_problem, prepared
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.contraction import capacity, capacity_threshold, contraction_error
from ferrospin._reduce.ghost import tie_to_ghost
from ferrospin._reduce.kernels import Flip, Unmerge
from ferrospin._reduce.reduction import Reduction


def lean_with_ghost(model: Model) -> SpinProblem | None:
    """Like ``with_ghost``, but with ``pairs``. ``None`` unless the model is a lean ferromagnet."""
    return prepared(model, _tie)


def lean_form(model: Model) -> Reduction | None:
    """Likewise for ``standard_form``. A torus can lose no site, so a fixed one is tied to the ghost."""
    return prepared(model, _reduce)


def contract_pairs(problem: SpinProblem, eps: float) -> Reduction | None:
    """All sites as one vertex, if the pairs are so strong that this errs by no more than ``eps``."""
    pairs, vertices = problem.pairs, problem.graph.n
    if not (eps and pairs) or _least_cut(pairs, problem) < capacity_threshold(pairs.n, eps):
        return None
    block = (np.arange(vertices) == problem.ghost).astype(np.int32)
    merged = problem.merged(block, 1 + vertices - pairs.n)._replace(pairs=None)
    return Reduction(merged, Unmerge(block), 0.0, contraction_error(pairs.n, eps))


def _tie(model: Model) -> SpinProblem | None:
    if (colour := lean_ferromagnet(model)) is None:
        return None
    if (problem := lean_problem(model)).is_symmetric():
        return problem
    pull = problem.lead()
    pull[list(problem.fixed)] = -np.inf if colour else np.inf
    return tie_to_ghost(problem, problem.graph.edges, problem.coupling, pull)


def _reduce(model: Model) -> Reduction | None:
    if (problem := lean_with_ghost(model)) is None:
        return None
    if problem.ghost is None:
        return Reduction(problem)
    flip = Flip(np.full(problem.ghost, -1, np.int8)) if problem.has_negative_couplings() else None
    return Reduction(problem._replace(coupling=np.abs(problem.coupling), fixed={problem.ghost: 0}), flip)


def _least_cut(pairs: AllPairs, problem: SpinProblem) -> float:
    """A lower bound on the capacity of every cut.

    The displacements of more than some capacity form a vertex-transitive graph, which is connected if it has
    a unit step along every axis. No cut of such a graph has fewer edges than a vertex has (Mader, 1971).
    """
    with np.errstate(over="ignore"):
        each = capacity(pairs.coupling / problem.scale, problem.q)
        if isinstance(each, float):
            return each * (pairs.n - 1)
        steps = [np.moveaxis(each, axis, -1).flat[1] for axis, side in enumerate(each.shape) if side > 1]
        return float(np.minimum(each, min(steps)).sum())
