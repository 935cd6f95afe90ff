"""``marginals`` and ``correlations``. A marginal is the correlation with the ghost."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._estimates.chains import METHOD, Options, check_options, run_chains, stay
from ferrospin._estimates.kernels import SWEEPS, Pairs
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import vertex_of
from ferrospin._models.model import Model, needing_spins, problem_of
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.shelter import closing
from ferrospin._reduce.standard import with_ghost
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import bounded_mean


def marginals(
    model: Model,
    size: int,
    delta: float = 0.05,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean of each spin, as an ``Estimate`` of arrays of shape ``(n,)``.

    The values are unbiased, and each interval is a normal approximation for its vertex alone. With no
    field and no fixed vertex the means are exactly 0, and nothing is sampled. For a Potts model the mean
    is (q P - 1) / (q - 1), where P is the chance of the fixed vertices' colour.

    Parameters
    ----------
    model, size, delta, rng, workers, max_sweeps, progress
        As for ``estimate``.

    Examples
    --------
    >>> model = fs.Ising([(0, 1), (1, 2)], coupling=0.7, fixed={0: 1})
    >>> fs.marginals(model, 1000, rng=1).value.round(1)
    array([1. , 0.6, 0.4])
    """
    spins = needing_spins(model, "marginals")
    options, n = check_options(size, delta, rng, workers, max_sweeps, progress), model.graph.n
    if problem_of(model).is_symmetric() and spins.q > 1:
        return Estimate._exactly(np.zeros(n), "symmetry")
    return _correlate(model, np.column_stack([np.arange(n), np.full(n, n)]).astype(np.int32), options)


def correlations(
    model: Model,
    size: int,
    pairs: Iterable[tuple[Hashable, Hashable]] | NDArray[Any] | None = None,
    delta: float = 0.05,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean of s_u s_v for each pair, as an ``Estimate`` of arrays. The means are not subtracted.

    The values are unbiased, and each interval is a normal approximation for its pair alone. For a Potts
    model the correlation is (q P - 1) / (q - 1), where P is the chance that the two colours agree.

    Parameters
    ----------
    pairs : pairs of vertex labels, optional
        By default, the graph's edges in order.
    model, size, delta, rng, workers, max_sweeps, progress
        As for ``estimate``.

    Examples
    --------
    >>> model = fs.Ising([("a", "b"), ("b", "c")], coupling=0.7)
    >>> fs.correlations(model, 1000, [("a", "b"), ("a", "c")], rng=1).value.round(1)
    array([0.6, 0.4])
    """
    needing_spins(model, "correlations")
    ends = model.graph.edges if pairs is None else _check_pairs(model.graph, pairs)
    return _correlate(model, ends, check_options(size, delta, rng, workers, max_sweeps, progress))


def _correlate(model: Model, pairs: NDArray[np.int32], options: Options) -> Estimate:
    # The spin of each vertex that has only one, and 0 for the rest. The ghost comes last.
    problem = with_ghost(model)
    pinned = problem.pinned() if problem.q > 1 else np.ones(model.graph.n + 1, np.int8)
    u, v = pairs.T
    known = np.where(u == v, 1, pinned[u] * pinned[v])
    if known.all():
        return Estimate._exactly(known, "constant")

    sums = np.zeros((3, len(pairs)), np.int64)
    with closing(run_chains(model, problem, options, partial(Pairs, pairs=pairs), {})) as outcomes:
        for outcome in outcomes:
            sums += outcome.tallied
    lowest = -1 if problem.has_negative_couplings() or (pinned < 0).any() else 0
    least, most = np.where(known, known, lowest), np.where(known, known, 1)
    summary = bounded_mean(sums, options.size, SWEEPS, stay(problem), least, most, options.delta)
    return Estimate(*summary, False, METHOD, False)


def _check_pairs(graph: Graph, pairs: Any) -> NDArray[np.int32]:
    if isinstance(pairs, np.ndarray):
        numbered = isinstance(graph.labels, range) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,)
        if numbered and ((pairs >= 0) & (pairs < graph.n)).all():
            return np.array(pairs, np.int32, order="C")
        pairs = pairs.tolist()
    if not isinstance(pairs, Iterable):
        raise TypeError(f"pairs must be a list of (u, v) labels, not {pairs!r}")
    ends = []
    for index, pair in enumerate(pairs):
        if isinstance(pair, (str, bytes)) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"pairs must be a list of (u, v) labels, but item {index} is {pair!r}")
        ends.append([vertex_of(graph, label, "pairs") for label in pair])
    return np.array(ends, np.int32).reshape(-1, 2)
