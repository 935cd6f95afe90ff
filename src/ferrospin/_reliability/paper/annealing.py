"""``method="paper"``: the contraction of Feng, Guo and Zhang, then annealing by the down-up walk."""

import itertools
import math

import numpy as np

from ferrospin._parallel.kernels import closing
from ferrospin._reliability.estimators.batches import NO_TRIALS, Batches, Sums
from ferrospin._reliability.kernels import DownUp
from ferrospin._reliability.log_scale import log_add, log_reliability, shares
from ferrospin._reliability.network import Network
from ferrospin._reliability.request import Request
from ferrospin._statistics.estimate import Estimate

_TRIALS_PER_EVIDENCE = 6  # before the variance is trusted: 23 trials at delta = 0.05
_BATCH_STEPS = 1 << 15
_STEP_WORK = 32


def solve(network: Network, solved: float, request: Request) -> Estimate:
    quarter = request.eps / 4
    contracted = network.sparsified(quarter, "benczur-karger")
    slack = 0.0 if contracted is network else math.log1p(-quarter)
    most = log_reliability(solved)
    if contracted.graph.n == 1:
        return Estimate._from_logs(most, most + slack, most, 0.0, False, "paper", True)
    losses = _anneal(contracted, math.log1p(quarter), request)
    value, stderr = most + min(-losses.mean, 0.0), math.sqrt(losses.variance / losses.trials)
    low, high = value - math.log1p(quarter) + slack, min(value - math.log1p(-quarter), most)
    return Estimate._from_logs(value, low, high, stderr, False, "paper", False)


def walk_steps(m: int, tolerance: float) -> int:
    """The O(m log(m / eps)) steps in which the walk mixes, with 1 for the constant."""
    return math.ceil(m * (math.log(m) - math.log(tolerance)))


def _anneal(network: Network, tolerance: float, request: Request) -> Sums:
    """Independent estimates of the loss, until their mean's error is within ``tolerance``."""
    log_odds = -network.capacity - np.log(-np.expm1(-network.capacity))
    span = log_add(0.0, float(log_odds.max()))
    slices = max(1, math.ceil(math.sqrt(span * network.graph.n)))
    steps = walk_steps(network.graph.m, tolerance)
    trial_steps = 4 * slices * steps
    job = Batches(DownUp, (network.arcs(), shares(log_odds), 0.0, span, slices, steps), request.seed)
    size = max(1, _BATCH_STEPS // trial_steps)
    least = math.ceil(_TRIALS_PER_EVIDENCE * request.evidence)
    # Near a tree, an up step takes 1 + odds tries.
    request.check_work(least, trial_steps * _STEP_WORK * math.exp(span) / (1 + span))
    seen = NO_TRIALS
    with closing(request.run(job, (range(at, at + size) for at in itertools.count(0, size)))) as batches:
        while True:
            seen = seen.plus(next(batches))
            if seen.trials >= least:
                needed = 2 * request.evidence * seen.variance / tolerance / tolerance
                if seen.trials >= needed:
                    return seen
                request.check_work(needed, seen.work_each)
