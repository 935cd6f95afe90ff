"""Before a long run of cluster popping, the search for a shorter one: over the hubs alone, and rebalanced."""

import math
from functools import partial

from ferrospin._reliability.estimators import unbiased
from ferrospin._reliability.estimators.hubs import MOST_STAGES
from ferrospin._reliability.estimators.pilots import Candidate, with_pilot
from ferrospin._reliability.network import Network
from ferrospin._reliability.request import Request

_LEAST_WORK, _HOPELESS_WORK = 1 << 26, 1e18  # of a run that is worth tuning
_SURVEY_SHARE, _MOST_SURVEY_WORK = 1 / 64, 1 << 26
_PILOT_SHARE, _FEWEST_TRIALS = 1 / 512, 256
_STAGE_WORK, _STAGE_WORK_PER_EDGE = 1 << 21, 1000
_MOST_STAGED = 1 << 16  # edges. The stages together hold some 32 copies of each.


def tuned(popping: Candidate, core: Network, request: Request) -> Candidate:
    work = partial(_work, request=request)
    if not _LEAST_WORK < work(popping) < _HOPELESS_WORK:
        return popping
    best = _with_longer_pilot(popping, request)
    staging = MOST_STAGES * (_STAGE_WORK + _STAGE_WORK_PER_EDGE * core.graph.m)
    if work(best) > staging and core.graph.m <= _MOST_STAGED:
        hubs = with_pilot(unbiased.hub_popping(core, request.seed), core)
        best = min(best, _with_longer_pilot(hubs, request), key=work)
    balanced = with_pilot(unbiased.rebalanced(best.estimator, *_effort(best, _SURVEY_SHARE, request)), core)
    return min(best, _with_longer_pilot(balanced, request), key=work)


def _work(candidate: Candidate, request: Request) -> float:
    """That of the whole run."""
    estimator, pilot = candidate
    variance = (pilot.variance or 1 / (pilot.trials + 4)) * math.exp(2 * estimator.log_scale)
    return 2 * request.evidence * variance / request.eps**2 * pilot.work_each


def _effort(candidate: Candidate, share: float, request: Request) -> tuple[int, int]:
    """The size and the budget of a pilot. Its strata come in turn, so it should seldom be cut short."""
    allowed = min(share * _work(candidate, request), _MOST_SURVEY_WORK)
    size = max(math.ceil(allowed / candidate.pilot.work_each), _FEWEST_TRIALS)
    return size, math.ceil(8 * allowed) + _LEAST_WORK // 8


def _with_longer_pilot(candidate: Candidate, request: Request) -> Candidate:
    return candidate._replace(pilot=candidate.estimator.job.pilot(*_effort(candidate, _PILOT_SHARE, request)))
