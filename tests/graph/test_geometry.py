import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ferrospin as fs

R2, R3 = math.sqrt(2), math.sqrt(3)
# From the textbooks: the step from a cell to the next, and each shell's distance and number of neighbours.
KNOWN = {
    "square": (np.eye(2), [(1, 4), (R2, 4), (2, 4), (5**0.5, 8)]),
    "triangular": ([[1, 0], [-0.5, R3 / 2]], [(1, 6), (R3, 6), (2, 6), (7**0.5, 12)]),
    "honeycomb": ([[1.5, 0], [0, R3 / 2]], [(1, 3), (R3, 6), (2, 3), (7**0.5, 6)]),
    "kagome": ([[2, 0], [1, R3]], [(1, 4), (R3, 4), (2, 6), (7**0.5, 8)]),
    "bcc": (np.eye(3) * 2 / R3, [(1, 8), (2 / R3, 6), (2 * R2 / R3, 12), (11**0.5 / R3, 24)]),
    "fcc": (np.eye(3) * R2, [(1, 12), (R2, 6), (R3, 24), (2, 12)]),
}


def sides_of(kind):
    return (2, 4) if len(KNOWN[kind][0]) == 2 else (1, 2, 3)


def undirected(u, v, turns):
    return min((u, v, *turns), (v, u, *(-turn for turn in turns)))


def by_distance(graph, periods, wraps, reach):
    """Every pair within reach, in every periodic image."""
    found = set()
    for turns in itertools.product(*(range(-3, 4) if wrap else [0] for wrap in wraps)):
        apart = np.linalg.norm(graph.positions + turns @ periods - graph.positions[:, None], axis=2)
        pairs = np.argwhere((apart > 1e-9) & (apart < reach + 1e-9)).tolist()
        found |= {undirected(u, v, turns) for u, v in pairs}
    return sorted(found)


@pytest.mark.parametrize("kind", KNOWN)
def test_each_shell_has_its_distance_and_its_number_of_neighbours(kind):
    graph, first = fs.lattice(sides_of(kind), kind=kind, neighbours=4), 0
    lengths = np.linalg.norm(graph.displacements, axis=1)
    for shell, (distance, count) in enumerate(KNOWN[kind][1], 1):
        end = first + graph.n * count // 2
        np.testing.assert_allclose(lengths[first:end], distance)
        assert set(np.bincount(graph.edges[first:end].ravel())) == {count}
        assert np.array_equal(
            graph.edges[:end], fs.lattice(sides_of(kind), True, kind, neighbours=shell).edges
        )
        first = end
    assert first == graph.m


@pytest.mark.parametrize("neighbours", [1, 3])
@pytest.mark.parametrize("kind", KNOWN)
def test_edges_join_all_that_is_within_reach_with_and_without_vacancies(kind, neighbours):
    sides, (vectors, shells) = sides_of(kind), KNOWN[kind]
    periods = np.multiply(vectors, np.reshape(sides, (-1, 1)))
    for wraps in itertools.product([False, True], repeat=len(sides)):
        whole = fs.lattice(sides, wraps, kind, neighbours=neighbours)
        for graph in (whole, whole.subgraph(np.arange(whole.n) % 3 != 1)):
            rows = zip(graph.edges.tolist(), graph.windings.tolist(), strict=True)
            found = sorted(undirected(u, v, turns) for (u, v), turns in rows)
            assert found == by_distance(graph, periods, wraps, shells[neighbours - 1][0])
            first, second = graph.positions[graph.edges.T]
            np.testing.assert_allclose(
                first + graph.displacements, second + graph.windings @ periods, atol=1e-12
            )
            assert np.array_equal(graph.positions, whole.positions[list(graph.labels)])


def test_further_neighbours_in_one_and_four_dimensions():
    assert fs.lattice(9, neighbours=3).displacements.ravel().tolist() == [1] * 9 + [2] * 9 + [3] * 9
    assert fs.lattice((3,) * 4, neighbours=4).m == 81 * (8 + 24 + 32 + 24) // 2
    assert fs.lattice(2, False, neighbours=5).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(("neighbours", "words"), [(0, "at least 1"), (1.5, "integer"), (10**9, "too far")])
