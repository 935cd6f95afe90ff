"""``Scan`` and ``crossing``."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ferrospin import _extras
from ferrospin._estimates.curves import Curves
from ferrospin._estimates.landmarks import crossing_of, peak_of
from ferrospin._models.model import Model
from ferrospin._statistics import tables
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.histograms import Histogram
from ferrospin._statistics.intervals import Floats, Summary
from ferrospin._storage import atomic, header
from ferrospin._storage.archive import Archive
from ferrospin._storage.scans import Runs, positive_temperatures, read_runs, stored_runs

_SUFFIXES = ("", "_low", "_high", "_stderr")
_MOST_ROWS = 24  # that are shown


class Reweighted(Mapping[str, Estimate]):
    """A scan's observables at some temperatures. Each is worked out when it is asked for."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, curves: Curves, temperatures: Floats) -> None:
        self._curves, self._temperatures = curves, temperatures

    @property
    def temperatures(self) -> Floats:
        """In the order in which they were given."""
        return np.broadcast_to(self._temperatures, self._temperatures.shape)

    def __getitem__(self, name: str) -> Estimate:
        return self._shaped(self._curves.values(name, self._temperatures.ravel()), self._temperatures)

    def __contains__(self, name: object) -> bool:
        return name in self._curves.quantities

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves.quantities)

    def __len__(self) -> int:
        return len(self._curves.quantities)

    def to_pandas(self) -> Any:
        """A ``DataFrame`` with a row for each temperature.

        Each observable has four columns, such as ``energy``, ``energy_low``, ``energy_high`` and
        ``energy_stderr``. So has each entry of an array, such as ``wrapping[0]``.
        """
        pandas, names, columns = _extras.require("pandas", "pandas"), [], []
        for name, suffix, values in self._columns():
            for index in np.ndindex(values.shape[1:]):
                names.append(f"{name}{list(index) if index else ''}{suffix}")
                columns.append(values[(..., *index)])
        _refuse_repeats(names)
        index = pandas.Index(self._temperatures.flatten(), name="temperature")
        frame = pandas.DataFrame(np.transpose(columns), index, names)
        frame.attrs.update(self._notes())
        return frame

    def to_xarray(self) -> Any:
        """A ``Dataset`` of the same over ``temperature``. An array has dimensions such as ``wrapping_0``."""
        xarray, variables = _extras.require("xarray", "xarray"), {}
        names: list[str] = []
        for name, suffix, values in self._columns():
            axes = [f"{name}_{k}" for k in range(values.ndim - 1)]
            variables[name + suffix] = ("temperature", *axes), values
            names += [name + suffix] if suffix else [name, *axes]
        _refuse_repeats(names)
        return xarray.Dataset(variables, {"temperature": self._temperatures.flatten()}, self._notes())

    def _columns(self) -> Iterator[tuple[str, str, Floats]]:
        for name in self:
            summary = self._curves.values(name, self._temperatures.ravel())
            yield from zip([name] * 4, _SUFFIXES, summary, strict=True)

    def _notes(self) -> dict[str, Any]:
        runs = self._curves.runs
        notes = {"size": runs.size, "sweeps": runs.sweeps, "delta": runs.delta}
        return notes if runs.r_hat is None else notes | {"r_hat": runs.r_hat}

    def _shaped(self, summary: Summary, temperatures: Floats) -> Estimate:
        return self._curves.estimate([each.reshape(temperatures.shape + each.shape[1:]) for each in summary])

    def _table(self) -> tuple[list[list[str]], str]:
        """The rows and the caption. It has the numbers that are within reach, and names the rest."""
        curves, shown = self._curves, self._temperatures.ravel()
        hidden = max(len(shown) - _MOST_ROWS, 0)
        shown = np.delete(shown, np.arange(hidden) + _MOST_ROWS // 2)
        names = [name for name in self if not curves.shape(name) and curves.reach(name).holds(shown).all()]
        columns = [["temperature", *(f"{temperature:.10g}" for temperature in shown)]]
        for name in names:
            entries = map(curves.estimate, zip(*curves.values(name, shown), strict=True))
            columns.append([name, *map(tables.with_margin, entries)])
        rows = [list(row) for row in zip(*columns, strict=True)]
        if hidden:
            rows.insert(1 + _MOST_ROWS // 2, [f"({hidden:,} more)", *[""] * len(names)])
        runs, others = curves.runs, ", ".join(name for name in self if name not in names)
        caption = (
            f"+- spans a {100 * (1 - runs.delta):.10g}% interval (approximate), from {runs.size:,} chains of "
            f"{runs.sweeps:,} sweeps a run. The runs reach {curves.reach('energy')}."
        )
        caption += "" if runs.r_hat is None else f" r_hat={runs.r_hat:.4g}."
        return rows, caption + f" Not shown: {others}." * bool(others)

    def __str__(self) -> str:
        rows, caption = self._table()
        return f"{tables.text_table(rows)}\n{caption}"

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return tables.html_table(*self._table())


def _refuse_repeats(names: list[str]) -> None:
    name, count = Counter(["temperature", *names]).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"two parts of the table would be named {name!r}. Rename your observable, or use scan[name]."
        )


class Scan(Reweighted):
    """The result of ``temperature_scan``: each observable as a smooth function of the temperature.

    ``scan[name]`` is an ``Estimate`` with a row for each of the runs' temperatures, and ``list(scan)`` has
    the names. ``print(scan)`` gives a table. It is immutable and can be pickled.

    All intervals come from a jackknife over the chains. They are normal approximations, so ``proven`` is
    false. Nothing is given beyond the runs' reach: a ``ValueError`` says which temperature to add.

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((8, 8)), coupling=1)
    >>> scan = fs.temperature_scan(model, [2.2, 2.4, 2.6], 50, rng=1)
    >>> scan["energy"].value.round(1).tolist()
    [-1.6, -1.3, -1.1]
    """

    __module__ = "ferrospin"

    def __init__(self, _runs: Runs) -> None:
        if not isinstance(_runs, Runs):
            raise TypeError("a Scan is made by temperature_scan(model, temperatures, size), or by load")
        super().__init__(Curves(_runs), _runs.temperatures)

    def __getstate__(self) -> dict[str, Any]:
        """Plain values, so that a pickle names nothing private."""
        runs = self._curves.runs
        return runs._asdict() | {"histograms": {by: list(map(tuple, x)) for by, x in runs.histograms.items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        histograms = {by: list(map(Histogram._make, each)) for by, each in state["histograms"].items()}
        Scan.__init__(self, Runs(**state)._replace(histograms=histograms))

    @property
    def model(self) -> Model:
        """The model that was scanned, as it was given."""
        return self._curves.runs.model

    def at(self, temperature: ArrayLike) -> Reweighted:
        """The observables at any temperature within the runs' reach, or at an array of them.

        The result is indexed by name, as a scan is. It also has ``to_pandas`` and ``to_xarray``, and prints
        as a table.
        """
        temperatures = positive_temperatures("temperature", temperature)
        self._curves.reach("energy").locate(temperatures.ravel(), "energy")
        return Reweighted(self._curves, temperatures)

    def slope(self, name: str, temperature: ArrayLike) -> Estimate:
        """The derivative of an observable by the temperature, at one or at an array of them."""
        temperatures = positive_temperatures("temperature", temperature)
        return self._shaped(self._curves.slopes(name, temperatures.ravel()), temperatures)

    def peak(self, name: str) -> tuple[Estimate, Estimate]:
        """The temperature and the height of an observable's maximum.

        Raises
        ------
        ValueError
            Within the runs' reach, the curve does not fall on both sides by more than its noise.
        """
        return peak_of(self._curves, name)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an ``.npz`` file, from which ``load`` gives a scan with the same answers.

        It holds the model and the runs' histograms, and no states. A file already at ``path`` is replaced
        whole or not at all.
        """
        stored = stored_runs(self._curves.runs)
        with atomic.replacing(path) as file:
            header.write(file, stored)

    @classmethod
    def _read(cls, archive: Archive, keys: header.Header) -> Scan:
        return cls(read_runs(archive, keys))

    def __repr__(self) -> str:
        runs, count = self._curves.runs, len(self._temperatures)
        low, high = self._temperatures.min(), self._temperatures.max()
        span = (
            f"{count} temperatures from {low:.10g} to {high:.10g}" if count > 1 else f"temperature {low:.10g}"
        )
        return (
            f"Scan({runs.model.graph!r}, {span}, size={runs.size}, sweeps={runs.sweeps}: {', '.join(self)})"
        )


def crossing(small: Scan, large: Scan, name: str = "binder") -> Estimate:
    """The temperature at which an observable is the same in two scans, of a small and a large lattice.

    For ``"binder"``, ``"correlation_length"`` and ``"wrapping"`` it tends to the critical temperature as the
    lattices grow. The length is divided by each lattice's side, and ``"wrapping"`` is averaged over the axes.
    The interval is a normal approximation for where these two curves cross. It does not allow for the
    distance from there to the infinite lattice's critical point.

    Raises
    ------
    ValueError
        Within the reach of both scans the curves do not cross by more than their noise, and the message says
        which temperature to add. Or they cross more than once.

    Examples
    --------
    >>> models = [fs.Ising(fs.lattice((side, side)), coupling=1) for side in (8, 16)]
    >>> small, large = (fs.temperature_scan(model, [2.2, 2.35], 100, rng=1) for model in models)
    >>> abs(fs.crossing(small, large).value - 2.269) < 0.05
    True
    """
    for which, scan in ("small", small), ("large", large):
        if not isinstance(scan, Scan):
            raise TypeError(f"{which} must be the result of temperature_scan, not {type(scan).__name__}")
        scan._curves.quantity(name, f"the {which}")
    return crossing_of(small._curves, large._curves, name)
