"""Cluster popping over the hubs alone, and with its trials rebalanced. Each check errs with FALSE_ALARM."""

import math

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reliability import solver
from ferrospin._reliability.estimators import cheapest, unbiased
from ferrospin._reliability.log_scale import log_reliability
from ferrospin._reliability.reduce import core as exact
from ferrospin._reliability.request import ask
from support.fit import FALSE_ALARM
from support.reliability import grid, holds, ranked_core


def popped(failure, monkeypatch, wrong=False):
    """The estimate, on a grid that takes several stages, and the logarithm of the truth."""
    truth, core = fs.reliability(grid(9), failure).log_value, ranked_core(grid(9).edges, failure)
    monkeypatch.setattr(exact, "_STATES", 0)
    request = ask(log_reliability, 0.1, FALSE_ALARM, 0, 1, False)
    hubs = unbiased.hub_popping(core, request.seed)
    assert hubs.log_scale < unbiased.cluster_popping(core, request.seed).log_scale - 0.5
    balanced = unbiased.rebalanced(hubs, 2000, 1 << 22)
    if wrong:
        balanced.job.arguments[-1][:] = balanced.job.arguments[-1].min()
    return solver.sample(cheapest.with_pilot(balanced, core), -math.inf, request), truth


@pytest.mark.parametrize("failures", [[0.5], [0.2, 0.9], [0.001, 0.99]])
def test_the_stages_multiply_to_the_reliability(failures, monkeypatch):
    assert holds(*popped(np.random.default_rng(1).choice(failures, 144), monkeypatch))


def test_control_trials_that_are_rebalanced_and_not_reweighted_are_rejected(monkeypatch):
    assert not holds(*popped(0.5, monkeypatch, wrong=True))
