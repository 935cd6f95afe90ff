"""Checks of arguments, made once at the door. Each returns the value in its canonical type."""

import math
import operator
import sys
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray


def integer(name: str, value: Any, low: int = 0, high: int = 2**63 - 1) -> int:
    """An integer in [low, high]. A whole float such as ``1e6`` counts; ``True`` does not."""
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        value = int(value)
    elif isinstance(value, (bool, np.bool_)) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if number < low:
        raise ValueError(f"{name} must be at least {low}, not {number}")
    if number > high:
        raise ValueError(f"{name} must be at most {high}, not {number}")
    return number


def max_sweeps(value: Any) -> int | None:
    """A cap on how far back an exact sample may start, or ``None`` for the engine's own."""
    return None if value is None else integer("max_sweeps", value, 1)


def real(name: str, value: Any) -> float:
    """A finite number."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, (int, Real)):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    return number


def positive(name: str, value: Any) -> float:
    """A finite number above 0."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return number


def fraction(name: str, value: Any, *, zero: bool = False) -> float:
    """A number strictly between 0 and 1, or also 0 itself."""
    number = real(name, value)
    if not (0 < number < 1 or (zero and number == 0)):
        raise ValueError(f"{name} must be {'at least' if zero else 'above'} 0 and below 1, not {value}")
    return number


def uninitialised(thing: object, slot: str) -> None:
    """Kernels trust sizes that were checked once, so an object that they rely on cannot become another."""
    if hasattr(thing, slot):
        raise TypeError(f"this {type(thing).__name__} is already initialised. Make a new one.")


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of a few strings."""
    if not isinstance(value, str) or value not in options:
        kind = ValueError if isinstance(value, str) else TypeError
        raise kind(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def unmasked(name: str, values: Any) -> None:
    """``numpy.asarray`` drops a mask, and would bring what lies under it into use."""
    masks = sys.modules.get("numpy.ma")
    if masks is not None and isinstance(values, masks.MaskedArray) and masks.is_masked(values):
        place = np.argwhere(values.mask)[0].tolist()
        raise ValueError(f"{name} has a masked entry at {place}. Give it a value, as with filled().")


def reals(name: str, values: Any, count: int, item: str) -> NDArray[np.float64]:
    """A private, read-only copy of ``count`` finite numbers, one per ``item`` ("edge" or "vertex")."""
    unmasked(name, values)
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"found {array.dtype}")
        if array.shape == (count,):
            array = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold real numbers, one per {item} ({error})") from None
    if array.shape != (count,):
        raise ValueError(f"{name} must have one value per {item} ({count}), but has shape {array.shape}")
    finite = np.isfinite(array)
    if not finite.all():
        where = int(finite.argmin())
        raise ValueError(f"{name} must be finite, but is {array[where]} at {item} {where}")
    array.flags.writeable = False
    return array
