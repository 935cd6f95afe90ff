"""Terminals and failing vertices. Each sampled check has the false-alarm rate FALSE_ALARM."""

import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ferrospin as fs
from ferrospin._parallel.jobs import finish
from ferrospin._reliability.estimators import unbiased, waypoints
from support.data import data_file
from support.fit import FALSE_ALARM
from support.graphs import complete, cycle
from support.known_networks import BETWEEN_TWO, GRAPHS
from support.reliability import (
    ESTIMATORS,
    as_network,
    enumerated,
    grid,
    holds,
    random_network,
    sampled,
    small_problem,
    true_reliability,
)

TRIANGLE = cycle(3)
EDGES, FAILURE = random_network(2, 7, 6, [0.125, 0.25, 0.5, 0.75])
FAILING = np.array([0, 0.3, 0.1, 0, 0.2, 0, 0])
REPEATS, EPS, DELTA = 200, 0.3, 0.05


def test_the_two_oracles_agree():
    assert enumerated(7, EDGES, FAILURE)[0] == pytest.approx(float(true_reliability(7, EDGES, FAILURE)))
    assert enumerated(3, TRIANGLE, 0.5, [0, 1], 0.1)[1] == pytest.approx(0.503875)


def test_both_answers_match_enumeration_on_small_multigraphs():
    for seed in range(200):
        n, edges, failure, which = small_problem(seed)
        found = [call(fs.Graph(edges, n), failure, **which) for call in (fs.reliability, fs.unreliability)]
        assert all(each.exact for each in found)
        truth = enumerated(n, edges, failure, **which)[:2]
        assert [each.value for each in found] == pytest.approx(truth, rel=1e-10, abs=0), seed


@pytest.mark.slow
@pytest.mark.parametrize(("name", "terminals", "failure", "truth"), BETWEEN_TWO)
def test_known_values_exactly_and_by_each_method_for_rare_failures(name, terminals, failure, truth):
    graph = GRAPHS[name]()
    found = fs.unreliability(graph, failure, terminals=terminals)
    assert found.exact
    assert found.value == pytest.approx(truth, rel=3e-9, abs=0)
    for method, eps in ("disjoint-paths", 0.05), ("merge-process", 0.9):
        found = sampled(graph, failure, method, True, eps, FALSE_ALARM, terminals=terminals)
        assert holds(found, math.log(truth))
        assert found.value == pytest.approx(truth, rel=eps, abs=0)


def test_long_parallel_paths_keep_their_digits_at_both_ends():
    length = 2000
    ways = [[0, *range(2 + k * (length - 1), 2 + (k + 1) * (length - 1)), 1] for k in range(4)]
    edges = [edge for way in ways for edge in nx.utils.pairwise(way)]
    rare = fs.unreliability(edges, 1e-200, terminals=[0, 1])
    assert rare.log_value == pytest.approx(4 * math.log(length * 1e-200), rel=1e-12)
    tiny = fs.reliability(edges, 0.9, terminals=[0, 1])
    assert tiny.exact
    assert tiny.log_value == pytest.approx(math.log(4) - length * math.log(10), rel=1e-12)


@pytest.mark.parametrize("method", ["monte-carlo", "disjoint-paths", "merge-process"])
def test_trials_stay_in_bounds_on_four_paths_of_ten_edges(method):
    # The least cut between the terminals would not bound the merge process here.
    edges = [edge for k in range(4) for edge in nx.utils.pairwise([0, *range(2 + 9 * k, 11 + 9 * k), 1])]
    estimator = ESTIMATORS[method](as_network(edges, 0.1, terminals=[0, 1]).ranked(), (1, 2))
    values = [finish(estimator.job(range(k, k + 1))).total for k in range(500)]
    assert 0 <= min(values) <= max(values) <= 1
    found = sampled(edges, 0.1, method, True, 0.1, FALSE_ALARM, terminals=[0, 1])
    assert holds(found, 4 * math.log(1 - 0.9**10))


