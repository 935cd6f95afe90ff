"""``estimate``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial

import numpy as np

from ferrospin._estimates.chains import METHOD, Observable, check_options, run_chains
from ferrospin._estimates.tallies import Moments
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model
from ferrospin._models.signed_bonds import SignedBonds, check_spin_model, signed_bonds
from ferrospin._parallel.jobs import Workers
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats, Groups

# The columns of `Moments.result`.
_U, _U_SQUARED, _ABS_M, _ABS_M_SQUARED, _M, _M_SQUARED, _M_FOURTH = ((..., column) for column in range(7))


def estimate(
    model: Model,
    size: int,
    delta: float = 0.05,
    *,
    observables: Mapping[str, Observable] | Iterable[Observable] | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> dict[str, Estimate]:
    """Thermodynamic averages, with intervals that need no burn-in and no autocorrelation time.

    Runs ``size`` independent Swendsen–Wang chains of 32 sweeps, each from an exact sample. Every state
    measured has the model's distribution. The intervals are normal approximations over the chains, so
    ``proven`` is false. Memory does not grow with ``size``.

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
    rng, workers, max_sweeps, progress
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
    model = check_spin_model(model, "estimate")
    if model.graph.n == 0:
        raise ValueError("estimate gives averages per vertex, and the graph has no vertices")
    bonds = signed_bonds(model)
    ceiling = float(np.broadcast_to(np.abs(bonds.rate), len(bonds.ends)).sum())
    quantities = _quantities(bonds, model._temperature, ceiling)
    extra = _check_observables(observables, quantities)
    options = check_options(size, delta, rng, workers, max_sweeps, progress)

    moments: Groups | None = None
    observed: dict[str, Groups] = {}
    make_tally = partial(Moments, signed_spins=isinstance(model, Ising))
    with closing(run_chains(model, bonds, options, make_tally, extra)) as outcomes:
        for means, values in outcomes:
            if moments is None:
                moments = Groups(options.size, means[0])
                observed = {name: Groups(options.size, each[0]) for name, each in values.items()}
            moments.add(means)
            for name, each in values.items():
                observed[name].add(_stacked(name, each, observed[name].shape))
    assert moments is not None

    ranges = np.array([(0, ceiling), (0, ceiling**2), (0, 1), (0, 1), (-1, 1), (0, 1), (0, 1)], float)
    summaries = {
        name: moments.function(of, ranges, limits, options.delta) for name, (of, limits) in quantities.items()
    }
    summaries.update((name, groups.mean(options.delta)) for name, groups in observed.items())
    return {name: Estimate(*summary, False, METHOD, False) for name, summary in summaries.items()}


def _quantities(
    bonds: SignedBonds, temperature: float, ceiling: float
) -> dict[str, tuple[Callable[[Floats], Floats], tuple[float, float]]]:
    """Each result as a function of the moments, with the least and the most that it can be."""
    n, floor = bonds.n, bonds.floor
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
