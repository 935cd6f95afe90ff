"""The records of a journal, each of which holds some consecutive samples.

A record is a count of rows, a CRC, the number of its first row in the run, and the bytes of each array for
those rows. The CRC starts from the journal's first line, so a record of another run does not pass.

The count's top bit says that the number is there. A record without it has a CRC of the arrays alone.
"""

import math
import os
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import BinaryIO, NamedTuple

import numpy as np

from ferrospin._storage.header import Column
from ferrospin._storage.packing import Batch

_PREFIX = struct.Struct("<II")
_NUMBER_BYTES = 8
_NUMBERED = 1 << 31


class Record(NamedTuple):
    first: int | None
    size: int
    batch: Batch
    end: int  #: in the file


def row_bytes(columns: Mapping[str, Column]) -> int:
    return sum(dtype.itemsize * math.prod(shape[1:]) for dtype, shape in columns.values())


def pack(head: bytes, columns: Mapping[str, Column], first: int, batch: Batch) -> bytes:
    data = b"".join([first.to_bytes(_NUMBER_BYTES, "little"), *(batch[name].tobytes() for name in columns)])
    return _PREFIX.pack(len(batch["work"]) | _NUMBERED, zlib.crc32(data, zlib.crc32(head))) + data


def read(file: BinaryIO, head: bytes, columns: Mapping[str, Column]) -> Iterator[Record]:
    """The records after ``head``, up to the first that is not whole."""
    each, length = row_bytes(columns), file.seek(0, os.SEEK_END)
    file.seek(len(head))
    while len(prefix := file.read(_PREFIX.size)) == _PREFIX.size:
        count, crc = _PREFIX.unpack(prefix)
        numbered, size = divmod(count, _NUMBERED)
        offset = numbered * _NUMBER_BYTES
        if not 0 < size * each <= length - file.tell() - offset:
            return
        data = file.read(offset + size * each)
        if zlib.crc32(data, zlib.crc32(head) if numbered else 0) != crc:
            return
        first = int.from_bytes(data[:offset], "little") if numbered else None
        batch = {}
        for name, (dtype, shape) in columns.items():
            batch[name] = np.ndarray((size, *shape[1:]), dtype, data, offset)
            offset += batch[name].nbytes
        yield Record(first, size, batch, file.tell())
