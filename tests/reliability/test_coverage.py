"""Over 200 seeds, with no exact shortcut, intervals and values miss no more often than delta allows."""

import math

import numpy as np
import pytest
from scipy import stats

import ferrospin as fs
from support.fit import FALSE_ALARM
from support.reliability import grid, holds, random_network, sampled, true_reliability

REPEATS, EPS, DELTA = 200, 0.3, 0.05
ALLOWED = stats.binom.isf(FALSE_ALARM, REPEATS, DELTA)
EDGES, FAILURE = random_network(2, 7, 6, [0.125, 0.25, 0.5, 0.75])
GRAPH = fs.Graph(EDGES)


def misses(run, truth):
    found = [run(seed) for seed in range(REPEATS)]
    assert not any(each.exact for each in found)
    return sum(not holds(each, math.log(truth)) or abs(each.value / truth - 1) > EPS for each in found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "complement", "scale"),
    [
        ("monte-carlo", False, 1),
        ("monte-carlo", True, 1),
        ("cluster-popping", False, 1.25),
        ("cluster-popping", True, 0.5),
        ("disjoint-paths", True, 0.5),
        ("disjoint-paths", True, 2**-40),
        ("merge-process", True, 2**-40),
        (None, True, 0.25),
    ],
)
def test_proven_intervals(method, complement, scale):
    truth = true_reliability(7, EDGES, scale * FAILURE)

    def run(seed):
        return sampled(GRAPH, scale * FAILURE, method, complement, EPS, DELTA, seed)

    assert misses(run, float(1 - truth if complement else truth)) <= DELTA * REPEATS


@pytest.mark.slow
def test_the_papers_method():
    edges, failure = random_network(3, 3, 2, [0.25, 0.5])
    truth = float(true_reliability(3, edges, failure))
    assert (
        misses(lambda seed: fs.reliability(edges, failure, EPS, DELTA, "paper", rng=seed), truth) <= ALLOWED
    )


def test_control_an_estimate_that_is_off_by_eps_is_rejected():
    truth = float(true_reliability(7, EDGES, FAILURE)) * (1 + EPS)
    assert (
        misses(lambda seed: sampled(GRAPH, FAILURE, "monte-carlo", False, EPS, DELTA, seed), truth) > ALLOWED
    )


def test_the_standard_error_is_the_spread_of_the_values():
    found = [sampled(GRAPH, FAILURE, "monte-carlo", rng=seed) for seed in range(100)]
    spread = np.std([each.value for each in found], ddof=1)
    assert spread == pytest.approx(np.mean([each.stderr for each in found]), rel=0.4)


@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize("eps", [0.5, 0.02])
def test_the_interval_is_as_narrow_as_asked(complement, eps):
    found = sampled(grid(5), 0.3, None, complement, eps)
    assert found.value / (1 + eps) <= found.low <= found.value <= found.high <= found.value * (1 + eps)


def test_a_first_hit_after_thousands_of_misses_does_not_stall_the_rule():
    # About one trial in 4,000 is 1, and 60,000 trials are enough.
    found = fs.reliability(fs.lattice((20, 20, 20)), 0.3, rng=1)
    assert found.log_value == pytest.approx(8000 * math.log1p(-(0.3**6)), abs=0.2)
