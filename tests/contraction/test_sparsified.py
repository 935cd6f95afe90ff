import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

import ferrospin as fs
from ferrospin._reduce.contraction.blocks import RULES
from support import enumeration
from support.data import data_file
from support.graphs import complete
from support.strength import blocks_by_enumeration, multigraphs, two_hubs

ETAS = st.sampled_from([0.9, 0.1, 1e-3])
STRENGTHS = st.sampled_from([0, 0.3, 1, 2, 4, 9])


def lists_of(values, count):
    return st.lists(values, min_size=count, max_size=count).map(np.array)


@st.composite
def disguised_ferromagnets(draw):
    """The arguments of ``ising_chances``."""
    n, edges = draw(multigraphs(6))
    sign, (u, v) = draw(lists_of(st.sampled_from([1, -1]), n)), np.transpose(edges)
    coupling = draw(lists_of(STRENGTHS, len(edges))) * sign[u] * sign[v]
    field = draw(lists_of(STRENGTHS, n)) * sign * draw(st.booleans())
    fixed = {vertex: int(sign[vertex]) for vertex in draw(st.sets(st.integers(0, n - 1), max_size=2))}
    return n, edges, coupling, field, fixed


def check_against_truth(model, result, values, chances):
    """The lift keeps energies, and lifted samples are within the bound. Returns their true distance."""
    small = result.model
    states = enumeration.all_states(small.graph.n, values)
    for vertex, spin in small._fixed.items():
        states = states[states[:, vertex] == spin]
    lifted, energies = result.lift(states), small.energy(states)
    assert energies == pytest.approx(model.energy(lifted), abs=1e-9)
    digits = lifted < 0 if -1 in values else lifted
    drawn = np.bincount(enumeration.codes(digits, len(values)), softmax(-energies / 2), len(chances))
    distance = np.abs(drawn - chances).sum() / 2
    assert distance <= result.error_bound + 1e-12
    assert result.block.tolist() == enumeration_order(result.block)
    return distance


def enumeration_order(block):
    number = {}
    return [number.setdefault(b, len(number)) for b in block.tolist()]


@pytest.mark.slow
@settings(max_examples=200)
@given(disguised_ferromagnets(), ETAS, st.sampled_from(RULES))
def test_ising_keeps_energies_and_stays_within_the_bound(case, eta, rule):
    n, edges, coupling, field, fixed = case
    model = fs.Ising(fs.Graph(edges, n), coupling=2 * coupling, temperature=2, field=2 * field, fixed=fixed)
    result = fs.sparsify(model, eta, rule)
    assert result.error_bound <= eta
    check_against_truth(model, result, (1, -1), enumeration.ising_chances(*case))
    fs.sample(result.model, bonds=True)  # which only a ferromagnet allows


@settings(max_examples=100)
@given(multigraphs(5), ETAS, st.data())
def test_potts_keeps_energies_and_stays_within_the_bound(case, eta, data):
    n, edges = case
    coupling = data.draw(lists_of(STRENGTHS, len(edges)))
    fixed = dict.fromkeys(data.draw(st.sets(st.integers(0, n - 1), max_size=2)), 2)
    model = fs.Potts(fs.Graph(edges, n), 3, coupling=2 * coupling, temperature=2, fixed=fixed)
    chances = softmax(enumeration.potts_log_weights(n, edges, 3, coupling, fixed))
    check_against_truth(model, fs.sparsify(model, eta), range(3), chances)


def test_the_bound_is_met_by_a_real_error_and_broken_by_a_block_that_is_too_weak():
    model = fs.Ising([(0, 1)] * 3, coupling=2.2, temperature=2)
    result = fs.sparsify(model, 0.9)
    assert check_against_truth(model, result, (1, -1), enumeration.ising_chances(2, [(0, 1)] * 3, 1.1)) > 1e-3
    with pytest.raises(AssertionError):
        check_against_truth(model, result, (1, -1), enumeration.ising_chances(2, [(0, 1)] * 3, 0.01))


@pytest.mark.parametrize("q", [1, 1.5, 4])
def test_random_cluster_bonds_stay_within_the_bound(q):
    edges, p = (
        [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (0, 1)],
        np.array([0.99, 0.999, 0.999, 0.5, 0.3, 0.99]),
    )
    result = fs.sparsify(fs.RandomCluster(edges, p, q), 0.9)
    assert result.block.tolist() == [0, 0, 0, 1]
    small = enumeration.random_cluster_chances(2, result.model.graph.edges, result.model._p, result.model._q)
    assert np.abs(small - enumeration.random_cluster_chances(4, edges, p, q)).sum() / 2 <= result.error_bound
    bonds = fs.sample(result.model, 5, rng=1).bonds
    assert np.array_equal(result.lift(bonds), bonds)


@given(multigraphs(), st.floats(1.5, 5000), ETAS)
def test_threshold_and_blocks_are_the_papers(case, beta, eta):
    n, edges = case
    result = fs.sparsify(fs.Ising(fs.Graph(edges, n), activity=beta), eta)
    k = math.ceil(math.log(2 * n**5 / eta) / math.log((beta + 1) / 2))
    assert type(result.threshold) is int
    assert result.threshold == k
    assert result.block.tolist() == blocks_by_enumeration(n, edges, 1, k)


