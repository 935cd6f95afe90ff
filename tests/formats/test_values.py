import io

import pytest

import ferrospin as fs
from ferrospin._formats.values import read_values

NAMED = fs.Graph([("a", "b c"), ("b c", "d"), ("d", "a")])
NUMBERED = fs.Graph([(0, 1), (1, 2), (2, 0)])


def values(text, graph=NAMED, item="vertex"):
    return read_values(io.BytesIO(text.encode("utf-16")), graph, item).tolist()


@pytest.mark.parametrize("item", ["vertex", "edge"])
@pytest.mark.parametrize("graph", [NAMED, NUMBERED])
@pytest.mark.parametrize(
    "text",
    [
        "0.5\n-1\n2.25",
        "# c\r\nfield\r\n0.5\r\n\r\n-1\r\n2.25\r\n",
        "My values, 2024\n\nvalue\n0.5\n-1\n2.25\n",
        "0,5\n-1\n2,25\n",
        "h\n0,5\n-1,0\n2,25\n",
        '"0,5"\n"-1"\n"2,25"\n',
        "0.5,\n-1,\n2.25,\n",
        "0.5 -1 2.25\n",
        "0.5,-1,2.25\n",
    ],
)
def test_one_number_for_each_in_order(text, graph, item):
    assert values(text, graph, item) == [0.5, -1, 2.25]


@pytest.mark.parametrize(
    ("text", "graph", "item"),
    [
        ("d,2.25\na,0.5\nb c,-1\n", NAMED, "vertex"),
        ("Node;Field\nd;2,25\na;0,5\nb c;-1\n", NAMED, "vertex"),
        ('d 2,25\na 0,5\n"b c" -1\n', NAMED, "vertex"),
        ("2 2.25\n0 0.5\n1.0 -1\n", NUMBERED, "vertex"),
        (",0\n0,0.5\n1,-1\n2,2.25\n", NUMBERED, "vertex"),
        (",J\n0,0.5\n1,-1\n2,2.25\n", NAMED, "edge"),
    ],
)
def test_rows_of_a_label_and_a_number(text, graph, item):
    assert values(text, graph, item) == [0.5, -1, 2.25]


def test_vertices_that_are_left_out_get_zero_and_a_warning():
    with pytest.warns(UserWarning, match="2 of the 3 vertices"):
        assert values("d 2\n") == [0, 0, 2]


