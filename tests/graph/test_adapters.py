import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import ferrospin as fs
from support.arrays import DISGUISES

MATRIX = np.array([[9, 2, 0, 0], [2, 0, -3, 0], [0, -3, 0, 0], [0, 0, 0, 0]])


def taken(source, **options):
    """The graph that a model makes of the source."""
    return fs.Ising(source, coupling=1, **options).graph


def described(graph):
    """The labels, and each edge by its labels and weight."""
    weights = [None] * graph.m if graph.weights is None else graph.weights.tolist()
    rows = zip(graph.edges.tolist(), weights, strict=True)
    return list(graph.labels), [(graph.labels[min(ends)], graph.labels[max(ends)], w) for ends, w in rows]


FORMS = [np.array, np.ndarray.tolist, pd.DataFrame, sparse.csr_matrix, sparse.csc_array, sparse.coo_array]
FORMS += [sparse.lil_array, sparse.dok_array, sparse.dia_array, *DISGUISES.values()]


@pytest.mark.parametrize("form", FORMS)
def test_a_symmetric_or_triangular_matrix_has_each_edge_once(form):
    for matrix in (MATRIX, np.triu(MATRIX), np.tril(MATRIX)):
        for build in (fs.Graph.from_adjacency, taken):
            assert described(build(form(matrix))) == ([0, 1, 2, 3], [(0, 1, 2), (1, 2, -3)])


def test_sparse_duplicates_add_up_and_stored_zeros_are_no_edges():
    matrix = sparse.csr_array(([1.0, 2.0, 0.0], [1, 1, 2], [0, 2, 3, 3]), shape=(3, 3))
    assert described(taken(matrix))[1] == [(0, 1, 3)]
    assert matrix.nnz == 3


def test_a_matrix_with_names_keeps_them_whatever_the_order_of_its_rows():
    table = pd.DataFrame(MATRIX, list("abcd"), list("abcd")).loc[list("dbca")]
    assert described(taken(table)) == (list("abcd"), [("a", "b", 2), ("b", "c", -3)])
    assert described(taken(table.loc[["a", "b"], ["a", "b"]])) == (["a", "b"], [("a", "b", 2)])


@pytest.mark.parametrize(
    ("matrix", "error", "words"),
    [
        ([[0, 1], [2, 0]], ValueError, r"\[0, 1\] is 1.0 and \[1, 0\] is 2.0"),
        (sparse.csr_array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]), ValueError, "neither symmetric nor triangular"),
        ([[0, np.nan], [np.nan, 0]], ValueError, r"\[0, 1\] .* nan"),
        (np.zeros((2, 3)), ValueError, "square"),
        (np.zeros((2, 2), complex), TypeError, "real numbers"),
        (sparse.coo_array((10**12, 10**12)), ValueError, "cannot hold"),
        (pd.DataFrame(np.eye(2), ["a", "b"], ["a", "c"]), ValueError, "same names"),
    ],
)
def test_a_bad_matrix_is_named(matrix, error, words):
    with pytest.raises(error, match=words):
        fs.Graph.from_adjacency(matrix)


@pytest.mark.parametrize("form", [list, np.array, pd.DataFrame, lambda rows: np.array(rows, bool)])
def test_two_by_two_is_ambiguous(form):
    with pytest.raises(ValueError, match=r"Graph\(edges\) or Graph.from_adjacency"):
        taken(form([[0, 1], [1, 0]]))


@pytest.mark.parametrize(
    "edges",
    [
        [(0, 1), (1, 2)],
        [["a", "b"], ["b", "c"]],
        [[(0, 0), (0, 1)], [(0, 1), (1, 1)]],
        np.array([["a", "b"], ["b", "c"]]),
        nx.path_graph(3).edges,
    ],
)
def test_what_can_only_be_two_edges_is_not_ambiguous(edges):
    assert taken(edges).edges.tolist() == [[0, 1], [1, 2]]


def multigraph(library):
    """The same weighted multigraph, with a loop and an isolated vertex, in each library."""
    names, rows = (
        ["z", "a", "alone", "m"],
        [(0, 1, {"weight": 2, "J": 5}), (0, 1, {}), (3, 3, {"weight": -1})],
    )
    if library == "networkx":
        graph = nx.MultiGraph()
        graph.add_nodes_from(names)
        graph.add_edges_from((names[u], names[v], data) for u, v, data in rows)
    elif library == "igraph":
        graph = igraph.Graph(4, vertex_attrs={"name": names})
        for u, v, data in rows:
            graph.add_edge(u, v, **data)
    else:
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(names)
        graph.add_edges_from(rows)
    return graph


