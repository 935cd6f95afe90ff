"""Short runs to plan by.

They have random numbers of their own and count work, not time. So a choice that they inform biases nothing,
and depends on the seed alone.
"""

import math
from typing import NamedTuple

from ferrospin._reliability.estimators.batches import Sums
from ferrospin._reliability.estimators.unbiased import Estimator
from ferrospin._reliability.network import Network
from ferrospin._reliability.request import Request

PILOT_TRIALS = 64
_WORK_PER_EDGE = 16


class Candidate(NamedTuple):
    estimator: Estimator
    pilot: Sums

    @property
    def log_cost(self) -> float:
        """For an unreliability, the trials needed are in proportion to the scale."""
        return self.estimator.log_scale + math.log(self.pilot.work_each)


def with_pilot(estimator: Estimator, core: Network) -> Candidate:
    return Candidate(estimator, estimator.job.pilot(PILOT_TRIALS, first_budget(core)))


def first_budget(core: Network) -> int:
    return _WORK_PER_EDGE * core.graph.m + (1 << 16)


def check_slack(candidate: Candidate, log_floor: float, core: Network, request: Request) -> None:
    """Refuse trials whose pilot saw nothing, if their scale is hopelessly far above the likeliest cut's."""
    if candidate.pilot.total == 0:
        slack = math.exp(min(candidate.estimator.log_scale - log_floor, 600)) / core.graph.m**2
        request.check_work(request.evidence / request.eps * slack, candidate.pilot.work_each)
