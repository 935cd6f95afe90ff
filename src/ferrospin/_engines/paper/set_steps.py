"""The methods that run for a set number of steps: the paper's, and the baseline that it improves on."""

import bisect
import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._connectivity.kernels import components
from ferrospin._engines.kernels import Glauber, JerrumSinclair
from ferrospin._engines.plan import Options, Plan
from ferrospin._models.model import Model
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.contraction import contract
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import ferromagnet

# Hopeful times, since they decide a refusal.
_BASELINE_STEP_SECONDS = 2.2e-9
_IDLE_STEP_SECONDS = 5e-9  # of a Glauber step that leaves the forests alone
_LEVEL_SECONDS = 14e-9  # more at the worst coupling, for each doubling of the vertices
_GLAUBER_STEP_COST = 24  # in the updates of `Plan.cost`


class _Parts(NamedTuple):
    """The components that have edges, loops aside."""

    edges: NDArray[np.int32]  #: those of each component, one component after another
    sizes: NDArray[np.int64]  #: how many each has
    vertices: NDArray[np.intp]
    proven_steps: NDArray[np.float64]  #: whole numbers, which may not fit 64 bits

    def total(self) -> int:
        return sum(map(int, self.proven_steps.tolist()))


def mixing_steps(model: Model, eps: float) -> int:
    """The number of steps that ``method="glauber"`` takes for one sample.

    If ``sparsify(model, eps / 2)`` leaves a connected graph of n vertices and m edges, loops aside, that is
    ceil(2 n m log(4 m / eps)). Otherwise it is a sum over the components, each with its own n and m in front
    and the whole m in the logarithm. Feng, Guo and Zhang prove that the sample is then within ``eps`` of the
    model's distribution in total variation.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
        The proof needs one coupling on all edges, no field, no fixed vertex, and q = 2.
    eps : float

    Raises
    ------
    ValueError
        The proof does not cover the model.

    Examples
    --------
    >>> fs.mixing_steps(fs.Ising(fs.lattice((8, 8)), coupling=0.4), 0.01)
    177660
    """
    eps = _checks.fraction("eps", eps)
    reduction = ferromagnet(model, "mixing_steps")
    if gap := _outside_proof(reduction.problem):
        raise ValueError(f"{gap} coupling_time(model, size, scan='random') measures the steps instead.")
    return _parts(_contracted(reduction, eps).problem, eps).total()


def plan_glauber(reduction: Reduction, options: Options) -> Plan:
    eps, steps, gap = options.eps, options.steps, _outside_proof(reduction.problem)
    if gap and steps is None:
        raise ValueError(f"{gap} Pass steps= to run it with no error bound, or use method='exact'.")
    reduction = _contracted(reduction, eps)
    problem, parts = reduction.problem, _parts(reduction.problem, eps)
    needed = parts.total()
    steps = needed if steps is None else steps
    check = partial(_check_duration, "glauber", steps, _glauber_step_seconds(problem, parts))
    check(1, 1)
    if gap:
        counts = _spread(steps, parts.sizes)
    elif steps < needed:
        counts = _spread_within(steps, parts.sizes, np.minimum(parts.proven_steps, 2**60).astype(np.int64))
    else:
        counts = parts.proven_steps.astype(np.int64) + _spread(steps - needed, parts.sizes)
    first = np.concatenate([[0], np.cumsum(parts.sizes)]).astype(np.int64)
    error_bound = eps if not gap and steps >= needed else None
    cost = _GLAUBER_STEP_COST * steps + problem.graph.n + problem.graph.m
    return Plan(partial(Glauber, reduction, parts.edges, first, counts), cost, error_bound, check)


def plan_jerrum_sinclair(reduction: Reduction, options: Options) -> Plan:
    problem, eps, steps = reduction.problem, options.eps, options.steps
    if problem.q != 2:
        raise ValueError(
            f"method='jerrum-sinclair' needs q = 2, and the model has q = {problem.q:g}. Use method='exact'."
        )
    n, m = problem.graph.n, len(problem.links())
    if steps is None:
        steps = math.ceil(m**2 * n**4 * (m - math.log(eps)))
    check = partial(_check_duration, "jerrum-sinclair", steps, _BASELINE_STEP_SECONDS)
    check(1, 1)
    return Plan(partial(JerrumSinclair, reduction, steps), steps + n + problem.graph.m, None, check)


