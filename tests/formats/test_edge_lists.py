import pytest

from support.files import assert_refused, read, read_warned, rows

PLAIN = [(1, 2), (2, 3), (3, 7), (7, 1)]
WEIGHTED = [(1, 2, 0.5), (2, 3, 2.0), (3, 7, -1.25), (7, 1, 0.001)]
NAMED = [("Ann Lee", "Bo"), ("Bo", "Zoë"), ("Zoë", "Ann Lee")]


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 7\n7 1",
        "  1   2 \n\n2\t3\n 3 \t 7\n\n\n7 1\n\n",
        "1\t2\n2\t3\n3 7\n7\t1\n",
        "1\t\t2\n2\t\t3\n3\t7\n7\t\t1\n",
        "1, 2\n2, 3\n3, 7\n7, 1\n",
        "1,\t2\n2,\t3\n3,\t7\n7,\t1\n",
        "```csv\n1,2\n2,3\n3,7\n7,1\n```\n",
        "1|2\n2|3\n3|7\n7|1\n",
        '"1","2"\n"2","3"\n"3","7"\n"7","1"\n',
        "# a, comment; with\tmarks\n1 2\n% another\n2 3 # and one here\n// more\n3 7\n7 1\n",
        "1,2 # first\n2,3\n3,7\n7,1\n",
        "Source,Target\n1,2\n2,3\n3,7\n7,1\n",
        "TARGET,SOURCE\n2,1\n3,2\n7,3\n1,7\n",
        "to_id;from_id\n2;1\n3;2\n7;3\n1;7\n",
        "anything,else\n1,2\n2,3\n3,7\n7,1\n",
        "Node A\tNode B\n1\t2\n2\t3\n3\t7\n7\t1\n",
        "Roads of the county, 2024\n\nSource,Target\n,\n1,2\n2,3\n,\n3,7\n7,1\n,\n",
        "Edges from A to B\n1 2\n2 3\n3 7\n7 1\n",
        "Table 1\nsource target\n1 2\n2 3\n3 7\n7 1\n",
        "sep=;\nsource;target\n1;2\n2;3\n3;7\n7;1\n",
        "source,target,,\n1,2,,\n2,3,,\n3,7,,\n7,1,,\n",
        ",1,2\n,2,3\n,3,7\n,7,1\n",
        ",source,target\n0,1,2\n1,2,3\n2,3,7\n3,7,1\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,7\n3,7,1\n",
        "id,a,b\n0,1,2\n1,2,3\n2,3,7\n3,7,1\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 7\n"4" 7 1\n',
        "source,target\n1,2\n2,3\nsource,target\n3,7\n7,1\n",
        "source,target,time\n1,2,5\n2,3,6\n3,7,7\n7,1,8\n",
        'source,target,note\n1,2,"two\nlines, 8,9"\n2,3\n3,7,x\n7,1,\n',
        "1 2 road\n2 3 rail\n3 7 road\n7 1 road\n",
        "1 2 2024-01-05\n2 3 2024-01-06\n3 7 2024-01-07\n7 1 2024-01-08\n",
        "1 -> 2\n2 -> 3\n3 -> 7\n7 -> 1\n",
        "kind,area,from_bus,to_bus\nx,y,1,2\nx,y,2,3\nx,y,3,7\nx,y,7,1\n",
        "effect,protein1,protein2\nx,1,2\nx,2,3\nx,3,7\nx,7,1\n",
        "id,type,start,end\n0,x,1,2\n1,x,2,3\n2,x,3,7\n3,x,7,1\n",
        "1.0,2\n2.0,3\n3.0,7\n7.0,1\n",
        "1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n3.000e+00 7.000e+00\n7.000e+00 1.000e+00\n",
        "001 002\n002 003\n003 007\n007 001\n",
        "1 2 {}\n2 3 {}\n3 7 {'colour': 'red'}\n7 1 {}\n",
        "% sym unweighted\n1 2 1 99\n2 3 1 99\n3 7 1 99\n7 1 1 99\n",
    ],
)
def test_every_spelling_of_a_list_gives_the_same_graph(text):
    graph = read(text)
    assert (rows(graph), tuple(graph.labels)) == (PLAIN, (1, 2, 3, 7))


