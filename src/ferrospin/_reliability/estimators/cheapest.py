"""Choosing the cheapest estimator for a core.

The pilot runs have random numbers of their own and count work, not time. So the choice biases nothing, and
depends on the seed alone.
"""

import math
from typing import NamedTuple

from ferrospin._reliability.estimators import unbiased
from ferrospin._reliability.estimators.batches import Sums
from ferrospin._reliability.estimators.unbiased import Estimator
from ferrospin._reliability.log_scale import log_add, log_reliability, log_unreliability
from ferrospin._reliability.problem import Network
from ferrospin._reliability.request import Request

_PILOT_TRIALS = 64
_CONVINCING = 8  # connected outcomes in a pilot
# Roughly, in units of work for each edge.
_PILOT_WORK, _PACKING_WORK, _MERGING_WORK = 16, 100, 4
_PATH_TRIAL_WORK = 300


class Candidate(NamedTuple):
    estimator: Estimator
    pilot: Sums

    @property
    def log_cost(self) -> float:
        """For an unreliability, the trials needed are in proportion to the scale."""
        return self.estimator.log_scale + math.log(self.pilot.work_each)


def choose(core: Network, solved: float, request: Request) -> Candidate:
    """``core`` is ranked, and ``solved`` is the logarithm of the loss outside it."""
    popping = with_pilot(unbiased.cluster_popping(core, request.seed), core)
    if request.measure is log_reliability:
        return _for_reliability(popping, core, request)
    return _for_unreliability(popping, core, solved, request)


def with_pilot(estimator: Estimator, core: Network) -> Candidate:
    return Candidate(estimator, estimator.job.pilot(_PILOT_TRIALS, _first_budget(core)))


def _first_budget(core: Network) -> int:
    return _PILOT_WORK * core.graph.m + (1 << 16)


def _for_reliability(popping: Candidate, core: Network, request: Request) -> Candidate:
    """Popping, unless Monte Carlo sees the core connected often enough to finish first.

    That happens where weak links join strong parts, which popping must draw again and again.
    """
    estimator, pilot = popping
    scale, at_best = math.exp(estimator.log_scale), math.exp(log_reliability(estimator.log_known))
    plain, budget = None, _first_budget(core)
    while True:
        # Both take 2 evidence / eps² times something: this, and the work for one connected outcome.
        variance = pilot.variance if pilot.trials > 1 else 0.25
        break_even = pilot.work_each * scale * (scale * variance + request.eps / 2)
        promising = break_even * at_best > core.graph.m
        if promising:
            plain = plain or unbiased.monte_carlo(core, request.seed)
            seen = plain.job.pilot(budget, min(budget, math.ceil(_CONVINCING * break_even)))
            if seen.trials - seen.total >= _CONVINCING:
                return Candidate(plain, seen)
        if pilot.trials == _PILOT_TRIALS and not (promising and budget < _CONVINCING * break_even):
            return Candidate(estimator, pilot)
        budget *= 4
        if pilot.trials < _PILOT_TRIALS:
            pilot = estimator.job.pilot(_PILOT_TRIALS, budget)


def _for_unreliability(popping: Candidate, core: Network, solved: float, request: Request) -> Candidate:
    """The others are set up only where they might repay it."""
    best, n, m = popping, core.graph.n, core.graph.m
    if best.log_cost > math.log(m):
        best = _cheaper(best, unbiased.monte_carlo(core, request.seed), core)
    floor = log_unreliability(log_add(solved, popping.estimator.log_known))
    # The trials needed for each multiple of the answer in the scale.
    fewest, most = request.evidence / request.eps, 2 * request.evidence / request.eps**2
    if best.log_cost + math.log(most) - floor > math.log(_PACKING_WORK * m):
        paths = unbiased.disjoint_paths(core, request.seed, floor, fewest * _PATH_TRIAL_WORK)
        best = _cheaper(best, paths, core)
    least_merging = math.log(_MERGING_WORK * m * math.comb(n, 2)) - core.degrees().min()
    if best.log_cost > max(least_merging, math.log(_PACKING_WORK * m / most) + floor):
        best = _cheaper(best, unbiased.merge_process(core, request.seed), core)
    return best


def _cheaper(best: Candidate, estimator: Estimator, core: Network) -> Candidate:
    other = with_pilot(estimator, core)
    return other if other.log_cost < best.log_cost else best
