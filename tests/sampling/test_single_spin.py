import pickle

import numpy as np
import pytest
from scipy.special import softmax

import ferrospin as fs
from support.enumeration import all_states, ising_chances, spin_codes
from support.fit import fits, mean_fits
from support.graphs import SMALL, complete, cycle

GRID = fs.lattice((3, 4), periodic=False).edges
MIXED = np.random.default_rng(0).normal(0, 0.35, 15)

# name -> (n, edges, coupling, field, fixed)
FRUSTRATED = {
    "antiferromagnetic triangle": (3, cycle(3), -0.6, 0.0, None),
    "spin glass": (6, complete(6), MIXED, MIXED[:6], None),
    "opposed fields": (*SMALL["path"], 0.7, np.array([0.8, 0, 0, -0.5]), None),
    "antiferromagnet in a field": (*SMALL["2x3 grid"], -0.5, 0.4, None),
    "Dobrushin boundary": (12, GRID, 0.5, 0.0, {0: 1, 4: 1, 8: 1, 3: -1, 7: -1, 11: -1}),
    "fixed spins and fields": (5, complete(5), MIXED[5:] * 2, MIXED[:5], {3: -1}),
    "loops and opposed parallels": (
        *SMALL["loops and parallels"],
        np.array([-3, 0.5, 2.0, -2.5, 0.4, -0.6, 1]),
        0.0,
        None,
    ),
    "isolated vertices": (*SMALL["isolated vertices"], -0.45, np.array([0.5, 0, 0, 0, 0, -1]), None),
}


def glass(side=12, scale=0.25):
    graph = fs.lattice((side, side))
    return fs.Ising(graph, coupling=np.random.default_rng(1).normal(0, scale, graph.m))


@pytest.mark.parametrize("name", FRUSTRATED)
def test_matches_enumeration_and_not_a_model_5_percent_colder(name):
    n, edges, coupling, field, fixed = FRUSTRATED[name]
    model = fs.Ising(fs.Graph(edges, n), coupling=coupling * 2, temperature=2, field=field * 2, fixed=fixed)
    samples = fs.sample(model, 150_000, rng=1)
    assert (samples.method, samples.error_bound) == ("exact-single-spin", 0.0)
    assert fits(spin_codes(samples.spins), ising_chances(n, edges, coupling, field, fixed))
    assert not fits(spin_codes(samples.spins), ising_chances(n, edges, coupling * 1.05, field * 1.05, fixed))


def test_chances_finer_than_a_random_byte_are_right():
    # The fields lie inside the first, a middle and the last of the 256 cells.
    chances = np.tile([0.3 / 256, 128.5 / 256, 255.8 / 256], 1000)
    field = [*np.log(chances / (1 - chances)) / 2, 1, -1]
    spins = fs.sample(fs.Ising([(3000, 3001)], coupling=0.1, field=field), 4000, rng=1).spins
    for kind, chance in enumerate(chances[:3]):
        up = (spins[:, kind:3000:3] > 0).mean(axis=1)
        assert mean_fits(up, chance)
        assert not mean_fits(up, np.floor(chance * 256) / 256)
        assert not mean_fits(up, np.ceil(chance * 256) / 256)


def test_a_long_frustrated_strip_matches_its_transfer_matrix():
    # Longer than the block of vertices that the engine updates at once.
    length, coupling = 700, -0.35
    graph = fs.lattice((length, 2), periodic=(True, False), kind="triangular")
    a, b = all_states(2).T

    def log_z(k):
        bonds = (a * b)[:, None] + np.outer(a, a) + np.outer(b, b) + np.outer(a, b)
        return length * np.log(np.abs(np.linalg.eigvals(np.exp(k * bonds))).max())

    def energy(k):
        return -coupling * (log_z(k + 1e-5) - log_z(k - 1e-5)) / 2e-5

    energies = fs.sample(fs.Ising(graph, coupling=coupling), 300, rng=1).energy
    assert mean_fits(energies, energy(coupling))
    assert not mean_fits(energies, energy(coupling * 1.05))


def test_a_sample_does_not_depend_on_workers_splitting_or_pickling():
    model = glass()
    whole = fs.sample(model, 30, rng=1).spins
    assert np.array_equal(fs.sample(model, 30, rng=1, workers=3).spins, whole)
    assert np.array_equal(fs.sample(model, 5, rng=1, start=25).spins, whole[25:])
    assert np.array_equal(pickle.loads(pickle.dumps(fs.Sampler(model, 1))).draw(30).spins, whole)


def test_a_hopeless_model_fails_with_the_frustration_and_advice():
    model = fs.Ising(cycle(3), coupling=-30)
    with pytest.raises(fs.NotCoalescedError, match=r"max_sweeps=999 .* is frustrated.*higher temperature"):
        fs.sample(model, max_sweeps=999, engine="single-spin")


@pytest.mark.parametrize(("huge", "temperature"), [(1e3, 1), (1e20, 1), (4e307, 1), (1e300, 1e-300)])
def test_small_terms_survive_between_huge_ones_that_cancel(huge, temperature):
    field = [4 * huge, 0.5 * temperature, -4 * huge, 0]
    coupling = [0.3 * temperature, huge, huge]
    if temperature < 1:  # the ratio overflows, and only an exact tie is left to chance
        field[1] = coupling[0] = 0.0
    model = fs.Ising([(1, 3), (0, 1), (1, 2)], coupling=coupling, field=field, temperature=temperature)
    spins = fs.sample(model, 20_000, rng=1).spins
    assert (spins[:, [0, 2]] == [1, -1]).all()
    s, t = all_states(2).T
    codes = spin_codes(spins[:, [1, 3]])
    assert fits(codes, softmax((field[1] * s + coupling[0] * s * t) / temperature))
    assert not fits(codes, softmax(0.3 * s * t))


def test_parallel_edges_that_cancel_do_not_slow_it():
    model = fs.Ising([(0, 1), (1, 0), (0, 1)], coupling=[50, 0.5, -50])
    spins = fs.sample(model, 20_000, rng=1, max_sweeps=200).spins
    assert mean_fits(spins[:, 0] * spins[:, 1], np.tanh(0.5))


@pytest.mark.parametrize("options", [{"bonds": True}, {"scan": "random"}])
def test_what_needs_a_ferromagnet_is_refused(options):
    with pytest.raises(fs.NotFerromagneticError, match="frustrated"):
        fs.sample(fs.Ising(cycle(3), coupling=-1), **options)
