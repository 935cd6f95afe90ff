"""Samples where contraction happens. Each model is drawn again with couplings 5% off, which must fail."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import ferrospin as fs
from ferrospin._models.model import problem_of
from ferrospin._reduce.contraction.contraction import contract
from support import enumeration
from support.fit import FALSE_ALARM, fits
from support.strength import two_hubs

SIZE = 40_000
# A triangle of bundles, none of them strong alone, and four weak edges on two more vertices.
PAIRS = np.array([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (3, 4), (4, 1)])
COUNTS = np.array([30, 30, 30, 1, 1, 1, 1])
EDGES = np.repeat(PAIRS, COUNTS, axis=0)
U, V = EDGES.T
SIGN = np.array([1, -1, 1, -1, -1])
UNEVEN = np.linspace(0.7, 0.3, len(EDGES))

ISING = {
    "one coupling": (0.5, 0.0, {}),
    "uneven": (UNEVEN, 0.0, {}),
    "field": (0.5, 0.1, {}),
    "disguised": (UNEVEN * SIGN[U] * SIGN[V], 0.1 * SIGN, {}),
    "ghost swallowed": (0.5 * SIGN[U] * SIGN[V], np.array([0, -20.0, 0, 0, 0]), {}),
    "fixed inside": (0.5 * SIGN[U] * SIGN[V], 0.0, {1: -1}),
    "fixed outside": (0.5, 0.0, {4: -1}),
}


def marginals_fit(bonds, chances):
    counts = bonds.sum(axis=0)
    tail = np.minimum(stats.binom.cdf(counts, SIZE, chances), stats.binom.sf(counts - 1, SIZE, chances))
    return tail.min() > FALSE_ALARM / (2 * len(chances))


def draw(model, **options):
    samples = fs.sample(model, SIZE, rng=1, bonds=True, eps=1e-7, **options)
    assert 0 < samples.error_bound <= 1e-7
    return samples


@pytest.mark.slow
@pytest.mark.parametrize("error", [1, 1.05])
@pytest.mark.parametrize(
    ("name", "options"),
    [*((name, {}) for name in ISING), ("field", {"scan": "random"})],
    ids=[*ISING, "random scan"],
)
def test_ising_spins_and_bonds(name, options, error):
    coupling, field, fixed = ISING[name]
    samples = draw(fs.Ising(EDGES, coupling=coupling * error, field=field, fixed=fixed), **options)
    chances, states = enumeration.ising_chances(5, EDGES, coupling, field, fixed), enumeration.all_states(5)
    satisfied = chances @ (states[:, U] * states[:, V] * coupling > 0)
    assert fits(enumeration.spin_codes(samples.spins), chances) == (error == 1)
    assert marginals_fit(samples.bonds, satisfied * -np.expm1(-2 * np.abs(coupling))) == (error == 1)
    assert not (samples.bonds & (samples.spins[:, U] * samples.spins[:, V] * coupling < 0)).any()


@pytest.mark.parametrize("error", [1, 1.05])
@pytest.mark.parametrize("fixed", [{}, {1: 2}])
def test_potts_colours_and_bonds(fixed, error):
    samples = draw(fs.Potts(EDGES, 3, coupling=1.1 * error, fixed=fixed))
    chances = softmax(enumeration.potts_log_weights(5, EDGES, 3, 1.1, fixed))
    states = enumeration.all_states(5, range(3))
    satisfied = chances @ (states[:, U] == states[:, V])
    assert fits(enumeration.codes(samples.spins, 3), chances) == (error == 1)
    assert marginals_fit(samples.bonds, satisfied * -np.expm1(-1.1)) == (error == 1)


@pytest.mark.parametrize("error", [1, 1.05])
def test_random_cluster_bonds(error):
    p, q = 0.6, 1.5
    bonds = draw(fs.RandomCluster(EDGES, p * error, q)).bonds
    # A bundle acts as one edge, open if any of its own is.
    bundle = 1 - (1 - p) ** COUNTS
    chances = enumeration.random_cluster_chances(5, PAIRS, bundle, q)
    marginals = np.repeat(chances @ enumeration.all_states(7, (0, 1)) * p / bundle, COUNTS)
    bundles = np.logical_or.reduceat(bonds, np.cumsum(COUNTS) - COUNTS, axis=1)
    assert fits(enumeration.codes(bundles), chances) == (error == 1)
    assert marginals_fit(bonds, marginals) == (error == 1)


def test_nothing_contracts_if_it_is_weak_or_no_error_is_allowed():
    weak, strong = (problem_of(fs.Ising(EDGES, coupling=coupling)) for coupling in (0.01, 0.5))
    assert contract(weak, 1e-9) is None and contract(strong, 0.0) is None
    assert np.array_equal(
        contract(strong, 1e-9).problem.graph.edges, np.array([0, 0, 0, 1, 2])[np.array(EDGES)]
    )


@pytest.mark.parametrize("error", [1, 1.2])
def test_hubs_with_many_disjoint_paths_agree_only_as_often_as_they_should(error):
    """The paths pass the threshold, so contracting on local connectivity would make them always agree."""
    spins = fs.sample(fs.Ising(two_hubs(200, 6), coupling=0.35 * error), 2000, rng=1).spins
    coupling = 200 * np.arctanh(np.tanh(0.35) ** 6)
    assert fits((spins[:, 0] != spins[:, 1]).astype(int), softmax([coupling, -coupling])) == (error == 1)
