"""``probabilities``, ``marginals`` and ``correlations``: summed where that is cheap, or else sampled."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _limits
from ferrospin._engines.chains.moves import Moves, moves_of
from ferrospin._estimates.chains import (
    ChainOptions,
    chains_job,
    check_options,
    counted,
    estimate_from,
    run_chains,
    starts_of,
    stay,
)
from ferrospin._estimates.kernels import SWEEPS, Colours, Pairs, Tally
from ferrospin._exact.marginals import exact_agreements, exact_probabilities
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import pair_text, vertex_of
from ferrospin._graph.unstored import has_many_pairs
from ferrospin._models.model import Model, Spins, lean_problem, needing_spins, problem_of
from ferrospin._models.problem import SpinProblem
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import closing
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats, bounded_mean
from ferrospin._statistics.tables import named

#: The work up to which an exact sum is preferred to chains that the caller has given a number for.
_CHEAP = 2**26
_BYTES_AN_ENTRY = 64  # of a result, with the sums behind it


class SizeNeededError(ValueError):
    """There is no exact answer, and no number of chains was given. Nothing has been drawn."""


def probabilities(
    model: Model,
    size: int | None = None,
    delta: float = 0.05,
    *,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The chance of each value at each vertex, as an ``Estimate`` of arrays of shape ``(n, q)``.

    For an Ising model the columns are the spins -1 and +1, which are 0 and 1 for ``from_binary``. The result
    is ``exact`` if the graph is narrow enough to sum over. Otherwise it comes from chains, and each interval
    is a normal approximation for its entry alone.

    Parameters
    ----------
    size : int, optional
        The number of chains, which only a graph that is too wide needs. Given one, chains also replace an
        exact sum that would take more than a moment, unless their starts need the same sum.
    model, delta, method, steps, rng, workers, max_sweeps, progress
        As for ``estimate``. ``method="mcmc"`` runs chains however narrow the graph is.

    Examples
    --------
    >>> model = fs.Potts([("a", "b"), ("b", "c")], 3, coupling=1, fixed={"a": 0, "c": 1})
    >>> fs.probabilities(model).value[1].round(3)
    array([0.422, 0.422, 0.155])
    """
    spins = needing_spins(model, "probabilities")
    options = check_options(size, delta, method, steps, rng, workers, max_sweeps, progress)
    values = (-1, 1) if spins.signed and not spins.binary else range(spins.q)
    return named(_probabilities(model, spins, options), model.graph.labels.__getitem__, values.__getitem__)


def _probabilities(model: Model, spins: Spins, options: ChainOptions) -> Estimate:
    problem, n, q = lean_problem(model), model.graph.n, spins.q
    _limits.OUTPUT.check(_BYTES_AN_ENTRY * n * q, f"the chances of {q:,} colours at each vertex take")
    if problem.is_symmetric() or n * (q - 1) == 0:
        return Estimate._exactly(np.full((n, q), 1 / q), "symmetry")
    columns = spins.colours([-1, 1] if spins.signed else np.arange(q))
    if (chances := _summed(model, exact_probabilities, options)) is not None:
        return Estimate._exactly(chances[:, columns], "elimination")
    least, most = np.zeros((n, q)), np.ones((n, q))
    most[list(problem.fixed)] = 0
    for limit in (least, most):
        limit[list(problem.fixed), list(problem.fixed.values())] = 1
    found = _sampled(model, moves_of(model), Colours, least.ravel(), most.ravel(), options)
    return _mapped(found, lambda flat: flat.reshape(n, q)[:, columns])


