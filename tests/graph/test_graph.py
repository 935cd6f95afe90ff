import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._connectivity.kernels import adjacency
from support.arrays import DISGUISES

EDGES = [[2, 0], [0, 1], [1, 0], [3, 3]]


def test_edges_are_literal():
    graph = fs.Graph(EDGES, n=6)
    assert (graph.n, graph.m, graph.edges.tolist()) == (6, 4, EDGES)
    assert (graph.weights, list(graph.labels)) == (None, [0, 1, 2, 3, 4, 5])
    assert repr(graph) == "Graph(n=6, m=4)"


@pytest.mark.parametrize("edges", [[], (), np.empty((0, 2)), np.array([]), iter([])])
def test_no_edges(edges):
    graph = fs.Graph(edges)
    assert (graph.n, graph.edges.shape) == (0, (0, 2))


def test_labels_are_numbered_as_they_appear():
    graph = fs.Graph(pair for pair in [("b", (1, 2)), ((1, 2), 7), (7, "b")])
    assert graph.labels == ("b", (1, 2), 7)
    assert graph.edges.tolist() == [[0, 1], [1, 2], [2, 0]]


def test_given_labels_set_the_order_and_keep_isolated_vertices():
    for edges in ([("c", "a")], np.array([["c", "a"]]), [(2, 0)]):
        graph = fs.Graph(edges, labels=["a", "b", "c"])
        assert (graph.n, graph.edges.tolist(), graph.labels) == (3, [[2, 0]], ("a", "b", "c"))


def test_the_ends_of_an_unordered_pair_have_a_fixed_order():
    assert fs.Graph([{"b", "a"}, frozenset("dc")]).labels == ("a", "b", "c", "d")


@pytest.mark.parametrize("disguise", DISGUISES)
def test_odd_arrays_give_the_same_graph(disguise):
    graph = fs.Graph(DISGUISES[disguise](EDGES), weights=DISGUISES[disguise]([4, 3, 2, 1]))
    assert (graph.edges.tolist(), graph.weights.tolist()) == (EDGES, [4, 3, 2, 1])
    assert (graph.edges.dtype, graph.weights.dtype) == (np.int32, np.float64)
    assert graph.edges.flags.c_contiguous


def test_changing_an_input_afterwards_changes_nothing():
    edges, weights, labels = np.array(EDGES, np.int32), np.ones(4), list("abcd")
    graph = fs.Graph(edges, weights=weights, labels=labels)
    edges[:], weights[:], labels[0] = 0, 5, "z"
    assert (graph.edges.tolist(), graph.weights.tolist(), graph.labels[0]) == (EDGES, [1] * 4, "a")


@pytest.mark.parametrize("clone", [lambda g: g, copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))])
def test_a_graph_and_its_copies_are_equal_and_immutable(clone):
    graph = clone(fs.Graph(EDGES, weights=[4, 3, 2, 1], labels=["a", (1, 2), 5, "d", "e"]))
    assert (graph.n, graph.edges.tolist(), graph.weights.tolist()) == (5, EDGES, [4, 3, 2, 1])
    assert graph.labels == ("a", (1, 2), 5, "d", "e")
    for array in (graph.edges, graph.weights):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    for name in ("n", "m", "edges", "weights", "labels", "other"):
        with pytest.raises(AttributeError):
            setattr(graph, name, 1)


