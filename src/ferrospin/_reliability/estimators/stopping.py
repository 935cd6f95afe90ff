"""A proven interval for the mean of bounded trials, and the rule that stops when it is narrow enough.

If Y >= -1 and 0 <= s < 1, then exp(s Y - psi(s) Y²) <= 1 + s Y, with psi(s) = -s - log(1 - s) (Fan, Grama
and Liu, 2015). So the product of exp(s (Y - E Y) - psi(s) Y²) over independent trials is a supermartingale,
and by Ville's inequality it *ever* reaches 2 / delta with chance at most delta / 2. That bounds the mean
from one side at all times together, so stopping on it costs nothing. Y is the trial, shifted and scaled.
The shift and the stake s may depend on earlier batches: they decide how soon the rule stops, and never
whether it is right. A stratified batch's trials may differ in mean, since only the sum of the means enters.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ferrospin._parallel.kernels import closing
from ferrospin._reliability.estimators.batches import NO_TRIALS, Batches, Sums, growing_parts
from ferrospin._reliability.request import Request

_LARGEST_STAKE = 0.9


class Interval(NamedTuple):
    value: float
    low: float
    high: float
    stderr: float


class _LowerBound:
    """On the mean of ``sign`` times a trial, which is at least ``floor``."""

    def __init__(self, sign: int, floor: float, evidence: float) -> None:
        self._sign, self._floor = sign, floor
        self._gain, self._staked = -evidence, 0.0

    def add(self, batch: Sums, centre: float, variance: float, before: int, margin: float) -> None:
        """Stake what would be best for ruling out a mean ``margin`` below ``centre``."""
        # A smaller reach would be valid, but one rare large trial would then lose more than all others gain.
        reach = max(self._sign * centre - self._floor, 1.0)
        variance += reach**2 / (4 * (before + 1))
        stake = min(margin * reach / (variance + margin * reach), _LARGEST_STAKE)
        spread = max(0.0, batch.squares - 2 * centre * batch.total + batch.trials * centre**2) / reach**2
        self._gain += stake / reach * self._sign * batch.total + (stake + math.log1p(-stake)) * spread
        self._staked += stake / reach * batch.trials

    @property
    def bound(self) -> float:
        return max(self._floor, self._gain / self._staked)


def sample_mean(
    job: Batches,
    lowest: float,
    work_each: float,
    measure: Callable[[float], float],
    tolerance: float,
    request: Request,
) -> Interval:
    """The mean of trials in [lowest, 1], once its monotone ``measure`` is known within ``tolerance``."""
    evidence = request.evidence
    below, above = _LowerBound(1, lowest, evidence), _LowerBound(-1, -1, evidence)
    seen = NO_TRIALS
    with closing(request.run(job, growing_parts(work_each))) as batches:
        while True:
            centre = (seen.total + (lowest + 1) / 2) / (seen.trials + 1)
            variance = seen.variance if seen.trials else 0.0
            down, up = (_margin(measure, centre, edge - centre, tolerance) for edge in (lowest, 1))
            if seen.trials:
                needed = evidence * ((1 - centre) / up + 2 * variance / up**2)
                request.check_work(needed, seen.work_each)
            batch = next(batches)
            below.add(batch, centre, variance, seen.trials, down)
            above.add(batch, centre, variance, seen.trials, up)
            seen = seen.plus(batch)
            low, high = min(below.bound, seen.mean), max(-above.bound, seen.mean)
            if all(abs(measure(end) - measure(seen.mean)) <= tolerance for end in (low, high)):
                # Trials that all agree do not show that there is no variance.
                return Interval(
                    seen.mean, low, high, math.sqrt((seen.variance + 1 / seen.trials) / seen.trials)
                )


def _margin(measure: Callable[[float], float], centre: float, room: float, tolerance: float) -> float:
    """About how far into the signed ``room`` the mean can go before its measure moves by ``tolerance``."""
    here = measure(centre)
    near, far = -64.0, 0.0
    for _ in range(11):
        middle = (near + far) / 2
        if abs(measure(centre + room * 2**middle) - here) <= tolerance:
            near = middle
        else:
            far = middle
    return abs(room) * math.pow(2, near)
