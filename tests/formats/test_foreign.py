"""A format that is not read is named, with a line of Python that does load it."""

import json
import re

import numpy as np
import pytest

import ferrospin as fs

nx = pytest.importorskip("networkx")
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)

GRAPH = nx.path_graph(4)


def follow_advice(path, kind):
    """What the call in the message returns."""
    with pytest.raises(fs.GraphFormatError, match=f"the file is .*{kind}") as caught:
        fs.read_graph(path)
    call = re.search(r"(?:[Pp]ass|Use) (\w+\..*?\))(?: as the graph|\.$)", caught.value.cause)[1]
    names = {"path": str(path)}
    for module in re.findall(r"(?<![.\w])(scipy\.sparse|dimod\.serialization\.coo|[a-z]+)\.\w", call):
        pytest.importorskip(module)
        names[module.partition(".")[0]] = __import__(module)
    return eval(call, names)


def write_dot(path):
    pytest.importorskip("pydot")
    nx.nx_pydot.write_dot(GRAPH, path)


def write_parquet(path):
    pytest.importorskip("pyarrow")
    pytest.importorskip("pandas")
    nx.to_pandas_edgelist(GRAPH).to_parquet(path)


WRITERS = {
    "a.dot DOT": write_dot,
    "a.parquet Parquet": write_parquet,
    "a.gexf GEXF": lambda path: nx.write_gexf(GRAPH, path),
    "a.txt graph6": lambda path: nx.write_graph6(GRAPH, path),
    "a.g6 graph6": lambda path: nx.write_graph6(GRAPH, path, header=False),
    "a.txt sparse6": lambda path: nx.write_sparse6(GRAPH, path),
    "a.txt adjacency": lambda path: nx.write_adjlist(GRAPH, path),
    "a.json JSON": lambda path: path.write_text(json.dumps(nx.node_link_data(GRAPH))),
    "b.json JSON": lambda path: path.write_text(json.dumps(list(GRAPH.edges))),
    "a.npz npz": lambda path: pytest.importorskip("scipy.sparse").save_npz(
        path, nx.to_scipy_sparse_array(GRAPH)
    ),
    "a.npy NumPy": lambda path: np.save(path, nx.to_numpy_array(GRAPH)),
    "a.txt TGF": lambda path: path.write_text("1 A b\n2 2\n3 C\n4 D\n#\n1 2 a road\n2 3\n3 4\n"),
    "a.lgl LGL": lambda path: path.write_text("# a\nb\n# c\nb\nd\n"),
    "a.txt DL": lambda path: path.write_text("DL n=4\nformat = edgelist1\ndata:\n1 2\n2 3\n3 4\n"),
}


@pytest.mark.parametrize("case", WRITERS)
def test_the_advice_loads_the_graph(case, tmp_path):
    name, kind = case.split()
    WRITERS[case](tmp_path / name)
    graph = fs.Ising(follow_advice(tmp_path / name, kind), coupling=1).graph
    assert nx.is_isomorphic(graph.to_networkx(), GRAPH)


@pytest.mark.parametrize("form", ["coo", "binary", "qubo"])
def test_the_advice_loads_the_model(form, tmp_path):
    dimod, coo = pytest.importorskip("dimod"), pytest.importorskip("dimod.serialization.coo")
    bqm = dimod.BQM({0: 0.5, 1: 0, 2: 0}, {(0, 1): -1, (1, 2): -0.002}, 0, "BINARY")
    contents = {
        "coo": coo.dumps(bqm, vartype_header=True).encode(),
        "binary": bqm.to_file().read(),
        "qubo": b"c a sample\np qubo 0 3 1 2\n0 0 0.5\nc couplers\n0 1 -1\n1 2 -2e-3\n",
    }
    (tmp_path / "model").write_bytes(contents[form])
    model = follow_advice(tmp_path / "model", "QUBO" if form == "qubo" else "dimod")
    states = dimod.ExactSolver().sample(bqm)
    assert fs.log_partition(model).value == pytest.approx(np.logaddexp.reduce(-states.record.energy))


def test_a_lone_hash_among_edges_is_a_comment(tmp_path):
    (tmp_path / "edges").write_text("1 2\n2 3\n#\n3 1\n")
    assert fs.read_graph(tmp_path / "edges").m == 3