def test_unequal_edges_have_the_capacity_threshold():
    result = fs.sparsify(fs.Ising([(0, 1), (1, 2)], coupling=[1, 2]), 0.01)
    assert result.threshold == pytest.approx(math.log(2 * 3**5 / 0.01))


@pytest.mark.parametrize("coupling", [0.0, 5e-324])
def test_no_number_of_powerless_edges_is_enough(coupling):
    assert fs.sparsify(fs.Ising(complete(4), coupling=coupling), 0.1).threshold == math.inf


def test_extreme_couplings_and_errors_still_contract():
    result = fs.sparsify(fs.Ising(complete(4), coupling=1e300, temperature=1e-300), 5e-324)
    assert (result.threshold, result.model.graph.n, result.error_bound) == (1, 1, 5e-324)


def test_a_block_that_swallows_the_ghost_is_fixed():
    model = fs.Ising([(0, 1), (1, 2), (2, 3)], coupling=[0.5, -40, 0.25], field={2: 50})
    result = fs.sparsify(model, 1e-6)
    assert result.block.tolist() == [0, 1, 1, 2]
    spins = result.lift(fs.sample(result.model, 50, rng=1).spins)
    assert (spins[:, 1:3] == [-1, 1]).all()


def test_a_field_that_a_fixed_neighbour_cancels_leaves_a_ferromagnet():
    edges = [(0, 1), (1, 4), (0, 4), (2, 3)]
    model = fs.Ising(edges, coupling=[50, 0.1, 0.2, 1], field={0: -0.2, 1: -0.1, 2: 1}, fixed={4: 1})
    small = fs.sparsify(model, 1e-6).model
    assert small.graph.n == 4
    assert fs.sample(small, bonds=True).method == "exact"


def test_activity_keeps_the_papers_weight():
    result = fs.sparsify(fs.Ising([(0, 1)] * 40 + [(1, 2), (2, 2)], activity=3), 0.01)
    assert -result.model.energy([[1, 1], [1, -1]]) == pytest.approx(np.array([42, 41]) * math.log(3))


@pytest.mark.parametrize("graph", [fs.lattice((8, 8)), fs.Graph([], 0), fs.Graph([], 1)])
def test_where_nothing_contracts_the_model_comes_back(graph):
    model = fs.Ising(graph, coupling=0.5)
    result = fs.sparsify(model, 0.1)
    assert result.model is model
    assert result.error_bound == 0
    spins = fs.sample(model, 3, rng=1).spins
    assert np.array_equal(result.lift(spins), spins)


def test_the_complete_graph_on_1000_vertices_contracts_to_a_point():
    result = fs.sparsify(fs.Ising(np.column_stack(np.triu_indices(1000, 1)), activity=2), 1e-9)
    assert (result.model.graph.n, result.model.graph.m) == (1, 0)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("ties", [0, 140])
def test_two_hubs_joined_by_many_long_paths_stay_apart(ties, rule):
    result = fs.sparsify(fs.Ising(two_hubs(2000, 12, ties), activity=2), 0.5, rule)
    assert result.block[0] != result.block[1]
    if rule == "auto":
        assert (result.model.graph.n, result.model.graph.m) == (22_002, 24_000)


def test_facebook_contracts_at_activity_20():
    model = fs.Ising(np.loadtxt(data_file("facebook_combined.txt.gz"), int), activity=20)
    auto, paper = (fs.sparsify(model, 1e-9, rule) for rule in RULES)
    assert auto.model.graph.m <= paper.model.graph.m < model.graph.m / 2
    assert auto.model.graph.m < auto.threshold * auto.model.graph.n
    assert 0 < fs.sample(model, rng=1).error_bound <= 1e-9


def test_a_result_survives_pickling_and_stays_read_only():
    result = fs.sparsify(fs.Ising([(0, 1), (1, 2)], coupling=[-50, 1]), 0.03)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == "Sparsified(n=3 -> 2, m=1, threshold=9.69277, error_bound=0.01)"
    assert copy.lift([[1, 1]]).tolist() == [[1, -1, 1]]
    with pytest.raises(ValueError, match="read-only"):
        copy.block[0] = 5


def test_bad_arguments_are_named():
    model = fs.Ising([(0, 1), (1, 2)], coupling=[50, 1])
    for eta in 0, 1, -0.5, math.nan:
        with pytest.raises(ValueError, match="eta"):
            fs.sparsify(model, eta)
    with pytest.raises(ValueError, match="benczur-karger"):
        fs.sparsify(model, 0.1, "exact")
    with pytest.raises(TypeError, match="pass Ising"):
        fs.sparsify(model.graph, 0.1)
    with pytest.raises(fs.NotFerromagneticError, match="frustrated"):
        fs.sparsify(fs.Ising(complete(3), coupling=-1), 0.1)
    with pytest.raises(ValueError, match=r"one value per vertex \(2\)"):
        fs.sparsify(model, 0.1).lift([1, 1, 1])
    with pytest.raises(ValueError, match="7"):
        fs.sparsify(model, 0.1).lift([1, 7])
    clusters = fs.sparsify(fs.RandomCluster(model.graph, 0.5), 0.1)
    with pytest.raises(TypeError, match="no spins"):
        clusters.lift([1, -1, 1])
    with pytest.raises(ValueError, match="one value per edge"):
        clusters.lift([True])
