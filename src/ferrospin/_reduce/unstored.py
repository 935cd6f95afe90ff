"""The standard form of a ferromagnet on an unstored graph: all pairs, beside stored edges to the ghost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import adopt
from ferrospin._models.all_pairs import AllPairs
from ferrospin._models.model import Model, lean_ferromagnet, lean_problem, prepared
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.contraction import capacity, capacity_threshold, contraction_error
from ferrospin._reduce.kernels import Flip, Unmerge
from ferrospin._reduce.pin import pin, sites
from ferrospin._reduce.reduction import Reduction


class Lean(NamedTuple):
    reduction: Reduction  #: its problem has only the ghost's edges, and no ``pairs``
    pairs: AllPairs
    vertex: (
        NDArray[np.int32] | None
    )  #: in that problem, of each site of the pairs; ``None`` if its own number


def lean_with_ghost(model: Model) -> SpinProblem | None:
    """Like ``with_ghost``, but with ``pairs``. ``None`` unless the model is a lean ferromagnet."""
    return prepared(model, _add_ghost)


def lean_form(model: Model) -> Lean | None:
    """Likewise for ``standard_form``."""
    return prepared(model, _reduce)


def _add_ghost(model: Model) -> SpinProblem | None:
    if lean_ferromagnet(model) is None:
        return None
    if (problem := lean_problem(model)).is_symmetric():
        return problem
    ghost = problem.graph.n
    pull = np.zeros(ghost)
    if problem.field and problem.q > 1:
        with np.errstate(over="ignore"):
            pull += problem.field[0] - (problem.field[1] if len(problem.field) > 1 else 0)
    pull[list(problem.fixed)] = 0
    pulled = np.flatnonzero(pull).astype(np.int32)
    graph = adopt(np.column_stack([pulled, np.full_like(pulled, ghost)]), ghost + 1)
    return problem._replace(graph=graph, coupling=pull[pulled], field=(), fixed={**problem.fixed, ghost: 0})


def _reduce(model: Model) -> Lean | None:
    if (problem := lean_with_ghost(model)) is None or (pairs := problem.pairs) is None:
        return None
    flip = Flip(np.full(pairs.n, -1, np.int8)) if lean_ferromagnet(model) else None
    problem = problem._replace(
        coupling=np.abs(problem.coupling), fixed=dict.fromkeys(problem.fixed, 0), pairs=None
    )
    vertex = sites(problem)[: pairs.n] if len(problem.fixed) > 1 else None
    return Lean(Reduction(problem, flip).then(pin), pairs, vertex)


def contract_whole(lean: Lean, eps: float) -> Reduction | None:
    """All sites as one vertex, if the pairs are so strong that this errs by no more than ``eps``."""
    problem, n = lean.reduction.problem, lean.pairs.n
    if not eps or _least_cut(lean.pairs, problem.scale, problem.q) < capacity_threshold(n, eps):
        return None
    block = np.zeros(problem.graph.n, np.int32)
    block[n:] = lean.vertex is None  # the ghost stays apart, unless a site is fixed
    whole = Reduction(
        problem.merged(block, int(block[-1]) + 1), Unmerge(block), 0.0, contraction_error(n, eps)
    )
    return lean.reduction.then(lambda _: whole)


def _least_cut(pairs: AllPairs, scale: float, q: float) -> float:
    """A lower bound on the capacity of every cut.

    The displacements of more than some capacity form a vertex-transitive graph, which is connected if it has
    a unit step along every axis. No cut of such a graph has fewer edges than a vertex has (Mader, 1971).
    """
    with np.errstate(over="ignore"):
        each = capacity(pairs.coupling / scale, q)
        if isinstance(each, float):
            return each * (pairs.n - 1)
        steps = [np.moveaxis(each, axis, -1).flat[1] for axis, side in enumerate(each.shape) if side > 1]
        return float(np.minimum(each, min(steps)).sum())
