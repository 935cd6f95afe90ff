"""The scales on which this package calculates.

An edge's *capacity* is -log(failure), so that the capacities across a cut add up. A network's *loss* is
-log(reliability), so that the losses of independent parts add up. Losses are held as logarithms, which
keeps every digit of a reliability of 1e-400 and of an unreliability of 1e-400 alike.
"""

import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray

_LINEAR_BELOW = -40.0  # where a loss and an unreliability agree to the last digit
_FEW = 16  # terms, which Python adds in less time than it takes to call NumPy


def log_add(a: float, b: float) -> float:
    """log(exp(a) + exp(b))."""
    larger = max(a, b)
    return larger + math.log1p(math.exp(min(a, b) - larger)) if math.isfinite(larger) else larger


def log_sum(logs: NDArray[np.float64]) -> float:
    """log(sum(exp(logs)))."""
    if logs.size <= _FEW:
        return reduce(log_add, logs.ravel().tolist(), -math.inf)
    largest = float(logs.max())
    return largest + math.log(shares(logs).sum()) if math.isfinite(largest) else largest


def shares(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """exp(logs), over its largest entry."""
    with np.errstate(under="ignore"):
        return np.asarray(np.exp(logs - logs.max()))


def log_positive(number: float) -> float:
    """The logarithm, with anything below 0 counted as 0."""
    return math.log(number) if number > 0 else -math.inf


def log_reliability(log_loss: float) -> float:
    return 0.0 - math.exp(log_loss)


def log_unreliability(log_loss: float) -> float:
    return log_loss if log_loss < _LINEAR_BELOW else _log_complement(-math.exp(log_loss))


def log_loss_at(log_failure: float) -> float:
    """The inverse of `log_unreliability`, with anything above 1 counted as 1."""
    return log_failure if log_failure < _LINEAR_BELOW else log_positive(-_log_complement(log_failure))


def _log_complement(log_chance: float) -> float:
    if log_chance > -0.7:
        return log_positive(-math.expm1(min(log_chance, 0.0)))
    return 0.0 + math.log1p(-math.exp(log_chance))


def log_survivals(capacity: NDArray[np.float64]) -> NDArray[np.float64]:
    """The logarithm of each one's chance of working."""
    with np.errstate(divide="ignore", under="ignore"):
        return np.where(capacity < 0.7, np.log(-np.expm1(-capacity)), np.log1p(-np.exp(-capacity)))


def log_total_loss(capacity: NDArray[np.float64]) -> float:
    """The logarithm of the loss of some edges or vertices that must all work."""
    with np.errstate(divide="ignore"):
        return log_sum(np.where(-capacity < _LINEAR_BELOW, -capacity, np.log(-log_survivals(capacity))))


def failures(capacity: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(under="ignore"):
        return np.exp(-capacity, dtype=np.float64)
