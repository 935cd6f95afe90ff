"""From a path or an open file to UTF-8 bytes with plain line ends, as many times over as a reader needs."""

import bz2
import codecs
import gzip
import io
import lzma
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any

from ferrospin import _limits
from ferrospin._formats.foreign import BINARY, recognise
from ferrospin._formats.kernels import unify_line_ends

CHUNK = 1 << 18

_COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# A byte-order mark, or the zeros around the first two letters. UTF-32 must be tried first.
_WIDE = {
    rb"\xff\xfe\0\0|([^\0]\0\0\0){2}": "utf-32-le",
    rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}": "utf-32-be",
    rb"\xff\xfe|([^\0]\0){2}": "utf-16-le",
    rb"\xfe\xff|(\0[^\0]){2}": "utf-16-be",
}


class Unreadable(Exception):
    """The bytes are not text. The argument is the cause, for a `GraphFormatError`."""


class Stream:
    """A file's contents. What comes from a pipe or a text file is kept, so that it can be read again."""

    def __init__(self, file: IO[Any], cleanup: ExitStack) -> None:
        self._pipe: IO[Any] | None = None
        self._start = 0
        self._measured = False
        self._is_text = isinstance(file.read(0), str)
        self.transcoded = self._is_text  # so an encoding that the text declares is void
        if not self.transcoded and type(file) in (io.BufferedReader, io.BytesIO) and file.seekable():
            self._store, self._start = file, file.tell()
        else:
            self._pipe = file
            self._store = cleanup.enter_context(tempfile.SpooledTemporaryFile(1 << 24))  # noqa: SIM115

    def read_at(self, offset: int, size: int) -> bytes:
        """Stored bytes, from no further on than has been read. Fewer than ``size`` only at the end."""
        self._store.seek(self._start + offset)
        data: bytes = self._store.read(size)
        while len(data) < size and self._pipe is not None:
            try:
                more = self._pipe.read(CHUNK)
                more = more.encode(errors="surrogateescape") if isinstance(more, str) else more
            except UnicodeError as error:
                raise Unreadable(f"{error}. Open the file in binary mode, or pass its path.") from None
            if not more:
                self._pipe = None
                break
            self._store.write(more)
            data += more
        return data[:size]

    def copy(self, most: int) -> IO[Any] | None:
        """A file with the same content, unless that is over ``most`` bytes."""
        if self._store.seek(0, io.SEEK_END) - self._start > most:
            return None
        data = self.read_at(0, most)
        return io.StringIO(data.decode(errors="surrogateescape")) if self._is_text else io.BytesIO(data)

    def chunks(self) -> Iterator[bytes]:
        """The text from its start, in pieces of any length."""
        held = b""
        for chunk in self._utf8():
            if b"\0" in chunk:
                raise Unreadable("the file holds zero bytes, so it is binary or damaged. Save it as text.")
            chunk = held + chunk
            # Whether a carriage return ends a line depends on what follows it.
            cut = len(chunk) - (2 if chunk.endswith(b"\r\r") else chunk.endswith(b"\r"))
            chunk, held = chunk[:cut], chunk[cut:]
            yield unify_line_ends(chunk) if b"\r" in chunk else chunk
        yield b"\n" * len(held)

    def _utf8(self) -> Iterator[bytes]:
        chunks = self._decompressed()
        chunk = next(chunks, b"")
        if foreign := recognise(chunk, BINARY):
            raise Unreadable(f"the file is {foreign}.")
        encoding = recognise(chunk, _WIDE)
        self.transcoded |= bool(encoding) or chunk.startswith(codecs.BOM_UTF8)
        chunks = transcode(chain([chunk], chunks), encoding) if encoding else chain([chunk], chunks)
        try:
            yield next(chunks, b"").removeprefix(codecs.BOM_UTF8)
            yield from chunks
        except UnicodeError as error:
            raise Unreadable(f"the file starts as {encoding}, but is damaged ({error}).") from None

    def _decompressed(self) -> Iterator[bytes]:
        cursor = _Cursor(self)
        opener = recognise(self.read_at(0, 10), _COMPRESSED)
        if opener is None:
            yield from iter(lambda: cursor.read(CHUNK), b"")
            return
        for chunk, excess in _expand(opener, cursor):
            if excess > min(16 * CHUNK, _limits.DECOMPRESSED.value) and not self._measured:
                self._refuse_bomb(opener)
            yield chunk

    def _refuse_bomb(self, opener: Any) -> None:
        """Runs ahead and keeps nothing, so that a refusal costs no memory and no parsing."""
        limit = _limits.DECOMPRESSED
        for _, excess in _expand(opener, _Cursor(self)):
            if excess > limit.value:
                what = f"the file expands over {_limits.EXPANSION} times, to at least"
                raise Unreadable(limit.refusal(excess, what))
        self._measured = True


def transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    b" ".decode(encoding, "ignore")  # refuses the codecs that are not for text
    return map(str.encode, codecs.iterdecode(chunks, encoding))


class _Cursor:
    """One pass over a stream's stored bytes."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.offset = 0

    def read(self, size: int) -> bytes:
        data = self._stream.read_at(self.offset, size)
        self.offset += len(data)
        return data


def _expand(opener: Any, cursor: _Cursor) -> Iterator[tuple[bytes, int]]:
    """Each decompressed chunk, with the size so far if that is out of proportion, else 0."""
    size = 0
    try:
        with opener(cursor) as file:
            while chunk := file.read(CHUNK):
                size += len(chunk)
                yield chunk, size if size > _limits.EXPANSION * cursor.offset else 0
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "errno", None):  # the disk's fault, not the data's
            raise
        raise Unreadable(f"the compressed data is cut short or damaged ({error}). Fetch it again.") from None
