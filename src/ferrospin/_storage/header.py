"""What every stored file has: a header that names its arrays, and the features that a reader must know."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterable, Mapping
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._storage.archive import Archive, add_array
from ferrospin._storage.documents import as_document, read_document
from ferrospin._version import __version__

Header: TypeAlias = Mapping[str, Any]

#: A file that uses none is written as version 1.
FEATURES = ("general-potts", "packed", "lattice", "data-set", "unstored-graph", "scan")

_FORMAT = "ferrospin-samples"
_VERSION = 2
_UPGRADE = "Upgrade with: pip install --upgrade ferrospin"


class Stored(NamedTuple):
    """A part of a file. ``a | b`` has both, and the arrays and keys of ``b`` prevail."""

    arrays: Mapping[str, NDArray[Any]]
    keys: Header
    features: tuple[str, ...] = ()

    def __or__(self, other: Stored) -> Stored:
        return Stored(
            {**self.arrays, **other.arrays}, {**self.keys, **other.keys}, self.features + other.features
        )


class Column(NamedTuple):
    """The type and shape of an array that is written a piece at a time."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]


def write(
    file: BinaryIO,
    stored: Stored,
    streamed: Mapping[str, Column] = {},
    pieces: Callable[[str], Iterable[NDArray[Any]]] = lambda name: (),
) -> None:
    """``pieces(name)`` gives the content of one of ``streamed`` in C order, any amount at a time."""
    header = {
        "format": _FORMAT,
        "format_version": _VERSION if stored.features else 1,
        "ferrospin_version": __version__,
        **stored.keys,
        "arrays": [*stored.arrays, *streamed],
    }
    if stored.features:
        header["features"] = stored.features
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in {"header": as_document(header), **stored.arrays}.items():
            add_array(archive, name, array.dtype, array.shape, [array])
        for name, (dtype, shape) in streamed.items():
            add_array(archive, name, dtype, shape, pieces(name))


def read_header(archive: Archive) -> Header:
    """It has ``features``, all known, even in version 1."""
    header = read_document(archive, "header") if "header" in archive else None
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ValueError("it is not a file of ferrospin samples. numpy.load reads other .npz files.")
    version = _checks.integer("format_version", header.get("format_version"), 1)
    if version > _VERSION:
        raise ValueError(
            f"it has format version {version}, and ferrospin {__version__} reads up to {_VERSION}. {_UPGRADE}"
        )
    # Before anything else, since a feature may change what the other keys mean.
    header["features"] = check_names("features", header.get("features")) if version > 1 else ()
    for name in header["features"]:
        if name not in FEATURES:
            raise ValueError(f"it uses {name!r:.60}, which ferrospin {__version__} cannot read. {_UPGRADE}")
    # No checksum covers a zip file's index, so damage there could hide an optional array.
    for name in need(header, "arrays")[0]:
        if name not in archive:
            raise ValueError(f"it has no array named {name!r}")
    return header


def need(header: object, *keys: str) -> list[Any]:
    """The values of those keys, in the header or an object inside it."""
    if not isinstance(header, dict):
        raise ValueError(f"its header has {header!r:.60} where an object with {keys[0]!r} belongs")
    for key in keys:
        if key not in header:
            raise ValueError(f"its header has no {key!r}")
    return [header[key] for key in keys]


def check_names(key: str, names: object) -> tuple[str, ...]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{key} must be a list of names, not {names!r:.60}")
    return tuple(names)
