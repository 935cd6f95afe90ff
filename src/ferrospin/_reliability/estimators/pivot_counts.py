"""The importances of a core's edges, from trials that all the edges share. See `Pivots`.

Each sampler yields ever narrower `Bounds`, and the caller stops it. A proven one looks at fixed numbers of
trials, and spends delta / (k (k + 1)) on its k-th look, divided among the edges. So all its intervals hold
together, at every look.
"""

import itertools
import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np

from ferrospin._parallel.kernels import closing
from ferrospin._reliability.estimators import cheapest, unbiased
from ferrospin._reliability.estimators.batches import NO_TRIALS, Batches, growing_parts
from ferrospin._reliability.estimators.frequencies import chernoff_interval
from ferrospin._reliability.estimators.levels import (
    equal_parts,
    likeliest_tree,
    plan_levels,
    running_means,
    warn_of_weak_edges,
    weigh_levels,
)
from ferrospin._reliability.estimators.pilots import Candidate, check_slack, with_pilot
from ferrospin._reliability.estimators.waypoints import least_terminal_cut, plan_routes, spine
from ferrospin._reliability.kernels import ConnectedStates, WholeStates, ratio_tables
from ferrospin._reliability.log_scale import failures, log_survivals
from ferrospin._reliability.network import Floats, Network, Vertices
from ferrospin._reliability.request import Request

_FAILED, _WORKING, _EITHER = 0, 1, -1
_FEWEST_TRIALS = 1000
_CONVINCING = 8  # pivots of one edge in a pilot
_LOOK_AGAIN = 1.25  # times the trials of the last look
_SPREAD = 1.5  # within which it does not pay to change a capacity, or its logarithm


class Bounds(NamedTuple):
    """``logs`` has a row each for the value, the low and high ends, and the standard error."""

    logs: Floats
    trials: int
    work_each: float
    method: str
    proven: bool


def pivot_bounds(
    core: Network, request: Request, reliability: Callable[[Network], Floats]
) -> Generator[Bounds, None, None]:
    """By the cheapest sampler. ``reliability`` gives a network's, as a column of `Bounds`."""
    joined, whole = cheapest.often_joined(core.ranked(), request), whole_states(core, request)
    if joined is None and whole[0].pilot.tallies.max() < _CONVINCING:
        return (
            by_popping(core, request, reliability) if core.terminal is None else by_splitting(core, request)
        )
    if joined is None or joined.pilot.mean > 0.5:
        return by_counting(*whole, request)
    both = (whole, broken_paths(core, request))
    return by_counting(*min(both, key=lambda each: each[0].log_cost + each[1].max()), request)


def whole_states(core: Network, request: Request) -> tuple[Candidate, Floats]:
    """A sampler, and for each edge the logarithm of the number by which its counts are multiplied."""
    job = Batches(WholeStates, _pivots(core, core, None, _EITHER), request.seed)
    return with_pilot(unbiased.Estimator("monte-carlo", job, -math.inf, 0.0), core), np.zeros(core.graph.m)


def broken_paths(core: Network, request: Request) -> tuple[Candidate, Floats]:
    """Likewise. A failed pivot means that the terminals are parted, so only such states need be drawn.

    An edge that hardly ever fails would hardly ever be counted, so no edge is drawn above some capacity.
    """
    tree = spine(core)
    drawn = core._replace(capacity=np.minimum(core.capacity, _ceiling(core, tree)))
    floor = -least_terminal_cut(drawn, tree)
    routes = plan_routes(drawn, tree, floor, cheapest.patience(request))
    pivots = _pivots(core, drawn, routes.layout.element, _FAILED)
    candidate = with_pilot(unbiased.disjoint_routes(routes, request.seed, pivots), core)
    check_slack(candidate, floor, core, request)
    return candidate, drawn.capacity


def by_counting(candidate: Candidate, log_factor: Floats, request: Request) -> Generator[Bounds, None, None]:
    estimator, seen, due = candidate.estimator, NO_TRIALS, float(_FEWEST_TRIALS)
    looks = itertools.count(1)
    with closing(request.run(estimator.job, growing_parts(candidate.pilot.work_each))) as batches:
        for batch in batches:
            seen = seen.plus(batch)
            if seen.trials >= due:
                look, due, mean = next(looks), seen.trials * _LOOK_AGAIN, seen.tallies / seen.trials
                evidence = request.evidence + math.log(len(mean) * look * (look + 1))
                rows = [
                    mean,
                    *chernoff_interval(seen.tallies, seen.trials, evidence),
                    np.sqrt(mean * (1 - mean) / seen.trials),
                ]
                yield Bounds(
                    _logs(rows, estimator.log_scale + log_factor),
                    seen.trials,
                    seen.work_each,
                    estimator.method,
                    True,
                )


