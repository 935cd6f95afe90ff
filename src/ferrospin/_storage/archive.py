"""The ``.npz`` container: written a piece at a time, and read without believing what it claims.

Nothing is allocated for an array until its declared shape has been matched with what the caller expects
and with the length of its member, and the members' lengths with the length of the file.
"""

import math
import os
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, BinaryIO, TypeAlias

import numpy as np
from numpy.lib import format as npy
from numpy.typing import DTypeLike, NDArray

from ferrospin import _limits

#: ``None`` stands for any length.
Shape: TypeAlias = tuple[int | None, ...]

_CHUNK = 1 << 22  # bytes between chances for Ctrl-C
_LONGEST_ARRAY_HEADER = 4096
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError)


def write_npy(
    file: IO[bytes], dtype: DTypeLike, shape: tuple[int, ...], pieces: Iterable[NDArray[Any]]
) -> None:
    """One array in NumPy's format, from pieces that follow each other along its first axis."""
    stored = np.dtype(dtype).newbyteorder("<")
    npy.write_array_header_1_0(file, {"descr": stored.str, "fortran_order": False, "shape": shape})
    for piece in pieces:
        data = _bytes_of(np.ascontiguousarray(piece, stored))
        for first in range(0, len(data), _CHUNK):
            file.write(data[first : first + _CHUNK])


def add_array(
    archive: zipfile.ZipFile,
    name: str,
    dtype: DTypeLike,
    shape: tuple[int, ...],
    pieces: Iterable[NDArray[Any]],
) -> None:
    # The entry has no date, so that equal content gives equal files.
    with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
        write_npy(member, dtype, shape, pieces)


class Archive:
    """An open ``.npz`` file. Whatever is wrong with it raises ``ValueError``."""

    def __init__(self, file: BinaryIO) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except _ZIP_FAULTS:
            raise ValueError("it is not an .npz file, or it is cut short") from None
        members = self._zip.infolist()
        self._members = {member.filename: member for member in members}
        if len(self._members) < len(members):
            raise ValueError("two of its arrays have the same name")
        self.length = length = file.seek(0, os.SEEK_END)
        if not all(0 <= member.header_offset <= length - member.compress_size for member in members):
            raise ValueError("its index names more data than the file holds")
        growth = sum(member.file_size for member in members) - length
        _limits.STORED_GROWTH.check(growth, "unpacking would enlarge it by")

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self._members

    def read(self, name: str, dtype: DTypeLike, *shapes: Shape) -> NDArray[Any]:
        """The array ``name``, which must have that type and one of those shapes."""
        expected = np.dtype(dtype).newbyteorder("<")
        with self._open(name) as (member, length):
            shape, fortran, found = _read_array_header(member, name)
            if found != expected or fortran:
                order = " in Fortran order" * fortran
                raise ValueError(f"{name} holds {found}{order}, and should hold {expected} in C order")
            if not any(_matches(shape, allowed) for allowed in shapes):
                allowed = " or ".join(map(str, shapes)).replace("None", "any")
                raise ValueError(f"{name} has shape {shape}, and should have shape {allowed}")
            held = length - member.tell()
            if math.prod(shape) * expected.itemsize != held:
                raise ValueError(f"{name} claims shape {shape}, but holds {held} bytes")
            array = np.empty(shape, expected)
            data = _bytes_of(array)
            for first in range(0, held, _CHUNK):
                piece = member.read(_CHUNK)  # the last read checks the CRC
                if len(piece) != min(_CHUNK, held - first):
                    raise ValueError(f"{name} is cut short")
                data[first : first + _CHUNK] = piece
        return array.astype(dtype, copy=False).view(dtype)  # or it keeps an explicit byte order

    @contextmanager
    def _open(self, name: str) -> Iterator[tuple[IO[bytes], int]]:
        if name not in self:
            raise ValueError(f"it has no array named {name!r}")
        entry = self._members[f"{name}.npy"]
        # zipfile puts no bound on what one read of bzip2 or LZMA unpacks.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
            raise ValueError(f"{name} is encrypted, or packed by a method other than deflate")
        try:
            with self._zip.open(entry) as member:
                yield member, entry.file_size
        except _ZIP_FAULTS as error:
            raise ValueError(f"{name} is damaged ({error})") from None


def _read_array_header(member: IO[bytes], name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        # Version 1.0 cannot declare a header of more than 64 KiB, and NumPy uses it for all of our types.
        if npy.read_magic(member) != (1, 0):
            raise ValueError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return npy.read_array_header_1_0(member, max_header_size=_LONGEST_ARRAY_HEADER)
    except (OSError, *_ZIP_FAULTS):
        raise
    except Exception:  # NumPy hands the text to Python's parser, which has many ways to fail
        raise ValueError(f"{name} does not begin with a version 1.0 .npy header") from None


def _matches(shape: tuple[int, ...], allowed: Shape) -> bool:
    return len(shape) == len(allowed) and all(
        type(side) is int and (side >= 0 if wanted is None else side == wanted)
        for side, wanted in zip(shape, allowed, strict=True)
    )


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1).view(np.uint8).data
