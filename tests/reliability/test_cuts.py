import math

import networkx as nx
import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reliability.estimators import cut_bounds as cuts
from ferrospin._reliability.log_scale import log_unreliability
from support.fit import FALSE_ALARM as DELTA
from support.graphs import complete
from support.reliability import complete_unreliability, grid, holds, log_of, random_network, ranked_core


@pytest.mark.parametrize("seed", range(20))
def test_the_least_cut_is_just_below_stoer_and_wagners(seed):
    edges, failure = random_network(seed, 12, 25, [1e-3, 0.1, 0.5, 0.99])
    # Two such halves make a smallest cut that is often not a vertex's.
    both = np.vstack([edges, np.array(edges) + 12, [[0, 12], [3, 17]]])
    core = ranked_core(both, np.concatenate([failure, failure, [0.3, 0.01 * (seed + 1)]]))
    truth, _ = nx.stoer_wagner(fs.Graph(core.graph.edges, weights=core.capacity).to_networkx())
    assert truth - 0.0501 <= cuts.least_cut(core) <= truth


@pytest.mark.parametrize("failures", [[0.9], [0.3], [0.01, 0.02], [1e-20]])
@pytest.mark.parametrize("extra", [0, 10, 60])
def test_both_bounds_hold_the_exact_value(failures, extra, monkeypatch):
    monkeypatch.setattr(cuts, "_SPECTRAL_DEGREE", 0)
    edges, failure = random_network(extra, 8, extra, failures)
    truth = fs.unreliability(edges, failure).log_value
    bounds = list(cuts.cut_bounds(ranked_core(edges, failure)))
    assert len(bounds) == 2
    for _, low, high in bounds:
        assert log_unreliability(low) - 1e-9 <= truth <= log_unreliability(high) + 1e-9


@pytest.mark.parametrize("failure", [0.875, 0.75, 0.5, 2.0**-40])
def test_complete_graphs_against_gilberts_recursion(failure):
    found = fs.unreliability(complete(30), failure, delta=DELTA, rng=0)
    assert holds(found, log_of(complete_unreliability(30, failure)))


def chance_of_isolation(graph, failure):
    degrees = np.bincount(graph.edges.ravel())
    return np.logaddexp.reduce(degrees * math.log(failure))


@pytest.mark.parametrize(
    ("make", "failure", "method"),
    [
        (lambda: grid(100), 1e-14, "disjoint-paths"),
        (lambda: fs.lattice((12, 12, 12)), 1e-80, "disjoint-paths"),
        (lambda: fs.Graph.from_networkx(nx.random_regular_graph(20, 300, 0)), 1e-3, "cut-bounds"),
        (lambda: fs.Graph.from_networkx(nx.gnp_random_graph(200, 0.3, 0)), 0.5, "cut-bounds"),
    ],
)
def test_large_graphs_that_fail_by_losing_one_vertex(make, failure, method):
    graph = make()
    found = fs.unreliability(graph, failure, delta=DELTA, rng=0)
    assert (found.method, found.proven) == (method, True)
    assert found.log_value == pytest.approx(chance_of_isolation(graph, failure), abs=0.05)


@pytest.mark.parametrize("half", [fs.lattice((14, 14)), fs.Graph(complete(40))], ids=["tori", "cliques"])
def test_a_bottleneck_that_no_degree_reveals(half):
    links = [[v, half.n + v] for v in (0, 7, half.n // 2 + 3)]
    found = fs.unreliability(np.vstack([half.edges, half.edges + half.n, links]), 1e-10, 0.1, DELTA, rng=0)
    assert holds(found, math.log(1e-30) + 1e-8)
    assert found.high < 1.25 * found.low


def test_bounds_closer_than_a_float_can_tell_still_hold():
    # An isolated vertex is all but 1e-17 of the answer.
    found = fs.unreliability(complete(64), 0.5, eps=1e-9)
    assert found.method == "cut-bounds"
    assert found.low < 64 * 2.0**-63 < found.high
