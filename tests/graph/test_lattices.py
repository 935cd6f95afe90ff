import itertools

import networkx as nx
import numpy as np
import pytest

import ferrospin as fs


def pairs(graph):
    return sorted(map(sorted, graph.edges.tolist()))


def by_definition(shape, wraps, steps, keep=lambda site, step: True):
    edges = []
    for site, step in itertools.product(np.ndindex(*shape), steps):
        other = np.add(site, step)
        if keep(site, step) and all(
            wrap or x < side for x, side, wrap in zip(other, shape, wraps, strict=True)
        ):
            edges.append(sorted(np.ravel_multi_index(tuple(x), shape, "wrap") for x in (site, other)))
    return sorted(edges)


@pytest.mark.parametrize("shape", [(1,), (2,), (5,), (1, 3), (2, 2), (3, 4), (2, 3, 4), (2, 1, 3, 2)])
def test_square_lattices_in_c_order_with_any_periodic_axes(shape):
    for wraps in itertools.product([False, True], repeat=len(shape)):
        graph = fs.lattice(shape, wraps)
        assert graph.n == np.prod(shape)
        assert pairs(graph) == by_definition(shape, wraps, np.eye(len(shape), dtype=int))


@pytest.mark.parametrize("wraps", list(itertools.product([False, True], repeat=2)))
@pytest.mark.parametrize("shape", [(2, 2), (4, 6)])
def test_triangular_and_honeycomb_lattices_follow_their_definitions(shape, wraps):
    triangular = by_definition(shape, wraps, [(1, 0), (0, 1), (1, 1)])
    honeycomb = by_definition(
        shape, wraps, [(1, 0), (0, 1)], lambda site, step: step[1] or sum(site) % 2 == 0
    )
    assert pairs(fs.lattice(shape, wraps, "triangular")) == triangular
    assert pairs(fs.lattice(shape, wraps, "honeycomb")) == honeycomb


@pytest.mark.parametrize(
    ("kind", "degree", "face", "faces"),
    [("square", 4, 4, 64), ("triangular", 6, 3, 128), ("honeycomb", 3, 6, 32)],
)
def test_a_torus_is_tiled_by_its_own_polygon(kind, degree, face, faces):
    graph = fs.lattice((8, 8), kind=kind).to_networkx()
    assert {count for _, count in graph.degree} == {degree}
    assert [len(cycle) for cycle in nx.simple_cycles(graph, face)] == [face] * faces


def test_a_periodic_side_of_two_has_parallel_edges():
    assert pairs(fs.lattice(2)) == [[0, 1], [0, 1]]
    assert pairs(fs.lattice(2, periodic=False)) == [[0, 1]]


def test_numpy_arguments_work():
    assert pairs(fs.lattice(np.array([3, 4]), np.array([True, False]))) == pairs(fs.lattice((3, 4), [1, 0]))
    assert pairs(fs.lattice(np.array(3), np.False_)) == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (((4, 0),), ValueError, "at least 1, not 0"),
        (((4, 2.5),), TypeError, "integer"),
        (("4x4",), TypeError, "'4x4'"),
        (((),), ValueError, "1 to 30 sides"),
        (((10**6, 10**6),), ValueError, "1,000,000,000,000 vertices"),
        (((4, 4), [True]), ValueError, "2 axes"),
        (((4, 4), "no"), TypeError, "periodic"),
        (((4, 4), True, "hcp"), ValueError, "'honeycomb'"),
        (((4, 4), True, "fcc"), ValueError, "three sides, not 2"),
        (((4, 4, 4), True, "triangular"), ValueError, "two sides"),
        (((4, 5), True, "honeycomb"), ValueError, "even"),
    ],
)
def test_bad_arguments_are_named(arguments, error, words):
    with pytest.raises(error, match=words):
        fs.lattice(*arguments)
