"""Samples in each output format, a batch at a time. No batch spans two temperatures."""

import itertools
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

import ferrospin
from ferrospin._cli import outputs
from ferrospin._graph.geometry import as_images
from ferrospin._models.model import needing_spins
from ferrospin._pictures import text
from ferrospin._storage import header
from ferrospin._storage.archive import write_npy
from ferrospin._storage.atomic import replacing
from ferrospin._storage.layout import Contents
from ferrospin._storage.packing import Batch

SUFFIXES = (".npz", ".npy", ".csv", *outputs.PICTURES)
MOST_PICTURED = 16

# By an int8's own value, so that -1 is the last entry.
_SMALL_NUMBERS = np.array([b"%d," % value for value in (*range(128), -1)])


def write(
    path: str,
    suffix: str,
    contents: Contents,
    batches: Callable[[], Iterable[Batch]],
    settings: Mapping[str, Any],
) -> None:
    def pieces(name: str) -> Iterator[NDArray[Any]]:
        return (batch[name] for batch in batches())

    columns = contents.columns()
    if suffix in outputs.PICTURES:
        _draw(path, contents, {name: np.concatenate(list(pieces(name))) for name in columns})
        return
    with replacing(path) as file:
        if suffix == ".npz":
            header.write(
                file, contents.stored() | header.Stored({}, {"command_line": settings}), columns, pieces
            )
        elif suffix == ".npy":
            write_npy(file, *columns["spins"], pieces("spins"))
        else:
            write_csv(file, contents, batches())


def write_csv(file: BinaryIO, contents: Contents, batches: Iterable[Batch]) -> None:
    """A data set has its temperatures in a first column."""
    names = [*["temperature"] * bool(contents.temperatures), *contents.model.graph.labels]
    heading = [outputs.csv_lines([names])]  # held back, in case the first batch is refused
    starts, count = [b"%r," % t for t in contents.temperatures or ()] or [b""], 0
    for batch in batches:
        file.writelines(heading)
        heading.clear()
        start, count = starts[count // contents.size], count + len(batch["work"])
        file.writelines(b"%s%s\n" % (start, _numbers(row)) for row in batch["spins"])
        file.flush()
    file.writelines(heading)


def write_json(file: BinaryIO, contents: Contents, batches: Iterable[Batch]) -> None:
    """A list of rows, or for a data set a list of those."""
    rows, nested = _rows(batches), len(contents.origins) > 1
    file.write(b"[" * nested)
    for run in range(len(contents.origins)):
        file.write(b",[" if run else b"[")
        for place, row in enumerate(itertools.islice(rows, contents.size)):
            file.write(b"%s\n[%s]" % (b"," * bool(place), _numbers(row)))
        file.write(b"]")
    file.write(b"]" * nested)


def write_text(file: BinaryIO, contents: Contents, batches: Iterable[Batch]) -> None:
    """A picture of each sample, under a line that says which it is."""
    graph, kind = contents.model.graph, needing_spins(contents.model, "sample")
    spaced = 2 * text.extent(graph, kind.q)[1] <= shutil.get_terminal_size().columns
    for place, (title, row) in enumerate(zip(_titles(contents), _rows(batches), strict=True)):
        image = as_images(graph, (row > 0).view(np.int8) if kind.signed else row, -1)
        lines = text.lines_of(graph, image, None if kind.signed else kind.q, spaced)
        legend = f" ({text.UP} is +1, {text.DOWN} is -1)" * (kind.signed and not place)
        file.write("\n".join([*[""] * bool(place), title + legend, *lines, ""]).encode())
        file.flush()


def _rows(batches: Iterable[Batch]) -> Iterator[NDArray[Any]]:
    return (row for batch in batches for row in batch["spins"])


def _titles(contents: Contents) -> Iterator[str]:
    start = contents.origins[0].start
    for run in [f"T = {t:.6g}, " for t in contents.temperatures or ()] or [""]:
        yield from (f"{run}sample {number}" for number in range(start, start + contents.size))


def _numbers(row: NDArray[Any]) -> bytes:
    if row.itemsize == 1:
        return bytes(_SMALL_NUMBERS[row].tobytes().translate(None, b"\0")[:-1])
    return ",".join(map(str, row.tolist())).encode()


def _draw(path: str, contents: Contents, rows: Batch) -> None:
    """A panel for each sample's spins, and beside it one for its clusters if there are bonds."""
    painters = {"spins": ferrospin.plot.spins, "bonds": ferrospin.plot.clusters}
    views = [
        (title, paint, rows[name][row])
        for row, title in enumerate(_titles(contents))
        for name, paint in painters.items()
        if name in rows
    ]
    side = 6 if len(rows["work"]) == 1 else 3.5
    columns = min(len(views), 4) if "bonds" in rows else None
    with outputs.panels(path, len(views), (side, side), columns) as axes:
        for ax, (title, paint, state) in zip(axes, views, strict=True):
            paint(contents.model, state, ax=ax)
            if contents.temperatures:
                ax.set_title(title)