def test_bad_neighbours_are_named(neighbours, words):
    with pytest.raises((ValueError, TypeError), match=f"neighbours.*{words}"):
        fs.lattice((2, 2, 2), neighbours=neighbours)


def test_the_models_of_one_line():
    g = fs.lattice((4, 6))
    stripes = np.repeat([1, 1, -1, -1], 6)
    assert fs.Ising(g, coupling=np.where(g.displacements[:, 0], 1, 10)).energy(stripes) == -240
    assert fs.Ising(g, coupling=np.where(g.windings[:, 0], -1, 1)).energy(stripes) == -36
    g = fs.lattice((4, 6), neighbours=2)
    j1_j2 = fs.Ising(g, coupling=np.where(np.linalg.norm(g.displacements, axis=1) > 1.1, -0.25, 1))
    assert j1_j2.energy(np.ones(24)) == -48 + 12


def test_geometry_is_read_only_and_absent_off_a_lattice():
    other = fs.Graph([(0, 1), (1, 2)]).subgraph([0, 1])
    assert (other.shape, other.positions, other.displacements, other.windings) == (None,) * 4
    graph = fs.lattice((2, 3), kind="kagome")
    assert (graph.shape, graph.n, graph.windings.dtype.kind) == ((2, 3, 3), 18, "i")
    for array in (graph.edges, graph.positions, graph.displacements, graph.windings):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True


def same_geometry(one, other):
    names = ("shape", "labels", "edges", "positions", "displacements", "windings")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def test_a_pickle_keeps_the_geometry_and_names_nothing_private():
    graph = fs.lattice((2, 3, 2), (True, False, True), "fcc", neighbours=2).subgraph(range(3, 40))
    assert same_geometry(pickle.loads(pickle.dumps(graph)), graph)
    assert b"_graph" not in pickle.dumps(graph)


def as_released(graph, edges):
    old = fs.Graph.__new__(fs.Graph)
    old.__setstate__((edges, graph.n, None, None, graph.shape))
    return old


@pytest.mark.parametrize(
    ("kind", "sides"),
    [
        *itertools.product(["square", "triangular", "honeycomb"], [(2, 2), (4, 6), (4, 3), (3, 5)]),
        *itertools.product(["square"], [(1,), (2,), (5,), (2, 3, 4), (1, 3, 1), (2, 1, 2)]),
    ],
)
def test_the_geometry_of_a_released_lattice_is_recovered_from_its_edges(kind, sides):
    for wraps in itertools.product([False, True], repeat=len(sides)):
        if kind != "honeycomb" or not np.any(np.remainder(sides, 2) * wraps):
            graph = fs.lattice(sides, wraps, kind)
            assert as_released(graph, graph.edges)._lattice == graph._lattice


def test_edges_that_fit_no_recipe_keep_their_shape():
    graph = as_released(fs.lattice((2, 3)), np.array([[0, 5]], np.int32))
    assert (graph.shape, graph.displacements.tolist(), graph.windings.tolist()) == (
        (2, 3),
        [[1, 2]],
        [[0, 0]],
    )


def test_a_subgraph_keeps_labels_weights_and_the_keys_of_parallel_edges():
    network = nx.MultiGraph([("z", "a", {"weight": 1})])
    network.add_edges_from(
        [("a", "b", "x", {"weight": 2}), ("a", "b", "y", {"weight": 3}), ("c", "c", "x", {})]
    )
    graph = fs.Graph.from_networkx(network)
    masks = [[False, True, True, True], {"c": True, "z": False, "a": True, "b": True}]
    for keep in (
        *masks,
        pd.Series(masks[1]),
        pd.Series([*"cab"]),
        {*"abc"},
        iter("cbaa"),
        network.subgraph("abc").nodes,
        np.array([*"abc"]),
    ):
        part = graph.subgraph(keep)
        assert (part.labels, part.edges.tolist()) == (tuple("abc"), [[0, 1], [0, 1], [2, 2]])
        assert part.weights.tolist() == [2, 3, 1]
    coupling = {("a", "b", "y"): 10, ("a", "b", "x"): 1, ("c", "c"): 1}
    assert fs.Ising(part, coupling=coupling).coupling.tolist() == [2, 30, 1]
    assert (graph.subgraph([]).n, graph.subgraph([]).m) == (0, 0)