@pytest.mark.parametrize(
    "text",
    [
        "1 2 0.5\n2 3 2\n3 7 -1.25\n7 1 1e-3\n",
        "1 2 .5\n2 3 +2.\n3 7 \u22121.25\n7 1 1.0D-03\n",
        "1 2 0.5 1700000000\n2 3 2 1700000001\n3 7 -1.25 1700000002\n7 1 0.001 1700000003\n",
        "1 2\t0.5\n2 3\t2\n3 7\t-1.25\n7 1\t0.001\n",
        "1;2;0,5\n2;3;2\n3;7;-1,25\n7;1;0,001\n",
        "1 2 0,5\n2 3 2,0\n3 7 -1,25\n7 1 0,001\n",
        "1\t2\t0,5\n2\t3\t2\n3\t7\t-1,25\n7\t1\t0,001\n",
        '1,2,"0,5"\n2,3,2\n3,7,"-1,25"\n7,1,"0,001"\n',
        "Weight,Target,Type,Source\n0.5,2,Undirected,1\n2,3,Undirected,2\n-1.25,7,,3\n0.001,1,Mixed,7\n",
        "weight,a,b\n0.5,1,2\n2,2,3\n-1.25,3,7\n0.001,7,1\n",
        '"","V1","V2","V3"\n"1",1,2,0.5\n"2",2,3,2\n"3",3,7,-1.25\n"4",7,1,0.001\n',
        '1 2 {"Coupling":0.5}\n2 3 {"Coupling":2}\n3 7 {"Coupling":-1.25}\n7 1 {"Coupling":0.001}\n',
        "i j J\n1 2 0.5\n2 3 2\n3 7 -1.25\n7 1 0.001\n",
        "# source target time weight\n1 2 9 0.5\n2 3 9 2\n3 7 9 -1.25\n7 1 9 0.001\n",
        ",0,1,2\n0,1,2,0.5\n1,2,3,2.0\n2,3,7,-1.25\n3,7,1,0.001\n",
        "1 2 {'weight': 0.5}\n2 3 {'a': 1, 'weight': 2}\n3 7 {'weight': np.float64(-1.25)}\n"
        "7 1 {'weight': 0.001}\n",
    ],
)
def test_every_spelling_of_weights_gives_the_same_graph(text):
    assert rows(read(text)) == WEIGHTED
    assert rows(read(text, weight=None)) == PLAIN


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
        "Ann Lee\tBo\nBo\tZoë\nZoë\tAnn Lee\n",
        '"Ann Lee" Bo\nBo Zoë\nZoë "Ann Lee"\n',
        "'Ann Lee' 'Bo'\n'Bo' 'Zoë'\n'Zoë' 'Ann Lee'\n",
        ' "Ann Lee" , Bo\nBo , Zoë\xa0\nZoë,"Ann Lee"\n',
        "Friends,\nfrom,to\nAnn Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
        "person1,person2\nAnn Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
        "0,1\nAnn Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
        "user,follower\nAnn Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
        "Character A,Character B\nAnn Lee,Bo\nBo,Zoë\nZoë,Ann Lee\n",
    ],
)
def test_names_are_kept_in_order_of_first_appearance(text):
    graph = read(text)
    assert (rows(graph), graph.labels) == (NAMED, ("Ann Lee", "Bo", "Zoë"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a#1 b\nb c\n", [("a#1", "b"), ("b", "c")]),
        ("#cats,#dogs\n#dogs,#fish\n", [("#cats", "#dogs"), ("#dogs", "#fish")]),
        ("# tags\nann #cats\n#cats bo\n", [("ann", "#cats"), ("#cats", "bo")]),
        ('"Lee, A","B ""Bo"" C"\n"Lee, A",O\'Neil\n', [("Lee, A", 'B "Bo" C'), ("Lee, A", "O'Neil")]),
        ("Lee, A;Bo, C\nBo, C;Ek, D\n", [("Lee, A", "Bo, C"), ("Bo, C", "Ek, D")]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", [("(0, 0)", "(0, 1)"), ("(0, 1)", "(1, 1)")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("a b\nc d\n", [("a", "b"), ("c", "d")]),
        ("node1 node2\nnode3 node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("p 1 2\nq 1 3\n", [("p", "1", 2.0), ("q", "1", 3.0)]),
        ("NA,ZA\nZA,BW\n", [("NA", "ZA"), ("ZA", "BW")]),
        ("1e+05 -3\n", [(100000, -3)]),
        (f"{2**70} 1\n{-(2**63)} 1\n", [(2**70, 1), (-(2**63), 1)]),
        (f"{2**63 - 1} {1 - 2**63}\n{2**53 + 1} {2**53}\n", [(2**63 - 1, 1 - 2**63), (2**53 + 1, 2**53)]),
        ('a,b,"1,234.5"\nb,c,"2,000,000"\n', [("a", "b", 1234.5), ("b", "c", 2e6)]),
        ("a;b;1,234\nb;c;1.234,5\n", [("a", "b", 1.234), ("b", "c", 1234.5)]),
        ("a b {'weight': 3}\nb c {}\n", [("a", "b", 3.0), ("b", "c", 1.0)]),
        ("source,target\n", []),
        ("# Nodes: 0 Edges: 0\n", []),
        ("a -- b\nb -- c\n", [("a", "b"), ("b", "c")]),
        ("hub 1\nhub 2\n", [("hub", "1"), ("hub", "2")]),
        ("0,1,2\na,b,3\n", [("a", "b", 3.0)]),
    ],
)
def test_unusual_names_and_numbers_are_taken_as_written(text, expected):
    assert rows(read(text)) == expected


def test_a_name_far_down_makes_every_id_text():
    text = "".join(f"{k} {k + 1}\n" for k in range(500)) + "500 hub\n"
    graph = read_warned(text, "line 501: 'hub' is not an integer")
    assert (graph.n, graph.labels[0], rows(graph)[-1]) == (502, "0", ("500", "hub"))


def test_the_weight_column_is_chosen_by_name_or_number():
    text = "source,target,km,Hours\n1,2,30,0.5\n"
    assert rows(read(text, weight="hours")) == rows(read(text, weight=4)) == [(1, 2, 0.5)]
    assert rows(read("1 2 30 0.5\n", weight="4")) == [(1, 2, 0.5)]
    assert rows(read("1 2 {'km': 30, 'weight': 2}\n", weight="km")) == [(1, 2, 30.0)]


def test_snap_and_konect_declare_isolated_vertices():
    assert read("# Nodes: 5 Edges: 2\n0 1\n1 2\n").labels == range(5)
    assert read("# Nodes: 5 Edges: 2\n0 1\n1 2\n", format="edgelist").labels == range(5)
    assert read("# Nodes: 5 Edges: 9\n0 1\n1 2\n", format="edgelist").labels == range(3)
    assert read("% sym unweighted\n% 2 4 4\n1 2\n2 3\n").labels == (1, 2, 3, 4)


def test_the_two_sides_of_a_konect_graph_stay_apart():
    graph = read("% bip unweighted\n% 2 2 3\n1 1\n2 1\n")
    assert (graph.labels, rows(graph)) == (("L1", "L2", "R1", "R2", "R3"), [("L1", "R1"), ("L2", "R1")])


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("source,target,km\n1,2,30\n", "line 1: the column 'km' is not read", [(1, 2)]),
        ("Ann,Bob\nCid,Dan\n", "line 1: 'Ann,Bob' is read as an edge", [("Ann", "Bob"), ("Cid", "Dan")]),
        ("a,b\n#b,x\nb,c\n", "line 2: '#b,x' is read as a comment", [("a", "b"), ("b", "c")]),
        ("My friends\na,b\nb,c\n", "line 1: 'My friends' is skipped", [("a", "b"), ("b", "c")]),
        ("a b likes\nb c likes\n", "column 3 holds text", [("a", "b"), ("b", "c")]),
        ("a,Zoë\na,Zoe\u0308\n", "line 2: .* look alike", [("a", "Zoë"), ("a", "Zoe\u0308")]),
        ("a,Bo\na,BO\n", "look alike", [("a", "Bo"), ("a", "BO")]),
        ("a,Bo\na,Bo.\n", "look alike", [("a", "Bo"), ("a", "Bo.")]),
        ("1 2 weight=3\n", "no weights are read", [(1, 2)]),
        ("1 2 road 3\n", "no weights are read", [(1, 2)]),
        ("room1 room2\nhall1 hall2\n", "read as an edge", [("room1", "room2"), ("hall1", "hall2")]),
        (
            "0,1\n" + "".join(f"2,{v}\n" for v in range(3, 14)),
            "pandas",
            [(0, 1), *((2, v) for v in range(3, 14))],
        ),
        ("07 7\n7 8\n", "leading zeros", [("07", "7"), ("7", "8")]),
        ("1;2;1.234\n2;3;5\n", "read as a decimal point", [(1, 2, 1.234), (2, 3, 5.0)]),
        ("1 2 3 4 5\n2 3 4 5 6\n", "of the 5 columns", [(1, 2, 3.0), (2, 3, 4.0)]),
        ("0,1,2\n4,5,0.5\n", "pandas writes such headers", [(0, 1, 2.0), (4, 5, 0.5)]),
        ("# Nodes: 4 Edges: 1\n10 20\n", "declares 4 vertices, but names only 2", [(10, 20)]),
    ],
)
def test_a_likely_reading_comes_with_a_warning(text, message, expected):
    assert rows(read_warned(text, message)) == expected