def by_popping(
    core: Network, request: Request, reliability: Callable[[Network], Floats]
) -> Generator[Bounds, None, None]:
    """A working pivot means that the network is connected, so only such states need be drawn."""
    drawn = _strengthened(core)
    # Popping cannot draw an infinite capacity, and this one fails with a chance of 0 as a float.
    arcs = drawn._replace(capacity=np.minimum(drawn.capacity, 1e3)).arcs()
    job = Batches(
        ConnectedStates, (arcs, ratio_tables(arcs)[3], _pivots(core, drawn, None, _WORKING)), request.seed
    )
    candidate = with_pilot(unbiased.Estimator("cluster-popping", job, -math.inf, 0.0), core)
    joined = reliability(drawn)
    with closing(by_counting(candidate, -log_survivals(drawn.capacity), request)) as narrowing:
        for bounds in narrowing:
            logs = bounds.logs + joined[[0, 1, 2, 0], None]
            logs[3] = np.logaddexp(2 * logs[3], 2 * (bounds.logs[0] + joined[3])) / 2
            yield bounds._replace(logs=logs)


def by_splitting(core: Network, request: Request) -> Generator[Bounds, None, None]:
    """Likewise between terminals, with no proof."""
    warn_of_weak_edges(core)
    drawn = _strengthened(core)
    levels = weigh_levels(plan_levels(drawn), request)
    job = levels.job(request.seed, _pivots(core, drawn, levels.layout.element, _WORKING))
    log_factor = levels.guesses[-1] - log_survivals(drawn.capacity)
    with closing(request.run(job, equal_parts(levels))) as batches:
        means = (batch.tallies / batch.trials for batch in batches)
        for trials, mean, stderr, reach in running_means(means, levels, request):
            logs = _logs([mean, reach + 1 / trials, stderr], log_factor)
            # Rare pivots may have been missed, so each edge gets the widest interval of any.
            yield Bounds(
                _around(logs[0], logs[1].max(), logs[2]), trials, levels.work_each, "splitting", False
            )


def _around(value: Floats, reach: float, stderr: Floats) -> Floats:
    """The rows of `Bounds`, from logarithms."""
    with np.errstate(divide="ignore", under="ignore"):
        low = reach + np.log(np.maximum(np.expm1(value - reach), 0))
    return np.array([value, low, np.logaddexp(value, reach), stderr])


def _ceiling(core: Network, tree: list[int]) -> float:
    """The capacity c to which stronger edges are lowered. The cost goes as exp(c - the least cut then)."""

    def log_cost(ceiling: float) -> float:
        return ceiling - least_terminal_cut(core._replace(capacity=np.minimum(core.capacity, ceiling)), tree)

    enough = float(core.capacity[core.capacity < math.inf].sum()) + 1
    return _cheapest(log_cost, float(core.capacity.min()), min(float(core.capacity.max()), enough))


def _strengthened(core: Network) -> Network:
    """An edge that hardly ever works would hardly ever be counted, so none is drawn below some capacity c.

    The cost goes as the reliability then, over c.
    """

    def log_cost(log_floor: float) -> float:
        return -log_floor - likeliest_tree(
            core._replace(capacity=np.maximum(core.capacity, math.exp(log_floor)))
        )

    # The raising may add about one working edge in all.
    most = float(((1 + np.sort(core.capacity).cumsum()) / np.arange(1, core.graph.m + 1)).min())
    low, high = math.log(max(core.capacity.min(), 1e-300)), math.log(min(most, core.capacity.max() or 1))
    # Mirrored, so that the edges are raised no further than it pays.
    floor = math.exp(-_cheapest(lambda minus: log_cost(-minus), -high, -low))
    return (
        core
        if floor < 1.01 * core.capacity.min()
        else core._replace(capacity=np.maximum(core.capacity, floor))
    )


def _cheapest(log_cost: Callable[[float], float], low: float, high: float) -> float:
    """About the last point before a convex function rises. Its slopes are near whole numbers."""
    while high - low > _SPREAD:
        middle = (low + high) / 2
        low, high = (middle, high) if log_cost(middle + 0.5) - log_cost(middle) < 0.25 else (low, middle)
    return high


def _pivots(core: Network, drawn: Network, element: Vertices | None, side: int) -> tuple[Any, ...]:
    """The arguments of `Pivots`."""
    changed, flip = drawn.capacity != core.capacity, np.zeros(core.graph.m)
    true, biased = core.capacity[changed], drawn.capacity[changed]
    flip[changed] = -np.expm1(
        log_survivals(true) - log_survivals(biased) if side == _WORKING else biased - true
    )
    failure = failures(np.concatenate([drawn.capacity, core.vertex_capacities()]))
    return core.arcs(), failure, flip, element, side


def _logs(rows: list[Floats], log_factor: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(rows) + log_factor)
