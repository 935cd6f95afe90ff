"""``estimate``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce
from itertools import chain

import numpy as np
from numpy.typing import DTypeLike

from ferrospin import _checks
from ferrospin._engines.chains.moves import moves_of
from ferrospin._estimates.chains import Observable, check_options, run_chains, stay
from ferrospin._estimates.kernels import SWEEPS, Moments
from ferrospin._estimates.overflow import warn_of_overflow
from ferrospin._models.model import Model, needing_spins
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import closing
from ferrospin._sampling.tables import as_type
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats, Groups, RareStates

# The columns of `Moments.means`.
_U, _U_SQUARED, _ABS_M, _ABS_M_SQUARED, _M, _M_SQUARED, _M_FOURTH = ((..., column) for column in range(7))
_CHAINS_A_SURVEY = 16  # listing a state's flips costs several sweeps
_MOST_SURVEYS = 32


def estimate(
    model: Model,
    size: int,
    delta: float = 0.05,
    *,
    observables: Mapping[str, Observable] | Iterable[Observable] | None = None,
    dtype: DTypeLike | None = None,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> dict[str, Estimate]:
    """Thermodynamic averages, with intervals that need no burn-in and no autocorrelation time.

    Runs ``size`` independent chains of 32 sweeps, those of ``Chain``, each from an exact sample. Every state
    measured has the model's distribution. The intervals are normal approximations over the chains, so
    ``proven`` is false. They allow for two kinds of state that may be too rare to be met: a strong bond
    breaking, and a whole cluster flipping against a field. Memory does not grow with ``size``.

    Parameters
    ----------
    model : Ising or Potts
    size : int
        The number of chains, at least 2. Use 30 or more if you can.
    delta : float
        The chance that an interval misses.
    observables : {name: callable} dict, or list of named functions, optional
        Further averages. Each takes one state, of shape ``(n,)``, and returns a number or an array. It is
        called on the start of each chain. If it never varies, its interval is infinite.
    dtype : data type, optional
        The type of the states that observables get. By default it is that of ``Samples.spins``, usually
        int8, in which ``s @ t`` wraps round past 127. Each observable is then tried again on the first
        state as int64, and there is a warning if that changes its answer.
    method : {"exact", "mcmc"}
        How the starts are drawn. With ``"mcmc"`` each is a tempered run, the states are only near the model's
        distribution, and the results carry ``r_hat``.
    steps, rng, workers, max_sweeps, progress
        As for ``sample``. The result does not depend on ``workers``.

    Returns
    -------
    dict of Estimate
        With m the magnetization of ``Samples`` and T the temperature:

        - ``"energy"``: <H> / n
        - ``"abs_magnetization"``: <abs m>
        - ``"specific_heat"``: (<H^2> - <H>^2) / (n T^2)
        - ``"susceptibility"``: n (<m^2> - <m>^2) / T, with <m> = 0 if there is no field and no fixed vertex
        - ``"abs_susceptibility"``: n (<m^2> - <abs m>^2) / T
        - ``"binder"``: 1 - <m^4> / (3 <m^2>^2)

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((8, 8)), temperature=2.269185)
    >>> energy = fs.estimate(model, 1000, rng=1)["energy"]
    >>> round(energy.value, 1), energy.high - energy.low < 0.03
    (-1.5, True)
    """
    spins = needing_spins(model, "estimate")
    if model.graph.n == 0:
        raise ValueError("estimate gives averages per vertex, and the graph has no vertices")
    moves = moves_of(model)
    ceiling = moves.ceiling()
    quantities = _quantities(model.graph.n, spins.floor(), spins.temperature, ceiling)
    extra = _check_observables(observables, quantities)
    size = _checks.integer("size", size)
    options = check_options(
        size, delta, rng, workers, progress, method=method, steps=steps, max_sweeps=max_sweeps
    )
    extremes = np.array([-1, 1] if spins.signed else [max(spins.q - 2, 0), spins.q - 1], spins.dtype)
    state_type = as_type(extremes, dtype).dtype

    surveys: list[Floats] = []
    surveyed = min(1 + size // _CHAINS_A_SURVEY, _MOST_SURVEYS) if moves.free_clusters else 0
    make_tally = partial(Moments, signed_spins=spins.signed, surveyed=surveyed)
    with closing(run_chains(model, moves, size, options, make_tally, extra, state_type)) as outcomes:
        first = next(outcomes)
        moments = Groups(size, first.tallied[0][0])
        observed = {name: Groups(size, each[0]) for name, each in first.observed.items()}
        for (means, kinds), values, *_ in chain([first], outcomes):
            moments.add(means)
            surveys.extend(kinds)
            for name, each in values.items():
                observed[name].add(_stacked(name, each, observed[name].shape))

    ranges = np.array([(0, ceiling), (0, ceiling**2), (0, 1), (0, 1), (-1, 1), (0, 1), (0, 1)], float)
    rare = _rare_states(surveys, size * SWEEPS, stay(moves.problem))
    functions, limits = zip(*quantities.values(), strict=True)
    together = moments.functions(
        lambda x: np.stack([of(x) for of in functions], -1), ranges, np.array(limits), rare, options.delta
    )
    summaries = dict(zip(quantities, zip(*together, strict=True), strict=True))
    for name, groups in observed.items():
        summaries[name] = groups.mean(options.delta)
        if dtype is None:  # last of all, so that the extra calls change no result
            spread = summaries[name][-1] * math.sqrt(size)
            warn_of_overflow(name, extra[name], first.first_start, first.observed[name][0], spread)
    return {name: first.estimate(summary) for name, summary in summaries.items()}


def _rare_states(surveys: list[Floats], measurements: int, stay: int) -> RareStates:
    """From the tables of flips that `Moments` made."""
    kinds = reduce(np.add, surveys) if surveys else np.zeros((0, 8))
    kinds = kinds[kinds[:, 0] > 0]
    return RareStates(kinds[:, 0] / len(surveys), kinds[:, 1:] / kinds[:, :1], measurements, stay)


def _quantities(
    n: int, floor: float, temperature: float, ceiling: float
) -> dict[str, tuple[Callable[[Floats], Floats], tuple[float, float]]]:
    """Each result as a function of the moments, with the least and the most that it can be."""
    return {
        "energy": (
            lambda x: (floor + temperature * x[_U]) / n,
            (floor / n, (floor + temperature * ceiling) / n),
        ),
        "abs_magnetization": (lambda x: x[_ABS_M], (0, 1)),
        "specific_heat": (lambda x: (x[_U_SQUARED] - x[_U] ** 2) / n, (0, ceiling**2 / 4 / n)),
        "susceptibility": (lambda x: n * (x[_M_SQUARED] - x[_M] ** 2) / temperature, (0, n / temperature)),
        "abs_susceptibility": (
            lambda x: n * (x[_ABS_M_SQUARED] - x[_ABS_M] ** 2) / temperature,
            (0, n / 4 / temperature),
        ),
        "binder": (lambda x: 1 - x[_M_FOURTH] / (3 * x[_M_SQUARED] ** 2), (-math.inf, 1 - 1 / 3)),
    }


def _check_observables(observables: object, taken: Iterable[str]) -> dict[str, Observable]:
    if observables is None:
        return {}
    if isinstance(observables, Mapping):
        named = list(observables.items())
    elif isinstance(observables, Iterable):
        named = [(getattr(each, "__name__", repr(each)), each) for each in observables]
    else:
        raise TypeError(f"observables must be a {{name: callable}} dict, not {type(observables).__name__}")
    names = set(taken)
    for name, observable in named:
        if not callable(observable):
            raise TypeError(f"an observable must be a function of the spins, not {observable!r}")
        if name in names:
            raise ValueError(
                f"two results would be named {name!r}; pass observables as {{new name: callable}}"
            )
        names.add(name)
    return dict(named)


def _stacked(name: str, values: list[Floats], shape: tuple[int, ...]) -> Floats:
    for value in values:
        if value.shape != shape:
            raise ValueError(f"the observable {name!r} returned shape {shape}, and then {value.shape}")
    return np.array(values)
