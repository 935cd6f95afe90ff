"""When the two listings of one edge, in a matrix or in a file, have the same weight."""

from typing import Any

import numpy as np

_DOUBLE = 2.0**-52


def alike(one: Any, other: Any, largest: float = 0.0, precision: float = _DOUBLE) -> Any:
    """Where two weights, or arrays of them, differ by rounding alone: in the last third of their digits.

    An entry that should be 0, as in an inverted matrix, is all rounding. Such a remnant is measured against
    ``largest``, the size of the largest entry.
    """
    with np.errstate(over="ignore"):
        allowed = precision ** (2 / 3) * np.maximum(np.abs(one), np.abs(other))
        return np.abs(np.subtract(one, other)) <= np.maximum(allowed, 8 * precision * largest)
