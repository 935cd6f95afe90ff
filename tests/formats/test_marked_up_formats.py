"""Pajek, GML and GraphML: the formats that declare each vertex."""

import pytest

from support.files import assert_refused, read, read_warned, rows

VERTICES = '*Vertices 4\n1 "a b" 0.1 0.2\n2 é\n3 "c" ic Red\n4 "d"\n'
NODES = "node [ id 1 ] node [ id 2 ] "


def graphml(body, keys="", direction="undirected"):
    return f'<graphml>{keys}\n<graph edgedefault="{direction}">\n{body}\n</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        "% c\n*Network x\n" + VERTICES + "*Arcs\n*Edges\n1 2 0.5\n\n% c\n2 3 1\n",
        VERTICES.lower() + "*arcs\n1 2 0.5\n2 1 0.5\n*edges\n2 3\n",
        VERTICES + '*Edges :1 "x"\n1 2 0.5 c Blue\n2 3 c Red\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n',
        VERTICES + "*Edges\n1: 1 2 0.5\n*Edgeslist\n2 3\n4\n",
        VERTICES + "*Matrix\n0 0.5 0 0\n0.5 0 1 0\n0 1 0 0\n0 0 0 0\n",
        '# c\nCreator "x"\ngraph[node[id 7 label "a b" graphics [ id 9 label "no" ]]\n'
        'edge[source 7 target 8 value 0.5] node [id 8 label "&eacute;"] comment "two\nlines ]"\n'
        'node [id 9 label "&#99;"] node [label "d"] edge\n[\nsource 8\ntarget 9\n]]',
        '\n<?xml version="1.0"?><!-- c --><!DOCTYPE graphml SYSTEM "graphml.dtd">'
        + graphml(
            '<edge source="a b" target="é"><data key="k"> 0.5 </data></edge><node id="a b"/>'
            '<node id="&#233;"><data key="y"><y:node id="no"/></data></node><node id="c"/><node id="d"/>'
            '<edge source="é" target="c"/>',
            '<key id="k" for="edge" attr.name="Weight"/>',
        ),
        graphml(
            "".join(
                f'<node id="n{k}"><data key="name">{x}</data></node>' for k, x in enumerate(["a b", *"écd"])
            )
            + '<edge source="n0" target="n1"/><edge source="n1" target="n2"><data key="k">1</data></edge>',
            '<key id="k" for="edge" attr.name="weight"><default>0.5</default></key>',
        ),
    ],
)
def test_names_weights_and_isolated_vertices_are_read(text):
    graph = read(text)
    assert (graph.labels, rows(graph)) == (("a b", "é", "c", "d"), [("a b", "é", 0.5), ("é", "c", 1.0)])
    assert read(text, weight=None).weights is None


def test_ids_are_the_labels_if_names_are_missing_or_repeated():
    assert read("*Vertices 3\n*Edges\n").labels == (1, 2, 3)
    assert read('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n').labels == (1, 2)
    assert read('graph [ node [ id 5 label "a" ] node [ id 3 label "a" ] ]').labels == (5, 3)


def test_a_two_mode_pajek_matrix_joins_the_modes():
    assert rows(read("*Vertices 5 2\n*Matrix\n1 0 0\n0 0 2\n")) == [(1, 3, 1.0), (2, 5, 2.0)]


def test_nested_graphml_is_flattened():
    graph = read(graphml('<node id="a"><graph><node id="b"/></graph></node><edge source="a" target="b"/>'))
    assert (graph.n, rows(graph)) == (2, [("a", "b")])


