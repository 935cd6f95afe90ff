import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._connectivity.kernels import components
from ferrospin._reduce.contraction import maximal
from ferrospin._reduce.contraction.blocks import RULES, strong_blocks
from ferrospin._reduce.kernels import WeightedGraph
from support.alarms import interrupted_after
from support.graphs import complete, cycle
from support.strength import blocks_by_enumeration, blocks_by_minimum_cuts, multigraphs, patchy_graph


def blocks(n, edges, capacity, threshold, rule="auto"):
    found = strong_blocks(fs.Graph(edges, n), capacity, threshold, rule)
    if found is None:
        return list(range(n))
    count, block = found
    assert count == block.max() + 1 < n
    return block.tolist()


def lie_within(fine, coarse):
    return len(set(zip(fine, coarse, strict=True))) == len(set(fine))


def cliques(size, pairs, links):
    """Cliques, each of the numbered ``pairs`` joined by ``links`` edges."""
    pairs = np.repeat(pairs, links, axis=0)
    inner = np.array(complete(size)) + size * np.arange(pairs.max() + 1)[:, None, None]
    ends = np.random.default_rng(1).integers(size, size=pairs.shape)
    return np.concatenate([inner.reshape(-1, 2), pairs * size + ends]).astype(np.int32)


@pytest.mark.slow
@settings(max_examples=150)
@given(multigraphs(), st.integers(1, 9))
def test_blocks_are_the_maximal_strong_sets(case, k):
    true = blocks_by_enumeration(*case, 1, k)
    assert blocks(*case, 0.5, k / 2 - 0.1) == true
    assert lie_within(blocks(*case, 0.5, k / 2, "benczur-karger"), true)


@pytest.mark.slow
@settings(max_examples=150)
@given(multigraphs(), st.data())
def test_weighted_blocks_are_the_maximal_strong_sets(case, data):
    n, edges = case
    values = st.sampled_from([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, math.inf])
    capacity = np.array(data.draw(st.lists(values, min_size=len(edges), max_size=len(edges))), float)
    threshold = data.draw(st.integers(1, 40)) / 4
    true = blocks_by_enumeration(n, edges, capacity, threshold)
    assert blocks(n, edges, capacity, threshold) == true
    assert lie_within(blocks(n, edges, capacity, threshold, "benczur-karger"), true)


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [False, True])
def test_blocks_of_larger_graphs_match_repeated_minimum_cuts(weighted):
    rng, partial = np.random.default_rng(1), 0
    for _ in range(200):
        n = int(rng.integers(10, 50))
        edges = patchy_graph(rng, n)
        capacity = rng.integers(9, size=len(edges)).astype(float) if weighted else 1.0
        threshold = float(rng.integers(2, 3 + 1.5 * np.mean(capacity) * len(edges) / n))
        true = blocks_by_minimum_cuts(n, edges, capacity, threshold)
        assert blocks(n, edges, capacity, threshold) == true
        partial += 1 < len(set(true)) < n
    assert partial > 80


@pytest.mark.parametrize("k", [1, 2, 3, 4, 7, 8, 9])
def test_the_papers_rule_contracts_the_edges_whose_estimates_reach_k(k):
    rng = np.random.default_rng(k)
    for _ in range(20):
        graph = fs.Graph(np.repeat(patchy_graph(rng, 40), 2, axis=0), 40)
        _, expected = components(40, graph.edges[fs.edge_strengths(graph) >= k])
        assert blocks(40, graph.edges, 1.0, k, "benczur-karger") == expected.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1, 8000, 20_000])
def test_out_of_budget_the_blocks_lie_between_the_estimates_and_the_truth(steps, monkeypatch):
    monkeypatch.setattr(maximal, "STEPS_AN_EDGE", 0)
    monkeypatch.setattr(maximal, "STEPS_A_GRAPH", steps)
    rng, unfinished = np.random.default_rng(1), 0
    for _ in range(60):
        edges, k = patchy_graph(rng, 60).astype(np.int32), int(rng.integers(2, 6))
        found = blocks(60, edges, 1.0, k)
        assert lie_within(blocks(60, edges, 1.0, k, "benczur-karger"), found)
        assert lie_within(found, blocks_by_minimum_cuts(60, edges, 1, k))
        unfinished += not maximal.maximal_sets(WeightedGraph(60, edges), k)[1]
    assert unfinished


