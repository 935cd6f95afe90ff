"""Numbers as people and programs spell them."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.kernels import scan_numbers
from ferrospin._formats.source import Source, shown

_SPACING = "[ '\u2019\xa0\u202f\u2009]"
_REAL = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    rf"[-+]?[1-9]\d?\d?({_SPACING}|[.,])\d{{3}}(?:\1\d{{3}})*(?:(?!\1)([.,])\d+)?", re.ASCII
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d?\d?[.,]\d{3}", re.ASCII)
# "1e5" may be a name, but R writes 100000 as "1e+05". "1,000" is not 1.
_WHOLE = re.compile(r"([-+]?\d{1,40})(?:\.0*|,0|,00)?|[-+]?\d(?:[.,]\d{1,40})?[eE]\+\d\d?", re.ASCII)

ERRORS = frozenset({"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"})  # of spreadsheets
MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "<na>", "inf", "-inf"}) | ERRORS

# Of consecutive rows: all their numbers, how many each has, and its line. An empty line is a row of none.
Batch = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]


def whole(text: str) -> int | None:
    """The integer that the text spells, if it does."""
    if text.isdigit() and text.isascii() and len(text) <= 40:
        return int(text)
    match = _WHOLE.fullmatch(text)
    if match is None:
        return None
    value = Decimal(match[1] or text.replace(",", "."))
    return int(value) if value == int(value) else None


def is_number(text: str) -> bool:
    text = text.replace("\u2212", "-")
    return bool(_REAL.fullmatch(text) or _GROUPED.fullmatch(text))


def count(source: Source, text: str, what: str) -> int:
    """An integer from 0 up, which the format demands on the last line read."""
    value = whole(text)
    if value is None or not 0 <= value < 2**63:
        raise source.error(f"expected {what}, a whole number, but found {shown(text)}.")
    return value


class Reals:
    """Reads one file's real numbers, which must agree on a decimal mark.

    1,234 may have a decimal comma or a thousands separator, and so may 1.234 in a table with
    semicolons. Such a number is read as a decimal, and `finish` objects unless another has shown the mark.
    """

    def __init__(self, source: Source, separator: str = "") -> None:
        self._source, self._separator, self._remedy = source, separator, source.or_unweighted
        self._mark = ""
        self._doubt: tuple[str, int] | None = None
        self._certain = False

    @property
    def decimal(self) -> str:
        """The mark that the scanner may take for granted, if any."""
        return self._mark if self._certain and self._mark != self._separator else ""

    def read(self, text: str, line: int | None = None) -> float:
        """``line`` is as for `Source.error`."""
        plain = text.replace("\u2212", "-")
        doubtful = False
        if match := _REAL.fullmatch(plain):
            mark = match[1] or match[2]
            doubtful = (mark == "," or self._separator == ";") and bool(_THOUSANDS.fullmatch(plain))
        elif match := _GROUPED.fullmatch(plain):
            mark = match[2] or {".": ",", ",": "."}.get(match[1])
            plain = plain.replace(match[1], "")
        elif not text and self._source.options.as_values:
            return math.nan
        else:
            found = shown(text) if text else "nothing"
            raise self._source.error(f"expected a number, but found {found}. Correct it{self._remedy}.", line)
        if mark:
            self._note(mark, text, doubtful, line)
        value = float(plain.replace(",", ".").lower().replace("d", "e"))
        if not math.isfinite(value):
            raise self._source.error(f"{shown(text)} is too large. Correct it{self._remedy}.", line)
        return value

    def rows(self, split: Callable[[str], list[str] | None]) -> Iterator[Batch]:
        """The rest of the source. ``split`` gives the cells of a line that the scanner leaves, or None."""
        source = self._source
        while source.fill():
            numbers, widths = scan_numbers(source, self._separator, self.decimal)
            yield numbers, widths, np.arange(source.line - len(widths), source.line, dtype=np.int64) + 1
            # Several lines, since a scan costs as much as they do and may stop at every one.
            slow, rows = list[float](), []
            for cells in map(split, islice(source, 64 * (source.position < len(source.block)))):
                if cells is not None:
                    slow += map(self.read, cells)
                    rows.append((len(cells), source.line))
                if len(slow) > 256:
                    break
            widths, lines = np.array(rows, np.int64).reshape(-1, 2).T
            yield np.array(slow, np.float64), widths, lines

    def finish(self) -> None:
        if self._doubt and not self._certain:
            text, line = self._doubt
            cause = f"the {self._mark!r} in {shown(text)} could mark decimals or thousands"
            if self._mark == ",":
                raise self._source.error(f"{cause}. Write it without a comma{self._remedy}.", line)
            self._source.warn(f"{cause}, and is read as a decimal point.", line)

    def _note(self, mark: str, text: str, doubtful: bool, line: int | None) -> None:
        if self._mark not in ("", mark):
            cause = f"earlier numbers have {self._mark!r} as their decimal mark, but {shown(text)} does not."
            raise self._source.error(f"{cause} Use one mark and no thousands separators{self._remedy}.", line)
        self._mark, self._certain = mark, self._certain or not doubtful
        if doubtful and not self._doubt:
            self._doubt = text, self._source.line if line is None else line