@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx"])
def test_a_librarys_graph_keeps_its_order_labels_and_edges(library):
    source, convert = multigraph(library), getattr(fs.Graph, f"from_{library}")
    expected = ["z", "a", "alone", "m"], [("z", "a", 2), ("z", "a", 1), ("m", "m", -1)]
    assert described(convert(source)) == described(taken(source)) == expected
    assert taken(source, weight="J").weights.tolist() == [5, 1, 1]
    assert taken(source, weight=None).weights is None
    with pytest.raises(ValueError, match="no edge has the attribute 'wieght'"):
        convert(source, weight="wieght")
    with pytest.raises(TypeError, match=f"graph of {library}, not list"):
        convert([(0, 1)])
    with pytest.raises(TypeError, match=f"Graph.from_{library}"):
        fs.Graph(source)


@pytest.mark.parametrize("empty", [nx.Graph(), igraph.Graph(), rustworkx.PyGraph(), np.empty((0, 0))])
def test_an_empty_graph_of_any_library(empty):
    assert described(taken(empty)) == ([], [])


@pytest.mark.parametrize("directed", [nx.DiGraph(), igraph.Graph(directed=True), rustworkx.PyDiGraph()])
def test_directed_graphs_are_refused(directed):
    with pytest.raises(ValueError, match=r"directed.*_undirected\("):
        taken(directed)


def test_integer_nodes_of_networkx_are_labels():
    assert described(taken(nx.Graph([(10**12, 5), (5, 0)]))) == (
        [10**12, 5, 0],
        [(10**12, 5, None), (5, 0, None)],
    )


def test_names_that_repeat_give_way_to_numbers():
    assert list(taken(igraph.Graph([(0, 1)], vertex_attrs={"name": ["a", "a"]})).labels) == [0, 1]


def test_rustworkx_indices_with_gaps_and_numbers_as_payloads():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([{}, {}, {}, {}])
    graph.add_edges_from([(0, 1, 9.0), (0, 3, 0.5), (2, 3, None)])
    graph.remove_node(1)
    assert described(taken(graph)) == ([0, 2, 3], [(0, 3, 0.5), (2, 3, 1)])


@pytest.mark.parametrize("source", [multigraph("networkx"), nx.grid_2d_graph(2, 3), nx.empty_graph(2)])
def test_the_way_back_to_networkx(source):
    graph = fs.Graph.from_networkx(source)
    assert type(graph.to_networkx()) is type(source)
    assert described(fs.Graph.from_networkx(graph.to_networkx())) == described(graph)


@pytest.mark.parametrize("dtype", [np.int64, float, object, "Int64", "Float64", "category"])
def test_ids_in_a_table_are_labels_in_ascending_order(dtype):
    table = pd.DataFrame({"Weight": [0.5, 2], "Target": [30, 10**12], "Source": [7, 30], "time": [1, 2]})
    table = table.astype({"Source": dtype, "Target": dtype})
    assert described(taken(table)) == ([7, 30, 10**12], [(7, 30, 0.5), (30, 10**12, 2)])


def test_large_ids_in_columns_of_different_types_stay_apart():
    table = pd.DataFrame({"u": np.array([2**63 + 1, 2**63 + 2], np.uint64), "v": [-1, -1]})
    assert taken(table).labels == (-1, 2**63 + 1, 2**63 + 2)


@pytest.mark.parametrize("ends", [("from_id", "to_id"), ("Gene A", "Gene B"), ("origin", "destination")])
def test_a_table_names_its_ends_as_a_file_does(ends):
    table = pd.DataFrame({"year": [1990], ends[1]: [2], ends[0]: [1]})
    assert taken(table).edges.tolist() == [[0, 1]]


def test_a_table_needs_no_special_names_for_two_columns_and_a_weight():
    table = pd.DataFrame({"a": ["y", "x"], "b": ["x", "w"], "weight": [3, 4]})
    assert described(taken(table)) == (["y", "x", "w"], [("y", "x", 3), ("x", "w", 4)])
    assert taken(table, weight=None).weights is None
    assert taken(table.rename(columns={"weight": "J"}), weight="J").weights.tolist() == [3, 4]
    assert taken(table[:0]).n == 0


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"a": [0], "b": [1], "c": [2]}, "cannot tell the ends"),
        ({"source": [0, 1], "target": [1, None]}, "edge 1 .* missing end"),
        ({"source": [0], "target": [1], "weight": [np.nan]}, "nan at edge 0"),
    ],
)
def test_a_bad_table_is_named(columns, words):
    with pytest.raises(ValueError, match=words):
        taken(pd.DataFrame(columns))
