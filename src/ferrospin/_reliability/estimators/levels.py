"""Splitting, for terminals that are rarely joined: its levels, the pilot that weighs them, and the run.

The estimate is unbiased, but a trial has no useful bound. So the interval is a normal approximation.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ferrospin._errors import warn
from ferrospin._parallel.kernels import closing
from ferrospin._reliability.estimators.batches import Batches, Sums
from ferrospin._reliability.estimators.layout import Layout, branches, lay_out
from ferrospin._reliability.kernels import FlatNetwork, Splitting, nearest_first
from ferrospin._reliability.log_scale import log_reliability, log_survivals
from ferrospin._reliability.network import Floats, Network, Vertices
from ferrospin._reliability.request import Request
from ferrospin._seeds import Seed
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import student_quantile

_MOST_GUIDES = 32  # each is a table over the nodes
_LEVEL = 0.5  # of distance, where an edge is as long as its loss
_ARRIVALS = 32  # at a level, for a pilot to have weighed it
_PILOT_TRIALS, _PILOT_TRIALS_PER_LOSS = 256, 16
_FEWEST_BATCHES = 32
_WEAKEST = 0.005


class Levels(NamedTuple):
    """The arguments of `Splitting`, and the size and the work of a batch that is nearly sure to succeed."""

    layout: Layout
    phases: Vertices
    guides: Vertices
    guesses: Floats
    batch: int = _PILOT_TRIALS
    work_each: float = 0.0

    def job(self, seed: Seed, pivots: tuple[Any, ...] | None = None) -> Batches:
        return Batches(Splitting, (*self.layout[:2], self.phases, self.guides, self.guesses, pivots), seed)


def rare_connection(core: Network, solved: float, request: Request) -> Estimate:
    """The reliability, where ``solved`` is the logarithm of the loss outside the core."""
    if core.terminals().sum() > 2:
        warn_of_weak_edges(core)
    levels, allowed = weigh_levels(plan_levels(core), request), request.eps / (1 + request.eps)
    with closing(request.run(levels.job(request.seed), equal_parts(levels))) as batches:
        means = running_means((batch.mean for batch in batches), levels, request)
        while True:
            trials, mean, stderr, reach = next(means)
            if reach < allowed * mean:
                break
            request.check_work(trials * (reach / allowed / (mean or 1)) ** 2, levels.work_each)
    # However little the trials varied, rarer ones may have been missed. So the interval is never narrower.
    most, width = log_reliability(solved), math.log1p(request.eps)
    value, low, high = (
        most + min(levels.guesses[-1] + math.log(mean) + side, 0) for side in (0, -width, width)
    )
    return Estimate._from_logs(value, low, high, stderr / mean, False, "splitting", False)


def warn_of_weak_edges(core: Network) -> None:
    """A search is drawn to its own goal, and not to a detour that would serve a later one."""
    if ((core.capacity > 0) & (core.capacity < _WEAKEST)).any():
        warn(
            f"some edges work with a chance below {_WEAKEST}, and splitting seldom tries them. "
            "The result may be too low, by more than its interval allows."
        )


def equal_parts(levels: Levels) -> Iterator[range]:
    return (range(start, start + levels.batch) for start in itertools.count(0, levels.batch))


def running_means(
    means: Iterator[Any], levels: Levels, request: Request
) -> Iterator[tuple[int, Any, Any, Any]]:
    """From equal batches' means: the trials so far, their mean, its standard error, and its reach."""
    # Student's t of the first look, at half of delta, allows for skew and for stopping on a lucky variance.
    quantile, total, squares = student_quantile(request.delta / 2, _FEWEST_BATCHES - 1), 0.0, 0.0
    for count, mean in enumerate(means, 1):
        total, squares = total + mean, squares + mean * mean
        if count >= _FEWEST_BATCHES:
            stderr = np.sqrt(np.maximum(squares - total * total / count, 0) / count / (count - 1))
            yield count * levels.batch, total / count, stderr, stderr * quantile


def likeliest_tree(core: Network) -> float:
    """The loss of a tree that joins the terminals, by the likeliest path from each to the first."""
    _, terminals, ways, parent, distance = _paths(core)
    taken = [v for way in ways for v in way if v != terminals[0]]
    return float((distance[taken] - distance[parent[taken]]).sum())


def plan_levels(core: Network) -> Levels:
    """A phase for each terminal, from the nearest to the root. Those with farthest to go get a guide."""
    lengths, terminals, ways, _, distance = _paths(core)
    guided = sorted(range(1, len(ways)), key=lambda k: -len(ways[k]))[:_MOST_GUIDES]
    rows = {k: row for row, k in enumerate(guided)}
    layout = lay_out(core, np.argsort(distance, kind="stable").astype(np.int32), 1, one_way=True)
    phases, guides, level = [], np.zeros((len(guided), layout.arcs.n), np.int32), 0
    half, to_go = _losses(core.vertex_capacities()) / 2, np.empty(layout.arcs.n)
    for k, v in enumerate(terminals[1:], 1):
        phases.append((layout.exit[v], level, rows.get(k, -1)))
        if k in rows:
            distance = nearest_first(lengths, terminals[:k])[2]
            to_go[layout.entrance], to_go[layout.exit] = distance + half, distance - half
            progress = np.unique(np.maximum(distance[v] - to_go, 0) // _LEVEL, return_inverse=True)[1]
            guides[rows[k]] = level + progress
            level += int(progress.max())
        level += 1
    return Levels(layout, np.array([*phases, (0, level, -1)], np.int32), guides, np.zeros(level + 1))


def weigh_levels(levels: Levels, request: Request) -> Levels:
    """Guess the chance of each level. Each round splits as far as the last could see, and sees further."""
    weighed, boost = 0, 1
    while True:
        size = boost * int(_PILOT_TRIALS - _PILOT_TRIALS_PER_LOSS * min(levels.guesses[-1], 0))
        request.check_work(size * request.evidence / request.eps, levels.work_each)
        seen: Sums = levels.job(request.seed).pilot(size, 1 << 62)
        weights, arrivals = seen.tallies[1:].T
        known = int(np.append(arrivals >= _ARRIVALS, False).argmin())
        guesses = levels.guesses.copy()
        with np.errstate(divide="ignore"):
            guesses[1 : known + 1] += np.log(weights[:known] / size)
        guesses[known:] = guesses[known]
        levels = levels._replace(guesses=guesses, batch=size // boost, work_each=seen.work_each)
        if known == weighed == len(weights):
            return levels
        weighed, boost = known, boost * 2 if known <= weighed else max(boost // 2, 1)


def _paths(core: Network) -> tuple[FlatNetwork, list[int], list[list[int]], Vertices, Floats]:
    """The lengths, the terminals from the nearest to the first, their `branches`, parents and distances."""
    terminal = core.terminals()
    ends = _losses(core.vertex_capacities())[core.graph.edges].mean(axis=1)
    lengths = FlatNetwork(core.graph, _losses(core.capacity) + ends)
    order, parent, distance = nearest_first(lengths, [int(terminal.argmax())])
    terminals = order[terminal[order]].tolist()
    return lengths, terminals, branches(terminals, parent), parent, distance


def _losses(capacity: Floats) -> Floats:
    return np.clip(-log_survivals(capacity), 1e-9, 1e3)
