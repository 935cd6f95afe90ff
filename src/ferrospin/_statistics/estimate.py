"""The result of estimating."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from functools import partial
from typing import Any

import numpy as np

_LOG_SMALLEST = -700.0  # soon below this a double loses digits
_FEWEST_DIGITS, _EXACT_DIGITS, _MOST_DIGITS = 3, 10, 15


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A number, or an array of numbers, with an interval. It is immutable and can be pickled.

    ``float(estimate)`` and ``numpy.asarray(estimate)`` give the value.

    Attributes
    ----------
    value : float or array
    low, high : float or array
        The truth lies between them with probability 1 - delta. For an array, that holds entry by entry.
    stderr : float or array
        The estimated standard deviation of ``value``.
    exact : bool
        The value was computed, not sampled. The interval then has no width.
    method : str
        How it was found.
    proven : bool
        The interval's probability is a theorem, not a normal approximation.
    r_hat : float or None
        For ``method="mcmc"``, how far runs from different starts disagree. Above 1.01 they have not mixed,
        and the interval means little.
    log_value, log_low, log_high : float or array
        Natural logarithms. A reliability keeps them right where the numbers themselves underflow to 0.
        They are ``-inf`` at 0 and NaN below it.

    Examples
    --------
    >>> fs.Estimate(0.51234, 0.4927, 0.5319, stderr=0.01, exact=False, method="by hand", proven=False)
    Estimate(0.512 in [0.492, 0.532], approximate, method='by hand')
    """

    __module__ = "ferrospin"

    value: Any
    low: Any
    high: Any
    stderr: Any
    exact: bool
    method: str
    proven: bool
    r_hat: float | None = field(default=None, kw_only=True)
    _logs: tuple[Any, Any, Any] | None = field(default=None, kw_only=True)
    #: The question, where the call's name leaves it open.
    _about: str | None = field(default=None, kw_only=True)
    #: The names of the entries that a table shows, by their flat places.
    _names: dict[int, str] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("value", "low", "high", "stderr"):
            array = np.array(getattr(self, name), np.float64)
            array.flags.writeable = False
            object.__setattr__(self, name, array if array.ndim else float(array))
        for name in ("exact", "proven"):
            object.__setattr__(self, name, bool(getattr(self, name)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # a pickled array comes back writable

    @classmethod
    def _exactly(cls, value: Any, method: str) -> Estimate:
        return cls(value, value, value, np.zeros(np.shape(value)), True, method, True)

    @classmethod
    def _from_logs(
        cls,
        log_value: float,
        log_low: float,
        log_high: float,
        relative_stderr: float,
        exact: bool,
        method: str,
        proven: bool,
    ) -> Estimate:
        """A probability, from its logarithms. ``relative_stderr`` is the standard error over the value."""
        logs = float(log_value), float(log_low), float(log_high)
        value, low, high = map(math.exp, logs)
        return cls(value, low, high, relative_stderr * value, exact, method, proven, _logs=logs)

    @property
    def log_value(self) -> Any:
        return _log(self.value) if self._logs is None else self._logs[0]

    @property
    def log_low(self) -> Any:
        return _log(self.low) if self._logs is None else self._logs[1]

    @property
    def log_high(self) -> Any:
        return _log(self.high) if self._logs is None else self._logs[2]

    def __float__(self) -> float:
        if not isinstance(self.value, float):
            raise TypeError(f"this estimate holds an array of shape {self.value.shape}; use its .value")
        return self.value

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def _texts(self) -> tuple[str, str, str]:
        """A scalar's value, low and high, down to the second digit of its margin. The ends round outwards."""
        context = _context(2 * _MOST_DIGITS)
        if self._logs is not None and -math.inf < self.log_value < _LOG_SMALLEST:
            value, low, high = (context.exp(Decimal.from_float(log)) for log in self._logs)
        else:
            value, low, high = map(_decimal, (self.value, self.low, self.high))
        sides = context.subtract(high, value), context.subtract(value, low)
        margin = max((side for side in sides if side.is_finite()), default=Decimal("inf"))
        if low != high and not margin:
            margin = Decimal("inf")
        return _beside(margin, value), _beside(margin, low, ROUND_FLOOR), _beside(margin, high, ROUND_CEILING)

    def _array_text(self) -> str:
        show: Callable[..., str] = partial(np.array2string, self.value, 1000, 4, separator=", ", threshold=6)
        if self.exact or not self.value.size:
            return show()
        margin = _decimal(np.fmax.reduce([self.high - self.value, self.value - self.low], axis=None))
        values = show(formatter={"float": lambda entry: _beside(margin, _decimal(entry))})
        return f"{values} +- {_text(margin, 2, ROUND_CEILING)} at most"

    def _standing(self) -> str:
        return "exact" if self.exact else "proven" if self.proven else "approximate"

    def __str__(self) -> str:
        from ferrospin._statistics.tables import as_text

        return repr(self) if isinstance(self.value, float) else as_text({"": self})

    def _repr_html_(self) -> str:
        from ferrospin._statistics.tables import as_html

        return as_html({self._about or "": self})

    def __repr__(self) -> str:
        if isinstance(self.value, float):
            value, low, high = self._texts()
            found = value if self.exact else f"{value} in [{low}, {high}]"
        else:
            found = self._array_text().replace("\n", "")
        about = f", of={self._about!r}" if self._about else ""
        return f"Estimate({found}, {self._standing()}, method={self.method!r}{about})"


def _log(value: Any) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.log(value)) if isinstance(value, float) else np.log(value)


def _decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))


def _beside(margin: Decimal, number: Decimal, rounding: str = ROUND_HALF_EVEN) -> str:
    """The number, down to the place of the margin's second digit."""
    if not margin:
        return _text(number, _EXACT_DIGITS, rounding)
    digits = number.adjusted() - _context(2).plus(margin).adjusted() + 2 if margin.is_finite() else 0
    return _text(number, min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS), rounding)


def _context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, traps=[])


def _text(number: Decimal, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """In the style of ``format(x, "g")``, even where a float would underflow."""
    rounded = _context(digits, rounding).normalize(number)
    return f"{rounded:e}" if rounded.adjusted() < -300 else f"{float(rounded):.{digits}g}"
