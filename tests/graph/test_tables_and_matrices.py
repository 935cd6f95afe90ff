"""Tables of three libraries read alike, and so do matrices as people compute and store them."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import ferrospin as fs
from ferrospin._graph.graph import as_graph

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = [[0, 2, 0], [2, 0, 3], [0, 3, 0]]


def parts(graph):
    return (
        tuple(graph.labels),
        graph.edges.tolist(),
        None if graph.weights is None else graph.weights.tolist(),
    )


@pytest.mark.parametrize("kind", [pl.DataFrame, pa.table, pa.record_batch])
@pytest.mark.parametrize(
    "columns",
    [
        {"source": [10, 20, 30], "target": [20, 30, 10], "weight": [0.5, 1.5, 2.5]},
        {"weight": [1, 2], "to": ["x", "y"], "from": ["y", "z"]},
        {"a": [2**62 + 1, 5], "b": [2**62, 2**62 + 1]},
        {"name": list("bac"), "a": [2, 0, 0], "b": [0, 2, 3], "c": [3, 0, 0]},
    ],
)
def test_polars_and_pyarrow_read_as_pandas_does(kind, columns):
    graph = as_graph(kind(columns))
    assert parts(graph) == parts(as_graph(pd.DataFrame(columns)))
    assert graph.n == 3


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("ends", [[1, None], ["x", None]])
def test_a_missing_end_is_named(kind, ends):
    with pytest.raises(ValueError, match="edge 1 of the table has a missing end"):
        as_graph(kind({"source": ends, "target": [ends[0]] * 2}))


def test_a_square_table_without_an_index_is_a_matrix_unless_it_has_ends():
    named = dict(zip("xyz", PATH, strict=True))
    for table in (pl.DataFrame(named), pa.table(named)):
        assert parts(as_graph(table)) == (("x", "y", "z"), [[0, 1], [1, 2]], [2, 3])
        assert fs.Ising.from_binary(table, {"y": 1}).energy([1, 1, -1]) == -3
    assert tuple(as_graph(pl.DataFrame(np.array(PATH))).labels) == (0, 1, 2)
    with pytest.raises(TypeError, match=r"collect\(\)"):
        as_graph(pl.LazyFrame(named))


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "int32[pyarrow]", "double[pyarrow]"])
def test_nullable_and_arrow_types(dtype):
    table = pd.DataFrame(PATH, list("xyz"), list("xyz"), dtype)
    assert parts(as_graph(table)) == (("x", "y", "z"), [[0, 1], [1, 2]], [2, 3])
    assert as_graph(table > 0).weights.tolist() == [1, 1]
    table.loc["x", "z"] = pd.NA
    with pytest.raises(ValueError, match=r"entry \[0, 2\] of the adjacency matrix is nan"):
        as_graph(table)


@pytest.mark.parametrize("names", [(0, 1, 2), (7, 5, 6)])
def test_integer_names_survive_a_csv_file(names):
    text = pd.DataFrame(PATH, names, names).iloc[::-1].to_csv()
    for table in (pd.read_csv(io.StringIO(text), index_col=0), pl.read_csv(text.encode())):
        assert parts(as_graph(table)) == parts(fs.Graph.from_adjacency(table))
        assert parts(as_graph(table)) == (names, [[0, 1], [1, 2]], [2, 3])


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_asymmetry_from_rounding_is_accepted_and_a_real_one_is_not(form, dtype):
    matrix = np.corrcoef(np.random.default_rng(1).normal(size=(30, 50)), dtype=dtype)
    assert (matrix != matrix.T).any()
    assert np.array_equal(as_graph(form(matrix)).weights, matrix[np.triu_indices(30, 1)])
    matrix[3, 1] *= 1 + np.sqrt(np.finfo(dtype).eps)
    with pytest.raises(ValueError, match=r"neither symmetric nor triangular: entry \[1, 3\]"):
        as_graph(form(matrix))


def test_the_remnants_of_zeros_in_an_inverse_are_rounding_too():
    precision = 3 * np.eye(12) - np.eye(12, k=1) - np.eye(12, k=-1)
    weights = as_graph(np.linalg.inv(np.linalg.inv(precision))).weights
    assert np.allclose(weights[np.abs(weights) > 1e-12], [-1] * 11)


def test_a_huge_view_is_refused_before_it_is_read(monkeypatch):
    with pytest.raises(ValueError, match=r"FERROSPIN_MAX_EDGES|cannot hold"):
        fs.Ising(np.broadcast_to(1e-5, (10**5, 10**5)), temperature=1)
    assert fs.Graph.from_adjacency(np.broadcast_to(0.0, (10**6, 10**6))).m == 0
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "1000000")
    with pytest.raises(ValueError, match=r"the matrix has at least .* FERROSPIN_MAX_EDGES"):
        as_graph(np.lib.stride_tricks.sliding_window_view(np.ones(2 * 10**6 - 1), 10**6))


@pytest.mark.parametrize("names", ["height weight age", "i j k", "A B X Y", "source r1 r2 target"])
def test_a_symmetric_table_is_a_matrix_whatever_its_names_suggest(names):
    columns = names.split()
    table = pl.DataFrame(np.random.default_rng(1).random((30, len(columns))), schema=columns).corr()
    assert as_graph(table).labels == as_graph((table * 100).cast(int)).labels == tuple(columns)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_a_few_rows_of_edges_are_no_matrix(kind):
    assert parts(as_graph(kind({"x": [1, 2, 3], "y": [2, 3, 5], "J": [0.5, 7, 2]}), "J"))[2] == [0.5, 7, 2]
    assert as_graph(kind({"source": [0, 1, 2], "target": [1, 2, 3], "weight": [2, 3, 4]})).n == 4
    assert parts(as_graph(kind(np.array([[1, 2]])))) == ((1, 2), [[0, 1]], None)


def test_arrow_s_own_encodings():
    assert as_graph(pa.Table.from_pandas(pd.DataFrame(PATH, list("xyz"), list("xyz")))).labels == tuple("xyz")
    coded = pa.table({"source": pa.array(["a", "b", None]).dictionary_encode(), "target": ["b", "c", "d"]})
    with pytest.raises(ValueError, match="edge 2 of the table has a missing end"):
        as_graph(coded)


@pytest.mark.parametrize("rows", ["#ai,alice\nbob,carol", "bob,carol\n% urban,income"])
def test_a_row_below_a_header_is_not_taken_for_a_comment_in_silence(rows):
    with pytest.warns(UserWarning, match="read as a comment.*comments=None"):
        assert fs.read_graph(io.StringIO(f"source,target\n{rows}\n")).m == 1
    assert fs.read_graph(io.StringIO(f"source,target\n{rows}\n"), comments=None).m == 2
