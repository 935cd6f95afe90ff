"""Runs of one model at several temperatures."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ferrospin import _checks, _limits
from ferrospin._engines.chains.moves import moves_of
from ferrospin._errors import NotCoalescedError
from ferrospin._estimates.averages import estimate
from ferrospin._estimates.chains import Observable, Outcome, check_options, observe, stacked
from ferrospin._estimates.columns import packed, width
from ferrospin._estimates.overflow import warn_of_overflow
from ferrospin._estimates.quantities import Observables, own_reading
from ferrospin._estimates.readings import chains_of
from ferrospin._estimates.scan_result import Scan
from ferrospin._models.model import Model, lean_problem, needing_spins
from ferrospin._parallel.jobs import Workers, finish
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._parallel.run import run_parts
from ferrospin._seeds import RngLike, Seed, draw_seed
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.histograms import Binner, Histogram, table_shape
from ferrospin._storage.scans import Runs, Shapes, check_temperatures

SCAN_SWEEPS = 256
_LEVELS = {"energy": "excess", "bonds": "bonds"}  # the reading that each kind is weighted by


def temperature_scan(
    model: Model,
    temperatures: ArrayLike,
    size: int,
    *,
    sweeps: int = SCAN_SWEEPS,
    observables: Mapping[str, Observable] | Iterable[str | Observable] | None = None,
    delta: float = 0.05,
    update: str = "auto",
    staggered: bool = False,
    dtype: DTypeLike | None = None,
    method: str = "exact",
    steps: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    max_sweeps: int | None = None,
    progress: bool = False,
) -> Scan:
    """The averages of ``estimate`` as smooth curves, from runs at a few temperatures.

    A run is ``size`` independent chains, each from an exact sample. Runs whose energies overlap are pooled by
    multi-histogram reweighting, which gives the averages between them and a little beyond. The intervals are
    normal approximations over the chains. Memory does not grow with ``size``.

    Parameters
    ----------
    model : Ising or Potts
        Its own temperature is not used.
    temperatures : sequence of float
        Those of the runs, in any order.
    size : int
        The number of chains in each run, at least 2. Use 30 or more if you can.
    sweeps : int
        The length of each chain.
    observables : list of names and functions, or {name: callable} dict, optional
        As for ``estimate``, but a function is called after every sweep. Those of bonds and clusters are known
        between the runs only if all edges have one coupling, and there is no field or fixed vertex.
    delta, update, staggered, dtype, method, steps, rng, workers, max_sweeps, progress
        As for ``estimate``. The result does not depend on ``workers``. Scans of graphs of different sizes are
        independent, even with the same ``rng``.

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((8, 8)), coupling=1)
    >>> scan = fs.temperature_scan(model, [2.1, 2.3, 2.5], 100, rng=1)
    >>> temperature, height = scan.peak("specific_heat")
    >>> round(temperature.value, 1), round(height.value, 1), round(scan.at(2.269)["energy"].value, 1)
    (2.4, 1.2, -1.5)
    """
    needing_spins(model, "temperature_scan")
    temperatures, size = check_temperatures(temperatures), _checks.integer("size", size)
    sweeps, unit = _checks.integer("sweeps", sweeps, 1), _unit(model, temperatures.min())
    table = Observables(model.replace(temperature=unit), observables, staggered)
    for name in table.functions:
        if not isinstance(name, str):
            raise TypeError(f"the names of a scan's observables must be strings, not {name!r}")
    options = check_options(size, delta, method, steps, rng, workers, max_sweeps, progress)
    chains = size * len(temperatures)
    what = f"size={size} at {len(temperatures)} temperatures asks for {chains * sweeps:,} sweeps"
    seconds = chains * sweeps * moves_of(model).seconds()
    _limits.check_duration(seconds, what, "Lower size or sweeps, raise workers", options.workers, size)

    record = _Record(table, len(temperatures), size, sweeps)
    with Progress(options.progress, chains, "chains") as bar:
        for temperature in temperatures.tolist():
            with _blaming(temperature):
                own = options._replace(seed=_seed_at(options.seed, model, temperature))
                job = chains_of(
                    table, model.replace(temperature=temperature), own, sweeps, update, True, dtype
                )
                with closing(run_parts(job, job.parts(size, own.workers), own.workers, bar)) as outcomes:
                    record.add_run(outcomes)
    if dtype is None:  # last of all, so that the extra calls change no result
        record.warn_of_overflows()
    named = tuple(name for name in table.quantities if name not in table.functions)
    settings = size, sweeps, options.delta, table.staggered, unit, named, tuple(table.functions)
    return Scan(Runs(model, temperatures, *settings, record.shapes, record.histograms, record.r_hat))


class _Record:
    """Turns the series of each run into histograms as they come."""

    def __init__(self, table: Observables, runs: int, size: int, sweeps: int) -> None:
        self._table, self._runs, self._size, self._sweeps = table, runs, size, sweeps
        self._first: Outcome | None = None
        self.shapes: dict[str, Shapes] = {}
        self.histograms: dict[str, list[Histogram]] = {}
        self.r_hat: float | None = None

    def add_run(self, outcomes: Iterable[Outcome]) -> None:
        binners: dict[str, Binner] = {}
        for outcome in outcomes:
            readings = outcome.tallied.readings
            self._first = self._first or self._begin(outcome)
            for name in self._table.functions:
                stacked(name, [readings[own_reading(name)][0, 0]], self.shapes["energy"][own_reading(name)])
            for by, shapes in self.shapes.items():
                levels, rows = readings[_LEVELS[by]].ravel(), packed(readings, shapes, axes=2)
                binners[by] = binners.get(by) or Binner(self._size, self._sweeps, rows[0])
                binners[by].add(levels, rows)
        for by, binner in binners.items():
            self.histograms.setdefault(by, []).append(binner.histogram())
        if outcome.r_hat is not None:
            self.r_hat = float(np.max([outcome.r_hat, self.r_hat or 0]))

    def _begin(self, outcome: Outcome) -> Outcome:
        for quantity in self._table.quantities.values():
            shapes = {name: outcome.tallied.readings[name].shape[2:] for name in quantity.needs}
            self.shapes.setdefault(quantity.by, {}).update(shapes)
        tables = (table_shape(self._size, width(shapes)) for shapes in self.shapes.values())
        entries = self._runs * sum(map(math.prod, tables))
        _limits.OUTPUT.check(8 * entries, f"the histograms of {', '.join(self._table.quantities)} may need")
        return outcome

    def warn_of_overflows(self) -> None:
        assert self._first
        state, readings = self._first.first_start, self._first.tallied.readings
        for name, function in self._table.functions.items():
            (value,) = finish(observe(name, function, state[None], None))
            warn_of_overflow(name, function, state, value, readings[own_reading(name)][0].std(axis=0))


def _unit(model: Model, temperature: float) -> float:
    """An energy near that temperature, in which equal couplings put all levels on a histogram's grid."""
    coupling = float(np.max(np.abs(lean_problem(model).coupling), initial=0))
    return math.ldexp(math.frexp(coupling or 1)[0], math.frexp(temperature)[1])


def _seed_at(seed: Seed, model: Model, temperature: float) -> Seed:
    """A run is the same whatever other runs there are, and scans of two sizes are independent."""
    return draw_seed([*seed, model.graph.n, int(np.float64(temperature).view(np.uint64))])


@contextmanager
def _blaming(temperature: float) -> Iterator[None]:
    try:
        yield
    except NotCoalescedError as error:
        raise NotCoalescedError(f"at temperature {temperature:.15g}, {error}") from None


def estimate_each(
    models: Iterable[Model], size: int, delta: float, rng: RngLike, **options: Any
) -> list[tuple[float, dict[str, Estimate]]]:
    """Each model's temperature and ``estimate``. One generator serves all, so they are independent."""
    rng, results = np.random.default_rng(rng), []
    for model in models:
        temperature = needing_spins(model, "estimate").temperature
        with _blaming(temperature):
            results.append((temperature, estimate(model, size, delta, rng=rng, **options)))
    return results