@pytest.mark.parametrize("encoding", ["iso-8859-2", "utf-16", "gb18030"])
def test_graphml_is_read_in_the_encoding_that_it_declares(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml('<node id="Łódź"/>')
    assert read(text.encode(encoding)).labels == ("Łódź",)


def test_parallel_edges_are_kept_and_warned_of_unless_declared():
    twice = NODES + "edge [ source 1 target 2 ]\nedge [ source 1 target 2 ] ]"
    assert read_warned("graph [ " + twice, "line 2: 1->2 repeats").m == 2
    assert read("graph [ multigraph 1 " + twice).m == 2


def test_both_directions_are_one_edge_with_a_warning_where_they_may_be_parallel():
    both = NODES + "edge [ source 1 target 2 ] edge [ source 2 target 1 ] "
    assert read(f"graph [ {both} ]").m == read(f"graph [ directed 1 multigraph 1 {both} ]").m == 1
    assert read_warned(f"graph [ multigraph 1 {both} ]", 'other way round.*"keep"').m == 1
    assert read(f"graph [ multigraph 1 {both} ]", duplicates="keep").m == 2
    assert read_warned(f"graph [ {both} node [ id 3 ] edge [ source 2 target 3 ] ]", "other way round").m == 2


def test_a_numpy_number_as_networkx_writes_it_is_a_number():
    assert rows(read(f"graph [ {NODES} edge [ source 1 target 2 weight NP.FLOAT64(0.5) ] ]")) == [(1, 2, 0.5)]


def test_the_weight_attribute_is_chosen_by_name():
    text = f"graph [ {NODES} edge [ source 1 target 2 value 2 weight 3 km 4 ] ]"
    assert [read(text, weight=name).weights[0] for name in ("auto", "value", "km")] == [3, 2, 4]
    assert_refused(text, None, "'value', 'weight', 'km'", weight="miles")


@pytest.mark.parametrize(
    ("text", "line", "cause", "options"),
    [
        ('*Vertices 3\n1 "a"\n', 2, "cut short", {}),
        ("*Vertices 3\n*Edges 2\n1 2\n", 2, "cut short", {}),
        ("*Vertices 2\n*Edges\n1 2\n1 3\n", 4, "no vertex 3", {}),
        ("*Vertices 2\n3 c\n", 2, "no vertex 3", {}),
        ("*Vertices 2\n1 a\n1 b\n", 3, "twice", {}),
        ("*Vertices 2\n*Edges\n1\n", 3, "two ends", {}),
        ("*Vertices 2\n*Edges\n1 2 nan\n", 3, "found 'nan'", {}),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", 2, "needs 4 entries", {}),
        ("*Vertices 2\n*Triangles\n", 2, "Triangles", {}),
        ("*Vertices 1\n*Edges\n*Vector v\n*Network b\n", 4, "second network", {}),
        ("1 2\n", 1, "expected '.Vertices'", {"format": "pajek"}),
        ("graph [\nnode [ id 1 ]\n", 2, "cut short", {}),
        ('graph [\nnode [ id 1 label "a ]\n]\n', 2, "not closed", {}),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", 3, "second node", {}),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", 3, "no node's id", {}),
        ("graph [\nedge [ source 1 ] ]", 2, "no target", {}),
        ("graph [\nnode [ id ] ]", 2, "key and its value", {}),
        ("graph [ ]\n]", 2, "key and its value", {}),
        ("graph [ ]\ngraph [ ]", 2, "second graph", {}),
        (f'graph [ {NODES}\nedge [ source 1 target 2 weight "x" ]\n]', 2, "weight=None", {}),
        ("a 1", None, "no 'graph", {"format": "gml"}),
        (graphml('<node id="a"/>')[:-12], 4, "cut short", {}),
        (graphml("<node/>"), 3, "no id", {}),
        (graphml('<edge source="a" target="a"/>'), 3, "no node's id", {}),
        (graphml("<hyperedge/>"), 3, "hyperedge", {}),
        (graphml("<locator/>"), 3, "another file", {}),
        (graphml("</graph><graph>"), 3, "second graph", {}),
        ("<graphml/>", None, "no <graph>", {}),
        ('<?xml version="1.0"?>\n<svg/>', 2, "starts with 'svg'", {}),
        ('<?xml version="1.0" encoding="zlib"?><graphml/>', 1, "encoding", {}),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml('<node id="&a;"/>'), 1, "not expanded", {}),
    ],
)
def test_a_damaged_file_is_refused_at_its_line(text, line, cause, options):
    assert_refused(text, line, cause, **options)


def test_the_attribute_of_the_names_can_be_chosen():
    text = 'graph [ node [ id 5 label "a" city "Oslo" kind 1 ] node [ id 3 label "b" city "Bodø" kind 1 ] ]'
    assert [read(text, labels=name).labels for name in ("city", None)] == [("Oslo", "Bodø"), (5, 3)]
    assert_refused(text, None, "'label', 'city', 'kind'", labels="town")
    assert_refused(text, None, "'kind' of its own", labels="kind")


def test_the_best_name_for_weights_counts_even_if_it_comes_late():
    edges = "edge [ source 1 target 2 value 5 ] edge [ source 2 target 2 value 6 weight 3 ]"
    assert rows(read(f"graph [ {NODES} {edges} ]")) == [(1, 2, 1), (2, 2, 3)]


def test_keys_of_nodes_and_edges_may_share_an_id():
    keys = '<key id="d" for="edge" attr.name="weight"/><key id="d" for="node" attr.name="name"/>'
    body = '<node id="n0"><data key="d">a</data></node>'
    body += '<edge source="n0" target="n0"><data key="d">2</data></edge>'
    assert rows(read(graphml(body, keys))) == [("a", "a", 2)]