def misses(method, complement, scale, failing, wrong=1.0):
    failure = 1 - (1 - FAILURE) / 8 if method == "splitting" else scale * FAILURE
    which = {"terminals": [0, 3, 5], "vertex_failure": scale * FAILING * failing}
    truth = wrong * enumerated(7, EDGES, failure, **which)[complement]
    graph = fs.Graph(EDGES)
    found = [
        sampled(graph, failure, method, complement, EPS, DELTA, seed, **which) for seed in range(REPEATS)
    ]
    assert all(each.proven == (method != "splitting") and not each.exact for each in found)
    return sum(not holds(each, math.log(truth)) or abs(each.value / truth - 1) > EPS for each in found)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        ("monte-carlo", False, 1, True),
        ("disjoint-paths", True, 0.5, False),
        ("disjoint-paths", True, 2**-40, True),
        ("merge-process", True, 2**-40, False),
        ("splitting", False, 1, True),
    ],
    ids=str,
)
def test_intervals_miss_no_more_often_than_delta_allows(case):
    assert misses(*case) <= DELTA * REPEATS


def test_control_a_truth_that_is_off_by_eps_is_rejected():
    assert misses("disjoint-paths", True, 2**-40, True, 1 + EPS) > stats.binom.isf(
        FALSE_ALARM, REPEATS, DELTA
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_waypoints_give_the_same_mean(seed):
    edges, failure = random_network(seed, 8, 5, [0, 0.02, 0.05, 0.3][seed % 2 :])
    which = {
        "terminals": [0, 4, 6][: 2 + seed % 2],
        "vertex_failure": [0, 0.1, 0.02, 0.1, 0, 0.05, 0, 0.1] if seed % 3 != 1 else 0,
    }
    core = as_network(edges, failure, **which).ranked()
    tree = waypoints.spine(core)
    for chosen in tree, tree + sorted(set(range(core.graph.n)) - set(tree)):
        estimator = unbiased.disjoint_routes(waypoints._routes(core, chosen, -math.inf), (seed, 0))
        hits = round(finish(estimator.job(range(50_000))).total)
        chance = enumerated(8, edges, failure, **which)[1] / math.exp(estimator.log_scale)
        assert stats.binomtest(hits, 50_000, min(chance, 1)).pvalue > FALSE_ALARM
        wrong = chance * (1 - 8 / math.sqrt(50_000 * chance))  # the control, 8 deviations off
        assert stats.binomtest(hits, 50_000, max(wrong, 0)).pvalue < FALSE_ALARM


@pytest.mark.parametrize(("failure", "failing"), [(0.03, 0), (1e-4, 1e-4)])
def test_a_long_strip_with_a_neck_whose_sides_are_both_large(failure, failing):
    edges = grid(160, 5).edges
    edges = edges[~np.isin(edges.min(axis=1), [400, 401]) | (np.ptp(edges, axis=1) == 1)]
    which = {
        "terminals": [2, 797, 600],
        "vertex_failure": {v: failing for v in range(800) if v not in (2, 797, 600)},
    }
    truth = fs.unreliability(edges, failure, **which)
    assert truth.exact
    assert holds(sampled(edges, failure, "disjoint-paths", True, 0.15, FALSE_ALARM, **which), truth.log_value)


@pytest.mark.parametrize("failing", [False, True])
def test_far_corners_of_a_wide_grid_fail_by_their_own_edges(failing):
    p, corners = 1e-9, [0, 1599]
    routers = dict.fromkeys(range(1, 1599), p * failing)
    found = fs.unreliability(grid(40), p, 0.1, FALSE_ALARM, terminals=corners, vertex_failure=routers, rng=0)
    assert (found.method, found.proven) == ("disjoint-paths", True)
    assert holds(found, math.log(2 * (p + p * failing) ** 2) + 1e-7)


def test_terminals_of_a_dense_graph_fail_by_isolation():
    found = fs.unreliability(complete(40), 0.5, terminals=[3, 4, 5])
    assert (found.method, found.value) == ("cut-bounds", pytest.approx(3 * 0.5**39))


def test_a_tiny_reliability_between_terminals_is_estimated_and_is_not_proven():
    works = Fraction(1, 2**20)
    found = fs.reliability(grid(14), float(1 - works), 0.3, 1e-4, terminals=[0, 4 * 14 + 4], rng=0)
    assert (found.method, found.proven) == ("splitting", False)
    assert holds(found, math.log(math.comb(8, 4) * works**8))


@pytest.mark.filterwarnings("ignore:.*names several vertices")
def test_a_real_backbone_is_exact():
    graph = fs.read_graph(data_file("Interoute.graphml"), duplicates="merge")
    which = {"terminals": [0, 20, 40, 60, 80], "vertex_failure": 0.02}
    found = fs.reliability(graph, 0.1, **which)
    assert found.exact
    assert holds(sampled(graph, 0.1, "monte-carlo", False, 0.02, FALSE_ALARM, **which), found.log_value)


def test_splitting_warns_where_it_is_known_to_come_out_low():
    with pytest.warns(UserWarning, match="may be too low"):
        sampled([*TRIANGLE, (2, 3)], 0.999, "splitting", eps=0.5, terminals=[0, 1, 3])


def test_one_terminal_needs_only_to_work_and_parted_ones_are_never_joined():
    graph = [("a", "b"), ("b", "c"), ("x", "y")]
    assert fs.reliability(graph, 0.5, terminals="a", vertex_failure=0.25).value == pytest.approx(0.75)
    assert fs.reliability(graph, 1, terminals=["b", "b"]).value == 1
    apart = fs.reliability(graph, 0, terminals=["a", "y"])
    assert (apart.value, apart.high, apart.exact) == (0, 0, True)


def test_failing_vertices_are_a_factor_when_all_are_terminals():
    for method in "auto", "paper":
        found = fs.reliability(TRIANGLE, 0.1, 0.05, 1e-4, method, vertex_failure=0.5, rng=0)
        assert holds(found, math.log(0.972 / 8))


def test_values_and_terminals_go_by_label():
    links = pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "a"], "p_fail": [0.5, 0.25, 0.125]})
    network = nx.from_pandas_edgelist(links, edge_attr=True)
    network.nodes["c"]["down"] = 0.2
    truth = 0.5 * (1 - 0.8 * 0.75 * 0.875)
    for found in (
        fs.unreliability(links, "p_fail", terminals={"a", "b"}, vertex_failure={"c": 0.2}),
        fs.unreliability(network, "p_fail", terminals=np.array(["b", "a"]), vertex_failure="down"),
    ):
        assert found.value == pytest.approx(truth)
    sites = fs.reliability(grid(3), 0.5, terminals=[(0, 0), (2, 2)])
    assert sites.value == fs.reliability(grid(3), 0.5, terminals=(0, 8)).value
    assert fs.reliability(nx.grid_2d_graph(2, 2), 0.5, terminals=(0, 1)).value == 1


