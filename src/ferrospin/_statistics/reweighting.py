"""Multi-histogram reweighting (Ferrenberg and Swendsen, 1989), with a jackknife over groups of chains.

Run k drew states with weights exp(-beta_k x), for a level x of 0 or more. All runs are of one length, and
the same group is left out of all at once, so they stay so.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ferrospin._statistics.histograms import Histogram
from ferrospin._statistics.intervals import Floats

# Bhattacharyya's overlap of two runs, squared, must pass the first plus the second over their length.
# For long runs of normal levels, that is a distance of 4.9 standard deviations.
_LEAST_OVERLAP, _FEWEST_SHARED = 1 / 400, 10
# Beyond the runs, the effective number of measurements must stay above this share of one run's, which for
# normal levels is 0.8 standard deviations; and a state that was never seen must not weigh more than this.
_LEAST_EFFECTIVE, _MOST_UNSEEN = 0.5, 0.005
_MOST_STEPS, _TOLERANCE = 50, 1e-6  # of Newton's method, which ends within the square of its last step


def linked(runs: Sequence[Histogram], betas: Floats) -> Iterator[slice]:
    """The stretches of neighbours that overlap enough to be pooled. ``betas`` must be in order."""
    ends = [0]
    for k in range(1, len(runs)):
        pair, step = runs[k - 1 : k + 1], betas[k] - betas[k - 1]
        least = math.log(_LEAST_OVERLAP + _FEWEST_SHARED / runs[k].counts.sum())
        if sum(_halfway(pair, step)) < least or abs(step) * max(run.blur for run in pair) > 1:
            ends.append(k)
    return itertools.starmap(slice, itertools.pairwise([*ends, len(runs)]))


def _halfway(pair: Sequence[Histogram], step: float) -> list[float]:
    """log Z halfway between two runs, less log Z of each, judged from that one alone."""
    found = []
    for run, change in zip(pair, (step / 2, -step / 2), strict=True):
        counts = run.counts
        seen = counts > 0
        found.append(np.logaddexp.reduce(np.log(counts[seen] / counts.sum()) - change * run.levels[seen]))
    return found


class Pool:
    """Runs that overlap. Each result comes first from all chains, and then without each group in turn."""

    def __init__(self, runs: Sequence[Histogram], betas: Floats, jump: float) -> None:
        """A state that no chain saw may lie ``jump`` beyond those that were seen."""
        seen = np.concatenate([run.levels for run in runs])
        self._runs, self._length = runs, runs[0].counts.sum()
        self._levels = np.unique([*seen, seen.max() + jump, min(max(seen.min() - jump, 0), seen.min())])
        self._heights = self._levels - max(self._levels[0], 0)
        counts = self._merged(np.zeros(0, np.intp))[..., 0]
        self._counts = counts[0]

        steps = (_halfway(runs[k : k + 2], step) for k, step in enumerate(np.diff(betas)))
        guess = np.cumsum([0.0, *(second - first for first, second in steps)])
        guess -= (betas - betas[0]) * max(self._levels[0], 0)
        logs = guess[:, None] - betas[:, None] * self._heights
        self._log_mixture = np.logaddexp.reduce(logs, axis=0)
        shares = np.exp(logs - self._log_mixture)
        whole = _balance(shares, counts[0], np.ones(len(runs)))
        self._mixtures = np.array([whole, *(_balance(shares, rest, whole) for rest in counts[1:])]) @ shares

    def means(self, betas: Floats, columns: NDArray[np.intp]) -> Floats:
        """By replicate, beta and column."""
        sums = self._weights(betas) @ (self._merged(columns) / self._mixtures[..., None])
        means: Floats = self._runs[0].origin[columns] + sums[..., 1:] / sums[..., :1]
        return means

    def reaches(self, betas: Floats) -> NDArray[np.bool_]:
        """Whether the runs can speak for each of some betas that lie outside them."""
        with np.errstate(all="ignore"):
            weights = self._weights(betas) / self._mixtures[0]
            weights /= (weights @ self._counts)[:, None]
            effective, unseen = 1 / (weights**2 @ self._counts), np.maximum(weights[:, 0], weights[:, -1])
        enough = effective >= _LEAST_EFFECTIVE * self._length
        return np.asarray(enough & (unseen >= 0) & (unseen <= _MOST_UNSEEN + 2 / self._length))

    def _weights(self, betas: Floats) -> Floats:
        logs = -betas[:, None] * self._heights - self._log_mixture
        weights: Floats = np.exp(logs - logs.max(axis=1, keepdims=True))
        return weights

    def _merged(self, columns: NDArray[np.intp]) -> Floats:
        """The sums of all runs: by replicate, level, and then the count followed by the columns."""
        first = self._runs[0]
        merged = np.zeros((1 + len(first.sums), len(self._levels), 1 + len(columns)))
        for run in self._runs:
            sums = run.sums[..., np.append(0, 1 + columns)]
            sums[..., 1:] += sums[..., :1] * (run.origin - first.origin)[columns]
            merged[1:, np.searchsorted(self._levels, run.levels)] += sums
        np.subtract(merged.sum(axis=0), merged, out=merged)
        return merged


def _balance(shares: Floats, counts: Floats, factors: Floats) -> Floats:
    """Factors for the runs' ``shares`` of each level, by which every run gets as many measurements."""
    runs, counts = len(factors), counts * (len(factors) / counts.sum())
    for _ in range(_MOST_STEPS if runs > 1 else 0):
        split = factors[:, None] * shares / (factors @ shares)
        got = split @ counts
        # A common factor changes nothing, and adding a constant to the matrix rules it out.
        hessian = np.diag(got + 1e-12) - (split * counts) @ split.T + 1 / runs
        step = np.linalg.solve(hessian, 1 - got)
        longest = np.abs(step).max()
        factors = factors * np.exp(step / max(longest, 1))
        if longest < _TOLERANCE:
            break
    return factors
