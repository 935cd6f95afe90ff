import numpy as np
import pytest

import ferrospin as fs
from ferrospin._exact.elimination import eliminate
from ferrospin._exact.orders import find_order, narrow_vertices
from ferrospin._models.model import problem_of
from support.elimination import shuffled
from support.graphs import complete


def width(graph, q=2):
    tree = find_order(graph, q).tree
    return tree and tree.steps["width"].max()


@pytest.mark.parametrize(("shape", "q"), [((20, 20), 2), ((12, 1000), 2), ((60, 20), 2), ((12, 30), 3)])
def test_open_grids_get_the_width_of_their_short_side(shape, q):
    grid = fs.lattice(shape, periodic=False)
    assert width(shuffled(grid), q) == min(shape)


def test_a_tree_with_hubs_is_narrow():
    child = np.arange(1, 20_000)
    assert width(shuffled(fs.Graph(np.column_stack([np.sqrt(child - 1).astype(int), child])))) <= 2


def test_25_spins_are_narrow_and_26_are_not():
    assert eliminate(problem_of(fs.Ising(complete(25), coupling=-1e3))).schedule.holds_all
    assert width(fs.Graph(complete(26))) is None


def test_fixed_vertices_and_zero_couplings_cut_the_graph():
    graph = fs.Graph([*complete(30), (29, 30), (30, 31), (31, 32)])
    coupling = np.ones(graph.m)
    for model, narrow in [
        (fs.Ising(graph, coupling=1), []),
        (fs.Ising(graph, coupling=1, fixed={30: 1}), [31, 32]),
        (fs.Ising(graph, coupling=np.where(np.arange(graph.m) == graph.m - 3, 0, coupling)), [30, 31, 32]),
    ]:
        assert np.flatnonzero(narrow_vertices(problem_of(model))).tolist() == narrow


def test_new_couplings_share_the_order():
    grid = fs.lattice((6, 6))
    one, other = (eliminate(problem_of(fs.Ising(grid, coupling=coupling))) for coupling in (1, -2))
    assert one.tree is other.tree