def test_the_printed_result_says_which_question_it_answers():
    assert "of=" not in repr(fs.reliability(TRIANGLE, 0.5))
    found = pickle.loads(pickle.dumps(fs.unreliability([("a", "b")], 0.5, terminals=["a", "b"])))
    assert repr(found).endswith("of='terminals a, b not joined')")
    assert "all vertices joined (vertices can fail)" in repr(
        fs.reliability(TRIANGLE, 0.5, vertex_failure=0.1)
    )
    assert "6 terminals joined" in repr(fs.reliability(cycle(9), 0.5, terminals=range(6)))


@pytest.mark.parametrize("call", [fs.reliability, fs.unreliability, fs.importance, fs.likely_cuts])
@pytest.mark.parametrize(
    ("terminals", "kind", "message"),
    [
        ([], ValueError, "terminals is empty"),
        ([0, 7], ValueError, "terminals names 7, which is not a vertex"),
        ("0,1", ValueError, "terminals names '0,1'"),
        ([{0}], ValueError, "not a vertex"),
        (np.array([True, False, True]), TypeError, "not truth values"),
    ],
)
def test_bad_terminals_are_named(call, terminals, kind, message):
    with pytest.raises(kind, match=message):
        call(TRIANGLE, 0.1, terminals=terminals)


def test_other_bad_input_is_named():
    with pytest.raises(ValueError, match="takes no terminals"):
        fs.reliability(TRIANGLE, 0.1, method="paper", terminals=[0, 1])
    with pytest.raises(ValueError, match="vertex_failure must be from 0 to 1"):
        fs.reliability(TRIANGLE, 0.1, vertex_failure=[0, 2, 0])
