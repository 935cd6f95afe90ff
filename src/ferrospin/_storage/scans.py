"""What a scan keeps of its runs, and how that is stored."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ferrospin import _checks
from ferrospin._models.model import Model
from ferrospin._statistics.histograms import Histogram, group_sizes, table_shape
from ferrospin._statistics.intervals import Floats
from ferrospin._storage.archive import Archive
from ferrospin._storage.header import Header, Stored, check_names, need
from ferrospin._storage.models import read_model, stored_model

Shapes: TypeAlias = dict[str, tuple[int, ...]]


class Runs(NamedTuple):
    """``shapes`` and ``histograms`` are by what weights the readings: "energy", and perhaps "bonds"."""

    model: Model
    temperatures: Floats
    size: int
    sweeps: int
    delta: float
    staggered: bool
    unit: float  #: of the energy's levels
    named: tuple[str, ...]  #: the built-in observables
    own: tuple[str, ...]  #: and the caller's
    shapes: dict[str, Shapes]  #: of the readings, in the order of their columns
    histograms: dict[str, list[Histogram]]  #: in the order of the temperatures
    r_hat: float | None  #: the worst


_HOTTEST = 1e50  # and its inverse is the coldest, so that the square of their ratio is a number
_SETTINGS = ("size", "sweeps", "delta", "staggered", "unit", "named", "own")


def stored_runs(runs: Runs) -> Stored:
    arrays = {"temperatures": runs.temperatures}
    if runs.r_hat is not None:
        arrays["r_hat"] = np.array(runs.r_hat)
    for by, histograms in runs.histograms.items():
        for k, histogram in enumerate(histograms):
            arrays |= {f"{by}_{k}_{name}": array for name, array in histogram._asdict().items()}
    readings = {by: list(shapes.items()) for by, shapes in runs.shapes.items()}
    settings = {name: getattr(runs, name) for name in _SETTINGS} | {"readings": readings}
    return stored_model(runs.model, True) | Stored(arrays, {"scan": settings}, ("scan",))


def read_runs(archive: Archive, header: Header) -> Runs:
    """Raises ``ValueError`` or ``TypeError`` if they are not valid."""
    size, sweeps, delta, staggered, unit, named, own, readings = need(
        *need(header, "scan"), *_SETTINGS, "readings"
    )
    size, sweeps = _checks.integer("size", size, 2, 2**47), _checks.integer("sweeps", sweeps, 1, 2**40)
    temperatures = check_temperatures(archive.read("temperatures", np.float64, (None,)))
    if not isinstance(staggered, bool):
        raise ValueError(f"staggered must be true or false, not {staggered!r:.60}")
    need(readings, "energy")
    shapes = {by: _shapes(listed) for by, listed in readings.items()}
    histograms = {
        by: [
            _read_histogram(archive, f"{by}_{k}", size, sweeps, sum(map(math.prod, each.values())))
            for k in range(len(temperatures))
        ]
        for by, each in shapes.items()
    }
    r_hat = float(archive.read("r_hat", np.float64, ())) if "r_hat" in archive else None
    delta, unit = _checks.fraction("delta", delta), _checks.positive("unit", unit)
    model = read_model(archive, header)
    names = check_names("named", named), check_names("own", own)
    return Runs(model, temperatures, size, sweeps, delta, staggered, unit, *names, shapes, histograms, r_hat)


def check_temperatures(temperatures: Any) -> Floats:
    """Those of a scan's runs."""
    found = positive_temperatures("temperatures", temperatures)
    if found.ndim != 1 or not len(found):
        raise ValueError(f"temperatures must be a list of one or more numbers, not {temperatures!r:.60}")
    for wrong in found[(found < 1 / _HOTTEST) | (found > _HOTTEST)][:1]:
        raise ValueError(f"temperatures must lie between {1 / _HOTTEST:g} and {_HOTTEST:g}, not {wrong:g}")
    values, counts = np.unique(found, return_counts=True)
    if counts.max() > 1:
        raise ValueError(
            f"temperatures has {values[counts.argmax()]:.15g} more than once. Raise size instead."
        )
    return found


def positive_temperatures(name: str, given: Any) -> Floats:
    """A read-only array of any shape."""
    _checks.unmasked(name, given)
    array = np.asarray(given)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold numbers, in a list or an array, not {given!r:.60}")
    array = array.astype(np.float64)
    for wrong in array[~(np.isfinite(array) & (array > 0))][:1]:
        _checks.positive(name, wrong)
    array.flags.writeable = False
    return array


def _shapes(listed: Any) -> Shapes:
    try:
        return {str(name): tuple(_checks.integer("a side", side) for side in shape) for name, shape in listed}
    except (TypeError, ValueError):
        raise ValueError(f"readings must list names with their shapes, not {listed!r:.60}") from None


def _read_histogram(archive: Archive, name: str, size: int, sweeps: int, columns: int) -> Histogram:
    levels = archive.read(f"{name}_levels", np.float64, (None,))
    origin = archive.read(f"{name}_origin", np.float64, (columns,))
    sums = archive.read(f"{name}_sums", np.float64, (table_shape(size, columns)[0], len(levels), 1 + columns))
    if not (np.isfinite(levels).all() and (np.diff(levels) > 0).all()):
        raise ValueError(f"{name}_levels must be finite and ascending")
    if not np.isfinite(sums).all() or np.isinf(origin).any():
        raise ValueError(f"{name}_sums and {name}_origin must be finite")
    if not np.allclose(sums[..., 0].sum(axis=1) / sweeps, group_sizes(size), rtol=1e-9):
        raise ValueError(f"{name}_sums does not count {size:,} chains of {sweeps:,} sweeps")
    return Histogram(levels, origin, sums)
