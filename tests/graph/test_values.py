"""Values for each edge or vertex reach the edge or vertex that their labels name."""

import io
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._graph import values

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAIRS = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]
GRAPH = fs.Graph(PAIRS)
WANTED = [0.1, 0.2, 0.3, 0.4]
BY_PAIR = {("d", "c"): 0.4, ("a", "b"): 0.1, ("a", "c"): 0.3, ("b", "c"): 0.2}
BY_NAME = {"d": 0.4, "b": 0.2, "a": 0.1, "c": 0.3}
STATE = {"d": -1, "b": 1, "a": 1, "c": 1}
MODEL = fs.Ising(GRAPH, coupling=WANTED, field=WANTED)
ENERGY = -(0.1 + 0.2 + 0.3 - 0.4) * 2


def table(**columns):
    return pd.DataFrame({"source": [u for u, _ in PAIRS], "target": [v for _, v in PAIRS], **columns})


def on_edges(given, graph=GRAPH):
    return values.numbers("x", given, graph, "edge").tolist()


def on_vertices(given, graph=GRAPH):
    return values.numbers("x", given, graph, "vertex").tolist()


def data_array(by_key):
    return xr.DataArray(pd.Series(by_key).rename_axis("k" if "a" in by_key else ["u", "v"]))


FORMS = [dict, pd.Series, lambda by_key: pd.Series(by_key, dtype="Float64"), data_array]


@pytest.mark.parametrize("form", FORMS)
def test_every_argument_matches_by_label(form):
    edges, vertices = form(BY_PAIR), form(BY_NAME)
    assert fs.Graph(PAIRS, weights=edges).weights.tolist() == WANTED
    assert fs.Ising(PAIRS, coupling=edges, field=vertices).energy([1, 1, 1, -1]) == pytest.approx(ENERGY)
    assert fs.Potts(PAIRS, 3, coupling=edges).energy([0, 1, 2, 2]) == -0.4
    assert fs.reliability(PAIRS, edges).value == fs.reliability(PAIRS, WANTED).value
    bonds = [fs.sample(fs.RandomCluster(PAIRS, p), 50, rng=1).bonds for p in (edges, WANTED)]
    assert np.array_equal(*bonds)
    assert MODEL.energy(form(STATE)) == pytest.approx(ENERGY)
    assert fs.Chain(MODEL, 1, form(STATE)).spins.tolist() == [1, 1, 1, -1]
    assert fs.sample(fs.Ising(PAIRS, coupling=0, fixed=form(STATE))).spins.tolist() == [[1, 1, 1, -1]]


def test_reliability_of_a_series_of_pairs_and_of_a_sorted_table():
    failure = pd.Series({("c", "d"): 0.5, ("a", "b"): 0.01, ("b", "c"): 0.01, ("a", "c"): 0.01})
    for graph in (nx.Graph(PAIRS), table()):
        assert fs.reliability(graph, failure).value == pytest.approx(0.499851)
    roads = table(p=[0.3, 0.3, 0.3, 0.001])
    for failure in (roads.p, "p", roads.p[::-1], xr.DataArray(roads.p)):
        assert fs.reliability(roads.sort_values("p"), failure).value == pytest.approx(0.783216)
    assert fs.reliability(roads.iloc[[3, 1]], roads.p).value == pytest.approx(0.999 * 0.7)


def test_a_matrix_s_index_is_not_that_of_its_edges():
    matrix = pd.DataFrame(1 - np.eye(3), [2, 0, 1], [2, 0, 1])
    model = fs.Ising(matrix, coupling=pd.Series([1.0, 2, 4]))
    assert model.energy(np.array([1, 1, -1])) == -1 + 2 + 4


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=9), st.randoms())
def test_keys_in_any_order_find_their_edges_in_any_multigraph(pairs, random):
    graph = fs.Graph(pairs, n=4)
    items = []
    for row, (u, v) in enumerate(pairs):
        key = sum({u, v} == set(pair) for pair in pairs[:row])
        items.append(((*random.sample([u, v], 2), key), float(row)))
    random.shuffle(items)
    assert on_edges(dict(items), graph) == list(range(len(pairs)))
    repeated = pd.Series(range(len(pairs)), pd.MultiIndex.from_tuples(pairs))
    assert on_edges(repeated, graph) == list(range(len(pairs)))


def test_a_networkx_multigraph_keeps_its_keys_even_in_a_pickle():
    graph = fs.Graph.from_networkx(
        nx.MultiGraph([("a", "b", 1, {}), ("a", "b", 0, {}), ("b", "a", "sea", {})])
    )
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        assert on_edges({("a", "b", 0): 5, ("b", "a", 1): 6, ("a", "b", "sea"): 7}, copy) == [6, 5, 7]
    with pytest.raises(ValueError, match=r"no value for the edge \('a', 'b'\). Tell parallel edges apart"):
        on_edges({("a", "b"): 1}, graph)


