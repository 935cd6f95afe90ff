"""What ``-o`` needs in every command: an early check, CSV cells, and figures."""

import csv
import io
import math
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ferrospin import _extras
from ferrospin._storage.atomic import check_writable, replacing

PICTURES = (".png", ".pdf", ".svg")

# The apostrophe is among them, so that removing one leading apostrophe always gives the label back.
_FORMULA_STARTS = ("=", "+", "-", "@", "'", "＝", "＋", "－", "＠")


def declare(parser: ArgumentParser, meaning: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=meaning)


def check(options: Namespace, suffixes: Sequence[str]) -> str | None:
    """The suffix of ``-o``, if given, once it is known that the file can be made."""
    path = options.output
    if path is None:
        return None
    suffix: str = os.path.splitext(path)[1].lower()
    if suffix not in suffixes:
        raise ValueError(f"the name of the output must end in one of {', '.join(suffixes)}, but is {path!r}")
    inputs = (value for name, value in vars(options).items() if name == "graph" or name.endswith("_file"))
    for source in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            raise ValueError(f"the output {path!r} would replace an input. Choose another name.")
    check_writable(path)
    if suffix in PICTURES:
        _extras.require("matplotlib.figure", "plot")
    return suffix


def csv_lines(rows: Iterable[Iterable[Any]]) -> bytes:
    """Text is quoted, and gets a leading apostrophe if a spreadsheet might take it for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def write_csv(path: str, rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as file:
        file.write(csv_lines(rows))


@contextmanager
def panels(
    path: str, count: int, size: tuple[float, float], columns: int | None = None
) -> Iterator[list[Any]]:
    """``count`` axes of ``size`` inches each, which are saved to ``path`` when the block ends."""
    columns = columns or math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    # No pyplot, so no display is needed.
    figure = _extras.require("matplotlib.figure", "plot").Figure(
        figsize=(size[0] * columns, size[1] * rows), layout="constrained"
    )
    yield [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    with replacing(path) as file:
        figure.savefig(file, format=path.rpartition(".")[2].lower(), dpi=150)


def _cell(value: Any) -> Any:
    if isinstance(value, (int, float)):
        return value
    text = str(value)
    return (
        f"'{text}"
        if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)
        else text
    )
