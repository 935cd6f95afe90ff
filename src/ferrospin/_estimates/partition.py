"""``log_partition``."""

from __future__ import annotations

import math

import numpy as np

from ferrospin import _checks
from ferrospin._engines.rejection.plan import relax
from ferrospin._errors import NotFerromagneticError
from ferrospin._estimates.acceptance import attempts_of, log_acceptance, samples_needed
from ferrospin._estimates.annealing import Annealing
from ferrospin._estimates.bracket import Asked
from ferrospin._estimates.chains import check_starts
from ferrospin._estimates.cooled import cooled_log_partition
from ferrospin._exact.components import log_sum, sum_narrow_components
from ferrospin._graph.graph import adopt
from ferrospin._graph.values import Values
from ferrospin._models.model import Model, check_model, spins_of
from ferrospin._models.problem import SpinProblem
from ferrospin._models.totals import mend_sums
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.run import check_workers
from ferrospin._reduce.low_degree import sum_low_degrees
from ferrospin._reduce.reduction import Reduction, Step
from ferrospin._reduce.standard import standard_form
from ferrospin._seeds import RngLike, draw_seed
from ferrospin._statistics.estimate import Estimate

_EXACT = "elimination"
_LARGEST = 1e90  # of log Z: below the rates that `SpinProblem.in_rates` clips
_MOST_CANCELLED = 1e6  # an exact value may be this much smaller than its terms
#: What is summed exactly, in order, before the rest is annealed.
_SUMS: tuple[Step, ...] = (sum_low_degrees, sum_narrow_components)


def log_partition(
    model: Model,
    eps: float = 0.05,
    delta: float = 0.05,
    *,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The logarithm of the partition function Z, the sum of exp(-H / temperature) over the states.

    With probability at least 1 - delta the value is within ``eps`` of log Z, and that is proven. Forests,
    series-parallel graphs and narrow ones are summed exactly. The rest is annealed from exact samples, at
    a cost that grows as ``log(2 / delta) / eps**2``.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
        Fixed spins are left out of the sum. For a ``RandomCluster``, Z is the sum of its weights.
    eps : float
        The error allowed in log Z, which is roughly the relative error in Z.
    delta : float
        The chance of a larger error.
    method : {"exact", "mcmc"}
        ``"mcmc"`` takes any model with spins, and anneals it from samples of that method. The interval is
        then not proven, and the result carries ``r_hat``.
    steps, rng, workers, max_sweeps, progress
        As for ``sample``. The result does not depend on ``workers``.

    Raises
    ------
    NotFerromagneticError
        The model is too frustrated for rejection, and too wide to sum exactly.

    Examples
    --------
    >>> fs.log_partition(fs.Ising(fs.lattice((4, 4)), temperature=2.269185))
    Estimate(15.52191699, exact, method='elimination')
    >>> log_z = fs.log_partition(fs.Ising(fs.lattice((16, 16)), temperature=2.269185), eps=0.3, rng=1)
    >>> log_z.low < 238.6423 < log_z.high, log_z.proven
    (True, True)
    """
    model, workers = check_model(model), check_workers(workers)
    eps, delta = _checks.positive("eps", eps), _checks.fraction("delta", delta)
    starts = check_starts(method, steps, max_sweeps)
    asked = Asked(eps, delta, starts, draw_seed(rng), workers, bool(progress))
    if method == "mcmc":
        return cooled_log_partition(model, _log_floor(model), asked)
    (problem, *_), frustration = standard_form(model)
    if not frustration:
        return _of_ferromagnet(problem, _log_floor(model), asked)
    if (estimate := _sum_frustrated(model, problem) or _by_rejection(model, problem, asked)) is None:
        raise NotFerromagneticError(
            "log_partition needs a ferromagnet unless the graph is narrow enough to sum exactly or there is "
            f'little frustration, and {frustration} Pass method="mcmc" for an estimate with no proof.'
        )
    return estimate


def _of_ferromagnet(problem: SpinProblem, known: float, asked: Asked) -> Estimate:
    """``known`` plus a sum over bonds, in which the ghost's cluster has no choice of colour."""
    q, free = problem.q, problem._replace(fixed={})
    known -= len(problem.fixed) * math.log(q)
    core, _, known, _ = Reduction(free, log_factor=known).then(*_SUMS if q > 1 else ())
    if q == 1 or core.graph.m == 0:
        return Estimate._exactly(known + core.graph.n * math.log(q), _EXACT)
    return Annealing(core, asked).estimate(known)


def _by_rejection(model: Model, problem: SpinProblem, asked: Asked) -> Estimate | None:
    """The ferromagnet and the chance of acceptance each get half of the error."""
    if isinstance(relaxed := relax(problem), str):
        return None
    half = asked._replace(eps=asked.eps / 2, delta=max(asked.delta / 2, math.ulp(0.0)))
    draws = attempts_of(model, asked.starts, asked.seed)
    if (count := samples_needed(draws, half)) is None:
        return None
    whole = _of_ferromagnet(relaxed.ferromagnet, _log_floor(model) + relaxed.log_factor, half)
    share, stderr = log_acceptance(draws, count, asked)
    ends = whole.low + share - half.eps, whole.high + share + half.eps
    return Estimate(whole.value + share, *ends, math.hypot(whole.stderr, stderr), False, "rejection", True)


def _log_floor(model: Model, wanted: Values | None = None) -> float:
    """The log weight that the problem's weights are relative to."""
    spins = spins_of(model)
    reduced = 0.0 if spins is None else spins.floor(wanted) / spins.temperature
    if not abs(reduced) < _LARGEST:
        raise ValueError(f"log Z is out of range: H / temperature reaches {reduced:g}")
    return 0.0 - reduced


def _sum_frustrated(model: Model, problem: SpinProblem) -> Estimate | None:
    # Parallel edges are added up first, so that opposed ones cancel.
    (u, v), n = problem.graph.edges.T, problem.graph.n
    keys, pair = np.unique(np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v), return_inverse=True)
    terms = np.broadcast_to(problem.coupling, problem.graph.m)
    totals = np.bincount(pair, terms, len(keys)).astype(np.float64)
    mend_sums(totals, pair, terms)
    known = _log_floor(model, totals[pair[: model.graph.m]])
    pairs = np.column_stack(np.divmod(keys, n)).astype(np.int32)
    problem = problem._replace(graph=adopt(pairs, n), coupling=totals).in_rates()
    total = log_sum(problem)
    if total is None:
        return None
    value = known + total
    if abs(total) <= _MOST_CANCELLED * max(abs(value), 1):
        return Estimate._exactly(value, _EXACT)
    # Huge couplings that must break have cancelled a constant in H, and the tables' rounding shows.
    rounding = 4 * (problem.graph.n + problem.graph.m) * math.ulp(total)
    return Estimate(value, value - rounding, value + rounding, 0.0, False, _EXACT, True)