def test_both_directions_may_be_given_if_they_agree():
    assert on_edges({**BY_PAIR, ("b", "a"): 0.1}) == WANTED
    assert on_edges({frozenset(pair): value for pair, value in BY_PAIR.items()}) == WANTED


@pytest.mark.parametrize("form", [dict, pd.Series])
@pytest.mark.parametrize(
    "change, message",
    [
        ({("d", "c"): None}, r"no value for the edge \('c', 'd'\)"),
        ({("d", "c"): None, ("a", "d"): 1}, r"\('a', 'd'\), which is not an edge"),
        ({("d", "c"): None, ("c", "z"): 1}, "'z', which is not a vertex"),
        ({("b", "a"): 9}, r"\('b', 'a'\) more than once"),
        ({("a", "b"): np.nan}, r"x\[\('a', 'b'\)\] must be finite"),
    ],
)
def test_a_slip_among_pairs_is_named(form, change, message):
    with pytest.raises(ValueError, match=message):
        on_edges(form({key: value for key, value in {**BY_PAIR, **change}.items() if value is not None}))


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_a_missing_vertex_has_no_field_but_needs_a_spin(form):
    assert on_vertices(form({"c": 2})) == [0, 0, 2, 0]
    with pytest.raises(ValueError, match="spins has no entry for the vertex 'b'"):
        MODEL.energy(form({"a": 1, "c": 1, "d": 1}))
    with pytest.raises(ValueError, match="'z', which is not a vertex"):
        on_vertices(form({"a": 1, "b": 1, "c": 1, "z": 1}))


@pytest.mark.parametrize("read", [on_edges, on_vertices])
def test_a_series_that_fits_nothing_goes_by_position_and_says_so(read):
    assert read(pd.Series(WANTED)) == read(pl.Series(WANTED)) == read(xr.DataArray(WANTED)) == WANTED
    for index in ([3, 2, 1, 0], list("wxyz")):
        with pytest.warns(UserWarning, match=r"x is matched by position.*x=numpy.asarray") as caught:
            assert read(pd.Series(WANTED, index)) == WANTED
        assert caught[0].filename == __file__


def test_row_numbers_are_labels_only_if_all_are_vertices():
    assert on_vertices(pd.Series([5, 6, 7]), fs.Graph([(0, 1), (1, 2)], labels=[2, 0, 1])) == [7, 5, 6]
    assert on_vertices(pd.Series([5, 6, 7]), fs.Graph([(0, 1), (1, 2)], labels=[1, 2, 3])) == [5, 6, 7]


def with_attributes():
    network = nx.Graph()
    network.add_nodes_from([("a", {}), ("b", {"h": 2.0}), ("c", {}), ("d", {})])
    network.add_edges_from((u, v, {"J": value}) for (u, v), value in zip(PAIRS, WANTED, strict=True))
    rust = rx.PyGraph()
    rust.add_nodes_from([{}, {"h": 2.0}, {}, {}])
    rust.add_edges_from(
        [(*edge, {"J": value}) for edge, value in zip(GRAPH.edges.tolist(), WANTED, strict=True)]
    )
    return [network, igraph.Graph.from_networkx(network), rust]


@pytest.mark.parametrize("graph", with_attributes())
def test_a_string_names_an_attribute(graph):
    assert fs.Ising(graph, coupling="J", field="h").energy([1, 1, 1, -1]) == pytest.approx(-0.2 - 2)
    assert fs.reliability(graph, "J").value == pytest.approx(fs.reliability(PAIRS, WANTED).value)
    with pytest.raises(ValueError, match=r"coupling='K', but no edge has .*\['J'\]"):
        fs.Ising(graph, coupling="K")


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas, pa.table])
def test_a_string_names_a_column(kind):
    edges = kind(table(J=WANTED, gaps=[1, None, 1, 1]))
    assert fs.Ising(edges, coupling="J").energy([1, 1, 1, -1]) == pytest.approx(-0.2)
    assert fs.Graph(edges, weights="J").weights.tolist() == WANTED
    with pytest.raises(ValueError, match=r"failure='gaps', but the edge \('b', 'c'\) has no value"):
        fs.reliability(edges, "gaps")


def test_a_name_needs_a_graph_that_has_names():
    with pytest.raises(TypeError, match="'J' could name a column or an attribute, but this graph has none"):
        fs.Ising(PAIRS, coupling="J")


def test_an_array_of_a_lattice_s_shape_goes_by_site():
    grid, image = fs.lattice((2, 3)), np.array([[1, -1, 1], [1, 1, -1]])
    for form in (image, image.tolist(), pd.DataFrame(image), xr.DataArray(image)):
        assert on_vertices(form, grid) == image.ravel().tolist()
        assert fs.Ising(grid, coupling=0, field=image).energy(form) == -6
    assert fs.Ising(grid, coupling=0, field=image).energy([image, -image]).tolist() == [-6, 6]
    assert on_vertices({(1, 0): 2}, grid) == [0, 0, 0, 2, 0, 0]
    with pytest.raises(ValueError, match=r"shape \(3, 2\)"):
        on_vertices(image.T, grid)
    with pytest.raises(ValueError, match=r"\(2, 0\), which is not a vertex"):
        on_vertices({(2, 0): 1}, grid)