def marginals(
    model: Model,
    size: int | None = None,
    delta: float = 0.05,
    *,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean of each spin, as an ``Estimate`` of arrays of shape ``(n,)``.

    It is ``exact`` where ``probabilities`` is. Otherwise each interval is a normal approximation for its
    vertex alone. With no field and no fixed vertex the means are exactly 0, and nothing is sampled.

    For a Potts model the mean is (q P - 1) / (q - 1), where P is the chance of the fixed vertices' colour.
    One with a field, or with fixed vertices of several colours, has no such colour: use ``probabilities``.

    Parameters
    ----------
    model, size, delta, method, steps, rng, workers, max_sweeps, progress
        As for ``probabilities``.

    Examples
    --------
    >>> model = fs.Ising([(0, 1), (1, 2)], coupling=0.7, fixed={0: 1})
    >>> fs.marginals(model).value.round(3)
    array([1.   , 0.604, 0.365])
    """
    spins = needing_spins(model, "marginals")
    options = check_options(size, delta, method, steps, rng, workers, max_sweeps, progress)
    return named(_marginals(model, spins, options), model.graph.labels.__getitem__)


def _marginals(model: Model, spins: Spins, options: ChainOptions) -> Estimate:
    problem, n = lean_problem(model), model.graph.n
    if spins.q == 1 or n == 0:
        return Estimate._exactly(np.ones(n), "constant")
    if problem.is_symmetric():
        return Estimate._exactly(np.zeros(n), "symmetry")
    colour = 0 if spins.signed else _fixed_colour(problem)
    if (chances := _summed(model, exact_probabilities, options)) is not None:
        return Estimate._exactly(_mean_spin(chances[:, colour], spins.q), "elimination")
    # A marginal is the correlation with a fixed vertex, such as the ghost.
    moves = moves_of(model)
    pairs = np.column_stack([np.arange(n), np.full(n, max(moves.problem.fixed))]).astype(np.int32)
    return _correlate(model, moves, pairs, options)


def correlations(
    model: Model,
    size: int | None = None,
    pairs: Iterable[tuple[Hashable, Hashable]] | NDArray[Any] | str | None = None,
    delta: float = 0.05,
    *,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean of s_u s_v for each pair, as an ``Estimate`` of arrays. The means are not subtracted.

    It is ``exact`` if the graph is narrow enough to sum over. Otherwise each interval is a normal
    approximation for its pair alone. For a Potts model the correlation is (q P - 1) / (q - 1), where P is the
    chance that the two colours agree.

    Parameters
    ----------
    pairs : pairs of vertex labels, or "all", optional
        By default, the graph's edges in order. ``"all"`` gives a matrix of shape ``(n, n)``.
    model, size, delta, method, steps, rng, workers, max_sweeps, progress
        As for ``probabilities``.

    Examples
    --------
    >>> model = fs.Ising([("a", "b"), ("b", "c")], coupling=0.7)
    >>> fs.correlations(model, pairs=[("a", "b"), ("a", "c")]).value.round(3)
    array([0.604, 0.365])
    """
    q, problem, n = needing_spins(model, "correlations").q, lean_problem(model), model.graph.n
    ends = model.graph.edges if pairs is None else _check_pairs(model.graph, pairs)
    options = check_options(size, delta, method, steps, rng, workers, max_sweeps, progress)
    known = _known(problem, ends)
    if not np.isnan(known).any():
        found = Estimate._exactly(known, "constant")
    elif (chances := _summed(model, partial(exact_agreements, pairs=ends), options)) is not None:
        found = Estimate._exactly(_mean_spin(chances, q), "elimination")
    else:
        found = _correlate(model, moves_of(model), ends, options)
    label = model.graph.labels.__getitem__
    if not isinstance(pairs, str):
        return named(found, partial(pair_text, model.graph, ends))
    place = np.empty((n, n), np.intp)
    place[ends[:, 0], ends[:, 1]] = place[ends[:, 1], ends[:, 0]] = np.arange(len(ends))
    return named(_mapped(found, lambda flat: flat[place]), label, label)


def _summed(model: Model, exactly: Callable[..., Floats | None], options: ChainOptions) -> Floats | None:
    if options.starts.method != "exact":
        return None
    if has_many_pairs(model.graph) and lean_problem(model).pairs:
        return None
    exactly = partial(exactly, problem_of(model))
    if options.size is None:
        return exactly()
    chances = exactly(most=_CHEAP)
    if chances is None and starts_of(model, options.size, options).engine == "elimination":
        return exactly()  # since chains would need the same tables
    return chances


def _correlate(model: Model, moves: Moves, pairs: NDArray[np.int32], options: ChainOptions) -> Estimate:
    problem = moves.problem
    known, q = _known(problem, pairs), int(problem.q)
    if not np.isnan(known).any():
        return Estimate._exactly(known, "constant")
    lowest = -1 if problem.has_negative_couplings() or any(problem.fixed.values()) else 0
    if not moves.free_clusters:  # the chains count agreements
        known, lowest = np.maximum(known, 0), 0
    least, most = np.nan_to_num(known, nan=lowest), np.nan_to_num(known, nan=1)
    found = _sampled(model, moves, partial(Pairs, pairs=pairs), least, most, options)
    return found if moves.free_clusters else _mapped(found, partial(_mean_spin, q=q), q / (q - 1))


def _sampled(
    model: Model,
    moves: Moves,
    tally: Callable[..., Tally],
    least: Floats,
    most: Floats,
    options: ChainOptions,
) -> Estimate:
    """The means of what a tally counts, each of which lies between its ``least`` and its ``most``."""
    if (size := options.size) is None:
        why = (
            "the graph is too wide to sum exactly" if options.starts.method == "exact" else "method is 'mcmc'"
        )
        raise SizeNeededError(
            f"size is needed, since {why}. Pass the number of chains to run, such as size=1000."
        )
    sums = np.zeros((3, len(least)), np.int64)
    job = chains_job(model, moves, size, options, partial(counted, tally))
    with closing(run_chains(job, options)) as outcomes:
        for outcome in outcomes:
            sums += outcome.tallied
    summary = bounded_mean(sums, size, SWEEPS, stay(moves.problem, SWEEPS), least, most, options.delta)
    return estimate_from(summary, outcome.r_hat)


def _mapped(found: Estimate, change: Callable[[Floats], Floats], slope: float | None = None) -> Estimate:
    """With its entries rearranged, or else put through a rising line of that slope."""
    stderr = change(found.stderr) if slope is None else slope * found.stderr
    return replace(
        found, value=change(found.value), low=change(found.low), high=change(found.high), stderr=stderr
    )


def _mean_spin(chance: ArrayLike, q: int) -> Floats:
    """From the chance of a colour, or of an agreement."""
    return (q * np.asarray(chance, np.float64) - 1) / (q - 1)


def _known(problem: SpinProblem, pairs: NDArray[np.int32]) -> Floats:
    """The correlations that cannot vary, and NaN for the rest."""
    if problem.q == 1:
        return np.ones(len(pairs))
    colour, (u, v) = np.full(problem.graph.n, -1), pairs.T
    colour[list(problem.fixed)] = list(problem.fixed.values())
    settled = (u == v) | (np.minimum(colour[u], colour[v]) >= 0)
    return np.where(settled, _mean_spin(colour[u] == colour[v], int(problem.q)), np.nan)


def _fixed_colour(problem: SpinProblem) -> int:
    colours = set(problem.fixed.values())
    if problem.field or len(colours) > 1:
        raise ValueError(
            "a Potts model with a field, or with fixed vertices of several colours, has no mean spin. "
            "probabilities(model) gives the chance of each colour at each vertex."
        )
    return colours.pop()


def _check_pairs(graph: Graph, pairs: Any) -> NDArray[np.int32]:
    if isinstance(pairs, str):
        if pairs != "all":
            raise ValueError(f"pairs must be 'all' or a list of (u, v) labels, not {pairs!r}")
        _limits.OUTPUT.check(_BYTES_AN_ENTRY * graph.n**2, "pairs='all' takes")
        return np.column_stack(np.triu_indices(graph.n)).astype(np.int32)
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
