"""The files of ``inputs``, as people and programs save them, each with its right reading."""

from pathlib import Path

import pytest

import ferrospin as fs
from ferrospin._formats.values import read_values
from support.files import assert_refused, read, read_warned, rows

INPUTS = Path(__file__).parent / "inputs"
pytestmark = pytest.mark.filterwarnings("error")


def content(name):
    return (INPUTS / name).read_bytes()


def values(name):
    item = "edge" if name.startswith("coupling") else "vertex"
    return read_values(INPUTS / name, read(content("values-graph.csv")), item).tolist()


READINGS = {
    "bool-matrix.csv": (range(5), [(0, 1, 1), (0, 2, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)]),
    "drawing-option.net": ([1, 2, 3], [(1, 2), (2, 3)]),
    "entity-name.net": (["Bodø", "Oslo"], [("Bodø", "Oslo")]),
    "float-names.csv": ([1, 2, 3], [(1, 2, 1), (2, 3, 1)]),
    "last-bit-asymmetry.txt": (range(5), [(0, 1, 0.3), (0, 2, 0.5), (0, 4, 0.25), (1, 3, 0.75), (3, 4, 0.5)]),
    "matrix-names-last.csv": (
        "abcd",
        [("a", "b", 0.5), ("a", "c", 1.25), ("b", "c", 2.5), ("c", "d", -0.75)],
    ),
    "negative-id.net": ([1, 2, 3], [(1, 2, 1), (2, 3, 2)]),
    "partition-before-edges.net": ("abc", [("a", "b"), ("b", "c")]),
    "r-mangled-names.csv": (
        ["New York", "Los Angeles", "Boston"],
        [("New York", "Los Angeles", 1), ("New York", "Boston", 2)],
    ),
    "repeated-entries.mtx": ([1, 2, 3], [(1, 2, 3)]),
    "reversed-parallel.gml": (range(4), [(0, 1), (1, 0), (1, 2), (2, 3)]),
    "stacked-series.csv": ("abcd", [("a", "b", 0.5), ("b", "c", 1.5), ("c", "d", 2.5)]),
    "three-number-comment.mtx": (range(1, 7), [(2, 1, 1.5), (3, 2, 5)]),
    "values-graph.csv": ("abcd", [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]),
}


@pytest.mark.parametrize("name", READINGS)
def test_a_file_with_one_reading_gets_it_without_a_warning(name):
    graph, (labels, edges) = read(content(name)), READINGS[name]
    assert (list(graph.labels), rows(graph)) == (list(labels), edges)


INDEXED = [(10, 20, 0.5), (20, 30, 1.5), (30, 40, 2.5), (40, 10, 0.25), (10, 30, 1)]
PERCENT = [
    ("age", "income", 0.5),
    ("% urban", "income", 0.25),
    ("# of children", "age", -0.5),
    ("income", "height", 0.125),
]
CHAIN = [("a", "b", 0.5), ("b", "c", -1.5)]


@pytest.mark.parametrize(
    ("name", "warning", "options", "edges"),
    [
        ("J-key.edgelist", "'J' is not read.*weight='J'", {"weight": "J"}, [(0, 1, 0.5), (1, 2, -1.5)]),
        ("J-key.graphml", "'J' is not read.*weight='J'", {"weight": "J"}, CHAIN),
        ("edge-weight-key.graphml", "weight='Edge Weight'", {"weight": "Edge Weight"}, CHAIN),
        ("doubled-count.col", 'both directions.*"dimacs"', {"format": "dimacs"}, [(1, 2), (2, 3), (3, 4)]),
        ("index-no-header.csv", "column 1 counts the rows.*index_column=", {"index_column": True}, INDEXED),
        ("percent-name.csv", "line 3: .*comment.*3, 4.*comments=None", {"comments": None}, PERCENT),
        ("rustworkx-shared-key.graphml", "has names.*'name'", {"labels": "name"}, [("Oslo", "Bergen", 0.5)]),
        ("yed-labels.graphml", "names.*'nodegraphics'", {"labels": "nodegraphics"}, [("Oslo", "Bergen")]),
    ],
)
def test_a_warning_names_the_argument_that_gives_the_other_reading(name, warning, options, edges):
    read_warned(content(name), warning)
    assert rows(read(content(name), **options)) == edges


@pytest.mark.parametrize(
    ("name", "options", "edges"),
    [
        ("J-key.graphml", {"weight": None}, [("a", "b"), ("b", "c")]),
        ("doubled-count.col", {"format": "dimacs"}, [(1, 2), (2, 3), (3, 4)]),
        ("index-no-header.csv", {"format": "edgelist"}, [(k, *edge[:2]) for k, edge in enumerate(INDEXED)]),
        ("percent-name.csv", {"comments": "#%"}, [PERCENT[0], PERCENT[3]]),
        ("rustworkx-shared-key.graphml", {"labels": None}, [("n0", "n1", 0.5)]),
        ("yed-labels.graphml", {"labels": None}, [("n0", "n1")]),
    ],
)
def test_the_reading_that_is_warned_of_can_be_confirmed(name, options, edges):
    assert rows(read_warned(content(name), "Pass")) == rows(read(content(name), **options)) == edges


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("commented.dot", None, "the file is Graphviz DOT, which cannot be read"),
        ("dimod.coo", None, "a dimod model.*Ising.from_bqm"),
        ("edges.parquet", None, r"the file is Parquet. Pass pandas.read_parquet\(path\)"),
        ("matrix-header-only.csv", 1, "the file has a header and no rows"),
        ("small.gexf", None, "the file is GEXF. Load it with NetworkX"),
        ("sparse.npz", None, r"pass scipy.sparse.load_npz\(path\)"),
        ("triangle.g6", None, "the file is graph6. Load it with NetworkX"),
        ("trivial.tgf", None, "the file is TGF, which cannot be read"),
    ],
)
def test_what_is_no_graph_of_ours_is_named(name, line, cause):
    assert_refused(content(name), line, cause)


@pytest.mark.parametrize(
    "name",
    ["coupling-title", "coupling-with-ends", "field-extra-column", "field-pandas-index", "field-r-vector"],
)
def test_titles_indices_and_other_columns_leave_the_values_alone(name):
    assert values(f"{name}.csv") == [1, 2, 1, 3]


def test_the_header_of_a_nameless_series_is_no_value():
    with pytest.warns(UserWarning, match="line 1: '0' is taken for the header"):
        assert values("coupling-header-0.csv") == [1, 2, 1, 3]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("coupling-bad-first.csv", "line 2: expected a number, but found 'about 1'"),
        ("coupling-index-no-header.csv", "line 1: .*decimal comma, or a label or index"),
    ],
)
def test_doubtful_values_are_refused(name, cause):
    with pytest.raises(fs.GraphFormatError, match=cause):
        values(name)
