import functools

import numpy as np
import pytest
from scipy import stats

import ferrospin as fs
from ferrospin._reliability.estimators.frequencies import chernoff_interval
from support.fit import FALSE_ALARM
from support.reliability import enumerated, random_network, small_problem

EDGES, FAILURE = random_network(2, 7, 4, [0.125, 0.25, 0.5, 0.75])
FAILING, DEMAND = np.array([0.1, 0.3, 0, 0, 0.2, 0, 0]), np.arange(7.0)


def true_chances(n, edges, failure, sources, vertex_failure):
    clusters, chances = enumerated(n, edges, failure, None, vertex_failure)[3:]
    fed = (clusters[:, :, None] == clusters[:, None, sources]).any(axis=2) & (clusters >= 0)
    return np.minimum(chances @ fed, 1)


def test_it_matches_enumeration_on_small_multigraphs():
    size = 4000
    for seed in range(60):
        n, edges, failure, which = small_problem(seed)
        sources, failing = which["terminals"] or [0], which["vertex_failure"]
        found = fs.served(fs.Graph(edges, n), failure, sources, size, vertex_failure=failing, rng=seed)
        truth, counts = (
            true_chances(n, edges, failure, sources, failing),
            np.round(found["vertices"].value * size),
        )
        tails = np.minimum(stats.binom.cdf(counts, size, truth), stats.binom.sf(counts - 1, size, truth))
        assert tails.min() > FALSE_ALARM / 1200, seed  # both tails of at most 600 vertices
        assert found["share"].value == pytest.approx(found["vertices"].value.mean())


@functools.cache
def repeats():
    graph, given = fs.Graph(EDGES), {"demand": DEMAND, "vertex_failure": FAILING}
    return [fs.served(graph, FAILURE, [0, 4], 1000, **given, rng=seed) for seed in range(200)]


def misses(truth):
    found, share = repeats(), truth @ DEMAND / DEMAND.sum()
    of_vertices = sum((each["vertices"].low > truth) | (each["vertices"].high < truth) for each in found)
    return of_vertices.max(), sum(not each["share"].low <= share <= each["share"].high for each in found)


@pytest.mark.slow
def test_intervals_miss_no_more_often_than_one_in_twenty():
    assert max(misses(true_chances(7, EDGES, FAILURE, [0, 4], FAILING))) <= 10


def test_control_sources_that_never_fail_are_rejected():
    wrong = true_chances(7, EDGES, FAILURE, [0, 4], FAILING * (np.arange(7) % 4 > 0))
    assert min(misses(wrong)) > stats.binom.isf(FALSE_ALARM, 200, 0.05)


@pytest.mark.parametrize("trials", [1, 7, 1000])
def test_chernoffs_interval_contains_clopper_and_pearsons(trials):
    counts = np.arange(trials + 1.0)
    low, high = chernoff_interval(counts, trials, np.log(40))
    assert (stats.binom.sf(counts - 1, trials, low)[1:] <= 0.025 + 1e-12).all()
    assert (stats.binom.cdf(counts, trials, high)[:-1] <= 0.025 + 1e-12).all()
    assert high[0] == pytest.approx(1 - 0.025 ** (1 / trials))


def test_what_is_certain_has_no_width():
    found = fs.served([("plant", "a"), ("a", "b"), ("x", "y")], [0, 0.5, 0.5], "plant", 100, rng=0)[
        "vertices"
    ]
    assert found.low[:2].tolist() == [1, 1]
    assert found.high[3:].tolist() == [0, 0]
    assert found.low[2] < found.value[2] < found.high[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sources": []}, "sources is empty"),
        ({"sources": [9]}, "sources names 9"),
        ({"size": 0}, "size"),
        ({"size": 10**18}, "could not end in a day"),
        ({"demand": 0}, "demand is 0 at every vertex"),
        ({"demand": {1: -2}}, "0 or more, but is -2.0 at the vertex 1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        fs.served(EDGES, 0.1, **{"sources": [0], **arguments})
