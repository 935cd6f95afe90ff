"""Rows of spins and bonds, as they are in memory and as bits."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._models.model import Model, spins_of
from ferrospin._storage.header import Column

#: Some consecutive samples: an array for each of their ``columns``.
Batch: TypeAlias = Mapping[str, NDArray[Any]]

_AT_ONCE = 1 << 22  # spins or bonds


def columns(model: Model, size: int, bonds: bool, packed: bool = False) -> dict[str, Column]:
    """The arrays that ``size`` samples have, by name."""
    found, graph, byte = {}, model.graph, np.dtype(np.uint8)
    if (spins := spins_of(model)) and packed:
        planes = () if spins.signed else (max((spins.q - 1).bit_length(), 1),)
        found["packed_spins"] = Column(byte, (size, *planes, -(-graph.n // 8)))
    elif spins:
        found["spins"] = Column(spins.dtype, (size, graph.n))
    if (bonds or not spins) and packed:
        found["packed_bonds"] = Column(byte, (size, -(-graph.m // 8)))
    elif bonds or not spins:
        found["bonds"] = Column(np.dtype(bool), (size, graph.m))
    return found | {"work": Column(np.dtype(np.int64), (size,))}


def pack(model: Model, rows: Batch) -> Batch:
    wanted = columns(model, len(rows["work"]), "bonds" in rows, packed=True)
    packed = {name: np.empty(shape, dtype) for name, (dtype, shape) in wanted.items()}
    for name in rows.keys() - {"work"}:
        for states, bits in _stretches(rows[name], packed[f"packed_{name}"]):
            if bits.ndim == 2:
                bits[:] = np.packbits(states > 0, axis=1)
                continue
            for plane in range(bits.shape[1]):
                bits[:, plane] = np.packbits(states >> plane & 1, axis=1)
    return packed | {"work": rows["work"]}


def unpack(model: Model, packed: Batch) -> Batch:
    wanted = columns(model, len(packed["work"]), "packed_bonds" in packed)
    rows = {name: np.zeros(shape, dtype) for name, (dtype, shape) in wanted.items()}
    for name in rows.keys() - {"work"}:
        for states, bits in _stretches(rows[name], packed[f"packed_{name}"]):
            ones = np.unpackbits(bits, axis=-1, count=states.shape[1]).view(np.int8)
            if bits.ndim == 2:
                states[:] = ones if name == "bonds" else 2 * ones - 1
                continue
            for plane in range(bits.shape[1]):
                states |= ones[:, plane].astype(states.dtype) << plane
    return rows | {"work": packed["work"]}


def check_rows(model: Model, rows: Batch) -> None:
    """Refuse arrays that are not samples of the model."""
    for name, (dtype, shape) in columns(model, len(rows["work"]), "bonds" in rows).items():
        array = rows.get(name)
        if not isinstance(array, np.ndarray) or (array.dtype, array.shape) != (dtype, shape):
            raise ValueError(f"{name} must be an array of {dtype} with shape {shape}")
    if spins := spins_of(model):
        for (states,) in _stretches(rows["spins"]):
            spins.check(states, "spins")
    if "bonds" in rows and rows["bonds"].view(np.uint8).max(initial=0) > 1:
        raise ValueError("bonds holds bytes other than 0 and 1")


def _stretches(*arrays: NDArray[Any]) -> Iterator[list[NDArray[Any]]]:
    """The same few rows of each, so that temporary arrays stay small."""
    step = _AT_ONCE // (arrays[0].shape[1] + 1) + 1
    for first in range(0, len(arrays[0]), step):
        yield [array[first : first + step] for array in arrays]