@pytest.mark.parametrize("rule", RULES)
def test_rounding_never_makes_a_set_strong(rule):
    rng = np.random.default_rng(1)
    for scale in 10.0 ** rng.integers(-320, 300, 100):
        capacity = rng.uniform(0.1, 1, 5) * scale
        total = sum(map(Fraction, capacity))
        assert blocks(2, [(0, 1)] * 5, capacity, math.nextafter(float(total), math.inf), rule) == [0, 1]
        assert blocks(2, [(0, 1)] * 5, capacity, float(total) * 0.999, rule) == [0, 0]


@given(st.floats(0.05, 3), st.floats(0.01, 10), st.booleans())
def test_one_capacity_follows_the_integer_rule(capacity, threshold, as_array):
    k = math.ceil(threshold / capacity)
    for count, expected in (k - 1, [0, 1]), (k, [0, 0]):
        edges = [(0, 1)] * count + [(1, 1)]
        assert blocks(2, edges, np.full(count + 1, capacity) if as_array else capacity, threshold) == expected


def test_a_graphs_earlier_searches_change_no_answer():
    rng = np.random.default_rng(1)
    edges = patchy_graph(rng, 60)
    graph = fs.Graph(edges, 60)
    for k in [*range(12, 0, -1), *range(1, 13)]:
        for rule in reversed(RULES):
            found = strong_blocks(graph, 1.0, k, rule)
            assert (list(range(60)) if found is None else found[1].tolist()) == blocks(
                60, edges, 1.0, k, rule
            )


@pytest.mark.parametrize("capacity", [0.0, 5e-324, math.inf])
@pytest.mark.parametrize(("n", "edges"), [(0, []), (1, []), (1, [(0, 0)]), (3, [(1, 1), (2, 2)])])
def test_nothing_contracts_without_an_edge_between_two_vertices(n, edges, capacity):
    for given_as in capacity, np.full(len(edges), capacity):
        assert strong_blocks(fs.Graph(edges, n), given_as, 1.0) is None


SHAPES = {
    "cycle": (lambda: cycle(20_000), 2, 1),
    "torus": (lambda: fs.lattice((128, 128)).edges, 4, 1),
    "strided torus": (lambda: fs.lattice((128, 128)).edges * 4099 % 128**2, 4, 1),
    "cubic torus": (lambda: fs.lattice((20, 20, 20)).edges, 6, 1),
    "open grid": (lambda: fs.lattice((128, 128), periodic=False).edges, 3, 128**2),
    "complete": (lambda: complete(200), 199, 1),
    "triangles": (lambda: np.array(cycle(3)) + 3 * np.arange(10_000)[:, None, None], 2, 10_000),
    "chain of cliques": (lambda: cliques(12, cycle(500)[:-1], 9), 10, 500),
    "weak ring of cliques": (lambda: cliques(12, cycle(500), 4), 10, 500),
    "strong ring of cliques": (lambda: cliques(12, cycle(500), 5), 10, 1),
    "grid of cliques": (lambda: cliques(8, fs.lattice((40, 40), periodic=False).edges, 2), 5, 1600),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes_are_solved_exactly_within_a_linear_budget(shape, monkeypatch):
    monkeypatch.setattr(maximal, "STEPS_A_GRAPH", 0)
    build, k, count = SHAPES[shape]
    graph = fs.Graph(np.reshape(build(), (-1, 2)))
    leader, finished = maximal.maximal_sets(WeightedGraph(graph.n, graph.edges), k)
    assert finished
    assert len(np.unique(leader)) == count


@pytest.mark.parametrize("rule", RULES)
def test_an_interrupt_stops_the_search_and_leaves_the_graph_usable(rule):
    graph = fs.lattice((600, 600))
    capacity = np.random.default_rng(1).random(graph.m)
    with interrupted_after(0.03):
        for _ in range(100):
            strong_blocks(graph, capacity, 1.2, rule)
    assert strong_blocks(graph, 1.0, 1.0, rule)[0] == 1
