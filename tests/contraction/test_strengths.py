import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._reduce.contraction import strengths
from ferrospin._reduce.kernels import WeightedGraph, crossing, merge_beyond_forests
from support.enumeration import clusters
from support.graphs import complete, cycle
from support.strength import blocks_by_minimum_cuts, multigraphs, patchy_graph, true_strengths, two_hubs


@given(multigraphs())
def test_estimates_never_exceed_true_strengths(case):
    n, edges = case
    estimates = fs.edge_strengths(fs.Graph(edges, n))
    assert (estimates >= 1).all()
    assert (estimates <= true_strengths(n, edges)).all()


@pytest.mark.parametrize("passes", [None, 1])
def test_estimates_on_larger_graphs_lie_in_sets_that_strong(passes, monkeypatch):
    if passes:  # One is enough for these graphs, and makes levels end with a bound of k / 4.
        monkeypatch.setattr(strengths, "_passes_needed", lambda network: passes)
    rng, largest = np.random.default_rng(1), 0
    for _ in range(15):
        edges = np.repeat(patchy_graph(rng, 40), 3, axis=0)
        estimates = fs.edge_strengths(edges)
        for k in np.unique(estimates[np.isfinite(estimates)]):
            block = np.array(blocks_by_minimum_cuts(40, edges, 1, k))
            assert not np.diff(block[edges[estimates >= k]]).any()
            largest = max(largest, k)
    assert largest >= 8


@pytest.mark.parametrize(
    "edges",
    [
        complete(200),
        cycle(500),
        fs.lattice((8, 8, 8, 8)).edges,
        [(0, 1)] * 5000,
        [(v, v + 1) for v in range(12) for _ in range(2**v)],
        np.random.default_rng(1).integers(500, size=(20_000, 2)),
        [(u, v) for v in range(400) for u in range(max(v - 31, 0), v)],
        two_hubs(50, 4, ties=40),
    ],
    ids=["complete", "cycle", "torus", "bundle", "growing bundles", "random", "band", "hubs"],
)
def test_reciprocals_add_up_to_at_most_11_a_vertex(edges):
    assert (1 / fs.edge_strengths(edges)).sum() <= 11 * (fs.Graph(edges).n - 1)


def test_local_connectivity_is_not_strength():
    assert fs.edge_strengths(np.vstack([two_hubs(100, 2), [(0, 1)]])).max() <= 2


def test_loops_are_infinitely_strong_and_weights_are_ignored():
    graph = fs.Graph([(0, 0), (0, 1), (1, 2)], weights=[1.0, 100.0, -5.0])
    assert fs.edge_strengths(graph).tolist() == [np.inf, 1, 1]


@pytest.mark.parametrize("n", [0, 1, 5])
def test_no_edges_give_no_strengths(n):
    assert fs.edge_strengths(fs.Graph([], n)).shape == (0,)


@pytest.mark.parametrize("k", [2, 3, 5, 8])
def test_forests_merge_only_well_connected_pairs_and_leave_few_edges(k):
    rng = np.random.default_rng(k)
    for _ in range(5):
        edges = patchy_graph(rng, 25).astype(np.int32)
        weights = rng.integers(1, 4, len(edges)).astype(np.int32)
        group, rank = merge_beyond_forests(WeightedGraph(25, edges, weights), k, np.zeros(25, np.int32))
        matrix = np.zeros((25, 25), int)
        np.add.at(matrix, tuple(edges.T), weights)
        graph = nx.from_numpy_array(matrix + matrix.T, edge_attr="capacity")
        assert rank == 25 - nx.number_connected_components(graph)
        assert weights[crossing(edges, group)].sum() <= (k - 1) * rank
        for v in np.flatnonzero(group != np.arange(25)):
            assert nx.maximum_flow_value(graph, v, group[v]) >= k


def partition(labels):
    first = {}
    return tuple(first.setdefault(label, v) for v, label in enumerate(labels))


def plain_merges(matrix, k, waiting, taken=(), merged=()):
    """The partition at the end of each scan by maximum adjacency, however it breaks ties."""
    if not waiting:
        yield partition(clusters(len(matrix), list(merged)))
    keys = {u: min(sum(matrix[u][v] for v in taken), k) for u in waiting}
    for v in (u for u in waiting if keys[u] == max(keys.values())):
        beyond = [(u, v) for u in waiting - {v} if matrix[u][v] and keys[u] + matrix[u][v] >= k]
        yield from plain_merges(matrix, k, waiting - {v}, (*taken, v), (*merged, *beyond))


@pytest.mark.parametrize("weighted", [False, True])
@given(multigraphs(most=6), st.integers(1, 9), st.sets(st.integers(0, 5), max_size=2))
def test_forests_are_those_of_a_plain_scan(weighted, case, k, cut_off):
    n, edges = case[0], np.array(case[1], np.int32)
    weights = 1 + np.arange(len(edges), dtype=np.int32) % 3 if weighted else None
    side = -np.isin(np.arange(n), list(cut_off)).astype(np.int32)
    matrix = np.zeros((n, n), int)
    np.add.at(matrix, tuple(edges.T), weights if weighted else 1)
    group, _ = merge_beyond_forests(WeightedGraph(n, edges, weights), k, side)
    assert np.array_equal(group[group], group)
    assert partition(group) in plain_merges((matrix + matrix.T).tolist(), k, set(range(n)) - cut_off)
