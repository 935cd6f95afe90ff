import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._reliability.reduce import core as exact
from support.graphs import SMALL, complete, cycle
from support.reliability import (
    as_network,
    complete_unreliability,
    grid,
    is_connected,
    log_of,
    true_reliability,
)

FAILURES = [0.0, 1e-200, 1e-9, 0.1, 0.5, 0.9, 1 - 2**-40, 1.0]


@st.composite
def networks(draw):
    n = draw(st.integers(1, 6))
    vertex = st.integers(0, n - 1)
    tree = [(draw(st.integers(0, v - 1)), v) for v in range(1, n)]
    edges = draw(st.permutations(tree + draw(st.lists(st.tuples(vertex, vertex), max_size=12))))
    return n, edges, [draw(st.sampled_from(FAILURES)) for _ in edges]


def check(n, edges, failure, truth):
    graph = fs.Graph(edges, n)
    for call, chance in ((fs.reliability, truth), (fs.unreliability, 1 - truth)):
        found = call(graph, failure)
        assert found.exact
        assert found.log_value == pytest.approx(log_of(chance), rel=1e-10, abs=1e-300)


@pytest.mark.parametrize("name", SMALL)
def test_the_oracle_agrees_with_enumeration(name):
    n, edges = SMALL[name]
    subsets = ([edge for k, edge in enumerate(edges) if code >> k & 1] for code in range(1 << len(edges)))
    total = sum(3 ** len(kept) for kept in subsets if is_connected(n, kept))
    assert true_reliability(n, edges, 0.25) == Fraction(total, 4 ** len(edges))


@given(networks())
def test_both_answers_keep_their_digits_on_any_small_multigraph(network):
    check(*network, true_reliability(*network))


@pytest.mark.parametrize("seed", range(8))
def test_cores_that_no_reduction_shrinks(seed):
    rng = np.random.default_rng(seed)
    edges = list(nx.random_regular_graph(3 + seed % 3, 8, seed).edges)
    failure = rng.integers(1, 16, len(edges)) / 16
    check(8, edges, failure, true_reliability(8, edges, failure))


@pytest.mark.parametrize("failure", [2.0**-200, 0.5, 1 - 2**-50])
def test_complete_graphs_beyond_the_range_of_a_float(failure):
    check(9, complete(9), failure, 1 - complete_unreliability(9, failure))


def test_a_long_path_has_a_reliability_of_1e_minus_400_and_far_less():
    for length in (400, 200_000):
        found = fs.reliability(grid(length + 1, 1), 0.9)
        assert found.value == 0
        assert found.log_low == found.log_high == pytest.approx(-length * math.log(10), rel=1e-12)


def test_a_long_ring_fails_when_two_edges_do():
    n = 100_000
    found = fs.unreliability(fs.lattice((n,)), 1e-210)
    assert found.log_value == pytest.approx(math.log(math.comb(n, 2)) - 420 * math.log(10), abs=1e-7)


def test_a_long_chain_of_blocks_multiplies():
    count = 5000
    edges = (np.array(complete(4)) + 3 * np.arange(count)[:, None, None]).reshape(-1, 2)
    found = fs.reliability(np.random.default_rng(0).permutation(3 * count + 1)[edges], 0.5)
    assert found.exact
    assert found.log_value == pytest.approx(count * math.log(38 / 64))


def test_a_wheel_with_many_spokes_is_narrow():
    n = 3000
    found = fs.reliability(cycle(n) + [(v, n) for v in range(n)], 0.5)
    # A wheel has (2 + sqrt 2)^n + (2 - sqrt 2)^n - 2 connected spanning subgraphs.
    small = [true_reliability(k + 1, cycle(k) + [(v, k) for v in range(k)], 0.5) * 4**k for k in (3, 4, 5)]
    assert small == [round((2 + 2**0.5) ** k + (2 - 2**0.5) ** k) - 2 for k in (3, 4, 5)]
    assert found.exact
    assert found.log_value == pytest.approx(n * math.log((2 + 2**0.5) / 4))


def test_blocks_out_of_reach_are_left_as_one_core():
    wide = np.array(complete(20))
    edges = np.vstack([wide, [[19, 20], [20, 21], [21, 19], [21, 22]], wide + 22])
    solved, core = exact.reduce_exactly(as_network(fs.Graph(edges), 0.5))
    assert math.exp(-math.exp(solved)) == pytest.approx(0.5 * 0.5)
    assert sorted(np.bincount(core.graph.edges.ravel())) == [19] * 38 + [38]


def test_a_block_that_outgrows_its_budget_is_left_whole(monkeypatch):
    monkeypatch.setattr(exact, "_STATES", 1 << 20)
    solved, core = exact.reduce_exactly(as_network(fs.Graph(complete(12)), 0.5))
    assert (solved, core.graph.m) == (-math.inf, 66)
