"""A scan's observables as functions of the temperature."""

from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._errors import warn
from ferrospin._estimates.chains import estimate_from, stay
from ferrospin._estimates.columns import unpacked, width
from ferrospin._estimates.quantities import Observables, Quantity, own_quantity
from ferrospin._estimates.reach import Reach
from ferrospin._estimates.readings import shapes_of
from ferrospin._models.model import lean_problem
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.histograms import group_sizes
from ferrospin._statistics.intervals import (
    Floats,
    Summary,
    bounded_interval,
    jackknife_interval,
    missed_visits,
)
from ferrospin._statistics.reweighting import Pool
from ferrospin._storage.scans import Runs

_STEP = 1e-6  # of a central difference, relative to the temperature
_POINTS = 200  # of a picture
_MOST_ENTRIES = 2**13  # temperatures times columns, at once


class UnknownObservable(KeyError, ValueError):
    """A missing key to a mapping's callers, and a bad argument to all others."""

    __str__ = ValueError.__str__


class Curves:
    """The arithmetic behind a `Scan`. Each method takes a flat array of temperatures."""

    def __init__(self, runs: Runs) -> None:
        self.runs, self._count = runs, group_sizes(runs.size)
        self.table = Observables(runs.model.replace(temperature=runs.unit), runs.named, runs.staggered)
        self.quantities = self.table.quantities | {name: own_quantity(name) for name in runs.own}
        self._reaches: dict[str, Reach] = {}
        known = shapes_of(self.table, runs.model)
        for name, quantity in self.quantities.items():
            for reading in quantity.needs:
                shape = runs.shapes.get(quantity.by, {}).get(reading)
                if shape is None or shape != known.get(reading, shape):
                    raise ValueError(f"the reading {reading!r} of {name!r} is missing, or of the wrong shape")

    def quantity(self, name: str, which: str = "this") -> Quantity:
        if not isinstance(name, str) or name not in self.quantities:
            advice = "Ask temperature_scan for others with observables=."
            if isinstance(name, Real):
                advice = f"For a temperature, use scan.at({name})."
            raise UnknownObservable(
                f"{which} scan has no observable named {name!r:.60}. It has {', '.join(self.quantities)}. "
                + advice
            )
        return self.quantities[name]

    def shape(self, name: str) -> tuple[int, ...]:
        quantity = self.quantity(name)
        return () if quantity.is_root else self.runs.shapes[quantity.by][quantity.needs[0]]

    def reach(self, name: str, *, between: bool = False) -> Reach:
        """``between`` insists that the observable can be reweighted."""
        by, runs, table = self.quantity(name).by, self.runs, self.table
        if by not in self._reaches:
            # Flipping a vertex breaks, on average, that much of what holds the model together.
            beta: Callable[[Floats], Floats]
            beta, jump = partial(np.divide, runs.unit), 2 * table.ceiling / runs.model.graph.n
            if by == "bonds":
                beta, jump = partial(_bond_beta, table.bond_rate or 0, runs.unit), 1
            pooled = by == "energy" or table.bond_rate is not None
            self._reaches[by] = Reach(runs.histograms[by], runs.temperatures, beta if pooled else None, jump)
        if between and not self._reaches[by].is_pooled:
            raise ValueError(
                f"{name!r} is known only at the scan's own temperatures. Bonds and clusters can be "
                "reweighted only if all edges have one coupling, and there is no field or fixed vertex."
            )
        return self._reaches[by]

    def values(self, name: str, temperatures: Floats, scalar: bool = False) -> Summary:
        """A ``scalar`` is one number at each temperature."""
        reach = self.reach(name, between=not np.isin(temperatures, self.runs.temperatures).all())
        return self._along(reach, self._values, name, temperatures, scalar)

    def slopes(self, name: str, temperatures: Floats, scalar: bool = False) -> Summary:
        return self._along(self.reach(name, between=True), self._slopes, name, temperatures, scalar)

    def unpooled(self, name: str) -> Summary:
        """Of each run alone, as a scalar."""
        reach = Reach(self.runs.histograms[self.quantity(name).by], self.runs.temperatures)
        return self._along(reach, self._values, name, self.runs.temperatures, True)

    def traces(self, name: str) -> list[tuple[Floats, Summary]]:
        """A scalar's curve, in pieces, from the first run to the last. A lone run's goes as far as it can."""
        runs, reach = self.runs.temperatures, self.reach(name)
        if not reach.is_pooled:
            return []
        first, last = (runs.min(), runs.max()) if len(runs) > 1 else reach.grid()[[0, -1]]
        if missing := ", ".join(f"{temperature:.10g}" for temperature in reach.missing(first, last)):
            warn(f"the curve has gaps, where the runs do not overlap enough. Add runs at {missing}.")
        x = np.union1d(reach.grid().clip(first, last), np.linspace(first, last, _POINTS))
        pieces = (x[(x >= stretch.low) & (x <= stretch.high)] for stretch in reach.stretches)
        return [(piece, self.values(name, piece, scalar=True)) for piece in pieces]

    def estimate(self, summary: Iterable[Any]) -> Estimate:
        return estimate_from(summary, self.runs.r_hat, "reweighted chains")

    def _made_of(self, name: str, scalar: bool) -> tuple[Quantity, dict[str, NDArray[np.intp]]]:
        """The quantity, and the histograms' columns for each of its readings."""
        quantity, shape = self.quantity(name), self.shape(name)
        shapes = self.runs.shapes[quantity.by]
        columns = unpacked(shapes, np.arange(width(shapes)))
        if not (scalar and shape):
            return quantity, {reading: columns[reading] for reading in quantity.needs}
        periodic = quantity.needs == ("wrapping",) and quantity.limits(None)[1] > 0
        if not np.any(periodic):
            raise ValueError(f"{name!r} is an array of shape {shape}, and this needs one number")
        mean = quantity._replace(of=lambda x, _: x[name].mean(axis=-1), limits=lambda _: (0, 1))
        return mean, {name: columns[name][periodic]}

    def _along(
        self, reach: Reach, summarise: Callable[..., Summary], name: str, temperatures: Floats, scalar: bool
    ) -> Summary:
        (quantity, numbers), shape = self._made_of(name, scalar), () if scalar else self.shape(name)
        columns = np.concatenate([each.ravel() for each in numbers.values()])
        needed = {reading: each.shape for reading, each in numbers.items()}

        def results(pool: Pool, at: Floats, visits: float = 0) -> Floats:
            """By replicate. Two more rows allow for that share of ``visits`` to rare states, either way."""
            means = pool.means(reach.beta(at), columns)
            if visits:
                change = quantity.grains(needed) * visits
                means = np.concatenate([means, means[:1] + change, means[:1] - change])
            return quantity.of(unpacked(needed, means), at)

        found, places = np.empty((4, len(temperatures), *shape)), reach.locate(temperatures, name)
        for place in np.unique(places):
            here, most = np.flatnonzero(places == place), _MOST_ENTRIES // (len(columns) + 16) + 1
            for some in np.split(here, range(most, len(here), most)):
                with np.errstate(all="ignore"):
                    found[:, some] = summarise(
                        quantity, partial(results, reach.stretches[place].pool), temperatures[some]
                    )
        return found[0], found[1], found[2], found[3]

    def _values(self, quantity: Quantity, results: Callable[..., Floats], at: Floats) -> Summary:
        runs = self.runs
        visits = missed_visits(runs.delta) * stay(lean_problem(runs.model), runs.sweeps)
        found = quantity.smoothed(results(at, visits / (runs.size * runs.sweeps)))
        plain, without, visited = found[0], found[1:-2], found[-2:]
        summary = bounded_interval(plain, without, self._count, visited, *quantity.limits(at), runs.delta)
        return quantity.restored(summary)

    def _slopes(self, quantity: Quantity, results: Callable[..., Floats], at: Floats) -> Summary:
        colder, hotter = np.split(results(np.concatenate([at * (1 - _STEP), at * (1 + _STEP)])), 2, axis=1)
        found = np.moveaxis(np.moveaxis(hotter - colder, 1, -1) / (2 * _STEP * at), -1, 1)
        return jackknife_interval(found[0], found[1:], self._count, self.runs.delta)


def _bond_beta(rate: float, unit: float, temperatures: Floats) -> Floats:
    """Each open bond multiplies the weight by exp(rate) - 1."""
    rates = np.maximum(rate * unit / temperatures, 1e-300)
    return -rates - np.log(-np.expm1(-rates))
