"""From a table of observables to the job that takes its readings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.chains.moves import UPDATES, Moves, most_efficient, moves_of
from ferrospin._engines.kernels import BUDGET
from ferrospin._estimates.chains import ChainOptions, Chains, Observable, chains_job, observe, stacked
from ferrospin._estimates.columns import width
from ferrospin._estimates.kernels import KINDS, Readings
from ferrospin._estimates.quantities import MOMENTS, TOTALS, Observables, own_reading
from ferrospin._estimates.spectrum import Spectrum, correlation_shape
from ferrospin._models.model import Model, needing_spins, spins_of
from ferrospin._parallel.jobs import Steps
from ferrospin._sampling.tables import as_type
from ferrospin._seeds import Seed
from ferrospin._statistics.intervals import Floats
from ferrospin._storage.scans import Shapes

_MOST_SWEEPS = 2**40
_CHAINS_A_SURVEY = 16  # listing a state's flips costs several sweeps
_MOST_SURVEYS = 32
_COLOURS_A_BLOCK = 2**16  # of the states that are transformed at once
_SPECTRA = {"correlation_function", "structure_factor"}
_COPIES = 256  # of a chain's readings, in the groups of a jackknife and in what it makes of them


class Tallied(NamedTuple):
    readings: dict[str, Floats]  #: each chain's mean, or for a series a row for each of its sweeps
    kinds: Floats  #: a table of rare flips for each chain that was surveyed


@dataclass(frozen=True)
class Meter:
    """Takes the readings of some chains. It can be pickled."""

    model: Model
    shapes: Shapes  #: of the readings that are wanted, but for a caller's
    sweeps: int
    series: bool
    surveyed: int  #: how many chains, from the first
    warmth: float  #: the model's temperature over the table's
    phases: Floats | None  #: of each vertex, in the waves of the correlation length
    functions: Mapping[str, Observable]  #: called after every sweep
    dtype: np.dtype[Any] | None

    def __call__(self, moves: Moves, seed: Seed, first: int, starts: NDArray[np.uint32]) -> Steps[Tallied]:
        spins, rows = spins_of(self.model), (len(starts), self.sweeps)[: 1 + self.series]
        arrays = self._arrays(moves, rows, min(self.surveyed - first, len(starts)))
        signed = spins.signed if spins else None
        kernel = Readings(moves, seed, first, starts, self.sweeps, self.series, signed, arrays)
        watcher = _Watcher(self, moves, math.prod(rows))
        while not kernel.done:
            yield kernel.run(BUDGET)
            if ready := kernel.take_states():
                yield from watcher.take(arrays["states"][:ready])
        if moves.pairs:
            _put_excesses(np.concatenate(watcher.excesses).reshape(len(starts), -1), arrays)
        found = arrays | {name: each.reshape(rows + each.shape[1:]) for name, each in watcher.end().items()}
        for array, columns in ("moments", MOMENTS), ("totals", TOTALS):
            found |= zip(columns, np.moveaxis(arrays[array], -1, 0), strict=True) if array in arrays else ()
        names, count = (*self.shapes, *map(own_reading, self.functions)), 1 if self.series else self.sweeps
        units = {"excess": self.warmth, "excess_squared": self.warmth * self.warmth}
        readings = {name: found[name] / count * units.get(name, 1) for name in names}
        return Tallied(readings, arrays.get("kinds", np.zeros(0)))

    def _arrays(self, moves: Moves, rows: tuple[int, ...], tables: int) -> dict[str, NDArray[Any]]:
        """What the kernel adds to, reads, and works in."""
        graph, n, wanted = self.model.graph, self.model.graph.n, self.shapes
        summed = ("waves", "amplitudes", "sizes", "wrapping")
        arrays: dict[str, NDArray[Any]] = {x: np.zeros(rows + wanted[x]) for x in summed if x in wanted}
        if not moves.on_bonds:
            arrays["moments"] = np.zeros((*rows, len(MOMENTS)))
        if tables > 0:
            arrays["kinds"] = np.zeros((tables, KINDS * (n + 1).bit_length(), 1 + len(MOMENTS)))
        if self.phases is not None:
            labels = max(n + 1, 0 if moves.on_bonds else int(moves.problem.q))
            _limits.OUTPUT.check(labels * self.phases[0].nbytes, "the observable 'correlation_length' needs")
            arrays.update(phases=self.phases, sums=np.zeros((labels, self.phases.shape[1])))
        if "bonds" in wanted:
            arrays.update(totals=np.zeros((*rows, len(TOTALS))), size=np.zeros(n, np.int32))
        if "wrapping" in wanted and (windings := graph.windings) is not None:
            bits = np.packbits(
                np.append(windings.any(axis=1), np.zeros(-graph.m % 64, bool)), bitorder="little"
            )
            arrays.update(windings=windings, crossing=bits.view("<u8").astype(np.uint64))
            arrays.update(parent=np.empty(n, np.int32), offset=np.empty((n, windings.shape[1]), np.int32))
        if self.functions or moves.pairs or _SPECTRA & wanted.keys():
            arrays["states"] = np.empty((min(self.sweeps, _COLOURS_A_BLOCK // n + 1), n), np.uint32)
        return arrays


class _Watcher:
    """Takes the readings that need whole states. Blocks of those come in order, each from one chain."""

    def __init__(self, meter: Meter, moves: Moves, rows: int) -> None:
        self._meter, self._ground, self._seen, self._spectrum = meter, moves.ground, 0, None
        self._found = {name: np.empty((rows, *meter.shapes[name])) for name in _SPECTRA & meter.shapes.keys()}
        self._values: dict[str, list[Floats]] = {name: [] for name in meter.functions}
        self._power: Any = 0
        self._pairs = moves.pairs
        self.excesses: list[Floats] = []
        if self._found and (lattice := meter.model.graph._lattice):
            self._spectrum = Spectrum(
                meter.model.graph, lattice, 2 if moves.on_bonds else int(moves.problem.q)
            )

    def take(self, colours: NDArray[np.uint32]) -> Steps[None]:
        meter, first = self._meter, self._seen
        self._seen += len(colours)
        if self._pairs:
            self.excesses.append(self._pairs.excesses(colours))
        if self._spectrum:
            power = self._spectrum.power(colours)
            if not meter.series:
                earlier = self._power if first % meter.sweeps else 0
                self._power = power = earlier + power.sum(axis=0, keepdims=True)
                first //= meter.sweeps
            if meter.series or self._seen % meter.sweeps == 0:
                for name, each in self._spectrum.readings(power).items():
                    if name in self._found:
                        self._found[name][first : first + len(each)] = each
        if meter.functions:
            spins = needing_spins(meter.model, "a series")
            own = colours if self._ground is None else colours ^ self._ground
            states = np.array(spins.of_colour(own.astype(np.int64)), spins.dtype)  # type: ignore[arg-type]
            for name, function in meter.functions.items():
                self._values[name] += yield from observe(name, function, states, meter.dtype)

    def end(self) -> dict[str, Floats]:
        return self._found | {own_reading(name): stacked(name, each) for name, each in self._values.items()}


def _put_excesses(excesses: Floats, arrays: Mapping[str, Floats]) -> None:
    """Those of each chain and sweep, which the kernel took to be 0."""
    powers = np.stack([excesses, excesses**2], -1)
    arrays["moments"][..., :2] = powers if arrays["moments"].ndim == 3 else powers.sum(axis=1)
    if (kinds := arrays.get("kinds")) is not None:
        kinds[..., 2] += 2 * excesses[: len(kinds), -1:] * kinds[..., 1]


def chains_of(
    table: Observables,
    model: Model,
    options: ChainOptions,
    sweeps: int,
    update: str = "auto",
    series: bool = False,
    dtype: DTypeLike | None = None,
) -> Chains:
    """The job whose outcomes have ``Tallied`` readings. ``model`` is the table's, at any temperature.

    A ``series`` has readings for each sweep, which may be weighted as its quantities say. Otherwise they are
    each chain's means, by the best estimators, and the caller's functions see only the starts.
    """
    sweeps = _checks.integer("sweeps", sweeps, 1, _MOST_SWEEPS)
    _checks.choice("update", update, UPDATES)
    spins, size, shapes = spins_of(model), options.size or 0, shapes_of(table, model)
    held = 8 * (width(shapes) + len(MOMENTS) + len(table.functions))
    held *= sweeps if series else 1
    _limits.OUTPUT.check(held * (1 if series else _COPIES), f"measuring {', '.join(table.quantities)} needs")
    # The spins that are hardest to hold, or a bond.
    extremes = True if not spins else [-1, 1] if spins.signed else [max(spins.q - 2, 0), spins.q - 1]
    kind = as_type(np.array(extremes, spins.dtype if spins else bool, ndmin=1), dtype).dtype
    if update == "auto" and "bonds" not in shapes:
        moves = most_efficient(model, table.staggered)
    else:
        moves = moves_of(model, update, table.staggered)
    surveyed = min(1 + size // _CHAINS_A_SURVEY, _MOST_SURVEYS) if moves.surveyable and not series else 0
    warmth, phases = spins.temperature / table.temperature if spins else 1.0, None
    if table.waves is not None and (positions := model.graph.positions) is not None:
        angles = (positions[:, None] * table.waves).sum(axis=-1)
        phases = np.stack([np.cos(angles), np.sin(angles)], -1).reshape(len(angles), -1) / len(angles) ** 0.5
    on_sweeps, on_starts = (table.functions, {}) if series else ({}, table.functions)
    meter = Meter(model, shapes, sweeps, series, surveyed, warmth, phases, on_sweeps, kind)
    return chains_job(model, moves, size, options, meter, sweeps, held, on_starts, kind)


def shapes_of(table: Observables, model: Model) -> Shapes:
    """Those of the built-in readings that the table needs."""
    known: Shapes = dict.fromkeys((*MOMENTS, *TOTALS), ())
    known["sizes"] = (model.graph.n + 1,)
    if lattice := model.graph._lattice:
        known.update(correlation_function=correlation_shape(lattice), structure_factor=lattice.sides)
        known["wrapping"] = (len(lattice.sides),)
    if table.waves is not None:
        known.update(waves=(len(table.waves),), amplitudes=(2 * len(table.waves),))
    needs = {name for each in table.quantities.values() for name in (*each.needs, each.by)}
    return {name: shape for name, shape in known.items() if name in needs}
