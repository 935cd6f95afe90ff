"""``log_partition``."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._connectivity.kernels import components
from ferrospin._errors import NotFerromagneticError
from ferrospin._estimates.annealing import Annealing
from ferrospin._estimates.exact_sums import sum_over_bonds, sum_over_colours
from ferrospin._estimates.series_parallel import reduce_series_parallel
from ferrospin._graph.graph import adopt
from ferrospin._models.bonds import BondProblem
from ferrospin._models.model import Model, SpinModel, check_model
from ferrospin._models.random_cluster import RandomCluster
from ferrospin._models.signed_bonds import SignedBonds, check_spin_model, signed_bonds
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.run import check_workers
from ferrospin._seeds import RngLike, draw_seed
from ferrospin._statistics.estimate import Estimate

_EXACT = "elimination"
_MOST_EDGES_TRIED = 400_000  # for one exact sum, which takes about a kilobyte an edge
_LARGEST = 1e90  # of log Z: below the rates that `signed_bonds` clips
_MOST_CANCELLED = 1e6  # an exact value may be this much smaller than its terms
#: Tests turn this off, to anneal graphs that are small enough to enumerate.
_SHORTCUTS = True


def log_partition(
    model: Model,
    eps: float = 0.05,
    delta: float = 0.05,
    *,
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
    rng, workers, max_sweeps, progress
        As for ``sample``. The result does not depend on ``workers``.

    Raises
    ------
    NotFerromagneticError
        The model is frustrated, and too wide to sum exactly.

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
    max_sweeps = _checks.max_sweeps(max_sweeps)
    seed = draw_seed(rng)
    try:
        problem = model._bond_problem()
    except NotFerromagneticError as error:
        return _sum_frustrated(check_spin_model(model, "log_partition"), error)
    known = _log_floor(model, signed_bonds(model)) if isinstance(model, SpinModel) else 0.0

    # What is left is a sum over bonds, in which the ghost's cluster has no choice of colour.
    known -= math.log(problem.q) * (problem.ghost >= 0)
    if _SHORTCUTS and problem.q > 1:
        reduced, problem = reduce_series_parallel(problem)
        summed, problem = _sum_narrow_components(problem)
        known += reduced + summed
    if problem.q == 1 or problem.graph.m == 0:
        return Estimate._exactly(known + problem.graph.n * math.log(problem.q), _EXACT)
    p = -np.expm1(-np.atleast_1d(problem.rate))
    core = RandomCluster(problem.graph, p[0] if (p == p[0]).all() else p, problem.q)
    return Annealing(core, eps, delta, seed, workers, max_sweeps).estimate(known, bool(progress))


def _log_floor(model: SpinModel, bonds: SignedBonds) -> float:
    """The log weight of a state that satisfies every edge."""
    reduced = bonds.floor / model._temperature
    if not abs(reduced) < _LARGEST:
        raise ValueError(f"log Z is out of range: H / temperature reaches {reduced:g}")
    return 0.0 - reduced


def _sum_frustrated(model: SpinModel, error: NotFerromagneticError) -> Estimate:
    bonds = signed_bonds(model, merge=model.graph.m <= 2 * _MOST_EDGES_TRIED)
    known, m, total = _log_floor(model, bonds), len(bonds.ends), None
    if m <= _MOST_EDGES_TRIED:
        n, ends = _renumbered(bonds.ends)
        total = sum_over_colours(n, ends, np.broadcast_to(bonds.rate, m).tolist(), 2)
    if total is None:
        raise NotFerromagneticError(
            f"log_partition needs a ferromagnet unless the graph is narrow enough to sum exactly, and {error}"
        ) from None
    # Each free vertex has two colours, whether or not it took part in the sum. The ghost has one.
    value = known + total + (bonds.n - len(bonds.fixed) - n) * math.log(2)
    if abs(total) <= _MOST_CANCELLED * max(abs(value), 1):
        return Estimate._exactly(value, _EXACT)
    # Huge couplings that must break have cancelled a constant in H, and the tables' rounding shows.
    rounding = 4 * (n + m) * math.ulp(total)
    return Estimate(value, value - rounding, value + rounding, 0.0, False, _EXACT, True)


def _sum_narrow_components(core: BondProblem) -> tuple[float, BondProblem]:
    """log Z of the components that can be summed exactly, and the others. Every vertex has an edge."""
    edges, rates, q = core.graph.edges, np.asarray(core.rate), core.q
    count, component = components(core.graph.n, edges)
    owner = component[edges[:, 0]]
    sizes, order = np.bincount(owner, minlength=count), np.argsort(owner, kind="stable")
    total, wide, stops = 0.0, np.ones(count, bool), np.cumsum(sizes)
    for index in np.flatnonzero(sizes <= _MOST_EDGES_TRIED):
        own = order[stops[index] - sizes[index] : stops[index]]
        (n, ends), each = _renumbered(edges[own]), rates[own].tolist()
        part = sum_over_colours(n, ends, each, int(q)) if q.is_integer() else None
        # With two or three colours, a frontier has fewer colourings than partitions.
        if part is None and q not in (2, 3):
            part = sum_over_bonds(ends, each, q)
        if part is not None:
            total, wide[index] = total + part, False
    left, kept = wide[component], wide[owner]
    graph = adopt((np.cumsum(left, dtype=np.int32) - 1)[edges[kept]], int(left.sum()))
    return total, BondProblem(graph, rates[kept], q)


def _renumbered(edges: NDArray[np.int32]) -> tuple[int, list[list[int]]]:
    """How many vertices the edges touch, and the edges with those numbered from 0."""
    vertices, numbers = np.unique(edges, return_inverse=True)
    return len(vertices), numbers.reshape(-1, 2).tolist()
