"""A place in a file's text, shared by the Python readers and the compiled scanner.

Invariants: ``block`` holds whole lines, each ending in a line feed; ``position`` is the start of one
of them, or the block's end; ``line`` counts the lines before that place, so it numbers the last one read.
"""

import os
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import IO, Any, NamedTuple, TypeAlias

from ferrospin import _limits
from ferrospin._errors import GraphFormatError, warn
from ferrospin._formats.stream import Stream, Unreadable

File: TypeAlias = "str | bytes | os.PathLike[str] | IO[bytes] | IO[str]"

_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}


class Options(NamedTuple):
    """What the caller asked of the reader."""

    format: str | None = None  # as given, so None if it was recognised
    duplicates: str | None = None
    weight: str | None = "auto"  # a name, a column's number in digits, "auto", or None
    labels: str | None = "auto"
    comments: str | None = "auto"
    index_column: bool = False
    claimed: Collection[str] = ()  # attributes that the caller has another use for
    as_values: bool = False  # the weights are read as one of those, so a missing one is NaN


class Source:
    """An iterator over lines, without their ends."""

    def __init__(self, name: str, path: str | None, stream: Stream, options: Options) -> None:
        self.name, self.path, self.stream, self.options = name, path, stream, options
        self.or_unweighted = ", or pass weight=None" if options.weight and not options.as_values else ""
        self.warnings: list[str] = []
        self.guessed_encoding = False
        self._most = cache(lambda limit: limit.value)  # the environment is too slow to ask at each element
        self.rewind()

    def rewind(self, line: int = 0) -> None:
        """Goes back to just after ``line``."""
        self._blocks = self._whole_lines()
        self.block, self.position, self.line = b"", 0, 0
        while self.line < line:
            next(self)

    def fill(self) -> bool:
        """Whether there is more to read; if so, ``position`` is inside ``block``."""
        if self.position == len(self.block):
            self.block, self.position = next(self._blocks, b""), 0
        return bool(self.block)

    def __iter__(self) -> "Source":
        return self

    def __next__(self) -> str:
        if self.position == len(self.block) and not self.fill():
            raise StopIteration
        end = self.block.index(b"\n", self.position)
        data = self.block[self.position : end]
        self.position = end + 1
        self.line += 1
        try:
            # Files that were joined end to end have byte-order marks inside.
            return data.decode().removeprefix("\ufeff")
        except UnicodeDecodeError:
            self.guessed_encoding = True
            return data.decode("latin-1").translate(_WINDOWS_1252)

    def error(self, cause: str, line: int | None = None) -> GraphFormatError:
        """A fault on ``line``: by default the last one read, and 0 for none."""
        return GraphFormatError(self.name, (self.line if line is None else line) or None, cause)

    def warn(self, cause: str, line: int | None = None) -> None:
        """Notes a doubt, which is passed on if the file is read to its end."""
        self.warnings.append(str(self.error(cause, line)))

    def check(self, limit: _limits.Limit, amount: int, what: str, line: int | None = None) -> None:
        if amount > self._most(limit):
            raise self.error(limit.refusal(amount, what), line)

    def _whole_lines(self) -> Iterator[bytes]:
        pieces: list[bytes] = []
        length = 0
        for chunk in self.stream.chunks():
            end = chunk.rfind(b"\n") + 1
            length += chunk.index(b"\n") if end else len(chunk)
            self.check(_limits.LINE, length, "the line has at least", self.line + 1)
            if end:
                block = b"".join([*pieces, memoryview(chunk)[:end]])
                pieces, length = [], len(chunk) - end
                yield block
            pieces.append(chunk[end:])
        if last := b"".join(pieces).removesuffix(b"\x1a"):  # the end-of-file mark of DOS
            yield last + b"\n"


@contextmanager
def open_source(file: File, options: Options) -> Iterator[Source]:
    """Reads a path, or an open file from where it stands. An open file is left open."""
    with ExitStack() as cleanup:
        opened: Any = file
        if isinstance(file, (str, bytes, os.PathLike)):
            opened = cleanup.enter_context(open(os.path.expanduser(file), "rb"))
        elif not hasattr(file, "read"):
            raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
        name = getattr(opened, "name", None)
        name = os.fsdecode(name) if name and isinstance(name, (str, bytes, os.PathLike)) else "<stream>"
        path = os.path.abspath(name) if opened is not file and os.path.isfile(name) else None
        source = Source(name, path, Stream(opened, cleanup), options)
        try:
            yield source
        except Unreadable as error:
            raise source.error(str(error), 0) from None
    for message in dict.fromkeys(source.warnings):  # some rows are read twice
        warn(message)


def shown(text: str) -> str:
    """A piece of a file, fit for a message of one line."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
