"""What a file of samples holds. Files of every version written so far must stay readable."""

import math
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._models.model import Model, spins_of
from ferrospin._seeds import Seed
from ferrospin._storage.archive import Archive, add_array
from ferrospin._storage.documents import as_document, read_document
from ferrospin._storage.models import GENERAL_POTTS, features_of, kind_of, model_arrays, read_model
from ferrospin._version import __version__

_FORMAT = "ferrospin-samples"
_VERSION = 2
_FEATURES = (GENERAL_POTTS,)  # a file that uses none is written as version 1
_UPGRADE = "Upgrade with: pip install --upgrade ferrospin"
_CHECKED_AT_ONCE = 1 << 22


class Origin(NamedTuple):
    """Where samples came from, and what is proven about them."""

    model: Model
    method: str
    error_bound: float | None
    seed: Seed
    start: int
    engine: str | None  #: ``None`` if a file does not say
    r_hat: float | None = None


class Column(NamedTuple):
    """The type and shape of an array that has a row per sample."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]


def columns(model: Model, size: int, bonds: bool) -> dict[str, Column]:
    """The arrays that ``size`` samples have, by name."""
    found = {}
    if spins := spins_of(model):
        found["spins"] = Column(spins.dtype, (size, model.graph.n))
    if bonds or not found:
        found["bonds"] = Column(np.dtype(bool), (size, model.graph.m))
    return found | {"work": Column(np.dtype(np.int64), (size,))}


def check_rows(model: Model, rows: Mapping[str, NDArray[Any]]) -> None:
    """Refuse arrays that are not samples of the model."""
    for name, (dtype, shape) in columns(model, len(rows["work"]), "bonds" in rows).items():
        array = rows.get(name)
        if not isinstance(array, np.ndarray) or (array.dtype, array.shape) != (dtype, shape):
            raise ValueError(f"{name} must be an array of {dtype} with shape {shape}")
    if spins := spins_of(model):
        step = _CHECKED_AT_ONCE // (model.graph.n + 1) + 1
        for first in range(0, len(rows["work"]), step):
            spins.check(rows["spins"][first : first + step], "spins")
    if "bonds" in rows and rows["bonds"].view(np.uint8).max(initial=0) > 1:
        raise ValueError("bonds holds bytes other than 0 and 1")


def description(origin: Origin, size: int, bonds: bool, **notes: Any) -> dict[str, NDArray[Any]]:
    """All of a file but its rows. Raises ``TypeError`` if a label cannot be stored."""
    arrays, features = model_arrays(origin.model), features_of(origin.model)
    header = {
        "format": _FORMAT,
        "format_version": _VERSION if features else 1,
        "ferrospin_version": __version__,
        "model": kind_of(origin.model),
        "vertices": origin.model.graph.n,
        "size": size,
        "method": origin.method,
        "engine": origin.engine,
        "error_bound": origin.error_bound,
        "seed": "{:016x}{:016x}".format(*origin.seed),
        "start": str(origin.start),  # as text, since other languages round large JSON numbers
        "arrays": [*arrays, *columns(origin.model, size, bonds)],
    }
    if features:
        header["features"] = features
    if origin.r_hat is not None:
        header["r_hat"] = float(origin.r_hat) if math.isfinite(origin.r_hat) else str(origin.r_hat)
    return {"header": as_document(header | notes), **arrays}


def write(
    file: BinaryIO,
    described: Mapping[str, NDArray[Any]],
    row_arrays: Mapping[str, Column],
    pieces: Callable[[str], Iterable[NDArray[Any]]],
) -> None:
    """``pieces(name)`` gives the rows of one of ``row_arrays``, any number at a time."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in described.items():
            add_array(archive, name, array.dtype, array.shape, [array])
        for name, (dtype, shape) in row_arrays.items():
            add_array(archive, name, dtype, shape, pieces(name))


def read(file: BinaryIO) -> tuple[Origin, dict[str, NDArray[Any]]]:
    """Raises ``ValueError`` or ``TypeError`` unless the whole file is valid."""
    archive = Archive(file)
    header = _read_header(archive)
    size = _checks.integer("size", header["size"])
    bound = header["error_bound"]
    if bound is not None and (bound := _checks.real("error_bound", bound)) < 0:
        raise ValueError(f"error_bound must not be negative, but is {bound}")
    method = _text(header, "method", r"(?s).+", "a name")
    seed = divmod(int(_text(header, "seed", "[0-9a-f]{32}", "32 hexadecimal digits"), 16), 2**64)
    start = int(_text(header, "start", "[0-9]{1,20}", "a string of digits"))
    engine = None if header.get("engine") is None else _text(header, "engine", r"(?s).+", "a name")
    if (r_hat := header.get("r_hat")) is not None:
        r_hat = float(r_hat) if r_hat in ("inf", "nan") else _checks.real("r_hat", r_hat)
    model = read_model(archive, header["model"], header["vertices"], header["features"])
    rows = {
        name: archive.read(name, *column) for name, column in columns(model, size, "bonds" in archive).items()
    }
    check_rows(model, rows)
    return Origin(model, method, bound, seed, start, engine, r_hat), rows


def _read_header(archive: Archive) -> dict[str, Any]:
    header = read_document(archive, "header") if "header" in archive else None
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ValueError("it is not a file of ferrospin samples. numpy.load reads other .npz files.")
    version = _checks.integer("format_version", header.get("format_version"), 1)
    if version > _VERSION:
        raise ValueError(
            f"it has format version {version}, and ferrospin {__version__} reads up to {_VERSION}. {_UPGRADE}"
        )
    # Before anything else, since a feature may change what the other keys mean.
    header["features"] = _check_features(header.get("features")) if version > 1 else []
    for key in ("model", "vertices", "size", "method", "error_bound", "seed", "start", "arrays"):
        if key not in header:
            raise ValueError(f"its header has no {key!r}")
    # No checksum covers a zip file's index, so damage there could hide an optional array.
    for name in header["arrays"]:
        if name not in archive:
            raise ValueError(f"it has no array named {name!r}")
    return header


def _check_features(features: object) -> list[str]:
    if not isinstance(features, list) or not all(isinstance(name, str) for name in features):
        raise ValueError(f"features must be a list of names, not {features!r:.60}")
    for name in features:
        if name not in _FEATURES:
            raise ValueError(f"it uses {name!r:.60}, which ferrospin {__version__} cannot read. {_UPGRADE}")
    return features


def _text(header: Mapping[str, Any], key: str, pattern: str, meaning: str) -> str:
    value = header[key]
    if not isinstance(value, str) or not re.fullmatch(pattern, value):
        raise ValueError(f"{key} must be {meaning}, not {value!r:.60}")
    return value
