"""The samples of an unfinished run, in a file beside its output.

The file is a line of JSON that identifies the run, followed by records. Records are only appended, so
whatever a kill or a power cut leaves begins with whole records: the first bad one, and all after it, go.

A lock keeps a second run out, but some file systems have none. So a sample's place in the run comes from
the number in its record, and never from its place in the file. Two runs that overlap write the same
samples twice, and each is read once.
"""

import json
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from ferrospin._cli import records
from ferrospin._cli.records import Record
from ferrospin._storage.header import Column
from ferrospin._storage.packing import Batch

_MAGIC = b"ferrospin unfinished run "
_LONGEST_HEAD = 1 << 16
_SYNC_SECONDS = 10.0


class Journal:
    """Use `opened`."""

    def __init__(self, path: str, file: BinaryIO) -> None:
        self.path, self._file = path, file
        self.count = 0  #: the samples held
        self._head = b""
        self._columns: Mapping[str, Column] = {}
        self._synced = time.monotonic()

    def earlier_run(self) -> dict[str, Any] | None:
        """What identifies the run that began this file, or ``None`` if the file is empty."""
        self._length()
        self._file.seek(0)
        self._head = self._file.readline(_LONGEST_HEAD)
        if not self._head:
            return None
        with suppress(ValueError, RecursionError):
            run = json.loads(self._head.removeprefix(_MAGIC))
            if self._head.startswith(_MAGIC) and isinstance(run, dict) and type(run.get("seed")) is int:
                return run
        raise ValueError(f"{self.path!r} is in the way, and is not an unfinished run. Move or delete it.")

    def begin(self, run: Mapping[str, Any], columns: Mapping[str, Column]) -> None:
        """Keep the whole records of an earlier run, which must be the same run."""
        if self.earlier_run() is None:
            self._write(_MAGIC + json.dumps(run).encode() + b"\n")
        self._check_same(run)
        self._columns = columns
        length, end = self._length(), len(self._head)
        for record, news in self._sequence():
            self.count, end = self.count + len(news["work"]), record.end
        if end < length:
            self._file.truncate(end)

    def append(self, batch: Batch) -> None:
        self._write(records.pack(self._head, self._columns, self.count, batch))
        self.count += len(batch["work"])

    def batches(self) -> Iterator[Batch]:
        """All the samples held. One pass must end before the next begins."""
        count = 0
        for _, news in self._sequence():
            if len(news["work"]):
                count += len(news["work"])
                yield news
        if count != self.count:
            raise RuntimeError(
                f"{self.path!r} was damaged during the run, perhaps by another run with the same output. "
                "--resume draws the lost part again."
            )

    def is_empty(self) -> bool:
        return self._length() <= len(self._head)

    def _check_same(self, run: Mapping[str, Any]) -> None:
        earlier = self.earlier_run() or {}
        for name, value in run.items():
            if (before := earlier.get(name)) != value:
                was = "" if name == "model" else f" ({before}, and now {value})"
                version = " with the first version" if name.endswith("version") else ""
                raise ValueError(
                    f"cannot resume: {self.path!r} was begun with a different {name}{was}. "
                    f"Repeat the first command{version}, or delete that file to start afresh."
                )

    def _sequence(self) -> Iterator[tuple[Record, Batch]]:
        """Each good record, and those of its samples that come next in the run: none, after a gap."""
        count = 0
        for record in records.read(self._file, self._head, self._columns):
            skipped = count - record.first if 0 <= count - record.first < record.size else record.size
            count += record.size - skipped
            yield record, {name: rows[skipped:] for name, rows in record.batch.items()}

    def _length(self) -> int:
        """This also drops what was read ahead, which another run may have changed."""
        return self._file.seek(0, os.SEEK_END)

    def _write(self, data: bytes) -> None:
        """In one call unless the disk is full, so that no other run's record lands inside it."""
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[os.write(self._file.fileno(), rest) :]
            if time.monotonic() - self._synced >= _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, self.path) from None


@contextmanager
def opened(output: str, resume: bool) -> Iterator[Journal]:
    """The journal of ``output``, locked. It is deleted if the block succeeds, or it is new and empty."""
    path = f"{output}.partial"
    file = open(path, "a+b")  # noqa: SIM115 (closing may fail on a full disk, and must not hide the cause)
    try:
        _lock(file, path)
        journal = Journal(path, file)
        is_new = journal.earlier_run() is None
        if not (resume or is_new):
            raise ValueError(f"{path!r} holds an unfinished run. Add --resume to continue it, or delete it.")
        try:
            yield journal
        except BaseException:
            if is_new and journal.is_empty():
                _remove(file, path)
            raise
        _remove(file, path)
    finally:
        with suppress(OSError):
            file.close()


def _lock(file: BinaryIO, path: str) -> None:
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ValueError(f"another run is writing {path!r}. Wait for it, or choose another output.") from None
    except (ImportError, OSError):
        pass  # some platforms and cluster file systems have no locks


def _remove(file: BinaryIO, path: str) -> None:
    """Another run may have removed it, or have it open on Windows, and a third may have taken its name."""
    with suppress(FileNotFoundError, PermissionError):
        if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
            if sys.platform == "win32":  # which deletes no open file; elsewhere the lock lasts to the end
                file.close()
            os.remove(path)
