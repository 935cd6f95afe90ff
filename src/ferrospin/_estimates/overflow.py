"""Whether a caller's observable wraps round in the narrow integers of a state."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ferrospin._errors import warn
from ferrospin._estimates.chains import Observable
from ferrospin._statistics.intervals import Floats

_TOLERANCE = 1e-4  # above the rounding of single precision
# Which calls get a wide state. A random observable does not follow this by luck, nor one that counts calls.
_TRIALS = [bool(trial.bit_count() % 2) for trial in range(20)]


def warn_of_overflow(
    name: str, observable: Observable, state: NDArray[Any], seen: Floats, spread: Floats
) -> None:
    """``seen`` is what the observable made of ``state``, and ``spread`` is how much it varies."""

    def answer(dtype: DTypeLike) -> Floats:
        copy = state.astype(dtype)
        copy.flags.writeable = False
        try:
            with np.errstate(all="ignore"):
                return np.array(observable(copy), np.float64).reshape(seen.shape)
        except Exception:  # it may be compiled for one type alone
            return np.full(seen.shape, np.nan)

    def agree(found: Floats, expected: Floats) -> bool:
        return bool((abs(found - expected) <= _TOLERANCE * (abs(expected) + spread)).all())

    wide = answer(np.int64)
    if not np.isfinite(wide).all() or agree(wide, seen):
        return
    # Code that reads the bytes of a state has a different answer for each type.
    if not any(agree(answer(dtype), wide) for dtype in (np.int32, np.float64)):
        return
    if all(agree(answer(np.int64), wide) if widen else agree(answer(state.dtype), seen) for widen in _TRIALS):
        at = np.argmax(abs(wide - seen))
        warn(
            f"the observable {name!r} gives {seen.flat[at]:.6g} for the first state, which is {state.dtype}, "
            f"but {wide.flat[at]:.6g} for the same state as int64: its arithmetic may wrap round. "
            f'Pass dtype=int or dtype=float for wide states, or dtype="{state.dtype}" to keep these.'
        )
