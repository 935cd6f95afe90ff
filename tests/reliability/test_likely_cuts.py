import networkx as nx
import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reliability import minimal_cuts
from support.reliability import enumerated, grid, small_problem


def every_minimal_cut(n, edges, terminals):
    held = enumerated(n, edges, 0.5)[3][:, terminals or list(range(n))]
    joined = (held == held[:, :1]).all(axis=1)
    failed = {code: [e for e in range(len(edges)) if not code >> e & 1] for code in np.flatnonzero(~joined)}
    return [rows for code, rows in failed.items() if all(joined[code | 1 << e] for e in rows)]


def test_they_match_enumeration_on_small_multigraphs():
    for seed in range(150):
        n, edges, failure, which = small_problem(
            seed, [(0, 1, 0.1, 0.5, 1e-9, 0.9), (0.3, 1, 0.6)][seed % 4 == 0]
        )
        graph, terminals = fs.Graph(edges, n), which["terminals"]
        truth = [rows for rows in every_minimal_cut(n, edges, terminals) if failure[rows].all()]
        assert sorted(
            rows.tolist() for rows, _ in fs.likely_cuts(graph, failure, 999, terminals=terminals)
        ) == sorted(truth)
        best = sorted((failure[rows].prod() for rows in truth), reverse=True)[:3]
        found = fs.likely_cuts(graph, failure, 3, terminals=terminals)
        assert [chance for _, chance in found] == pytest.approx(best, rel=1e-9, abs=0), seed


def test_on_a_wide_grid_the_first_is_the_least_cut_and_all_are_minimal():
    graph = grid(20)
    failure = 10 ** np.random.default_rng(0).uniform(-3, -0.1, graph.m)
    cuts = fs.likely_cuts(graph, failure, 30, terminals=[0, 399])
    least = nx.minimum_cut_value(
        fs.Graph(graph.edges, weights=-np.log(failure)).to_networkx(), 0, 399, "weight"
    )
    assert cuts[0][1] == pytest.approx(np.exp(-least))
    assert len({tuple(rows) for rows, _ in cuts}) == 30
    for rows, _ in cuts:
        rest = fs.Graph(np.delete(graph.edges, rows, axis=0), graph.n).to_networkx()
        assert nx.number_connected_components(rest) == 2
        assert not nx.has_path(rest, 0, 399)


def test_the_order_survives_underflow():
    cuts = fs.likely_cuts([(0, 1), (1, 2), (2, 0)], [1e-200, 1e-300, 1e-250])
    assert [rows.tolist() for rows, _ in cuts] == [[0, 2], [0, 1], [1, 2]]


def test_a_search_that_finds_only_cuts_with_edges_to_spare_gives_up(monkeypatch):
    monkeypatch.setattr(minimal_cuts, "_MOST_FRUITLESS", 0)
    with pytest.raises(ValueError, match=r"gave up\. Pass count=\d"):
        fs.likely_cuts(grid(4), 0.1, 1000, terminals=[0, 15])


def test_the_count_is_checked():
    assert fs.likely_cuts(grid(3), 0.1, 0) == []
    with pytest.raises(ValueError, match="count"):
        fs.likely_cuts(grid(3), 0.1, -1)
