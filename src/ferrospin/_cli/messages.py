"""Errors and warnings as single lines that speak of flags, where the library speaks of arguments."""

import re
import shlex
import sys
import warnings
from contextlib import suppress
from typing import Any

from ferrospin._errors import printable

_ARGUMENTS = (
    "activity|bonds|comments|coupling|delta|duplicates|eps|eta|failure|field|format|labels|max_sweeps|method|"
    "couplings|fields|penalty|scan|size|start|steps|strengths|sweeps|temperature|terminals|update|"
    "vertex_failure|weight|workers"
)
_SPECIAL = {
    "weight=None": "--no-weights",
    "comments=None": "--no-comments",
    "labels=None": "--no-labels",
    "index_column=True": "--index-column",
    "bonds=True": "--bonds",
    "sparse=True": "--sparse",
    "staggered=True": "--staggered",
    "q=": "--potts",
    "q must": "--potts must",
}
# Quoted text is the user's own, and passes unchanged.
_MENTION = re.compile(
    rf"""(?<!\w)(?:'[^']*'|"[^"]*")|{"|".join(rf"(?<![^ (]){text}" for text in _SPECIAL)}"""
    rf"""|(?<![^ (])(?P<name>{_ARGUMENTS})="""
    r"""(?:(?P<quote>["'])(?P<word>[^"']*)(?P=quote)|(?P<number>[\d.e+-]*\d))?"""
    rf"""|^(?P<subject>{_ARGUMENTS})(?= must)|(?P<bare>max_sweeps)"""
)


def say(text: str) -> None:
    """One line on stderr."""
    line = printable(text.replace("\n", " "))
    if sys.stderr is not None:  # or `print` would put it among the results
        with suppress(OSError):  # the work matters more than a remark on it
            print(f"ferrospin: {line}", file=sys.stderr)


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".strip()
    return with_flags(str(error)) or type(error).__name__


def with_flags(message: str) -> str:
    return _MENTION.sub(_flag, message)


def relay_warnings() -> list[str]:
    """Print each warning from now on, once. The list returned grows with them."""
    seen: list[str] = []

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        text = with_flags(str(message))
        if text not in seen:
            seen.append(text)
            say(f"warning: {text}")

    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = show
    return seen


def _flag(match: re.Match[str]) -> str:
    name = match["name"] or match["subject"] or match["bare"]
    if name is None:
        return _SPECIAL.get(match[0], match[0])
    value = match["word"] or match["number"]
    return f"--{name.replace('_', '-')}" + (f" {shlex.quote(value)}" if value else "")
