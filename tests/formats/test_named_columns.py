"""A graph from a file gives any of the file's columns and attributes by name."""

import io
import os
import pickle

import numpy as np
import pytest

import ferrospin as fs
from support.files import read

LINKS = "source,target,weight,p_fail\na,b,2,0.1\nb,a,2,0.1\nb,c,3,0.25\n"
GML = """graph [
  node [ id 0 h 0.5 ] node [ id 1 ] node [ id 2 h -1 label "x" ]
  edge [ source 0 target 1 value 2 J 0.25 ] edge [ source 1 target 2 value 3 ]
]"""
GRAPHML = """<graphml>
<key id="a" for="node" attr.name="h"><default>7</default></key><key id="b" for="edge" attr.name="weight"/>
<graph><node id="x"><data key="a">0.5</data></node><node id="y"/>
<edge source="x" target="y"><data key="b">2</data></edge></graph></graphml>"""


def long_table(path, last="0.5"):
    path.write_text("source,target,J,p_fail\n" + "".join(f"{k},{k + 1},1,{last}\n" for k in range(100_000)))
    return path


def test_the_name_of_the_weights_is_kept():
    names = [read(text)._origin.weight for text in (LINKS, GML, "1 2 {'W': 1}", "1 2 0.5", "a,b\nb,c")]
    assert names == ["weight", "value", "W", None, None]


def test_a_column_has_a_value_for_each_edge_that_was_kept():
    graph = read(LINKS)
    assert pickle.loads(pickle.dumps(graph._origin.column))("p_fail", "edge").tolist() == [0.1, 0.25]
    assert fs.reliability(graph, "p_fail").value == pytest.approx(0.9 * 0.75)
    assert read(LINKS, duplicates="keep")._origin.column("p_fail", "edge").tolist() == [0.1, 0.1, 0.25]


@pytest.mark.parametrize(
    ("text", "name", "item", "expected"),
    [
        (GML, "J", "edge", [0.25, np.nan]),
        (GML, "h", "vertex", [0.5, np.nan, -1]),
        (GRAPHML, "h", "vertex", [0.5, 7]),
        ("u,v,km\n1,2,\n2,3,4\n", "km", "edge", [np.nan, 4]),
        ("1 2 {}\n2 3 {'km': 4}\n", "km", "edge", [np.nan, 4]),
    ],
)
def test_what_the_file_leaves_out_is_nan(text, name, item, expected):
    graph = fs.read_graph(io.StringIO(text), weight=None)
    np.testing.assert_array_equal(graph._origin.column(name, item), expected)


def test_a_model_takes_its_couplings_and_fields_by_name_and_counts_none_twice():
    named = fs.Ising(read(GRAPHML), coupling="weight", field="h")
    given = fs.Ising([(0, 1)], coupling=2, field=[0.5, 7])
    assert fs.log_partition(named).value == pytest.approx(fs.log_partition(given).value)


@pytest.mark.parametrize(
    ("text", "name", "item", "cause"),
    [
        (LINKS, "km", "edge", r"'km' is not among .* edges \('weight', 'p_fail'\)"),
        (LINKS, "h", "vertex", r"vertices \(none\)"),
        (GML, "field", "vertex", r"vertices \('h', 'label'\)"),
        (GML, "label", "vertex", "found 'x'"),
        ("1 2 3\n", "J", "edge", "no name"),
        ("u,v,p\n1,2,0.1\n2,1,0.2\n", "p", "edge", "different weights"),
    ],
)
def test_a_name_that_gives_no_numbers_is_refused(text, name, item, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, weight=None)._origin.column(name, item)


def test_a_short_file_is_remembered(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS)
    graph = fs.read_graph(tmp_path / "links.csv")
    (tmp_path / "links.csv").unlink()
    assert graph._origin.column("p_fail", "edge").tolist() == [0.1, 0.25]


def test_a_long_file_is_opened_again_unless_it_has_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    column = fs.read_graph(long_table(tmp_path / "long.csv").name)._origin.column
    monkeypatch.chdir(tmp_path.parent)
    assert column("p_fail", "edge").tolist() == [0.5] * 100_000
    for change in lambda path: long_table(path, "0.7"), os.remove:
        change(tmp_path / "long.csv")
        with pytest.raises(fs.GraphFormatError, match="changed or gone"):
            column("J", "edge")


def test_a_long_stream_says_how_to_go_on(tmp_path):
    graph = read(long_table(tmp_path / "long.csv").read_bytes())
    with pytest.raises(fs.GraphFormatError, match=r"not kept.*from a path"):
        graph._origin.column("p_fail", "edge")
