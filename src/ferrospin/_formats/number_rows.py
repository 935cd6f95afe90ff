"""Lines that hold any number of numbers, a batch at a time."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.kernels import scan_numbers
from ferrospin._formats.numerals import Reals
from ferrospin._formats.source import Source


class Batch(NamedTuple):
    """Consecutive rows. An empty line is a row with a count of 0; a comment is not a row."""

    numbers: NDArray[np.float64]
    counts: NDArray[np.int64]
    lines: NDArray[np.int64]  # of each row


def number_rows(
    source: Source, reals: Reals, split: Callable[[str], list[str] | None], separator: str = ""
) -> Iterator[Batch]:
    """The rest of the source. ``split`` gives the cells of a line that the scanner leaves; None skips it."""
    while source.fill():
        numbers, counts = scan_numbers(source, separator, reals.decimal)
        yield Batch(numbers, counts, np.arange(source.line - len(counts), source.line, dtype=np.int64) + 1)
        if source.position < len(source.block):
            yield _slowly(source, reals, split)


def _slowly(source: Source, reals: Reals, split: Callable[[str], list[str] | None]) -> Batch:
    """Several lines, since a scan costs as much as they do and may stop at every one."""
    numbers: list[float] = []
    rows: list[tuple[int, int]] = []
    for text in islice(source, 64):
        cells = split(text)
        if cells is not None:
            numbers += map(reals.read, cells)
            rows.append((len(cells), source.line))
        if len(numbers) > 256:
            break
    counts, lines = np.array(rows, np.int64).reshape(-1, 2).T
    return Batch(np.array(numbers, np.float64), counts, lines)
