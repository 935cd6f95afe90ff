import numpy as np
import pytest

from support.files import assert_refused, read, rows, unordered


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("0,0.5,0\n0.5,0,2\n0,2,0\n", (0, 1, 2)),
        ("0 0.5 0\n0 0 2\n0 0 0\n", (0, 1, 2)),
        ("1 0.5 0\n0.5 1 2\n0 2 1\n", (0, 1, 2)),
        ("0;0,5;0\n0,5;0;2\n0;2;0\n", (0, 1, 2)),
        ("0,1,2\n0,0.5,0\n0.5,0,2\n0,2,0\n", (0, 1, 2)),
        (",a,b,c\na,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n", "abc"),
        ("Couplings,,,\n\nname,a,b,c\na,0,0.5,0\n,,,\nb,0.5,0,2\nc,0,2,0\n", "abc"),
        (",a,b,c\nc,0,2,0\na,0,0.5,0\nb,0.5,0,2\n", "abc"),
        (",a,b,c\na,,0.5,\nb,,,2\nc,,,\n", "abc"),
        (",a,b,c\na,-,0.5,0\nb,0.5,-,2\nc,0,2,-\n", "abc"),
        ("NA 0.5 0\n0.5 NA 2\n0 2 NA\n", (0, 1, 2)),
        (",0,1,2\n0,0,0.5,0\n1,0.5,0,2\n2,0,2,0\n", (0, 1, 2)),
        (",A,B,C\na,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n", "abc"),
        (",a,b,c\na,0\nb,0.5,0\nc,0,2,0\n", "abc"),
        (",a,b,c\n0,0,0.5,0\n1,0.5,0,2\n2,0,2,0\n", "abc"),
        ("\ta\tb\tc\na\t0\t0.5\t0\nb\t0.5\t0\t2\nc\t0\t2\t0\n", "abc"),
        ('"a" "b" "c"\n"a" 0 0.5 0\n"b" 0.5 0 2\n"c" 0 2 0\n', "abc"),
        ("a,b,c\n0,0.5,0\n0.5,0,2\n0,2,0\n", "abc"),
        ("a,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n", "abc"),
        (",5,6,9\n5,0,0.5,0\n6,0.5,0,2\n9,0,2,0\n", (5, 6, 9)),
        ("id,5,6,9\n5,0,0.5,0\n6,0.5,0,2\n9,0,2,0\n", (5, 6, 9)),
        ("5 6 9\n5 0 0.5 0\n6 0.5 0 2\n9 0 2 0\n", (5, 6, 9)),
    ],
)
def test_every_spelling_of_a_matrix_gives_the_same_graph(text, labels):
    a, b, c = labels
    for graph in read(text), read(text, format="adjacency"):
        assert tuple(graph.labels) == (a, b, c)
        assert unordered(rows(graph)) == unordered([(a, b, 0.5), (b, c, 2.0)])


def test_a_symmetric_pair_of_entries_is_one_edge_whatever_the_policy():
    for policy in None, "keep", "merge", "sum", "error":
        assert rows(read("0,0.5\n0.5,0\n", duplicates=policy)) == [(0, 1, 0.5)]


def test_a_small_square_list_of_edges_is_not_a_matrix():
    assert rows(read("1 2 3\n2 3 1\n3 1 2\n")) == [(1, 2, 3.0), (2, 3, 1.0), (3, 1, 2.0)]
    assert rows(read("0 1 1\n1 2 1\n2 0 1\n")) == [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)]
    assert rows(read(",0,1\n0,0,1\n1,1,2\n")) == rows(read("0 1\n1 2\n")) == [(0, 1), (1, 2)]
    assert rows(read("a,b,weight\n0,1,1\n1,2,1\n2,0,1\n")) == [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)]


def test_a_table_that_could_be_either_needs_a_format():
    assert_refused("0 2\n2 0\n", 1, 'format="edgelist" or format="adjacency"')
    assert_refused("0 1 1\n2 0 1\n1 2 0\n", 1, 'format="edgelist" or format="adjacency"')
    assert rows(read("0 2\n2 0\n", format="adjacency")) == [(0, 1, 2.0)]
    assert rows(read("0 2\n2 0\n", format="edgelist")) == [(0, 2)]


