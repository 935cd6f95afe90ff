import numpy as np
import pytest

import ferrospin as fs
from support.enumeration import all_states, potts_log_weights
from support.fit import fits, mean_fits
from support.graphs import SMALL, cycle


@pytest.mark.parametrize("coupling", [0.7, np.arange(7.0)])
def test_energy_follows_the_formula(coupling):
    n, edges = SMALL["loops and parallels"]
    model = fs.Potts(fs.Graph(edges, weights=np.full(7, 2)), 3, coupling=coupling, temperature=5)
    assert np.allclose(model.energy(all_states(n, range(3))), -potts_log_weights(n, edges, 3, 2 * coupling))


@pytest.mark.parametrize(
    ("q", "dtype"), [(1, np.int8), (128, np.int8), (129, np.int16), (2**15, np.int16), (2**15 + 1, np.int32)]
)
def test_colours_take_the_smallest_signed_type_and_reach_its_top(q, dtype):
    samples = fs.sample(fs.Potts([(0, 1), (1, 2)], q, coupling=[50, 0], fixed={0: q - 1}), 100, rng=1)
    assert samples.spins.dtype == dtype
    assert (samples.spins[:, :2] == q - 1).all()
    assert samples.spins.min() >= 0
    assert (samples.energy == -50).all()


@pytest.mark.parametrize("q", [200, 40_000])
def test_many_colours_are_uniform_and_agree_at_the_right_rate(q):
    spins = fs.sample(fs.Potts([(0, 1)], q, coupling=np.log(q)), 50_000, rng=1).spins
    assert fits(spins[:, 1] // (q // 200), np.full(200, 1 / 200))
    assert mean_fits(spins[:, 0] == spins[:, 1], q / (2 * q - 1))
    assert not mean_fits(spins[:, 0] == spins[:, 1], q**1.05 / (q**1.05 + q - 1))


def test_magnetization_rescales_the_largest_share():
    samples = fs.sample(fs.Potts(cycle(6), 3, coupling=0.5), 200, rng=1)
    share = np.array([np.bincount(row).max() / 6 for row in samples.spins])
    assert np.allclose(samples.magnetization, (3 * share - 1) / 2)


@pytest.mark.parametrize(
    ("q", "options", "error", "words"),
    [
        (0, {}, ValueError, "q must be at least 1"),
        (2.5, {}, ValueError, "RandomCluster"),
        (2**40, {}, ValueError, "q must be at most"),
        ("3", {}, TypeError, "q must be a number"),
        (3, {"temperature": 0}, ValueError, "temperature must be positive"),
        (3, {"beta": 1}, TypeError, "temperature=1/beta"),
        (3, {"fixed": {0: 3}}, ValueError, "colours are 0 to 2"),
        (3, {"fixed": {0: 0.5}}, ValueError, "colours are 0 to 2"),
        (3, {"fixed": {"x": 0}}, ValueError, "fixed names 'x'"),
    ],
)
def test_a_bad_argument_is_named(q, options, error, words):
    with pytest.raises(error, match=words):
        fs.Potts(cycle(3), q, **{"coupling": 1, **options})


@pytest.mark.parametrize("colour", [-1, 3, 1.5, 256])
def test_a_bad_colour_is_named(colour):
    with pytest.raises(ValueError, match=f"{colour} at vertex 1"):
        fs.Potts(cycle(3), 3, coupling=1).energy([0, colour, 0])
