"""The unbiased, bounded estimators of a core's loss. Each takes a ``ranked()`` network with a cycle."""

import math
from typing import Any, NamedTuple

import numpy as np

from ferrospin._reliability.estimators.batches import Batches
from ferrospin._reliability.estimators.cut_bounds import least_cut
from ferrospin._reliability.estimators.hubs import stages
from ferrospin._reliability.estimators.layout import by_distance, lay_out
from ferrospin._reliability.estimators.waypoints import Routes
from ferrospin._reliability.kernels import (
    BrokenPaths,
    BrokenRoutes,
    Merging,
    MonteCarlo,
    Popping,
    pack_paths,
    ratio_tables,
)
from ferrospin._reliability.log_scale import failures, log_add, log_loss_at, log_positive, log_sum, shares
from ferrospin._reliability.network import Mask, Network
from ferrospin._seeds import Seed

_LEAST_OFTEN = 1 / 16


class Estimator(NamedTuple):
    """Trials lie in [lowest, 1], and known + scale * their mean is the unreliability, or else the loss."""

    method: str
    job: Batches
    log_known: float
    log_scale: float
    lowest: float = 0.0
    of_loss: bool = False

    def log_loss(self, mean: float) -> float:
        log_term = self.log_scale + log_positive(abs(mean))
        if mean >= 0:
            log_total = log_add(self.log_known, log_term)
        else:
            log_total = self.log_known + log_positive(-math.expm1(min(log_term - self.log_known, 0.0)))
        return log_total if self.of_loss else log_loss_at(log_total)


def monte_carlo(network: Network, seed: Seed) -> Estimator:
    arcs, failure = network.arcs(), failures(network.capacity)
    if network.terminal is not None:
        # A search from one terminal heads for the others.
        root, *others = np.flatnonzero(network.terminal).tolist()
        order = by_distance(network, others)
        arcs, failure = lay_out(network, np.append(root, order[order != root]), 1)[:2]
    job = Batches(MonteCarlo, (arcs, None, failure), seed)
    return Estimator("monte-carlo", job, -math.inf, 0.0)


def cluster_popping(network: Network, seed: Seed) -> Estimator:
    return _ratios(-math.inf, network, None, seed)


def hub_popping(network: Network, seed: Seed) -> Estimator:
    return _ratios(*stages(network), seed)


def _ratios(solved: float, network: Network, sampled: Mask | None, seed: Seed) -> Estimator:
    arcs = network.arcs()
    known, doubtful, forwards, table = ratio_tables(arcs)
    if sampled is not None:
        known[~sampled] = doubtful[~sampled] = -math.inf
    job = Batches(Popping, (arcs, shares(doubtful).cumsum(), doubtful, forwards, table), seed)
    return Estimator("cluster-popping", job, log_add(solved, log_sum(known)), log_sum(doubtful), of_loss=True)


def rebalanced(popping: Estimator, size: int, budget: int) -> Estimator:
    """With each vertex tried in proportion to its deviation over the root of its work, by a pilot (Neyman).

    A vertex that is tried k times as often counts 1 / k as much. The least k is 1, so trials stay below 1.
    """
    arcs, _, doubtful, *tables = popping.job.arguments
    trials, total, work = popping.job.survey(size, budget).T
    # Each vertex starts with one trial that was 1, and of the usual work.
    often = np.sqrt((total + 1) / (work + work.sum() / max(trials.sum(), 1)))
    often = np.maximum(often / np.average(often, weights=shares(doubtful)), _LEAST_OFTEN) / _LEAST_OFTEN
    weights = doubtful + np.log(often)
    job = Batches(Popping, (arcs, shares(weights).cumsum(), doubtful, *tables, 1 / often), popping.job.seed)
    return popping._replace(job=job, log_scale=log_sum(weights))


def disjoint_paths(network: Network, seed: Seed, log_floor: float, patience: float) -> Estimator:
    """``log_floor`` and ``patience`` say how tight a bound is worth having: see `pack_paths`."""
    arcs = network.arcs()
    bounds, cases, copies = pack_paths(arcs, arcs.n, log_floor, patience)
    isolated = -network.degrees()
    isolated[0] = -math.inf
    weights = np.concatenate([isolated, bounds])
    job = Batches(
        BrokenPaths, (arcs, shares(weights).cumsum(), failures(network.capacity), cases, copies), seed
    )
    return Estimator("disjoint-paths", job, log_sum(isolated), log_sum(weights), lowest=-1.0)


def disjoint_routes(routes: Routes, seed: Seed, pivots: tuple[Any, ...] | None = None) -> Estimator:
    """Disjoint paths between terminals. With the arguments of `Pivots`, a trial that is 1 counts them."""
    layout, strata = routes.layout, shares(routes.bounds).cumsum()
    arguments = (layout.arcs, strata, layout.failure, routes.cases, routes.copies, routes.waypoints, pivots)
    return Estimator(
        "disjoint-paths", Batches(BrokenRoutes, arguments, seed), -math.inf, log_sum(routes.bounds)
    )


def merge_process(network: Network, seed: Seed) -> Estimator:
    cut = least_cut(Network(network.graph, network.capacity))
    job = Batches(Merging, (network.arcs(), cut), seed)
    return Estimator("merge-process", job, -math.inf, math.log(math.comb(network.graph.n, 2)) - cut)
