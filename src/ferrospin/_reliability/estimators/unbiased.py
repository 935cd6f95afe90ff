"""The unbiased, bounded estimators of a core's loss. Each takes a ``ranked()`` network with a cycle."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._reliability.estimators.batches import Batches
from ferrospin._reliability.estimators.cut_bounds import least_cut
from ferrospin._reliability.kernels import BrokenPaths, Merging, MonteCarlo, Popping, pack_paths, ratio_tables
from ferrospin._reliability.log_scale import log_add, log_loss_at, log_positive, log_sum, shares
from ferrospin._reliability.problem import Network
from ferrospin._seeds import Seed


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
    job = Batches(MonteCarlo, (network.arcs(), None, _failures(network)), seed)
    return Estimator("monte-carlo", job, -math.inf, 0.0)


def cluster_popping(network: Network, seed: Seed) -> Estimator:
    arcs = network.arcs()
    known, doubtful, forwards, table = ratio_tables(arcs)
    job = Batches(Popping, (arcs, shares(doubtful).cumsum(), doubtful, forwards, table), seed)
    return Estimator("cluster-popping", job, log_sum(known), log_sum(doubtful), of_loss=True)


def disjoint_paths(network: Network, seed: Seed, log_floor: float, patience: float) -> Estimator:
    """``log_floor`` and ``patience`` say how tight a bound is worth having: see `pack_paths`."""
    arcs = network.arcs()
    bounds, cases, copies = pack_paths(arcs, log_floor, patience)
    isolated = -network.degrees()
    isolated[0] = -math.inf
    weights = np.concatenate([isolated, bounds])
    job = Batches(BrokenPaths, (arcs, shares(weights).cumsum(), _failures(network), cases, copies), seed)
    return Estimator("disjoint-paths", job, log_sum(isolated), log_sum(weights), lowest=-1.0)


def merge_process(network: Network, seed: Seed) -> Estimator:
    cut = least_cut(network)
    job = Batches(Merging, (network.arcs(), cut), seed)
    return Estimator("merge-process", job, -math.inf, math.log(math.comb(network.graph.n, 2)) - cut)


def _failures(network: Network) -> NDArray[np.float64]:
    with np.errstate(under="ignore"):
        return np.exp(-network.capacity, dtype=np.float64)
