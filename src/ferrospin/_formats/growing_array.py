"""An array to append to.

Invariant: the values are the full blocks, then the first ``_used`` items of ``_room``.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_LARGEST_BLOCK = 1 << 22  # items


class GrowingArray:
    """Flat. Touching fresh memory is the main cost of a long file, so values move once, when asked for."""

    def __init__(self, dtype: type[np.generic]) -> None:
        self._blocks: list[NDArray[Any]] = []
        self._room: NDArray[Any] = np.empty(0, dtype)
        self._used = self.size = 0

    @property
    def values(self) -> NDArray[Any]:
        """A writeable view, good until the next append."""
        if self._blocks:
            self._room = np.concatenate([*self._blocks, self._room[: self._used]])
            self._blocks, self._used = [], self.size
        return self._room[: self._used]

    def append(self, values: NDArray[Any]) -> None:
        """Integers that do not fit in 32 bits widen the array."""
        dtype = self._room.dtype
        if dtype == np.int32 and values.size and not -(2**31) <= values.min() <= values.max() < 2**31:
            dtype = np.dtype(np.int64)
        if self._used + values.size > len(self._room) or dtype != self._room.dtype:
            if self._used:
                self._blocks.append(self._room[: self._used])
            self._room, self._used = np.empty(values.size + min(self.size, _LARGEST_BLOCK), dtype), 0
        self._room[self._used : self._used + values.size] = values.ravel()
        self._used += values.size
        self.size += values.size
