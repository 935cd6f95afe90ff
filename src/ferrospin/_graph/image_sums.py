"""The sum of r^-(d + sigma) over the periodic images of each displacement of a torus.

With a = (d + sigma) / 2, r^-2a is the integral of t^a exp(-t r^2) / Gamma(a) over log t. Summed over the
images, exp(-t r^2) is a product of one theta function for each axis. The trapezoid rule gives the integral to
rounding, and its nodes at small t, where the torus looks uniform, add up as a geometric series. Every term is
positive, so the smallest weights are as accurate as the largest.
"""

import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray

_NEGLIGIBLE = 40.0  # a share of exp(-40) is lost in rounding
_UNDERFLOW = -760.0  # the logarithm of less than any double
_STEEPEST = 1100.0  # from this a on, every image but those at distance 1 underflows


def image_sums(sides: tuple[int, ...], sigma: float) -> NDArray[np.float64]:
    """An array of shape ``sides``. The origin, which stands for no pair, has 0."""
    d = len(sides)
    sigma = min(sigma, 2 * _STEEPEST)
    a = (d + sigma) / 2
    step, reach = 2 * math.pi / (25 + 9 * math.sqrt(a)), a + _NEGLIGIBLE + 9 * math.sqrt(a)
    first = math.floor(math.log(math.pi**2 / _NEGLIGIBLE / max(sides) ** 2) / step)
    log_unit = math.log(step) - math.lgamma(a)
    uniform = math.exp(log_unit + sigma / 2 * (first - 1) * step) * math.pi ** (d / 2) / math.prod(sides)
    with np.errstate(all="ignore"):  # the origin's own term may overflow, and so may 1 / sigma
        sums = np.full([side // 2 + 1 for side in sides], uniform / -np.expm1(-step * sigma / 2))
        for node in range(first, math.ceil(math.log(reach) / step) + 1):
            t, log_weight = math.exp(node * step), log_unit + a * node * step
            if log_weight + d * math.log1p(math.sqrt(math.pi / t)) < _UNDERFLOW:
                continue
            # An image with t r^2 beyond the reach has had all of its integral.
            logs = [_log_theta(t, side, min(side // 2, int(math.sqrt(reach / t)))) for side in sides]
            logs[0] += log_weight
            terms = reduce(np.add.outer, logs)
            sums[tuple(map(slice, terms.shape))] += np.exp(terms, out=terms)
    sums.flat[0] = 0
    return sums[np.ix_(*(np.minimum(np.arange(side), np.arange(side, 0, -1)) for side in sides))]


def _log_theta(t: float, side: int, farthest: int) -> NDArray[np.float64]:
    """The logarithm of the sum over k of exp(-t (x + k side)^2), for x from 0 to ``farthest``."""
    x, width = np.arange(farthest + 1.0), t * side**2
    rest = np.zeros_like(x)
    if width < math.pi:  # the Fourier series is the shorter
        for k in range(1, int(math.sqrt(_NEGLIGIBLE * width) / math.pi) + 1):
            rest += 2 * math.exp(-((math.pi * k) ** 2) / width) * np.cos(2 * math.pi * k / side * x)
        return np.asarray(np.log1p(rest) + math.log(math.pi / width) / 2)
    most = int(math.sqrt(_NEGLIGIBLE / width))
    for k in (*range(-most - 1, 0), *range(1, most + 1)):
        rest += np.exp(-t * k * side * (k * side + 2 * x))
    return np.asarray(np.log1p(rest) - t * x**2)
