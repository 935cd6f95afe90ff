"""Input that could mean two things keeps its documented reading, with a warning that says what settles it."""

import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx

import ferrospin as fs
from ferrospin._graph.graph import as_graph

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ENDS = {"source": ["a", "b"], "target": ["b", "c"]}
UP = [1, 1, 1]
TABLES = [pd.DataFrame, pl.DataFrame, pa.table]


def test_numbers_that_no_edge_uses():
    ring = [(1, 2), (2, 3), (3, 4), (4, 1)]
    with pytest.warns(UserWarning, match=r"no edge uses 0: .* n=5"):
        assert fs.reliability(ring, 0.1).value == 0
    with pytest.warns(UserWarning, match="uses 1, 2, 3, 4, 5 and 994 more"):
        fs.Graph(np.array([(0, 1000)]))
    assert fs.reliability(fs.Graph(ring, n=5), 0.1).value == 0


@pytest.mark.parametrize("kind", TABLES)
def test_a_column_of_couplings_is_read_once_or_warned_about(kind):
    table = kind({**ENDS, "coupling": [2.0, 3.0]})
    for options in ({"temperature": 1}, {"coupling": 1}):
        with pytest.warns(UserWarning, match="weight='coupling' to use them, or weight=None"):
            assert fs.Ising(table, **options).energy(UP) == -2
    assert fs.Ising(table, temperature=1, weight=None).energy(UP) == -2
    for options in (
        {"coupling": table["coupling"]},
        {"coupling": "coupling"},
        {"coupling": 1, "weight": "coupling"},
        {"coupling": "coupling", "weight": "coupling"},
    ):
        assert fs.Ising(table, **options).energy(UP) == -5


def test_other_numbers_are_doubted_only_if_nothing_else_gives_the_couplings():
    graph = nx.Graph([("a", "b", {"length": 2.0}), ("b", "c", {"length": 3.0})])
    assert fs.Ising(graph, coupling=0.5).energy(UP) == -1
    with pytest.warns(UserWarning, match="named 'length'"):
        fs.Potts(graph, 3, temperature=2)
    fs.Ising(pd.DataFrame({"Unnamed: 0": [0, 1], **ENDS, "kind": ["x", "y"]}), temperature=2)


def test_weights_given_again_as_couplings():
    table = pd.DataFrame({**ENDS, "weight": [2.0, 3.0]})
    with pytest.warns(UserWarning, match="squared.*weight=None"):
        assert fs.Ising(table, coupling=table.weight).energy(UP) == -13
    assert fs.Ising(table, coupling=table.weight, weight=None).energy(UP) == -5
    assert fs.Ising(table, coupling="weight").energy(UP) == -5


def test_a_name_of_weights_that_comes_too_late():
    network = nx.Graph([("a", "b", {"J": 2.0, "weight": 5.0})])
    with pytest.warns(UserWarning, match=r"weight='J' has no effect.*read_graph\(path, weight='J'\)"):
        assert fs.Ising(fs.Graph.from_networkx(network), coupling=1, weight="J").energy([1, 1]) == -5
    assert fs.Ising(fs.Graph.from_networkx(network, "J"), coupling=1, weight="J").energy([1, 1]) == -2


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_that_lists_every_pair_both_ways(kind):
    table = kind({"from": ["a", "b", "b", "c"], "to": ["b", "a", "c", "b"]})
    with pytest.warns(UserWarning, match="both directions.*'from' <= 'to'"):
        assert fs.Ising(table, coupling=1).energy(UP) == -4
    assert fs.Ising(fs.Graph(table), coupling=1).energy(UP) == -4
    assert as_graph(table[:3]).m == 3


def test_payloads_of_text():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, "0.5"), (1, 2, "2")])
    with pytest.warns(UserWarning, match="'0.5'.*update_edge_by_index.*weight=None"):
        assert as_graph(graph).weights is None
    assert as_graph(graph, None).weights is None
    for i, text in enumerate(graph.edges()):
        graph.update_edge_by_index(i, float(text))
    assert as_graph(graph).weights.tolist() == [0.5, 2]


def rustworkx_arcs(arcs):
    graph = rx.PyDiGraph()
    graph.extend_from_weighted_edge_list(arcs)
    return graph


@pytest.mark.parametrize(
    "make",
    [
        lambda arcs: nx.MultiDiGraph([(u, v, {"weight": w}) for u, v, w in arcs]),
        lambda arcs: igraph.Graph.TupleList(arcs, directed=True, weights=True),
        rustworkx_arcs,
    ],
)
@pytest.mark.parametrize(
    "arcs, weights",
    [
        ([(0, 1, 0.5), (1, 0, 0.5), (1, 2, 2.0)], [0.5, 2]),
        ([(0, 1, 0.5), (0, 1, 1.0), (1, 2, 2.0)], [0.5, 1, 2]),
    ],
)
def test_following_the_advice_for_a_directed_graph_keeps_the_model(make, arcs, weights):
    directed = make(arcs)
    with pytest.raises(ValueError, match="directed") as refusal:
        as_graph(directed)
    advice = re.search(r"Pass (g\..*?\))", str(refusal.value))[1]
    assert sorted(as_graph(eval(advice, {"g": directed})).weights) == weights