def _contracted(reduction: Reduction, eps: float) -> Reduction:
    return reduction.then(partial(contract, eps=eps / 2))  # the other half of the error goes to mixing


def _outside_proof(problem: SpinProblem) -> str:
    """Why the paper's step count does not apply; empty if it does."""
    rates = np.empty(0) if isinstance(problem.coupling, float) else problem.coupling[problem.links()]
    if problem.q != 2:
        found = f"q = {problem.q:g}"
    elif problem.fixed:
        found = "a field or fixed vertices"
    elif (rates != rates[:1]).any():
        found = "unequal couplings"
    else:
        return ""
    return (
        f"the Glauber step count is proven for one coupling, no field and q = 2, but the model has {found}."
    )


def _parts(problem: SpinProblem, eps: float) -> _Parts:
    # A component's distance after t steps is at most 2 m exp(-t / 2nm), so these counts add up to eps / 2.
    graph = problem.graph
    links = problem.links()
    count, component = components(graph.n, graph.edges)
    owner = component[graph.edges[links, 0]]
    edges, vertices = np.bincount(owner, minlength=count), np.bincount(component, minlength=count)
    edges, vertices = edges[edges > 0].astype(np.int64), vertices[edges > 0]
    steps = np.ceil(2.0 * vertices * edges * (math.log(4 * max(len(links), 1)) - math.log(eps)))
    return _Parts(
        links[np.argsort(owner, kind="stable")] if len(edges) > 1 else links, edges, vertices, steps
    )


def _spread(steps: int, sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    """Steps for each part, so that all edges get nearly the same share."""
    sweeps, rest = divmod(steps, max(int(sizes.sum()), 1))
    return sweeps * sizes + _first_come(rest, sizes)


def _spread_within(steps: int, sizes: NDArray[np.int64], most: NDArray[np.int64]) -> NDArray[np.int64]:
    """Likewise, but what a part does not need goes to the others. ``most`` adds up to more than ``steps``."""
    enough = most // sizes + 1

    def shares(sweeps: int) -> NDArray[np.int64]:
        return np.minimum(np.minimum(sweeps, enough) * sizes, most)

    sweeps = bisect.bisect_right(range(int(enough.max())), steps, key=lambda k: int(shares(k).sum())) - 1
    counts = shares(sweeps)
    return counts + _first_come(steps - int(counts.sum()), shares(sweeps + 1) - counts)


def _first_come(steps: int, room: NDArray[np.int64]) -> NDArray[np.int64]:
    taken: NDArray[np.int64] = np.diff(np.minimum(np.cumsum(room), steps), prepend=0)
    return taken


def _glauber_step_seconds(problem: SpinProblem, parts: _Parts) -> float:
    """A step is slow if it changes a large tree, which is likeliest in a sparse graph at p near 3/4.

    The form follows measurements on square lattices, and errs on the low side.
    """
    if not len(parts.sizes):
        return _IDLE_STEP_SECONDS
    p = -np.expm1(-np.asarray(problem.rate()))
    activity = float(np.mean(p**3 * (1 - p))) * 256 / 27
    levels = np.log2(parts.vertices) * np.minimum(2 * parts.vertices / parts.sizes, 1)
    return _IDLE_STEP_SECONDS + _LEVEL_SECONDS * activity * float(np.average(levels, weights=parts.sizes))


def _check_duration(method: str, steps: int, step_seconds: float, size: int, workers: object) -> None:
    samples = "each sample" if size == 1 else f"each of {size:,} samples"
    what = f"method={method!r} would take {steps:,} steps for {samples}"
    advice = "Use method='exact', pass a smaller steps=" + " or size" * (size > 1)
    _limits.check_duration(size * steps * step_seconds, what, advice, workers, size)
