"""The package's own exceptions, its one way to warn, and users' text made safe to print."""

import sys
import warnings


def warn(message: str) -> None:
    """A ``UserWarning`` that points at the user's own line, however deep in the package it arose."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("ferrospin.", "contextlib")):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, UserWarning, stacklevel=depth)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name can neither break a line nor command a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class GraphFormatError(ValueError):
    """A graph file cannot be read without guessing.

    Attributes
    ----------
    file : str
    line : int or None
        Counted from 1; ``None`` if the fault is not on one line.
    cause : str
        What was found, and what to do.
    """

    __module__ = "ferrospin"

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file, self.line, self.cause = file, line, cause

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}"


class NotFerromagneticError(ValueError):
    """The call needs a ferromagnet, and no flip of vertices makes the model one.

    The message names a frustrated cycle or the opposed fields.
    """

    __module__ = "ferrospin"


class NotCoalescedError(RuntimeError):
    """No exact engine can draw the model in a reasonable time, or a sample reached ``max_sweeps``.

    The first depends on the model alone, and ``method="mcmc"`` is the way on. For the second,
    raise ``max_sweeps`` and keep the seed. Do not catch the error and draw again: that favours the
    states that coalesce quickly, and biases the samples by up to the chance of the error.
    """

    __module__ = "ferrospin"