RING = "".join(f"{a},{b}\n" for a, b in zip("abcdef", "bcdefa", strict=True))


@pytest.mark.parametrize(
    ("text", "line", "cause", "options", "m"),
    [
        ("Wer,Wen\n" + RING, 1, "could be a header", {"format": "edgelist-header"}, 6),
        ("Wer,Wen\n" + RING, 1, "could be a header", {"format": "edgelist"}, 7),
        ("u v\na b\n", 1, "could be a header", {"format": "edgelist-header"}, 1),
        ("from to\nto be\n", 1, "names a vertex", {"format": "edgelist"}, 2),
        ("source,target\nsource,a\n", 1, "names a vertex", {"format": "edgelist-header"}, 1),
        ("1 2 1082040961\n2 3 1082155839\n", 1, "Unix time", {"weight": None}, 2),
        ("1 2 1082040961\n2 3 1082155839\n", 1, "Unix time", {"weight": 3}, 2),
        ("1 2 0.5\n2 3\n3 4 1\n", 2, "Give every edge a weight", {"weight": None}, 3),
        ("source,target,weight\n1,2,\n", 2, "found nothing", {"weight": None}, 1),
        ("1 2 1\n2 3 nan\n", 2, "found 'nan'", {"weight": None}, 2),
        ("a b NA\nb c 1\n", 1, "found 'NA'", {"weight": None}, 2),
        ("1 2 1.5\n2 3 1e999\n", 2, "too large", {"weight": None}, 2),
        ('a,b,"1,234"\nb,c,5\n', 1, "decimals or thousands", {"weight": None}, 2),
        ("1;2;0.5\n2;3;0,5\n", 2, "decimal mark", {"weight": None}, 2),
        ("1 2 1 1\n2 3 1\n5 6 1 1\n", 2, "3 columns where 4", {"format": "edgelist"}, 3),
        ("a b c\nb c d\n", 1, "may not be the edges", {"format": "edgelist"}, 2),
        ("0.5 1.5\n2.5 0.5\n1 2\n", 1, "not a whole number", {"format": "edgelist"}, 3),
        ("1,2\n#N/A,3\n3,1\n", 2, "missing", {"format": "edgelist"}, 3),
        ("1,2\n2,3\n3,NA\n", 3, "missing", {"format": "edgelist"}, 3),
        ("", None, "is empty", {"format": "edgelist"}, 0),
        ("# nothing\n", None, "only comments", {"format": "edgelist"}, 0),
        ("label,field\na,1\nb,0.5\n", 3, "not a whole number", {"format": "edgelist"}, 2),
        ("(0,1),\n(1,2),\n", 1, "punctuation", {"format": "edgelist"}, 2),
        ("1: 2\n2: 3\n", 1, "punctuation", {"format": "edgelist"}, 2),
        ("0 1\n1 2 3\n", 2, "Give every edge a weight", {"weight": None}, 2),
        ("# Nodes: 3 Edges: 3\n0 1\n1 2\n", 1, "cut short", {"format": "edgelist"}, 2),
        ("% sym unweighted\n% 3 3 3\n1 2\n2 3\n", 2, "cut short", {"format": "edgelist"}, 2),
        ("% sym dynamic\n1 2 +1 5\n2 3 -1 6\n", 1, "additions and removals", {"weight": None}, 2),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(text, line, cause, options, m):
    ((name, value),) = options.items()
    spelled = f'"{value}"' if isinstance(value, str) else value
    assert_refused(text, line, f"{cause}.*{name}={spelled}")
    assert read(text, **options).m == m


@pytest.mark.parametrize(
    ("text", "line", "cause", "options"),
    [
        ("0,1\n2\n", 2, "two ends", {}),
        ("source;target\n1;2\n2;1.000\n", 3, "could be 1 or 1000", {}),
        ("user,friend,start,end\n1,2,1990,1995\n", 1, "'user' and 'friend', or 'start' and 'end'", {}),
        ("#a.py\n# GMT Fri Jan  5 2024\n# \n0 1\n1 {}\n1 0\n", None, "adjacency list of NetworkX", {}),
        ("# a\nb 2\nc 3\n", None, "LGL", {"name": "g.lgl"}),
        ('"from"\n', None, "not among", {"format": "edgelist-header", "weight": "weight"}),
        ("source,weight\na,0.5\n", 1, "not the two ends", {}),
        ("1 2\n2 3\n3\n", 3, "two ends", {}),
        ("1,2\n,3\n3,4\n", 2, "two ends", {}),
        ("a b\nNew York b\nb c\n", 2, "quotation marks", {}),
        ("source,target,weight\n1,2,0,5\n", 2, "4 columns where 3", {}),
        ('a,b\nb,"c\nc,d\n', 2, "not closed", {}),
        ("1 2 {'weight': 1}\n2 3 {'weight': 1\n", 2, "not closed", {}),
        ("source,target,km\n1,2,3\n", None, r"not among .*\('km'\)", {"weight": "miles"}),
        ("1 2 {'km': 1}\n", None, "not among", {"weight": "miles"}),
        ("1 2 3\n", None, "no name", {"weight": "miles"}),
        ("1 2\n", None, "no weights", {"weight": "weight"}),
        ("1 2 3\n", None, "counted from 1", {"weight": 2}),
        ("% bip unweighted\n% 1 2 2\n3 1\n", 3, "two sides", {}),
    ],
)
def test_a_damaged_list_is_refused_at_its_line(text, line, cause, options):
    assert_refused(text, line, cause, **options)


@pytest.mark.parametrize(
    "text",
    [
        "0,a,b,0.5\n1,b,c,2\n",
        "1 a b 0.5\n2 b c 2\n",
        "level_0,level_1,0\na,b,0.5\nb,c,2\n",
        "# source,target,weight\n# made today, by me, quickly\na,b,0.5\nb,c,2\n",
        "a b {'w': 9, 'weight': 0.5}\nb c {'id': 4, 'weight': 2}\n",
    ],
)
def test_row_numbers_and_true_comments_beside_names_need_no_warning(text):
    assert rows(read(text)) == [("a", "b", 0.5), ("b", "c", 2)]


def test_paths_rings_and_signed_trees_that_count_their_rows_need_no_warning():
    for text in "0 1 2\n1 2 3\n2 3 1\n3 0 5\n", "1 0 1\n2 0 -1\n3 1 1\n4 1 1\n5 2 1\n":
        assert rows(read(text)) == [tuple(map(int, line.split())) for line in text.splitlines()]


def test_the_marks_of_comments_can_be_chosen():
    text = "! note\n%a #b\n#b c ! note\n// c\n"
    assert rows(read(text, comments="! //")) == [("%a", "#b"), ("#b", "c")]
    assert_refused("a b\n", None, "GML and GraphML", labels="name")