def test_many_states_are_matched_by_their_columns():
    samples = fs.sample(MODEL, 20, rng=1)
    backwards = samples.to_pandas().iloc[:, ::-1]
    spins = samples.to_xarray().spins[:, ::-1]
    for form in (backwards, pl.from_pandas(backwards), pa.table(backwards.to_dict("list")), spins, spins.T):
        assert np.array_equal(MODEL.energy(form), samples.energy)
    renumbered = fs.Ising(fs.Graph(PAIRS, labels=list("dcba")), coupling=WANTED, field=BY_NAME)
    assert np.allclose(renumbered.energy(samples), samples.energy)


def test_a_header_from_a_file_names_numbered_vertices():
    model = fs.Ising([(0, 1), (1, 2)], coupling=0, field=[1, 2, 4])
    assert model.energy(pd.read_csv(io.StringIO("2,0,1\n-1,1,1\n"))).tolist() == [1]


POINTS = {"d": (3, 9), "z": (7, 7), "b": (1, 1), "a": (0, 0), "c": (2, 4)}
POINT_TABLE = pd.DataFrame(POINTS, ["x", "y"]).T


@pytest.mark.parametrize(
    "form",
    [
        POINTS,
        pd.Series(POINTS),
        POINT_TABLE,
        POINT_TABLE.drop("z"),
        pl.from_pandas(POINT_TABLE.reset_index()),
    ],
)
def test_positions_go_by_label(form):
    assert np.array_equal(values.points("positions", form, GRAPH), [(0, 0), (1, 1), (2, 4), (3, 9)])


def test_a_rustworkx_layout_goes_by_node_index():
    graph = rx.PyGraph()
    graph.add_nodes_from([2, "gone", 0, 1])
    graph.remove_node(1)
    layout = rx.circular_layout(graph)
    ax = fs.plot.spins(graph, {0: 1, 1: -1, 2: 1}, positions=layout)
    assert np.allclose(ax.collections[-1].get_offsets(), [layout[0], layout[2], layout[3]])


def test_what_has_no_labels_goes_by_position_whatever_the_vertices_are_called():
    graph, rows = fs.Graph([(0, 1), (1, 2)], labels=[2, 0, 1]), np.array([[1, 1, -1], [-1, 1, 1]])
    for form in (xr.DataArray(rows), pl.DataFrame(rows)):
        assert np.array_equal(values.states("spins", form, graph), rows)
    assert on_vertices(xr.DataArray([5, 6, 7]), graph) == [5, 6, 7]
    assert values.points("positions", pl.DataFrame({"x": [5, 6, 7], "y": [0, 0, 0]}), graph)[0] == [5, 0]


def test_labels_count_wherever_they_are_kept():
    assert MODEL.energy([pd.Series(STATE), STATE]) == pytest.approx([ENERGY] * 2)
    assert on_vertices(xr.DataArray(WANTED[::-1], {"name": ("i", list("dcba"))}, "i")) == WANTED
    ends = {"source": ("edge", list("ccba")), "target": ("edge", list("dacb"))}
    assert on_edges(xr.DataArray(WANTED[::-1], ends, "edge")) == WANTED
    assert on_edges({(*pair, f"road {value}"): value for pair, value in BY_PAIR.items()}) == WANTED
    image = pd.DataFrame([[1, 2, 3], [4, 5, 6]])
    assert on_vertices(image.iloc[::-1], fs.lattice((2, 3))) == [1, 2, 3, 4, 5, 6]
    roads = table(p=[0.3, 0.3, 0.3, 0.001])
    shuffled = pa.Table.from_pandas(roads.iloc[[3, 0, 2, 1]])
    assert fs.reliability(shuffled, roads.p).value == pytest.approx(0.783216)
    named_last = POINT_TABLE.reset_index()[["x", "y", "index"]]
    assert np.array_equal(values.points("positions", named_last, GRAPH)[3], (3, 9))


def test_pairs_of_numbers_that_are_not_the_edges_go_by_position():
    given = pd.Series(WANTED, pd.MultiIndex.from_product([[0, 1], [0, 1]]))
    with pytest.warns(UserWarning, match="matched by position"):
        assert on_edges(given, fs.lattice(4)) == WANTED


def test_only_the_table_s_own_rows_need_values():
    with pytest.raises(ValueError, match=r"no value for the edge \('c', 'a'\)"):
        fs.Ising(table(), coupling=pd.Series([1.0, 2, 3], [0, 1, 3]))
    assert fs.Ising(table()[:3], coupling=pd.Series([1, 2, 3, np.nan])).energy([1, 1, 1]) == -6
    assert fs.Ising(table(J=WANTED, j=2), coupling="J", weight="j").energy([1] * 4) == pytest.approx(-2)
