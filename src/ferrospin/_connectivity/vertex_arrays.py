"""The arguments of an array call of ``DynamicConnectivity``."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits


def no_such_vertex(name: str, value: object, n: int) -> ValueError:
    vertices = f"the vertices are 0 to {n - 1}" if n else "there are no vertices"
    return ValueError(f"{name} is {value}, but {vertices}")


def stacked(n: int, *arguments: Any) -> NDArray[np.int64]:
    """A private copy of ``u``, or of ``u`` and ``v`` broadcast together, along a new first axis."""
    arrays = [_whole(name, given) for name, given in zip("uv", arguments, strict=False)]
    try:
        shape = (len(arrays), *np.broadcast(*arrays).shape)
    except ValueError:
        raise ValueError(f"u has shape {arrays[0].shape}, which does not fit v's {arrays[1].shape}") from None
    _limits.OUTPUT.check(8 * math.prod(shape), "these arrays need")
    copy = np.empty(shape, np.int64)
    for row, array in enumerate(arrays):
        copy[row, ...] = array if array.dtype.kind in "iu" else np.clip(array, -1, n)
        # The copy is what is checked, since another thread may write to the caller's array.
        unsigned = copy[row, ...].view(np.uint64)
        if copy.size and unsigned.max() >= n:
            place = np.unravel_index(np.argmax(unsigned >= n), shape[1:])[copy.ndim - 1 - array.ndim :]
            raise no_such_vertex(_entry("uv"[row], place), array[place], n)
    return copy


def _whole(name: str, given: Any) -> NDArray[Any]:
    """An array whose every entry would do as one vertex, if it is in range."""
    _checks.unmasked(name, given)
    try:
        array = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "f" and (np.floor(array) == array).all():
        return array.astype(np.float64, copy=False)
    whole = np.empty(array.shape, object)
    for place, entry in np.ndenumerate(array):
        whole[place] = _checks.integer(_entry(name, place), entry, -(2**63))
    return whole


def _entry(name: str, place: tuple[Any, ...]) -> str:
    return f"{name}[{', '.join(map(str, place))}]" if place else name