def test_a_diagonal_of_ones_marks_a_small_matrix():
    assert rows(read("1 1 0\n1 1 1\n0 1 1\n", weight=None)) == [(0, 1), (1, 2)]
    assert rows(read("1 0.5\n0.5 1\n")) == [(0, 1, 0.5)]
    assert_refused("1.5 2.5\n2.5 3.5\n", 1, 'format="edgelist" or format="adjacency"')


def test_a_directed_matrix_needs_a_policy():
    text = "0 1 0\n0 0 1\n1 0 0\n"
    assert_refused(text, 1, 'directed.*duplicates="merge"')
    assert read(text, duplicates="merge").m == 3


@pytest.mark.parametrize(
    ("text", "line", "cause", "options"),
    [
        ("0,0.5,0\n0.6,0,1\n0,1,0\n", 2, r"different weights \(0.5 and 0.6\)", {}),
        ("0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n", 3, "cut short", {}),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n", 5, "too many", {}),
        (",a,b,c\na,0,one,0\nb,1,0,1\nc,0,1,0\n", 2, "found 'one'", {}),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", 3, "cut short", {}),
        (",a,b,c\na,0,1,0\nb,1,0,1\nx,0,1,0\n", None, "'x' faces 'c'", {}),
        (",a,b,c\na,0,1,0\nb,1,0,NA\nc,0,1,0\n", 3, "found 'NA'", {}),
        ("0 1 1 1\n1 0 1 1\n1\n1 1 1 0\n", 3, "a row of 1", {"format": "adjacency"}),
        ("0 1 1\n1 0 1\n1 1\n", 3, "a row of 2", {"format": "adjacency"}),
        ("0 3\n3 0\n1 1\n", 3, "too many", {"format": "adjacency"}),
        ("a b\n", None, "no row of numbers", {"format": "adjacency"}),
    ],
)
def test_a_damaged_matrix_is_refused_at_its_line(text, line, cause, options):
    assert_refused(text, line, cause, **options)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",0.5,1.5,2.5\n0.5,0,1,0\n1.5,1,0,1\n2.5,0,1,0\n", ("0.5", "1.5", "2.5")),
        (",5.0,6.0,9.0\n5,0,1,0\n6,1,0,1\n9,0,1,0\n", (5, 6, 9)),
        ("False True False\nTrue False True\nFalse True False\n", (0, 1, 2)),
        ('"","a","b","c"\n"a",FALSE,TRUE,FALSE\n"b",TRUE,FALSE,TRUE\n"c",FALSE,TRUE,FALSE\n', "abc"),
        (",X1st,a.b,c\n1st,0,1,0\nc,0,1,0\na-b,1,0,1\n", ("1st", "a-b", "c")),
        ("c,b,a,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n", "cba"),
        ("a,b,c\n0,1,0,a\n1,0,1,b\n0,1,0,c\n", "abc"),
    ],
)
def test_truth_values_and_odd_names_make_a_matrix(text, labels):
    a, b, c = labels
    graph = read(text)
    assert (tuple(graph.labels), unordered(rows(graph))) == ((a, b, c), unordered([(a, b, 1), (b, c, 1)]))


@pytest.mark.parametrize("n", [5, 150])
def test_numbered_rows_need_no_header(n):
    path = np.eye(n, k=1) + np.eye(n, k=-1)
    text = "".join(",".join(map(str, [k, *row])) + "\n" for k, row in enumerate(path))
    assert rows(read(text)) == [(k, k + 1, 1) for k in range(n - 1)]


@pytest.mark.parametrize("n", [3, 4, 12])
@pytest.mark.parametrize("policy", [None, "sum", "keep"])
def test_asymmetry_from_rounding_is_no_asymmetry(n, policy):
    matrix = np.corrcoef(np.random.default_rng(n).normal(size=(n, 30)))
    matrix[0, 1], matrix[2, 0], matrix[0, 2] = np.nextafter(matrix[1, 0], 1), 0, 1e-18
    graph = read("".join(" ".join(map(str, row)) + "\n" for row in matrix), duplicates=policy)
    assert graph.edges.tolist() == np.column_stack(np.triu_indices(n, 1)).tolist()
    assert graph.weights == pytest.approx(matrix[np.triu_indices(n, 1)], abs=1e-15)


def test_a_true_difference_is_named_rather_than_one_from_rounding():
    assert rows(read("a b 0.30000000000000004\nb a 0.3\n")) == [("a", "b", 0.3)]
    assert_refused("a b 0.30000000000000004\nb a 0.3\nb c 1\nc b 1.000001\n", 4, "1 and 1.000001")
