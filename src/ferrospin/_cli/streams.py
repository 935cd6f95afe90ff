"""Standard streams that are closed, or that can no longer be written."""

import os
import sys
from argparse import Namespace
from contextlib import suppress
from typing import TextIO


def reserve() -> None:
    """Put the null device in the place of each closed stream, or a file of ours would take its number."""
    with suppress(OSError):
        while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
            pass
        os.close(descriptor)


def check(options: Namespace) -> None:
    """Refuse a command that needs a closed stream, before it does any work."""
    if sys.stdin is None and options.graph in ("-", "/dev/stdin"):
        raise ValueError("standard input is closed, so there is no graph to read. Give a file's name.")
    if sys.stdout is None and getattr(options, "output", None) in (None, "-"):
        other_way = ", or pass -o FILE" if "output" in options else ""
        raise ValueError(f"standard output is closed, so the result would be lost. Redirect it{other_way}.")


def settle(stream: TextIO | None) -> None:
    """Write what is left, or else drop it: Python would try again at exit, and fail with status 120."""
    if stream is not None:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
