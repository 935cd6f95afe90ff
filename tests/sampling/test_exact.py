"""The default method against independent truths. Each test's false-alarm rate is that of support.fit."""

import math

import numpy as np
import pytest

import ferrospin as fs
from support.enumeration import codes, ising_chances, random_cluster_chances, spin_codes
from support.fit import fits, mean_fits
from support.graphs import SMALL

CRITICAL = math.log(1 + math.sqrt(2)) / 2


@pytest.mark.parametrize("name", SMALL)
def test_spins_match_enumeration_and_a_coupling_5_percent_off_does_not(name):
    n, edges = SMALL[name]
    chances = ising_chances(n, edges, 0.45)

    def passes(coupling):
        samples = fs.sample(fs.Ising(fs.Graph(edges, n), coupling=coupling), 200_000, rng=1)
        assert (samples.method, samples.error_bound) == ("exact", 0.0)
        return fits(spin_codes(samples.spins), chances)

    assert passes(0.45)
    assert not passes(0.45 * 1.05)


@pytest.mark.parametrize("name", SMALL)
def test_bonds_match_enumeration_and_a_coupling_5_percent_off_does_not(name):
    n, edges = SMALL[name]
    chances = random_cluster_chances(n, edges, -math.expm1(-0.9), 2)

    def passes(coupling):
        samples = fs.sample(fs.Ising(fs.Graph(edges, n), coupling=coupling), 150_000, rng=2, bonds=True)
        u, v = np.transpose(edges)
        assert not (samples.bonds & (samples.spins[:, u] != samples.spins[:, v])).any()
        return fits(codes(samples.bonds), chances)

    assert passes(0.45)
    assert not passes(0.45 * 1.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("side", "coupling", "energy", "size"),
    [
        (4, CRITICAL, -1.565623788, 50_000),
        (8, CRITICAL, -1.491589107, 10_000),
        (16, CRITICAL, -1.453064853, 3000),
        (64, CRITICAL, -1.423938390, 300),
        (256, CRITICAL, -1.416644954, 20),
        (64, 0.3, -0.704499071, 200),
        (64, 0.6, -1.909086178, 200),
    ],
)
def test_tori_have_kaufmans_energy(side, coupling, energy, size):
    graph = fs.lattice((side, side))

    def passes(coupling, size):
        return mean_fits(
            fs.sample(fs.Ising(graph, temperature=1 / coupling), size, rng=3).energy / graph.n, energy
        )

    assert passes(coupling, size)
    assert not passes(coupling * 1.05, size)


def test_successive_samples_and_neighbouring_seeds_are_independent():
    n, edges = SMALL["triangle"]
    model, chances = fs.Ising(edges, coupling=0.3), ising_chances(n, edges, 0.3)
    first, second = (spin_codes(fs.sample(model, 100_000, rng=seed).spins) for seed in (0, 1))
    pairs = np.outer(chances, chances).ravel()
    assert fits(first[::2] * 8 + first[1::2], pairs)
    assert fits(first * 8 + second, pairs)
    assert not fits(first * 8 + np.where(np.arange(len(first)) % 25, second, first), pairs)


@pytest.mark.parametrize("scan", ["sweep", "random"])
@pytest.mark.parametrize("n", [0, 1, 3])
def test_graphs_without_edges(n, scan):
    model = fs.Ising(fs.Graph([], n), coupling=1)
    samples = fs.sample(model, 4000, rng=1, bonds=True, scan=scan)
    assert (samples.spins.shape, samples.bonds.shape) == ((4000, n), (4000, 0))
    assert not samples.energy.any()
    assert fits(spin_codes(samples.spins), np.full(2**n, 0.5**n))
    assert fs.coupling_time(model, 2, rng=1, scan=scan).tolist() == [0, 0]


@pytest.mark.parametrize("eps", [0, 1e-9])
@pytest.mark.parametrize("coupling", [20, 1e3, 1e308])
def test_enormous_couplings_leave_two_states(coupling, eps):
    samples = fs.sample(fs.Ising(fs.lattice((3, 3)), coupling=coupling), 4000, rng=1, eps=eps, bonds=True)
    assert samples.bonds.all()
    assert fits(spin_codes(samples.spins), np.array([0.5, *[0] * 510, 0.5]))
    assert 0 < samples.error_bound <= eps if eps else samples.error_bound == 0


@pytest.mark.parametrize("workers", [1, 3])
def test_a_cap_that_is_too_low_fails_the_whole_call(workers):
    model = fs.Ising(fs.lattice((32, 32)), coupling=CRITICAL)
    with pytest.raises(fs.NotCoalescedError, match=r"sample 0 .*max_sweeps=2 .*Do not catch"):
        fs.sample(model, 9, rng=1, max_sweeps=2, workers=workers)
    capped = fs.sample(model, 9, rng=1, max_sweeps=60, workers=workers)
    assert np.array_equal(capped.spins, fs.sample(model, 9, rng=1).spins)


def test_a_first_order_transition_is_named_in_the_error():
    model = fs.Potts(fs.lattice((24, 24)), 100, coupling=math.log(11))
    with pytest.raises(fs.NotCoalescedError, match="first order"):
        fs.sample(model, rng=1, max_sweeps=200, bonds=True)
