"""Proven intervals for the means of many trials from 0 to 1 at once.

If independent trials lie in [0, 1] and their means average to m, then the mean x of N of them is beyond any
given y, on one side, with chance at most exp(-N D(y, m)), where D is the relative entropy of two coins
(Hoeffding, 1963). So the m with N D(x, m) <= evidence miss the truth with chance at most 2 exp(-evidence).
"""

import math

import numpy as np

from ferrospin._reliability.estimators.batches import Sums
from ferrospin._reliability.network import Floats


def chernoff_interval(totals: Floats, trials: int, evidence: float) -> tuple[Floats, Floats]:
    distinct, place = np.unique(np.clip(totals / trials, 0, 1), return_inverse=True)
    mean = np.stack([distinct, distinct])
    inside, outside = mean, np.stack([np.zeros(len(distinct)), np.ones(len(distinct))])
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(60):
            middle = (inside + outside) / 2
            terms = [mean * np.log(mean / middle), (1 - mean) * (np.log1p(-mean) - np.log1p(-middle))]
            holds = trials * np.nansum(terms, axis=0) <= evidence
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    return outside[0, place], outside[1, place]


def mean_interval(seen: Sums, delta: float) -> tuple[float, float]:
    """For one mean: the tighter of Chernoff's and the empirical Bernstein bound, each at delta / 2.

    The second is Maurer and Pontil's (2009), and is the better where trials vary little.
    """
    low, high = chernoff_interval(np.array([seen.total]), seen.trials, math.log(4 / delta))
    evidence, freedom = math.log(8 / delta), seen.trials - 1
    reach = math.sqrt(2 * seen.variance * evidence / freedom) + 7 * evidence / (3 * freedom) if freedom else 1
    return max(float(low[0]), seen.mean - reach), min(float(high[0]), seen.mean + reach)
