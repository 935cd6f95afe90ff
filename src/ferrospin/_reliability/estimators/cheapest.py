"""Choosing the cheapest estimator for a core, by pilot runs."""

import math

from ferrospin._reliability.estimators import unbiased
from ferrospin._reliability.estimators.pilots import (
    PILOT_TRIALS,
    Candidate,
    check_slack,
    first_budget,
    with_pilot,
)
from ferrospin._reliability.estimators.tuning import tuned
from ferrospin._reliability.estimators.unbiased import Estimator
from ferrospin._reliability.estimators.waypoints import least_terminal_cut, plan_routes, spine
from ferrospin._reliability.log_scale import log_add, log_reliability, log_unreliability
from ferrospin._reliability.network import Network
from ferrospin._reliability.request import Request

_CONVINCING = 8  # of the rarer outcome, in a pilot
# Roughly, in units of work for each edge.
_PACKING_WORK, _MERGING_WORK = 100, 4
_PATH_TRIAL_WORK = 300
_PATIENCE, _PATIENCE_PER_EDGE = 1 << 20, 256  # the work after which a pilot gives up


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
    plain, budget = unbiased.monte_carlo(core, request.seed), first_budget(core)
    while True:
        seen = plain.job.pilot(budget, budget)
        if seen.trials - seen.total >= _CONVINCING:
            return Candidate(plain, seen)
        if budget > _PATIENCE + _PATIENCE_PER_EDGE * core.graph.m:
            return None
        budget *= 4


def _for_reliability(popping: Candidate, core: Network, request: Request) -> Candidate:
    """Popping, unless Monte Carlo sees the core connected often enough to finish first.

    That happens where weak links join strong parts, which popping must draw again and again.
    """
    estimator, pilot = popping
    scale, at_best = math.exp(estimator.log_scale), math.exp(log_reliability(estimator.log_known))
    plain, budget = None, first_budget(core)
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
        if pilot.trials == PILOT_TRIALS and not (promising and budget < _CONVINCING * break_even):
            return tuned(Candidate(estimator, pilot), core, request)
        budget *= 4
        if pilot.trials < PILOT_TRIALS:
            pilot = estimator.job.pilot(PILOT_TRIALS, budget)


def _for_unreliability(popping: Candidate, core: Network, solved: float, request: Request) -> Candidate:
    """The others are set up only where they might repay it."""
    best = popping
    if best.log_cost > math.log(core.graph.m):
        best = _cheaper(best, unbiased.monte_carlo(core, request.seed), core)
    floor = log_unreliability(log_add(solved, popping.estimator.log_known))
    packing = _packing_cost(core, floor, request)
    if best.log_cost > packing:
        paths = unbiased.disjoint_paths(core, request.seed, floor, patience(request))
        best = _cheaper(best, paths, core)
    if best.log_cost > max(_least_merging_cost(core), packing):
        best = _cheaper(best, unbiased.merge_process(core, request.seed), core)
    return best


def _between_terminals(core: Network, solved: float, request: Request) -> Candidate:
    best = with_pilot(unbiased.monte_carlo(core, request.seed), core)
    if best.pilot.total >= _CONVINCING:
        return best
    tree = spine(core)
    floor = log_unreliability(log_add(solved, -least_terminal_cut(core, tree)))
    if best.log_cost > _packing_cost(core, floor, request):
        routes = plan_routes(core, tree, floor, patience(request))
        best = _cheaper(best, unbiased.disjoint_routes(routes, request.seed), core)
    if core.vertex_capacity is None and best.log_cost > _least_merging_cost(core):
        best = _cheaper(best, unbiased.merge_process(core, request.seed), core)
    check_slack(best, floor, core, request)
    return best


def _packing_cost(core: Network, log_floor: float, request: Request) -> float:
    """The `log_cost` at which the trials might take as long as packing paths does."""
    most = 2 * request.evidence / request.eps**2  # trials, for each multiple of the answer in the scale
    return math.log(_PACKING_WORK * core.graph.m / most) + log_floor


def _least_merging_cost(core: Network) -> float:
    """The `log_cost` of the merge process, if the least cut is round one vertex."""
    return math.log(_MERGING_WORK * core.graph.m * math.comb(core.graph.n, 2)) - float(core.degrees().min())


def patience(request: Request) -> float:
    """The least work in trials for each multiple of the answer in the scale of disjoint paths."""
    return request.evidence / request.eps * _PATH_TRIAL_WORK


def _cheaper(best: Candidate, estimator: Estimator, core: Network) -> Candidate:
    other = with_pilot(estimator, core)
    return other if other.log_cost < best.log_cost else best
