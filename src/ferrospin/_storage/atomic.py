"""Replacing a file so that a reader finds the old one or the whole new one, whatever goes wrong."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` once the block has ended and the disk has it all.

    A symbolic link is followed, and permissions are kept. A device or a pipe is written directly.
    """
    with _naming(path):
        mode = _existing_mode(path)
        if mode is not None and not stat.S_ISREG(mode):
            with open(path, "wb") as file:
                yield file
            return
        target = os.path.realpath(path)
        draft = _draft_beside(target)
        try:
            with open(draft, "xb") as file:
                if mode is not None:
                    with suppress(OSError):  # not every file system has permissions
                        os.chmod(draft, stat.S_IMODE(mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        except BaseException:
            with suppress(OSError):
                os.remove(draft)
            raise
        _sync_folder(os.path.dirname(target))


def check_writable(path: PathLike) -> None:
    """Raise the ``OSError`` that ``replacing(path)`` would begin with, and change nothing."""
    with _naming(path):
        mode = _existing_mode(path)
        if mode is None or stat.S_ISREG(mode):
            draft = _draft_beside(os.path.realpath(path))
            try:
                open(draft, "xb").close()
            finally:
                with suppress(FileNotFoundError):
                    os.remove(draft)


def _existing_mode(path: PathLike) -> int | None:
    try:
        mode = os.stat(os.fspath(path)).st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not os.access(path, os.W_OK):  # a rename would pass over the file's own protection
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return mode


def _draft_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".ferrospin-{os.urandom(8).hex()}.tmp")


def _sync_folder(folder: str) -> None:
    """Make the rename survive a power cut, where the platform can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    """Errors name the file that the user asked for, and not the draft."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
