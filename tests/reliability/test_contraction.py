import math
from fractions import Fraction

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reduce.contraction.contraction import capacity_threshold
from support.graphs import complete, cycle
from support.reliability import as_network, holds, true_reliability


def reliability_of(network):
    failure = np.round(np.exp(-network.capacity) * 64) / 64
    return true_reliability(network.graph.n, network.graph.edges.tolist(), failure)


def test_the_threshold_is_the_appendixs():
    assert capacity_threshold(7, 0.01) == pytest.approx(math.log(2 * 7**5 / 0.01), rel=1e-14)


@pytest.mark.parametrize(("failure", "eta"), [(0.5, 0.1), (0.1, 0.0125), (0.9, 0.25)])
def test_a_bundle_contracts_from_exactly_k_edges(failure, eta):
    k = math.ceil(math.log(2 * 3**5 / eta) / math.log(1 / failure))
    for copies, left in ((k - 1, 3), (k, 2)):
        network = as_network(fs.Graph([(0, 1)] * copies + [(1, 2)]), failure)
        assert network.sparsified(eta, "auto").graph.n == left


MULTIGRAPHS = {
    "two triangles": cycle(3) * 80 + [(u + 3, v + 3) for u, v in cycle(3)] * 80 + [(0, 3), (1, 4), (2, 4)],
    "a bundle in a ring": [(0, 1)] * 150 + cycle(6),
    "a clique with a tail": complete(4) * 50 + [(3, 4), (4, 5), (5, 0), (4, 1)],
}


@pytest.mark.parametrize("name", MULTIGRAPHS)
@pytest.mark.parametrize("strengths", ["auto", "benczur-karger"])
@pytest.mark.parametrize("failures", [[0.5], [0.25, 0.5, 0.625]])
def test_both_inequalities_hold_where_contraction_happens(name, strengths, failures):
    edges, eta = MULTIGRAPHS[name], Fraction(1, 4)
    network = as_network(fs.Graph(edges), np.resize(failures, len(edges)))
    contracted = network.sparsified(float(eta), strengths)
    assert 1 < contracted.graph.n < network.graph.n
    assert (1 - eta) * reliability_of(contracted) <= reliability_of(network) < reliability_of(contracted)


def test_control_contracting_a_weak_set_breaks_the_lower_inequality():
    network = as_network(fs.Graph(cycle(6) * 2), 0.75)
    forced = network.contracted(np.arange(12) < 2)
    assert Fraction(3, 4) * reliability_of(forced) > reliability_of(network)


def test_the_papers_method_allows_for_its_contraction():
    edges = MULTIGRAPHS["two triangles"]
    found = fs.reliability(edges, 0.5, 0.2, 0.001, "paper", rng=0)
    assert found.low == pytest.approx(found.value * 0.95 / 1.05)
    assert holds(found, math.log(true_reliability(6, edges, 0.5)))


def test_auto_contracts_dense_parts_and_is_then_not_exact():
    clique = np.array(complete(80))
    found = fs.reliability(np.vstack([clique, clique + 80, [[0, 80], [1, 81]]]), 0.5)
    assert (found.method, found.exact, found.proven) == ("contraction", False, True)
    assert found.low < found.value == found.high == pytest.approx(0.75)


def test_auto_samples_what_contraction_leaves():
    torus = fs.lattice((14, 14)).edges
    edges = np.vstack([torus, np.array(complete(120)) + 195, [[7, 200]]])
    found = fs.reliability(edges, 0.5, 0.2, 1e-6, rng=0)
    assert found.method == "contraction+cluster-popping"
    same = fs.reliability(np.vstack([torus, [[7, 195]]]), 0.5, 0.2, 1e-6, rng=1)
    assert max(found.low, same.low) <= min(found.high, same.high)


def test_unreliability_is_never_contracted_away():
    assert fs.reliability(complete(200), 0.5).value == 1
    assert fs.unreliability(complete(200), 0.5).value == pytest.approx(200 * 0.5**199, rel=1e-9, abs=0)
