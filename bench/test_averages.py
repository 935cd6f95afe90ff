"""Averages from `estimate` against those from the peers' Wolff chains. Efficiency is 1 / (variance x time).

Our time is that of whole calls, with their pilots and exact starts, and our variance is that between
independent chains. The peers get their burn-in and set-up for nothing. Their variance comes from batch means
of mcising's chain, measured after every cluster, by the better of m² and the cluster's size. Batches are
finite, which errs in their favour. pyalps runs the same chain and keeps too little of its series, so it gets
that variance for each cluster, and its own time.
"""

import functools
import math

import numpy as np
import pytest
from harness import alps
from harness.timing import timed
from yardstick.yardstick import CRITICAL_2D, CRITICAL_3D

import ferrospin as fs

#: The shape, the coupling, and how many long chains, default chains and batches each round has.
CASES = {
    "64x64": ((64, 64), CRITICAL_2D, 60, 150, 150),
    "256x256": ((256, 256), CRITICAL_2D, 14, 32, 30),
    "16x16x16": ((16, 16, 16), CRITICAL_3D, 60, 120, 80),
    "32x32x32": ((32, 32, 32), CRITICAL_3D, 14, 32, 30),
}
ROUNDS = 4
LONG = 512  # sweeps
BATCH = 40  # flips of each spin, which is over twenty autocorrelation times
NAMES = ("susceptibility", "binder")


def ours(shape, coupling, size, seed, **options):
    """The variance of each result times the seconds that it took, and the results."""
    seconds, found = timed(
        fs.estimate, fs.Ising(fs.lattice(shape), coupling=coupling), size, rng=seed, **options
    )
    return [found[name].stderr ** 2 * seconds for name in NAMES], [found[name].value for name in NAMES]


class Mcising:
    def __init__(self, shape, coupling):
        kind = {2: "square", 3: "cubic"}[len(shape)]
        self._chain = pytest.importorskip("mcising").IsingSimulation(shape[0], 1, 0, 0, 0, 1, "wolff", kind)
        self._sweep, self._n = (
            functools.partial(self._chain.sweep, temperature=1 / coupling),
            math.prod(shape),
        )
        self._chain.set_spins(np.ones(self._n, np.int8))
        self._sweep(200)
        self.clusters = round(BATCH * self._n * 400 / self._sweep(400)[0])

    def batch(self):
        """The means of the cluster's size, n m² and n² m⁴."""
        size, m = np.transpose(
            [(self._sweep()[0], self._chain.magnetization()) for _ in range(self.clusters)]
        )
        return size.mean(), self._n * np.mean(m**2), self._n**2 * np.mean(m**4)


def batch_variances(batches):
    """Of the susceptibility and the Binder cumulant of one batch, and their values."""
    (size, square, fourth), (_, mean_square, mean_fourth) = batches.T, batches.mean(axis=0)
    ratio = mean_fourth / mean_square**2 / 3
    binder = ratio * (fourth / mean_fourth - 2 * square / mean_square)
    return np.array([min(size.var(ddof=1), square.var(ddof=1)), binder.var(ddof=1)]), [mean_square, 1 - ratio]


@pytest.mark.parametrize("name", CASES)
def test_efficiency(record, quick, name):
    pytest.importorskip("pyalps")
    shape, coupling, *counts = CASES[name]
    long_chains, short_chains, count = (max(each // 8, 3) if quick else each for each in counts)
    peer, rounds = Mcising(shape, coupling), 1 if quick else ROUNDS

    def measure():
        long, short, batches, seconds = [], [], [], 0
        for seed in range(rounds):
            long.append(ours(shape, coupling, long_chains, seed, sweeps=LONG))
            spent, found = timed(lambda: [peer.batch() for _ in range(count)])
            batches, seconds = batches + found, seconds + spent
            short.append(ours(shape, coupling, short_chains, rounds + seed))
        steps = (4, 4 + count * peer.clusters // 10)
        idle, busy = (alps.run(shape, coupling, "cluster", each, 1, discard=10).seconds for each in steps)
        batch = {"mcising": seconds / len(batches), "pyalps": (busy - idle) / (count / 10)}
        variances, theirs = batch_variances(np.array(batches))
        (long_cost, values), (short_cost, _) = np.mean(long, axis=0), np.mean(short, axis=0)
        assert values == pytest.approx(theirs, rel=0.3 if quick else 0.05)
        best = variances * min(batch.values())
        return {
            "peer": min(batch, key=batch.get),
            "susceptibility": best[0] / long_cost[0],
            "binder": best[1] / long_cost[1],
            "default": best[0] / short_cost[0],
            "error": math.sqrt(2 / (rounds * (long_chains - 1)) + 2 / len(batches)),
            **{f"{peer}_flip": each / BATCH / math.prod(shape) for peer, each in batch.items()},
        }

    record(measure)