@pytest.mark.parametrize(
    ("edges", "options", "error", "words"),
    [
        ([(0, 1), (1, -1)], {}, ValueError, r"edge 1 is \(1, -1\).*0 or more"),
        ([(0, 1.5)], {}, ValueError, "edge 0 .* whole number"),
        (np.array([[0, 1], [np.nan, 1]]), {}, ValueError, "edge 1 .*nan"),
        ([(0, np.inf)], {}, ValueError, "whole number"),
        ([(0, 10**12)], {}, ValueError, "1,000,000,000,001 vertices.* ids with gaps"),
        ([(0, 10**30)], {}, ValueError, "cannot hold"),
        (np.array([[0, 2**32 + 1]], np.uint64), {}, ValueError, "cannot hold"),
        ([(0, 300_000_000)], {}, ValueError, "FERROSPIN_MAX_VERTICES"),
        ([], {"n": 10**12}, ValueError, "cannot hold"),
        ([], {"labels": range(10**12)}, ValueError, "cannot hold"),
        ([(0, 1), (0, 5)], {"n": 3}, ValueError, "edge 1 names vertex 5"),
        ([], {"n": -1}, ValueError, "n must be at least 0"),
        ([], {"n": 2.5}, TypeError, "n must be an integer"),
        ([(0, 1, 0.5)], {}, ValueError, "edge 0 .* weights="),
        (np.zeros((4, 3)), {}, ValueError, r"shape \(m, 2\), not \(4, 3\)"),
        (np.zeros((4, 2), complex), {}, TypeError, "complex"),
        (["ab", "bc"], {}, ValueError, "edge 0 is 'ab'"),
        ([0, 1], {}, ValueError, "not a pair"),
        ([("a", "b"), ("a", None)], {}, ValueError, "edge 1 has a missing end"),
        ([("a", float("nan"))], {}, ValueError, "missing end"),
        ([("a", "b"), ("a", pd.NA)], {}, ValueError, "edge 1 has a missing end"),
        (pd.DataFrame([["a", "b"], [None, "b"]], dtype="string"), {}, ValueError, "edge 1 has a missing end"),
        ([(pd.Timestamp(0), pd.NaT)], {}, ValueError, "edge 0 has a missing end"),
        (np.ma.masked_equal([(0, 1), (9, 1)], 9), {}, ValueError, r"masked entry at \[1, 0\]"),
        ([(0, 1)], {"weights": np.ma.masked_equal([9], 9)}, ValueError, "weights has a masked entry"),
        ([(["a"], "b")], {}, TypeError, "hashable"),
        ({("a", "b"), ("b", "c")}, {}, TypeError, r"sorted\(edges\)"),
        ({(0, 1): 0.5}, {}, TypeError, "not dict"),
        ("graph.txt", {}, TypeError, "read_graph"),
        (Path("graph.txt"), {}, TypeError, "read_graph"),
        (None, {}, TypeError, "not NoneType"),
        ([(0, 1)], {"weights": [1, 2]}, ValueError, r"one value per edge \(1\)"),
        ([(0, 1)], {"weights": [np.nan]}, ValueError, "nan at edge 0"),
        ([(0, 1)], {"weights": ["1"]}, TypeError, "real numbers"),
        ([(0, 1)], {"labels": ["a", "a"]}, ValueError, "'a' names more than one"),
        ([(0, 1)], {"labels": "ab"}, TypeError, "not str"),
        ([(0, 1)], {"labels": {"a", "b"}}, TypeError, "not set"),
        ([(10, 20)], {"labels": [10, 20]}, ValueError, "positions in labels"),
        ([("a", "c")], {"labels": ["a", "b"]}, ValueError, "'c', which is not in labels"),
        ([("a", "b")], {"n": 3}, ValueError, "2 labels"),
    ],
)
def test_bad_input_is_named(edges, options, error, words):
    with pytest.raises(error, match=words):
        fs.Graph(edges, **options)


def test_the_environment_sets_the_limits(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_VERTICES", "4e8")
    assert fs.Graph([(0, 300_000_000)], n=300_000_001).n == 300_000_001
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "10")
    with pytest.raises(ValueError, match="FERROSPIN_MAX_EDGES"):
        fs.Graph(iter(lambda: (0, 1), None))


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=15))
def test_arcs_are_the_edges_at_each_end_in_order(edges):
    first, neighbour, edge = adjacency(fs.Graph(edges, 7))
    for v in range(7):
        arcs = slice(first[v], first[v + 1])
        expected = [(a + b - v, e) for e, (a, b) in enumerate(edges) if a != b and v in (a, b)]
        assert list(zip(neighbour[arcs], edge[arcs], strict=True)) == expected
