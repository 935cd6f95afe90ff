import io

import pytest

import ferrospin as fs
from ferrospin._formats.values import read_by_colour, read_fixed

NAMED = fs.Graph([("a", "b c"), ("b c", "d"), ("d", "a")])
NUMBERED = fs.Graph([(0, 1), (1, 2), (2, 0)])


def fixed(text, graph=NAMED):
    return read_fixed(io.BytesIO(text.encode()), graph)


def colours(text, graph=NAMED):
    return read_by_colour(io.BytesIO(text.encode()), graph, 3).tolist()


@pytest.mark.parametrize(
    ("text", "graph", "expected"),
    [
        ("d,-1\na,+1\n", NAMED, {"d": -1, "a": 1}),
        ('Node;Spin\n"b c";0\n', NAMED, {"b c": 0}),
        (",label,colour\n0,d,2\n1,a,0\n", NAMED, {"d": 2, "a": 0}),
        ("label,spin,age\nd,1,40\n", NAMED, {"d": 1}),
        ("0,1\n", NUMBERED, {0: 1}),
        ("2,1\n1,0\n", NUMBERED, {2: 1, 1: 0}),
        (",0\n0,1\n1,-1\n", NUMBERED, {0: 1, 1: -1}),
        ("spin,node\n1,2\n-1,0\n", NUMBERED, {2: 1, 0: -1}),
        ("spin,value\n2,1\n0,-1\n", NUMBERED, {2: 1, 0: -1}),
    ],
)
def test_only_the_named_vertices_are_fixed(text, graph, expected):
    assert fixed(text, graph) == expected


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("0.5,1,2\n3,4,5\n6,7,8\n", NAMED),
        ("0,5 1 2\n3 4 5\n6 7 8\n", NAMED),
        ("sea,land,air\n0.5,1,2\n3,4,5\n6,7,8\n", NUMBERED),
        ("0,1,2\n0.5,1,2\n3,4,5\n6,7,8\n", NUMBERED),
        ("d,6,7,8\na,0.5,1,2\nb c,3,4,5\n", NAMED),
        ("Priors\n\nlabel;2;0;1\nd;8;6;7\na;2;0,5;1\nb c;5;3;4\n", NAMED),
        ("label,1,2,3\n2,6,7,8\n0,0.5,1,2\n1,3,4,5\n", NUMBERED),
        (",0,1,2\n0,0.5,1,2\n1,3,4,5\n2,6,7,8\n", NAMED),
        (",0,1,2\n2,6,7,8\n0,0.5,1,2\n1,3,4,5\n", NUMBERED),
        (",label,x,y,z\n0,d,6,7,8\n1,a,0.5,1,2\n2,b c,3,4,5\n", NAMED),
    ],
)
def test_a_column_for_each_colour(text, graph):
    assert colours(text, graph) == [[0.5, 1, 2], [3, 4, 5], [6, 7, 8]]


@pytest.mark.parametrize("text", ["0,1,2\n3,4,5\n6,7,8\n", "a,0,1,2\nb c,3,4,5\nd,6,7,8\n"])
def test_a_first_row_that_counts_is_no_header(text):
    assert colours(text) == [[0, 1, 2], [3, 4, 5], [6, 7, 8]]


def test_vertices_that_are_left_out_get_zeros_and_a_warning():
    with pytest.warns(UserWarning, match="2 of the 3 vertices"):
        assert colours("d 1 2 4\n") == [[0, 0, 0], [0, 0, 0], [1, 2, 4]]


@pytest.mark.parametrize(
    ("read", "text", "line", "cause"),
    [
        (fixed, "1\n-1\n1\n", 1, "the label of a vertex and its value"),
        (fixed, "", None, "the label of a vertex and its value"),
        (fixed, "label,spin\na,\nd,1\nb c,1\n", 2, "1 columns, not 2"),
        (fixed, "a,1\nx,1\n", 2, "'x', which is not a vertex"),
        (fixed, "a,1\na,-1\n", 2, "more than once"),
        (fixed, "a,1\nd,up\n", 2, "expected a number"),
        (fixed, "label,spin\na,1\nd,\n", 3, "1 columns, not 2"),
        (colours, "", None, "expected 3 columns"),
        (colours, "a,1\nd,2\n", 1, "expected 3 columns, one per colour, after any labels, but found 2"),
        (colours, "0,5,6\n1,5,6\n2,5,6\n", 1, "looks like labels"),
        (colours, "5,5,6\n1,5,6\n", None, "expected 3 rows"),
        (colours, "x,0,1,2\na,1,2,3\ny,1,2,3\n", 3, "'y', which is not a vertex"),
        (colours, "a,1,2,4\nd,1,2\nb c,1,2,4\n", 2, "3 columns, not 4"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, line, cause):
    with pytest.raises(fs.GraphFormatError, match=cause) as caught:
        read(text)
    assert caught.value.line == line
