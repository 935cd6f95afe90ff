"""The weights that a problem's vertices and links bring to the tables, in the forms of ``weights.pxd``."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._models.problem import SpinProblem

_WIDEST_SPAN = 600  # of log weights in a warm table. What underflows is then below exp(-100) of its sum
_HUGE_RATE = 2.0**20
_LARGEST_RATE = 1e280  # so that sums of rates are numbers
_BINDING_RATE = 1e30  # any larger one gives the same chances


class Factors(NamedTuple):
    """Links are listed by the step that they belong to, which is that of their earlier end."""

    sites: NDArray[np.float64]  #: by vertex and colour
    links: NDArray[np.float64]  #: by link, and by whether its ends agree
    first_link: NDArray[np.int32]  #: by step
    far_end: NDArray[np.int32]
    source: NDArray[np.intp]  #: the place of each link among those given
    cold: bool
    cooling: float  #: huge rates stand for this many times as much

    def given(self, vertex: int, colour: int) -> Factors:
        """With one vertex held at a colour."""
        sites, costs = self.sites.copy(), np.full(self.sites.shape[1], np.inf)
        costs[colour] = 0
        sites[vertex] = _weights(costs, self.cold)
        return self._replace(sites=sites)

    def log_product(self, weights: NDArray[np.float64]) -> float:
        if not self.cold:
            return float(np.log(weights).sum())
        huge, rest = (float(part.sum()) for part in weights.T)
        return 0.0 - (huge and huge * self.cooling) - rest


def factors_of(
    problem: SpinProblem, ends: NDArray[np.int32], coupling: NDArray[np.float64], steps: NDArray[Any]
) -> Factors:
    """For these links, in place of the problem's own free links."""
    n, warmed = len(steps), problem._replace(scale=_finite_scale(problem))
    step_of = np.empty(n, np.int32)
    step_of[steps["vertex"]] = np.arange(n, dtype=np.int32)
    one, other = step_of[ends.T]
    near, far = np.minimum(one, other), np.maximum(one, other)
    with np.errstate(over="ignore"):
        rate = np.clip(coupling / warmed.scale, -_LARGEST_RATE, _LARGEST_RATE)
    cold = _may_underflow(np.abs(rate), near, far, steps["size"])
    source = np.argsort(near, kind="stable")
    return Factors(
        _weights(np.minimum(warmed.site_costs(), 1e10 * _LARGEST_RATE), cold),
        _weights(np.maximum(rate[source, None] * [1, -1], 0), cold),
        np.concatenate([[0], np.cumsum(np.bincount(near, minlength=n))]).astype(np.int32),
        np.ascontiguousarray(steps["vertex"][far[source]]),
        source,
        cold,
        warmed.scale / problem.scale,
    )


def _finite_scale(problem: SpinProblem) -> float:
    """Rates that would overflow keep their ratios at a larger scale, so long as the least stays binding."""
    sizes = [np.abs(values) for values in (problem.coupling, *problem.field)]
    largest = max(float(size.max(initial=0)) for size in sizes)
    if largest <= _LARGEST_RATE * problem.scale:
        return problem.scale
    least = min(float(np.where(size > 0, size, np.inf).min(initial=np.inf)) for size in sizes)
    return max(problem.scale, least / _BINDING_RATE)


def _may_underflow(
    rate: NDArray[np.float64], near: NDArray[np.int32], far: NDArray[np.int32], subtree: NDArray[np.int32]
) -> bool:
    """A step's terms span at most the rates of the links from its subtree to its vertex or beyond."""
    if rate.max(initial=0) > _WIDEST_SPAN:
        return True
    n = len(subtree)
    arriving = np.bincount(far, rate, n)
    crossing = np.concatenate([[0], np.cumsum(np.bincount(near, rate, n) - arriving)])
    span = crossing[1:] - crossing[np.arange(1, n + 1) - subtree] + arriving
    return bool(span.max(initial=0) > _WIDEST_SPAN)


def _weights(costs: NDArray[np.float64], cold: bool) -> NDArray[np.float64]:
    if cold:
        huge = costs > _HUGE_RATE
        return np.ascontiguousarray(np.stack([np.where(huge, costs, 0), np.where(huge, 0, costs)], axis=-1))
    with np.errstate(under="ignore"):
        return np.ascontiguousarray(np.exp(-costs))
