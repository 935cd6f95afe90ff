"""Samples in each output format, a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

import ferrospin
from ferrospin._cli import outputs
from ferrospin._cli.records import Batch
from ferrospin._models.model import Model
from ferrospin._storage import layout
from ferrospin._storage.archive import write_npy
from ferrospin._storage.atomic import replacing

SUFFIXES = (".npz", ".npy", ".csv", *outputs.PICTURES)
MOST_PICTURED = 16

# By an int8's own value, so that -1 is the last entry.
_SMALL_NUMBERS = np.array([b"%d," % value for value in (*range(128), -1)])


def write(
    path: str,
    suffix: str,
    origin: layout.Origin,
    columns: Mapping[str, layout.Column],
    batches: Callable[[], Iterable[Batch]],
    settings: Mapping[str, Any],
) -> None:
    def pieces(name: str) -> Iterator[NDArray[Any]]:
        return (batch[name] for batch in batches())

    if suffix in outputs.PICTURES:
        _draw(path, origin.model, {name: np.concatenate(list(pieces(name))) for name in columns})
        return
    with replacing(path) as file:
        if suffix == ".npz":
            size = columns["work"].shape[0]
            described = layout.description(origin, size, "bonds" in columns, command_line=settings)
            layout.write(file, described, columns, pieces)
        elif suffix == ".npy":
            write_npy(file, *columns["spins"], pieces("spins"))
        else:
            write_csv(file, origin.model, batches())


def write_csv(file: BinaryIO, model: Model, batches: Iterable[Batch]) -> None:
    header = [outputs.csv_lines([model.graph.labels])]  # held back, in case the first batch is refused
    for batch in batches:
        file.writelines(header)
        header.clear()
        file.writelines(b"%s\n" % _numbers(row) for row in batch["spins"])
        file.flush()
    file.writelines(header)


def write_json_rows(file: BinaryIO, batches: Iterable[Batch]) -> None:
    """The items of a JSON list."""
    separator = b""
    for batch in batches:
        for row in batch["spins"]:
            file.write(b"%s\n[%s]" % (separator, _numbers(row)))
            separator = b","


def _numbers(row: NDArray[Any]) -> bytes:
    if row.itemsize == 1:
        return bytes(_SMALL_NUMBERS[row].tobytes().translate(None, b"\0")[:-1])
    return ",".join(map(str, row.tolist())).encode()


def _draw(path: str, model: Model, rows: Batch) -> None:
    """A panel for each sample's spins, and beside it one for its clusters if there are bonds."""
    painters = {"spins": ferrospin.plot.spins, "bonds": ferrospin.plot.clusters}
    size = len(rows["work"])
    views = [
        (paint, rows[name][row]) for row in range(size) for name, paint in painters.items() if name in rows
    ]
    side = 6 if size == 1 else 3.5
    columns = min(len(views), 4) if "bonds" in rows else None
    with outputs.panels(path, len(views), (side, side), columns) as axes:
        for ax, (paint, state) in zip(axes, views, strict=True):
            paint(model, state, ax=ax)
