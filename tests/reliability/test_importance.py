"""Each sampled check has the false-alarm rate FALSE_ALARM, unless it counts misses."""

import math

import networkx as nx
import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reliability.estimators import cheapest, pivot_counts
from support.data import data_file
from support.fit import FALSE_ALARM
from support.graphs import complete
from support.reliability import enumerated, grid, small_problem, without_the_frontier

# A wheel, with one edge doubled, one in series, and a bridge.
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 0), (4, 1), (4, 2), (4, 5), (5, 3), (0, 1), (2, 6)]
MIXED = np.array([0.5, 1, 0.2, 0.3, 0.6, 0.1, 0.4, 0.2, 0.3, 0.7, 0.5])
BETWEEN = {"terminals": [0, 2], "vertex_failure": [0, 0.2, 0, 0, 0.1, 0, 0]}
CASES = {
    "monte-carlo": (MIXED, {"terminals": [0, 6], "vertex_failure": 0.1}),
    "disjoint-paths": (1e-5 * MIXED * (MIXED != 0.4), {**BETWEEN, "vertex_failure": {1: 2e-6, 4: 1e-6}}),
    "cluster-popping": (1 - (1 - MIXED) / 30, {}),
    "splitting": (1 - (1 - MIXED) / 30, BETWEEN),
}


def truth_of(failure, which):
    failing = which.get("vertex_failure", 0)
    failing = [failing.get(v, 0) for v in range(7)] if isinstance(failing, dict) else failing
    return enumerated(7, EDGES, failure, which.get("terminals"), failing)[2]


def covers(found, truth, eps):
    inside = (found.low <= truth * (1 + 1e-9)) & (truth <= found.high * (1 + 1e-9))
    return inside.all() and np.abs(found.value - truth).max() <= eps * truth.max()


def test_it_matches_enumeration_on_small_multigraphs():
    for seed in range(200):
        n, edges, failure, which = small_problem(
            seed, [(0, 1, 0.1, 0.5, 1e-9, 0.9), (0.3, 1e-5, 0.6)][seed % 4 == 0]
        )
        found, truth = (
            fs.importance(fs.Graph(edges, n), failure, **which),
            enumerated(n, edges, failure, **which)[2],
        )
        assert found.exact
        assert found.value == pytest.approx(truth, rel=1e-9, abs=1e-13 * truth.max(initial=0)), seed


def test_it_is_the_difference_of_two_reliabilities_on_a_grid():
    graph, which = grid(6), {"terminals": [0, 20, 35], "vertex_failure": 0.05}
    failure = np.random.default_rng(0).uniform(0.05, 0.6, graph.m)
    found = fs.importance(graph, failure, **which)
    for e in range(0, graph.m, 7):
        ends = [
            fs.reliability(graph, np.where(np.arange(graph.m) == e, p, failure), **which).value
            for p in (0, 1)
        ]
        assert found.value[e] == pytest.approx(ends[0] - ends[1], abs=1e-13)


def test_it_survives_underflow_at_both_ends():
    assert fs.importance(complete(5), 1e-200).log_value == pytest.approx(
        [math.log(2) - 600 * math.log(10)] * 10
    )
    assert fs.importance(grid(501, 1), 0.9).log_value == pytest.approx([-499 * math.log(10)] * 500)


@pytest.fixture
def sample(monkeypatch):
    """Runs a case by its own method."""
    without_the_frontier(monkeypatch)

    def run(method, eps, delta, seed):
        if method in ("cluster-popping", "splitting"):
            monkeypatch.setattr(cheapest, "often_joined", lambda *_: None)
            monkeypatch.setattr(pivot_counts, "_CONVINCING", math.inf)
        failure, which = CASES[method]
        found = fs.importance(EDGES, failure, eps, delta, rng=seed, **which)
        assert (found.method, found.proven, found.exact) == (method, method != "splitting", False)
        return found

    return run


@pytest.mark.filterwarnings("ignore:.*splitting seldom")
@pytest.mark.parametrize("method", CASES)
def test_each_sampler_finds_the_truth_and_not_a_slightly_wrong_one(method, sample):
    found, truth = sample(method, 0.05, FALSE_ALARM, 0), truth_of(*CASES[method])
    assert covers(found, truth, 0.05)
    assert not covers(found, 1.12 * truth, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["monte-carlo", "disjoint-paths", "cluster-popping"])
def test_all_intervals_hold_together_as_often_as_delta_allows(method, sample):
    truth = truth_of(*CASES[method])
    assert sum(not covers(sample(method, 0.5, 0.05, seed), truth, 0.5) for seed in range(200)) <= 10


def test_control_counting_without_undoing_the_raised_failures_is_rejected(sample, monkeypatch):
    pivots = pivot_counts._pivots
    monkeypatch.setattr(pivot_counts, "_pivots", lambda _, drawn, *rest: pivots(drawn, drawn, *rest))
    assert not covers(
        sample("disjoint-paths", 0.05, FALSE_ALARM, 0), truth_of(*CASES["disjoint-paths"]), 0.05
    )


@pytest.mark.parametrize("failure", [0, 1])
def test_a_wide_graph_whose_fate_is_sealed_has_no_important_edge(failure):
    found = fs.importance(grid(20), failure)
    assert found.exact
    assert not found.value.any()


def test_the_power_grid_is_ranked_with_intervals_that_exclude_0():
    power = fs.read_graph(data_file("out.opsahl-powergrid"))
    found = fs.importance(power, 0.001, delta=FALSE_ALARM, rng=0)
    bridges = {frozenset(pair) for pair in nx.bridges(power.to_networkx())}
    is_bridge = np.array(
        [frozenset(power.labels[v] for v in ends) in bridges for ends in power.edges.tolist()]
    )
    assert found.proven
    assert found.low[is_bridge].min() > 10 * found.high[~is_bridge].max()
    assert (found.low[~is_bridge] > 0).mean() > 0.3
