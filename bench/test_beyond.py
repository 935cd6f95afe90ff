"""Models that are no ferromagnets: the cost of rejection, and the wait for a refusal."""

import time

import numpy as np
import pytest
from harness.timing import timed

import ferrospin as fs
from support.seams import antiperiodic
from support.torus import CRITICAL


def test_antiperiodic(beside, quick):
    side, size = (32, 20) if quick else (64, 200)
    periodic = fs.Ising(fs.lattice((side, side)), coupling=CRITICAL)

    def run(seed):  # a new model each time, so that the pilot counts
        assert fs.sample(antiperiodic(side, CRITICAL), size, rng=seed).engine == "rejection"

    beside(run, lambda: timed(fs.sample, periodic, size, rng=1)[0] / size, 3, size)


def test_refusal(record):
    def measure():
        graph = fs.lattice((8, 8, 8))
        model = fs.Ising(graph, coupling=np.random.default_rng(1).choice([-1, 1], graph.m), temperature=2)
        began = time.process_time()
        with pytest.raises(fs.NotCoalescedError, match="mcmc"):
            fs.sample(model)
        return {"seconds": time.process_time() - began}

    record(measure)
