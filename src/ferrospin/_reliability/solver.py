"""``method="auto"``: solve what can be solved, and give the rest to the cheapest estimator."""

import math

from ferrospin._reliability.estimators.cheapest import choose
from ferrospin._reliability.estimators.cut_bounds import cut_bounds
from ferrospin._reliability.estimators.levels import rare_connection
from ferrospin._reliability.estimators.pilots import Candidate
from ferrospin._reliability.estimators.stopping import sample_mean
from ferrospin._reliability.log_scale import log_add, log_reliability, log_unreliability
from ferrospin._reliability.network import Network
from ferrospin._reliability.reduce.core import reduce_exactly
from ferrospin._reliability.request import Request
from ferrospin._statistics.estimate import Estimate

# The threshold grows only with log(1 / eta), while the trials grow with 1 / (eps - eta)².
_CONTRACTION_SHARE = 0.01


def solve(network: Network, solved: float, request: Request) -> Estimate:
    """``network`` is `uncertain`, and ``solved`` is the logarithm of a loss outside it."""
    more, core = reduce_exactly(network)
    solved = log_add(solved, more)
    if core.graph.n == 1:
        return exactly(request.measure(solved))
    if request.measure is log_unreliability:
        core = core.ranked()
        return _by_cuts(core, solved, request) or _by_trials(core, solved, request)
    eta = request.eps * _CONTRACTION_SHARE
    contracted = core.sparsified(eta, "auto")
    if contracted is core:
        return _by_trials(core.ranked(), solved, request)
    more, core = reduce_exactly(contracted)
    solved = log_add(solved, more)
    if core.graph.n > 1:
        return _by_trials(core.ranked(), solved, request, eta)
    log_high = log_reliability(solved)
    return Estimate._from_logs(log_high, log_high + math.log1p(-eta), log_high, 0, False, "contraction", True)


def exactly(log_value: float) -> Estimate:
    return Estimate._from_logs(log_value, log_value, log_value, 0.0, True, "exact", True)


def sample(candidate: Candidate, solved: float, request: Request, eta: float = 0.0) -> Estimate:
    """``solved`` is the logarithm of the loss outside the core, and ``eta`` the error of its contraction."""
    estimator = candidate.estimator

    def measure(mean: float) -> float:
        return request.measure(log_add(solved, estimator.log_loss(mean)))

    tolerance = math.log1p(request.eps) + math.log1p(-eta)
    mean = sample_mean(
        estimator.job, estimator.lowest, candidate.pilot.work_each, measure, tolerance, request
    )
    value = measure(mean.value)
    low, high = sorted([measure(mean.low), measure(mean.high)])
    stderr = abs(measure(min(mean.value + mean.stderr, mean.high)) - value)
    method = f"contraction+{estimator.method}" if eta else estimator.method
    return Estimate._from_logs(value, low + math.log1p(-eta), high, stderr, False, method, True)


def _by_trials(core: Network, solved: float, request: Request, eta: float = 0.0) -> Estimate:
    candidate = choose(core, solved, request)
    return sample(candidate, solved, request, eta) if candidate else rare_connection(core, solved, request)


def _by_cuts(core: Network, solved: float, request: Request) -> Estimate | None:
    """With no sampling, if isolated terminals are provably nearly the whole story."""
    tolerance = math.log1p(request.eps)
    for bounds in cut_bounds(core) if core.vertex_capacity is None else ():
        value, low, high = (log_unreliability(log_add(solved, loss)) for loss in bounds)
        rounding = 1e-13 * (10 - value)  # the bounds may be closer than the floats that hold them
        low, high = low - rounding, min(high + rounding, 0.0)
        if value - low > tolerance:
            break
        if high - value <= tolerance:
            return Estimate._from_logs(value, low, high, 0.0, False, "cut-bounds", True)
    return None