@pytest.mark.parametrize(
    ("text", "item", "line", "cause"),
    [
        ("1\n2\n", "edge", None, "expected 3 numbers, one per edge, but found 2"),
        ("", "vertex", None, "found 0"),
        ("1\n" * 2000, "edge", None, "many more"),
        ("1\nx\n3\n", "edge", 2, "found 'x'"),
        ("nan\n1\n2\n3\n", "edge", 1, "found 'nan'"),
        ("0 1 5 6\n1 2 5 6\n0 2 5 6\n", "edge", 1, "one number"),
        ("about 1\n2\n3\n", "edge", 1, "found 'about 1'"),
        ("name,h\n0,about 1\n1,2\n2,3\n", "vertex", 2, "found 'about 1'"),
        ("0 1\n7 1\n", "vertex", 2, "'7', which is not a vertex"),
        ("0 1\n0 2\n", "vertex", 2, "0 more than once"),
        ("0 1\n1 2 3\n2 1\n", "vertex", 2, "3 columns"),
        ("2,5\n0,5\n1,5\n", "vertex", 1, "decimal comma, or a label"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_at_its_line(text, item, line, cause):
    with pytest.raises(fs.GraphFormatError, match=cause) as caught:
        values(text, NUMBERED, item)
    assert caught.value.line == line


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "graph", "item"),
    [
        ("field,name\n2.25,d\n0.5,a\n-1,b c\n", NAMED, "vertex"),
        ("h,node\n2.25,2\n0.5,0\n-1,1\n", NUMBERED, "vertex"),
        (",node,h\n0,2,2.25\n1,0,0.5\n2,1,-1\n", NUMBERED, "vertex"),
        ("0,d,2.25\n1,a,0.5\n2,b c,-1\n", NAMED, "vertex"),
        ("Run 3,,\n\nid,note,name,h\n7,x,d,2.25\n8,,a,0.5\n9,y,b c,-1\n", NAMED, "vertex"),
        ('"","x"\n"1",0.5\n"2",-1\n"3",2.25\n', NUMBERED, "vertex"),
        ('name,h,note\nd,2.25,"two\nlines"\na,0.5,\nb c,-1,\n', NAMED, "vertex"),
        ("d,a,b c\n2.25,0.5,-1\n", NAMED, "vertex"),
        ("#b,-1\n% c,2.25\na,0.5\n", fs.Graph([("a", "#b"), ("#b", "% c")]), "vertex"),
        ("a,d,2.25\nb c,a,0.5\nb c,d,-1\n", NAMED, "edge"),
        (",J,target,source,note\n0,2.25,a,d,x\n1,0.5,a,b c,\n2,-1,d,b c,y\n", NAMED, "edge"),
        ("0 2 0 2.25\n1 1 0 0.5\n2 1 2 -1\n", NUMBERED, "edge"),
        ("0 1 0.5\n1 2 -1\n2 0 2.25\n", NUMBERED, "edge"),
        ("1 0 0,5\n0 1 0,5\n2 1 -1\n0 2 2,25\n", NUMBERED, "edge"),
        (",,0\nd,a,2.25\na,b c,0.5\nb c,d,-1\n", NAMED, "edge"),
        ("J,note\n0.5,x\n-1,\n2.25,y\n", NAMED, "edge"),
        ("1;0,5\n2;-1\n3;2,25\n", NAMED, "edge"),
        ("u,v,key,J\n0,1,1,-1\n1,0,0,0.5\n1,2,0,2.25\n", fs.Graph([(0, 1), (0, 1), (1, 2)]), "edge"),
    ],
)
def test_an_index_and_swapped_or_extra_columns_mean_what_they_do_in_a_list_of_edges(text, graph, item):
    assert values(text, graph, item) == [0.5, -1, 2.25]


def test_the_quantity_chooses_among_columns_of_numbers():
    text = "u,v,J,p_fail\n0,1,1,0.1\n1,2,2,0.2\n2,0,3,0.3\n"
    for column, expected in ("coupling", [1, 2, 3]), ("failure", [0.1, 0.2, 0.3]):
        assert read_values(io.StringIO(text), NUMBERED, "edge", column=column).tolist() == expected
    with pytest.raises(fs.GraphFormatError, match="line 1: columns 3 and 4"):
        values(text, NUMBERED, "edge")


@pytest.mark.parametrize("text", ["link,J\nx,1\ny,2\nz,3\n", ",J\n2,1\n0,2\n1,3\n"])
def test_rows_with_other_labels_go_in_order_with_a_warning(text):
    with pytest.warns(UserWarning, match="rows go in order"):
        assert values(text, NAMED, "edge") == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("u,v,J\n0,1,1\n1,2,1\n", None, r"no value for the edge \(2, 0\)"),
        ("u,v,J\n0,1,1\n\n1,1,1\n", 4, "not an edge"),
        ("u,v,J\n0,1,1\n1,0,2\n1,2,1\n0,2,1\n", 3, "more than once"),
    ],
)
def test_every_edge_needs_one_value(text, line, cause):
    with pytest.raises(fs.GraphFormatError, match=cause) as caught:
        values(text, NUMBERED, "edge")
    assert caught.value.line == line


def test_the_row_numbers_of_r_are_no_labels_of_a_long_graph_from_zero():
    text = '"","x"\n' + "".join(f'"{k + 1}",{k}\n' for k in range(400))
    assert values(text, fs.lattice((20, 20))) == list(range(400))
