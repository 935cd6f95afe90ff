"""The records of a journal, each of which holds some consecutive samples.

A record is a count of rows, a CRC, the number of its first row in the run, and the bytes of each array for
those rows. The CRC starts from the journal's first line, so a record of another run does not pass.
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


class Record(NamedTuple):
    first: int
    size: int
    batch: Batch
    end: int  #: in the file


def row_bytes(columns: Mapping[str, Column]) -> int:
    return sum(dtype.itemsize * math.prod(shape[1:]) for dtype, shape in columns.values())


def pack(head: bytes, columns: Mapping[str, Column], first: int, batch: Batch) -> bytes:
    data = b"".join([first.to_bytes(_NUMBER_BYTES, "little"), *(batch[name].tobytes() for name in columns)])
    return _PREFIX.pack(len(batch["work"]), zlib.crc32(data, zlib.crc32(head))) + data


def read(file: BinaryIO, head: bytes, columns: Mapping[str, Column]) -> Iterator[Record]:
    """The records after ``head``, up to the first that is not whole."""
    each, length = row_bytes(columns), file.seek(0, os.SEEK_END)
    file.seek(len(head))
    while len(prefix := file.read(_PREFIX.size)) == _PREFIX.size:
        size, crc = _PREFIX.unpack(prefix)
        if not 0 < size * each <= length - file.tell() - _NUMBER_BYTES:
            return
        data = file.read(_NUMBER_BYTES + size * each)
        if zlib.crc32(data, zlib.crc32(head)) != crc:
            return
        batch, offset = {}, _NUMBER_BYTES
        for name, (dtype, shape) in columns.items():
            batch[name] = np.ndarray((size, *shape[1:]), dtype, data, offset)
            offset += batch[name].nbytes
        yield Record(int.from_bytes(data[:_NUMBER_BYTES], "little"), size, batch, file.tell())
