"""Choosing the cheapest estimator for a core.

The pilot runs have random numbers of their own and count work, not time. So the choice biases nothing, and
depends on the seed alone.
"""

import math
from typing import NamedTuple

from ferrospin._reliability.estimators import unbiased
from ferrospin._reliability.estimators.batches import Sums
from ferrospin._reliability.estimators.hubs import MOST_STAGES
from ferrospin._reliability.estimators.unbiased import Estimator
from ferrospin._reliability.estimators.waypoints import least_terminal_cut, plan_routes, spine
from ferrospin._reliability.log_scale import log_add, log_reliability, log_unreliability
from ferrospin._reliability.network import Network
from ferrospin._reliability.request import Request

_PILOT_TRIALS = 64
_CONVINCING = 8  # connected outcomes in a pilot
# Roughly, in units of work for each edge.
_PILOT_WORK, _PACKING_WORK, _MERGING_WORK = 16, 100, 4
_PATH_TRIAL_WORK = 300
_STAGE_WORK, _STAGE_WORK_PER_EDGE = 1 << 21, 1000
_MOST_STAGED = 1 << 16  # edges. The stages together hold up to some 32 copies of each.
_LEAST_TUNED_WORK, _TUNING_SHARE, _MOST_TUNING_WORK = 1 << 26, 1 / 64, 1 << 26
_HOPELESS_WORK = 1e18
_PATIENCE, _PATIENCE_PER_EDGE = 1 << 20, 256  # the work after which a pilot gives up


class Candidate(NamedTuple):
    estimator: Estimator
    pilot: Sums

    @property
    def log_cost(self) -> float:
        """For an unreliability, the trials needed are in proportion to the scale."""
        return self.estimator.log_scale + math.log(self.pilot.work_each)


def choose(core: Network, solved: float, request: Request) -> Candidate | None:
    """``core`` is ranked, and ``solved`` is the logarithm of the loss outside it.

    None is for terminals that are joined too rarely for any estimator with a proof.
    """
    if core.terminal is not None:
        if request.measure is log_reliability:
            return often_joined(core, request)
        return _between_terminals(core, solved, request)
    popping = with_pilot(unbiased.cluster_popping(core, request.seed), core)
    if request.measure is log_reliability:
        return _for_reliability(popping, core, request)
    return _for_unreliability(popping, core, solved, request)


def often_joined(core: Network, request: Request) -> Candidate | None:
    """Monte Carlo, if it sees the terminals joined often enough to end in good time."""
    plain, budget = unbiased.monte_carlo(core, request.seed), _first_budget(core)
    while True:
        seen = plain.job.pilot(budget, budget)
        if seen.trials - seen.total >= _CONVINCING:
            return Candidate(plain, seen)
        if budget > _PATIENCE + _PATIENCE_PER_EDGE * core.graph.m:
            return None
        budget *= 4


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
            return _tuned(Candidate(estimator, pilot), core, request)
        budget *= 4
        if pilot.trials < _PILOT_TRIALS:
            pilot = estimator.job.pilot(_PILOT_TRIALS, budget)


def _tuned(popping: Candidate, core: Network, request: Request) -> Candidate:
    """A long run repays a search for a shorter one: over the hubs alone, and with its trials rebalanced."""

    def work(candidate: Candidate) -> float:
        estimator, pilot = candidate
        variance = pilot.variance + (pilot.variance == 0) / (pilot.trials + 4)
        return (
            2
            * request.evidence
            * math.exp(2 * estimator.log_scale)
            / request.eps**2
            * variance
            * pilot.work_each
        )

    def effort(candidate: Candidate, share: float) -> tuple[int, int]:
        """The size and the budget of a pilot. Its strata come in turn, so it should seldom be cut short."""
        allowed = min(share * work(candidate), _MOST_TUNING_WORK)
        return math.ceil(allowed / candidate.pilot.work_each), math.ceil(8 * allowed)

    def with_longer_pilot(candidate: Candidate) -> Candidate:
        size, budget = effort(candidate, _TUNING_SHARE / 8)
        return Candidate(
            candidate.estimator,
            candidate.estimator.job.pilot(max(size, 4 * _PILOT_TRIALS), budget + _LEAST_TUNED_WORK // 8),
        )

    if not _LEAST_TUNED_WORK < work(popping) < _HOPELESS_WORK:
        return popping
    best = with_longer_pilot(popping)
    staging = MOST_STAGES * (_STAGE_WORK + _STAGE_WORK_PER_EDGE * core.graph.m)
    if work(best) > staging and core.graph.m <= _MOST_STAGED:
        best = min(
            best, with_longer_pilot(with_pilot(unbiased.hub_popping(core, request.seed), core)), key=work
        )
    balanced = unbiased.rebalanced(best.estimator, *effort(best, _TUNING_SHARE))
    return min(best, with_longer_pilot(with_pilot(balanced, core)), key=work)


def _for_unreliability(popping: Candidate, core: Network, solved: float, request: Request) -> Candidate:
    """The others are set up only where they might repay it."""
    best, n, m = popping, core.graph.n, core.graph.m
    if best.log_cost > math.log(m):
        best = _cheaper(best, unbiased.monte_carlo(core, request.seed), core)
    floor = log_unreliability(log_add(solved, popping.estimator.log_known))
    # The most trials needed for each multiple of the answer in the scale.
    most = 2 * request.evidence / request.eps**2
    if best.log_cost + math.log(most) - floor > math.log(_PACKING_WORK * m):
        paths = unbiased.disjoint_paths(core, request.seed, floor, patience(request))
        best = _cheaper(best, paths, core)
    least_merging = math.log(_MERGING_WORK * m * math.comb(n, 2)) - core.degrees().min()
    if best.log_cost > max(least_merging, math.log(_PACKING_WORK * m / most) + floor):
        best = _cheaper(best, unbiased.merge_process(core, request.seed), core)
    return best


def _between_terminals(core: Network, solved: float, request: Request) -> Candidate:
    best, n, m = with_pilot(unbiased.monte_carlo(core, request.seed), core), core.graph.n, core.graph.m
    if best.pilot.total >= _CONVINCING:
        return best
    tree = spine(core)
    floor = log_unreliability(log_add(solved, -least_terminal_cut(core, tree)))
    most = 2 * request.evidence / request.eps**2
    if best.log_cost + math.log(most) - floor > math.log(_PACKING_WORK * m):
        routes = plan_routes(core, tree, floor, patience(request))
        best = _cheaper(best, unbiased.disjoint_routes(routes, request.seed), core)
    least_merging = math.log(_MERGING_WORK * m * math.comb(n, 2)) - core.degrees().min()
    if core.vertex_capacity is None and best.log_cost > least_merging:
        best = _cheaper(best, unbiased.merge_process(core, request.seed), core)
    check_slack(best, floor, core, request)
    return best


def patience(request: Request) -> float:
    """The least work in trials for each multiple of the answer in the scale of disjoint paths."""
    return request.evidence / request.eps * _PATH_TRIAL_WORK


def check_slack(candidate: Candidate, log_floor: float, core: Network, request: Request) -> None:
    """Refuse trials whose pilot saw nothing, if their scale is hopelessly far above the likeliest cut's."""
    if candidate.pilot.total == 0:
        slack = candidate.estimator.log_scale - log_floor - 2 * math.log(core.graph.m)
        request.check_work(
            request.evidence / request.eps * math.exp(min(slack, 600)), candidate.pilot.work_each
        )


def _cheaper(best: Candidate, estimator: Estimator, core: Network) -> Candidate:
    other = with_pilot(estimator, core)
    return other if other.log_cost < best.log_cost else best
