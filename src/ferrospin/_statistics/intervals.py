"""Confidence intervals for means of independent values, and for smooth functions of such means."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
#: Value, low, high and standard error, as `Estimate` takes them.
Summary: TypeAlias = tuple[Floats, Floats, Floats, Floats]

_MOST_GROUPS, _FEWEST_GROUPS, _MOST_SUMS = 256, 32, 2**21
_UNDERCOUNT = 2  # rare states may be this many times as likely as those that were listed


def even_shares(size: int, groups: int) -> NDArray[np.int64]:
    """How many of ``size`` values each group gets, if they are dealt in turn."""
    return np.asarray(size // groups + (np.arange(groups) < size % groups), np.int64)


class RareStates(NamedTuple):
    """Kinds of state that the measurements may have met too seldom to show their variance."""

    chance: Floats  #: of each kind, in one measurement
    change: Floats  #: a row for each kind: what it adds to the columns of a measurement
    measurements: int
    stay: int  #: for how many measurements such a state lasts, on average

    def reach(self, steps: Floats, delta: float) -> Floats:
        """How far below and above some results the truth may lie, for want of these states.

        ``steps[k]`` is what one measurement of kind k would add to the results. Of the kinds whose step is
        of some length or more, what is missing is at most a few visits, and at most all that they contribute.
        """
        lengths = np.fmax([-steps.T, steps.T], 0)
        order = np.argsort(-lengths, kind="stable")
        lengths = np.take_along_axis(lengths, order, -1)
        contributed = np.cumsum(self.chance[order] * lengths, -1) * self.measurements
        missing = np.minimum(_UNDERCOUNT * contributed, missed_visits(delta) * self.stay * lengths)
        longest: Floats = missing.max(axis=-1, initial=0)
        return longest


class Groups:
    """Sums of independent values, dealt in turn to a bounded number of groups.

    Each is added in order, so the sums do not depend on how the values were batched. They are taken
    relative to the first, so what never varies has a variance of exactly 0.
    """

    def __init__(self, size: int, first: Floats) -> None:
        self.shape = first.shape
        self._first, self._added = first, 0
        most = min(max(_MOST_SUMS // (first.size + 1), _FEWEST_GROUPS), _MOST_GROUPS)
        self._sums = np.zeros((min(size, most), *first.shape))

    def add(self, values: Floats) -> None:
        turns = np.arange(self._added, self._added + len(values))
        np.add.at(self._sums, turns % len(self._sums), values - self._first)
        self._added += len(values)

    def mean(self, delta: float) -> Summary:
        """The mean. Nothing bounds the values, so if they were all the same the interval is infinite."""
        return jackknife_interval(*self._replicates(lambda means: means), delta)

    def functions(
        self, of: Callable[[Floats], Floats], ranges: Floats, limits: Floats, rare: RareStates, delta: float
    ) -> Summary:
        """Functions of the means. ``of`` takes the means, and gives its results, along the last axis.

        ``ranges`` has the least and the greatest possible value of each mean, and ``limits`` of each result.
        """
        means, (least, most) = self._means(), limits.T
        with np.errstate(all="ignore"):
            plain, (value, stderr, skew) = of(means), _jackknife(*self._replicates(of))
            # Where a function is flat, the error is of second order: its bias times a squared normal.
            curved = (value - plain) * _normal_quantile(delta) ** 2
            below, above = rare.reach(of(means + rare.change / rare.measurements) - plain, delta)
            reach = np.hypot(below, curved), np.hypot(above, curved)
            low, high = _student(value, stderr, skew, self._added, delta, reach)
            if not (stderr > 0).all():
                box = _unvaried(means, ranges[:, 0], ranges[:, 1], self._added, delta)
                corners = of(np.array([means, *itertools.product(*zip(*box, strict=True))]))
                unvaried = plain, corners.min(axis=0), corners.max(axis=0)
                value, low, high = np.where(stderr > 0, (value, low, high), unvaried)
        low, high = np.where(np.isnan(low) | np.isnan(high), (least, most), (low, high))
        return value.clip(least, most), low.clip(least, most), high.clip(least, most), stderr

    def bounded(
        self, of: Callable[[Floats], Floats], step: Floats, least: ArrayLike, most: ArrayLike, delta: float
    ) -> Summary:
        """A function of the means that has limits. One visit to a rare state moves the means by ``step``."""
        means, missed = self._means(), missed_visits(delta) * step
        with np.errstate(all="ignore"):
            visited = of(means + missed), of(means - missed)
            return bounded_interval(*self._replicates(of), visited, least, most, delta)

    def _means(self) -> Floats:
        return np.asarray(self._first + self._sums.sum(axis=0) / self._added)

    def _replicates(self, of: Callable[[Floats], Floats]) -> tuple[Floats, Floats, NDArray[np.int64]]:
        count, others = even_shares(self._added, len(self._sums)), self._sums.sum(axis=0) - self._sums
        return of(self._means()), of(self._first + (others.T / (self._added - count)).T), count


def jackknife_interval(whole: Floats, without: Floats, count: NDArray[np.int64], delta: float) -> Summary:
    """From a result of all values, and a row of it ``without`` each group, which has ``count`` of them.

    Where the result never varied, the interval is infinite.
    """
    value, stderr, skew = _jackknife(whole, without, count)
    low, high = _student(value, stderr, skew, len(count), delta)
    return value, np.where(stderr > 0, low, -np.inf), np.where(stderr > 0, high, np.inf), stderr


def bounded_interval(
    plain: Floats,
    without: Floats,
    count: NDArray[np.int64],
    visited: Iterable[Floats],
    least: ArrayLike,
    most: ArrayLike,
    delta: float,
) -> Summary:
    """The same for a result that has limits. ``visited`` has it with the rare visits that may be missing."""
    (value, stderr, skew), (up, down) = _jackknife(plain, without, count), (each - plain for each in visited)
    varied = value, *_student(value, stderr, skew, len(count), delta, (-np.fmin(up, down), np.fmax(up, down)))
    unvaried = plain, *_unvaried(plain, least, most, int(count.sum()), delta)
    value, low, high = np.where(stderr > 0, varied, unvaried)
    unknown = np.isnan(low) | np.isnan(high) | (~(stderr > 0) & np.isinf(most))
    low, high = np.where(unknown, least, low), np.where(unknown, most, high)
    return np.clip(value, least, most), np.clip(low, least, most), np.clip(high, least, most), stderr


def _jackknife(whole: Floats, without: Floats, count: NDArray[np.int64]) -> tuple[Floats, Floats, Floats]:
    """The value without its bias of order 1 / size, its standard error and its skewness."""
    size = count.sum()
    # Groups may differ in size, so each has its own weight. They now run along the last axis.
    odds = (size - count) / count
    influence = (whole - without).T * odds
    bias = -(influence * count).sum(axis=-1, keepdims=True) / size
    terms = (influence + bias) / np.sqrt(odds * len(count))
    # Scaled, so that the powers of very large or very small values stay in range.
    scale = np.abs(terms).max(axis=-1, keepdims=True)
    terms /= np.where(scale > 0, scale, 1)
    spread = np.sqrt((terms**2).sum(axis=-1))
    skew = (terms**3).sum(axis=-1) / np.maximum(spread, 1) ** 3
    return whole - bias[..., 0].T, (spread * scale[..., 0]).T, skew.T


def bounded_mean(
    sums: NDArray[np.int64], size: int, unit: int, stay: int, least: ArrayLike, most: ArrayLike, delta: float
) -> Summary:
    """The mean of ``size`` values ``count / unit``, from the sums of the counts' first three powers.

    A count adds up ``unit`` measurements of -1, 0 or 1. A rare state lasts for ``stay`` of them on average.
    """
    # Moments about the nearest integer are exact, so nothing cancels when the counts hardly vary.
    centre = (sums[0] + size // 2) // size
    first = sums[0] - size * centre
    second = sums[1] - centre * (sums[0] + first)
    third = sums[2] - 3 * centre * second - centre**2 * (3 * first + size * centre)
    shift = first / size
    squares = second - shift * first
    cubes = third - 3 * shift * second + 2 * shift**2 * first
    value, stderr = sums[0] / size / unit, np.sqrt(squares / size / (size - 1)) / unit
    varied = squares > 0
    # A few visits to a rare state may be missing, and it may lie at either end of the range.
    missed = missed_visits(delta) * stay / (size * unit)
    reach = missed * np.subtract(value, least), missed * np.subtract(most, value)
    interval = _student(value, stderr, cubes / np.where(varied, squares, 1) ** 1.5, size, delta, reach)
    low, high = np.clip(np.where(varied, interval, _unvaried(value, least, most, size, delta)), least, most)
    return value, low, high, stderr


def _student(
    value: Floats,
    stderr: Floats,
    skew: Floats,
    size: int,
    delta: float,
    reach: tuple[ArrayLike, ArrayLike] = (0, 0),
) -> tuple[Floats, Floats]:
    """Student's interval, lengthened on the side of the long tail by the first Cornish-Fisher term.

    ``skew`` is that of ``value``. It matters when a few rare states carry the variance. ``reach`` is the
    error, downwards and upwards, from states that were not seen. It is independent of the rest.
    """
    t = student_quantile(delta, min(size, _MOST_GROUPS) - 1)
    longer = skew * (2 * _normal_quantile(delta) ** 2 + 1) / 6
    below, above = stderr * (t + np.maximum(-longer, 0)), stderr * (t + np.maximum(longer, 0))
    return value - np.hypot(below, reach[0]), value + np.hypot(above, reach[1])


def _unvaried(
    value: Floats, least: ArrayLike, most: ArrayLike, size: int, delta: float
) -> tuple[Floats, Floats]:
    """Where the mean may lie when every value was the same: others are rare, but may be anywhere in range."""
    unseen = -math.expm1(math.log(delta) / (size - 1))
    return value - unseen * np.subtract(value, least), value + unseen * np.subtract(most, value)


def evidence_for(delta: float) -> float:
    """What it takes to rule out either side: log(2 / delta), even where that ratio overflows."""
    return math.log(2) - math.log(delta)


def missed_visits(delta: float) -> float:
    """The mean of a Poisson count that is 0 with chance ``delta / 2``."""
    return evidence_for(delta)


def _normal_quantile(delta: float) -> float:
    return -NormalDist().inv_cdf(max(delta / 2, 1e-300))


@functools.lru_cache(maxsize=64)
def student_quantile(delta: float, freedom: int) -> float:
    """The t that Student's variable exceeds in size with chance ``delta``.

    That chance is the share of the integral of sin^(freedom - 1), from 0 to pi / 2, that lies below the
    angle whose tangent is sqrt(freedom) / t.
    """
    nodes, weights = np.polynomial.legendre.leggauss(64)

    def log_integral(angle: float) -> float:
        heights = (np.sin(angle * (nodes + 1) / 2) / math.sin(angle)) ** (freedom - 1)
        return math.log(angle * (weights * heights).sum()) + (freedom - 1) * math.log(math.sin(angle))

    target = math.log(delta) + log_integral(math.pi / 2)
    low, high = -700.0, math.log(math.pi / 2)  # of the angle's logarithm
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if log_integral(math.exp(middle)) < target else (low, middle)
    return math.sqrt(freedom) / math.tan(math.exp(low))