def test_a_subgraph_of_a_file_keeps_its_columns(tmp_path):
    (tmp_path / "g.csv").write_text("source,target,weight,j\na,b,1,5\nb,c,1,6\nc,d,1,7\n")
    part = fs.read_graph(tmp_path / "g.csv").subgraph([*"bcd"])
    assert fs.Ising(part, coupling="j").coupling.tolist() == [6, 7]


def test_vacancies_by_mask_label_or_site():
    whole, mask = fs.lattice((2, 3)), np.array([[1, 0, 1], [0, 1, 1]], bool)
    for keep in (
        mask,
        mask.tolist(),
        mask.ravel(),
        np.argwhere(mask),
        [(1, 2), 0, 2, 4],
        np.array([5, 4, 2, 0]),
    ):
        assert whole.subgraph(keep).labels == (0, 2, 4, 5)
    assert fs.lattice((2, 2)).subgraph([(0, 0), (1, 1)]).labels == (0, 3)
    assert same_geometry(whole.subgraph(mask).subgraph([2, (1, 2)]), whole.subgraph([2, 5]))


@pytest.mark.parametrize(
    ("keep", "words"),
    [
        (3, "a boolean for each vertex, or a list"),
        ("ab", "a boolean for each vertex, or a list"),
        ([True, False], r"one value per vertex \(6\)"),
        (np.eye(2, 3), "looks like a mask"),
        ([1, 0, 1, 1, 0, 1], "looks like a mask"),
        ({0: 1, 2: 0}, "values must be booleans"),
        ([0, 6], "names 6, which is not a vertex"),
        ([-1], "names -1, which is not a vertex"),
        ([(2, 0)], r"no site of a lattice of shape \(2, 3\)"),
    ],
)
def test_a_bad_subset_is_named(keep, words):
    with pytest.raises((TypeError, ValueError), match=f"keep.*{words}"):
        fs.lattice((2, 3)).subgraph(keep)


@pytest.mark.parametrize(
    "whole", [fs.lattice((2, 2), kind="kagome"), fs.lattice((3, 4)), fs.lattice(12)], ids=str
)
def test_values_go_by_site_and_pass_over_vacancies(whole):
    numbers = np.arange(12.0).reshape(whole.shape)
    kept = numbers % 5 != 1
    graph, last = whole.subgraph(kept), tuple(np.argwhere(numbers == 10)[0])
    for field in (
        numbers,
        np.where(kept, numbers, np.nan),
        np.ma.array(numbers, mask=~kept),
        numbers.tolist(),
    ):
        assert fs.Ising(graph, coupling=0, field=field).field.tolist() == list(graph.labels)
    assert fs.Ising(whole, coupling=0, field=numbers).field.tolist() == list(range(12))
    assert fs.Ising(graph, coupling=0, field=numbers).energy(np.stack([kept * 1] * 2)).tolist() == [-48, -48]
    rows = np.stack([numbers, -numbers], axis=-1)
    assert fs.Potts(graph, 2, coupling=0, field=rows).field[:, 0].tolist() == list(graph.labels)
    assert fs.Ising(graph, coupling=1, fixed={last: -1}).fixed == {10: -1}
    with pytest.raises(ValueError, match="vacant"):
        fs.Ising(graph, coupling=1, fixed={tuple(np.argwhere(~kept)[0]): 1})
    with pytest.raises(ValueError, match="masked entry"):
        fs.Ising(graph, coupling=0, field=np.ma.array(numbers, mask=kept))
