"""``estimate``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import chain

import numpy as np
from numpy.typing import DTypeLike

from ferrospin import _checks
from ferrospin._estimates.chains import Observable, check_options, estimate_from, run_chains, stacked, stay
from ferrospin._estimates.columns import packed, unpacked
from ferrospin._estimates.overflow import warn_of_overflow
from ferrospin._estimates.quantities import MOMENTS, OF_SPINS, Observables, Quantity
from ferrospin._estimates.readings import chains_of
from ferrospin._models.model import Model
from ferrospin._parallel.jobs import Workers
from ferrospin._parallel.kernels import closing
from ferrospin._seeds import RngLike
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats, Groups, RareStates, Summary
from ferrospin._statistics.tables import Estimates
from ferrospin._storage.scans import Shapes


def estimate(
    model: Model,
    size: int,
    delta: float = 0.05,
    *,
    observables: Mapping[str, Observable] | Iterable[str | Observable] | None = None,
    sweeps: int = 32,
    update: str = "auto",
    staggered: bool = False,
    dtype: DTypeLike | None = None,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> dict[str, Estimate]:
    """Thermodynamic averages, with intervals that need no burn-in and no autocorrelation time.

    Runs ``size`` independent chains of ``sweeps`` sweeps, each from an exact sample. So every state that is
    measured has the model's distribution. The intervals are normal approximations over the chains, so
    ``proven`` is false. They allow for two kinds of state that may be too rare to be met: a strong bond
    breaking, and a whole cluster flipping against a field. Memory does not grow with ``size``.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
    size : int
        The number of chains, at least 2. Use 30 or more if you can.
    delta : float
        The chance that an interval misses.
    observables : list of names and functions, or {name: callable} dict, optional
        Further averages. The names are below. A function takes one state, of shape ``(n,)``, or the bonds of
        a ``RandomCluster``, and returns a number or an array. It is called on the start of each chain. If it
        never varies, its interval is infinite.
    sweeps : int
        The length of each chain. Longer chains spend less of their time on their starts.
    update : {"auto", "swendsen-wang", "wolff", "heat-bath"}
        As for ``Chain``, but ``"auto"`` takes Wolff's where a short pilot finds the model nearly critical.
    staggered : bool
        Spins are measured against the ground state of a ferromagnet in disguise, such as an antiferromagnet
        on a square lattice. That holds for m and the correlations, and not for your own functions.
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

        A ``RandomCluster`` has the next three instead. All of these can be asked for by name:

        - ``"bond_density"``: open bonds per edge
        - ``"cluster_count"``: clusters per vertex
        - ``"largest_cluster"``: its share of the vertices
        - ``"cluster_sizes"``: entry s is the number of clusters of s vertices, per vertex
        - ``"wrapping"``: for each axis of a lattice, the chance that a cluster goes round it
        - ``"correlation_length"``: the second-moment length, on a lattice with a periodic axis
        - ``"correlation_function"``: <s_x s_(x + r)> on a torus, averaged over x, for each step r
        - ``"structure_factor"``: <abs(sum s_x exp(-i k x))^2> / n, in the order of ``numpy.fft.fftn``

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((8, 8)), temperature=2.269185)
    >>> energy = fs.estimate(model, 1000, rng=1)["energy"]
    >>> round(energy.value, 1), energy.high - energy.low < 0.03
    (-1.5, True)
    """
    table, size = Observables(model, observables, staggered), _checks.integer("size", size)
    options = check_options(size, delta, method, steps, rng, workers, max_sweeps, progress)
    job = chains_of(table, model, options, sweeps, update, dtype=dtype)
    usual = () if job.moves.on_bonds else OF_SPINS
    named = {name: each for name, each in table.quantities.items() if name not in (*usual, *table.functions)}

    surveys: list[Floats] = []
    with closing(run_chains(job, options)) as outcomes:
        first = next(outcomes)
        wanted = [MOMENTS] * bool(usual) + [each.needs for each in named.values()]
        groups = {needs: Groups(size, packed(first.tallied.readings, needs)[0]) for needs in wanted}
        observed = {name: Groups(size, each[0]) for name, each in first.observed.items()}
        for (readings, kinds), values, *_ in chain([first], outcomes):
            surveys.extend(kinds)
            for needs, sums in groups.items():
                sums.add(packed(readings, needs))
            for name, each in values.items():
                observed[name].add(stacked(name, each, observed[name].shape))

    rare = _rare_states(surveys, size * job.sweeps, stay(job.moves.problem, job.sweeps))
    summaries = _of_moments(table, groups[MOMENTS], rare, options.delta) if usual else {}
    for name, quantity in named.items():
        shapes = {each: first.tallied.readings[each].shape[1:] for each in quantity.needs}
        summaries[name] = _of_readings(quantity, shapes, groups[quantity.needs], rare, options.delta)
    for name, sums in observed.items():
        summaries[name] = sums.mean(options.delta)
        if dtype is None:  # last of all, so that the extra calls change no result
            spread = summaries[name][-1] * math.sqrt(size)
            warn_of_overflow(name, table.functions[name], first.first_start, first.observed[name][0], spread)
    return Estimates({name: estimate_from(summary, first.r_hat) for name, summary in summaries.items()})


def _rare_states(surveys: list[Floats], measurements: int, stay: int) -> RareStates:
    """From the tables of flips that the chains made."""
    kinds = reduce(np.add, surveys) if surveys else np.zeros((0, 1 + len(MOMENTS)))
    kinds = kinds[kinds[:, 0] > 0]
    return RareStates(kinds[:, 0] / len(surveys), kinds[:, 1:] / kinds[:, :1], measurements, stay)


def _of_moments(table: Observables, groups: Groups, rare: RareStates, delta: float) -> dict[str, Summary]:
    """The usual results share one jackknife, and the survey of rare states."""
    quantities, temperature = [table.quantities[name] for name in OF_SPINS], table.temperature

    def of(columns: Floats) -> Floats:
        means = dict(zip(MOMENTS, columns.T, strict=True))
        return np.stack([each.of(means, temperature) for each in quantities], -1)

    ranges = dict.fromkeys(MOMENTS, (0.0, 1.0))
    ranges.update(excess=(0, table.ceiling), excess_squared=(0, table.ceiling**2), m=(-1, 1))
    limits = np.array([each.limits(temperature) for each in quantities])
    together = groups.functions(of, np.array([*ranges.values()]), limits, rare, delta)
    return dict(zip(OF_SPINS, zip(*together, strict=True), strict=True))


def _of_readings(
    quantity: Quantity, shapes: Shapes, groups: Groups, rare: RareStates, delta: float
) -> Summary:
    def of(columns: Floats) -> Floats:
        return quantity.smoothed(quantity.of(unpacked(shapes, columns), None))

    step = quantity.grains(shapes) * rare.stay / rare.measurements
    return quantity.restored(groups.bounded(of, step, *quantity.limits(None), delta))
