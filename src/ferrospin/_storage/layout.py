"""What a file of samples holds. Files of every version written so far must stay readable.

A *run* is the samples of one model. A data set has a run for each temperature, all of one size.
"""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ferrospin import _checks, _limits
from ferrospin._models.model import Model, needing_spins
from ferrospin._seeds import Seed
from ferrospin._storage.archive import Archive
from ferrospin._storage.header import Column, Header, Stored, need
from ferrospin._storage.models import at_temperature, read_model, stored_model
from ferrospin._storage.packing import Batch, check_rows, columns, unpack


class Origin(NamedTuple):
    """Where a run came from, and what is proven about it."""

    model: Model
    method: str
    error_bound: float | None
    seed: Seed
    start: int
    engine: str | None  #: ``None`` if a file does not say
    r_hat: float | None = None


class Contents(NamedTuple):
    """All of a file but its rows. Several ``origins`` make a data set, and differ only in temperature."""

    origins: Sequence[Origin]
    size: int
    bonds: bool
    packed: bool

    @property
    def model(self) -> Model:
        return self.origins[0].model

    @property
    def temperatures(self) -> list[float] | None:
        """Those of a data set."""
        each = (needing_spins(origin.model, "a data set").temperature for origin in self.origins)
        return list(each) if len(self.origins) > 1 else None

    def columns(self) -> dict[str, Column]:
        runs = (len(self.origins),) * (len(self.origins) > 1)
        found = columns(self.model, self.size, self.bonds, self.packed)
        return {name: Column(dtype, runs + shape) for name, (dtype, shape) in found.items()}

    def stored(self) -> Stored:
        """Raises ``TypeError`` if a label cannot be stored."""
        common = Stored({}, {"size": self.size}, ("packed",) * self.packed)
        stored, runs = stored_model(self.model, self.packed) | common, list(map(_keys_of, self.origins))
        if self.temperatures is None:
            return stored | Stored({}, runs[0])
        return stored | Stored({"temperature": np.array(self.temperatures)}, {"runs": runs}, ("data-set",))


def read(archive: Archive, header: Header) -> list[tuple[Origin, Batch]]:
    """Each run. Raises ``ValueError`` or ``TypeError`` unless the whole file is valid."""
    size, packed = _checks.integer("size", *need(header, "size")), "packed" in header["features"]
    origins = _read_origins(archive, header)
    contents = Contents(origins, size, ("packed_bonds" if packed else "bonds") in archive, packed)
    arrays = {name: archive.read(name, *column) for name, column in contents.columns().items()}
    if packed:
        whole = contents._replace(packed=False).columns().values()
        _limits.OUTPUT.check(
            sum(dtype.itemsize * math.prod(shape) for dtype, shape in whole), "it unpacks to"
        )
    runs = []
    for place, origin in enumerate(origins):
        rows: Batch = {name: array[place] for name, array in arrays.items()} if len(origins) > 1 else arrays
        rows = unpack(origin.model, rows) if packed else rows
        check_rows(origin.model, rows)
        runs.append((origin, rows))
    return runs


def _keys_of(origin: Origin) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "method": origin.method,
        "engine": origin.engine,
        "error_bound": origin.error_bound,
        "seed": "{:016x}{:016x}".format(*origin.seed),
        "start": str(origin.start),  # as text, since other languages round large JSON numbers
    }
    if origin.r_hat is not None:
        keys["r_hat"] = float(origin.r_hat) if math.isfinite(origin.r_hat) else str(origin.r_hat)
    return keys


def _read_origins(archive: Archive, header: Header) -> list[Origin]:
    if "data-set" not in header["features"]:
        return [_read_origin(read_model(archive, header), header)]
    (runs,) = need(header, "runs")
    if not isinstance(runs, list) or len(runs) < 2:
        raise ValueError(f"runs must be a list of two or more, not {runs!r:.60}")
    temperatures = archive.read("temperature", np.float64, (len(runs),)).tolist()
    model = read_model(archive, header, temperatures[0])
    return [_read_origin(at_temperature(model, t), keys) for t, keys in zip(temperatures, runs, strict=True)]


def _read_origin(model: Model, keys: Header) -> Origin:
    (bound,) = need(keys, "error_bound")
    if bound is not None and (bound := _checks.real("error_bound", bound)) < 0:
        raise ValueError(f"error_bound must not be negative, but is {bound}")
    method = _text(keys, "method", r"(?s).+", "a name")
    seed = divmod(int(_text(keys, "seed", "[0-9a-f]{32}", "32 hexadecimal digits"), 16), 2**64)
    start = int(_text(keys, "start", "[0-9]{1,20}", "a string of digits"))
    engine = None if keys.get("engine") is None else _text(keys, "engine", r"(?s).+", "a name")
    if (r_hat := keys.get("r_hat")) is not None:
        r_hat = float(r_hat) if r_hat in ("inf", "nan") else _checks.real("r_hat", r_hat)
    return Origin(model, method, bound, seed, start, engine, r_hat)


def _text(keys: Header, key: str, pattern: str, meaning: str) -> str:
    (value,) = need(keys, key)
    if not isinstance(value, str) or not re.fullmatch(pattern, value):
        raise ValueError(f"{key} must be {meaning}, not {value!r:.60}")
    return value
