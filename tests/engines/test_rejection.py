"""Rejection against enumeration and the closed form of an antiperiodic torus."""

import pickle

import numpy as np
import pytest
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._estimates import acceptance, partition
from support.enumeration import all_states, codes, spin_codes
from support.fit import fits, mean_fits
from support.seams import antiperiodic

RING = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 1), (3, 2)]
SIGNED, POSITIVE = [0.6, 0.5, -0.4, 0.7, 0.2, -3, 0.1], [0.6, 0.5, 0.4, 0.7, 0.2, 1, 0.1]
FIELDS = np.array([[0.5, 0, -0.3], [0, 0, 0], [0, 0.8, 0.2], [0, 0, 0.4]])
MODELS = {
    "a frustrated cycle": lambda t: fs.Ising(RING, coupling=SIGNED, temperature=t),
    "opposed fields": lambda t: fs.Ising(RING, coupling=SIGNED, field=FIELDS[:, 2], temperature=t),
    "opposed labels": lambda t: fs.Ising(RING, coupling=POSITIVE, fixed={1: 1}, field={3: -1}, temperature=t),
    "Potts fields": lambda t: fs.Potts(RING, 3, coupling=POSITIVE, field=FIELDS, temperature=t),
    "Potts labels": lambda t: fs.Potts(RING, 4, coupling=POSITIVE, fixed={1: 3, 3: 1}, temperature=t),
    "two Potts colours": lambda t: fs.Potts(RING, 2, coupling=SIGNED, field=FIELDS[:, :2], temperature=t),
}


def enumerated(model):
    """The log weight of each state, in the order of its code."""
    states = all_states(4, range(model.q)) if hasattr(model, "q") else all_states(4)
    allowed = np.all([states[:, v] == spin for v, spin in model.fixed.items()], axis=0)
    return np.where(allowed, -model.energy(states) / model.temperature, -np.inf)


@pytest.mark.parametrize("name", MODELS)
def test_matches_enumeration_and_not_a_colder_model(name):
    model = MODELS[name](1.0)
    samples = fs.sample(model, 40_000, rng=1, engine="rejection")
    assert (samples.engine, samples.method, samples.error_bound) == ("rejection", "exact-single-spin", 0)
    found = codes(samples.spins, model.q) if hasattr(model, "q") else spin_codes(samples.spins)
    for temperature in (1.0, 0.85):
        weights = np.exp(enumerated(MODELS[name](temperature)))
        assert fits(found, weights / weights.sum()) == (temperature == 1)
    again = fs.sample(model, 7, rng=1, engine="rejection", start=100, workers=2)
    assert np.array_equal(again.spins, samples.spins[100:107])


@pytest.mark.slow
def test_an_antiperiodic_torus_has_the_energy_of_the_closed_form():
    samples = fs.sample(antiperiodic(16, 0.5), 300, rng=1)
    assert samples.engine == "rejection"
    assert mean_fits(samples.energy / 256, -1.541379671)
    periodic = fs.sample(fs.Ising(fs.lattice((16, 16)), temperature=2), 300, rng=1)
    assert not mean_fits(periodic.energy / 256, -1.541379671)


@pytest.mark.parametrize(
    "model, reason",
    [(fs.Ising(RING, coupling=1), "nothing to reject"), (fs.Potts(RING, 3, coupling=-1), "is negative")],
)
def test_insisting_where_it_cannot_serve_says_why(model, reason):
    with pytest.raises(ValueError, match=f"engine='rejection' cannot serve: .*{reason}"):
        fs.sample(model, engine="rejection")


def test_the_count_of_attempts_can_go_to_another_process():
    job = acceptance.attempts_of(MODELS["a frustrated cycle"](1.0), Options(), (1, 2))
    assert np.array_equal(pickle.loads(pickle.dumps(job)).collect(0, 50).work, job.collect(0, 50).work)


@pytest.mark.parametrize("name", MODELS)
def test_the_chance_of_acceptance_gives_log_z(name, monkeypatch):
    monkeypatch.setattr(partition, "log_sum", lambda problem: None)
    found = fs.log_partition(MODELS[name](1.0), 0.06, 1e-6, rng=1)
    assert (found.method, found.proven) == ("rejection", True) and found.high - found.low <= 0.12
    assert found.low < logsumexp(enumerated(MODELS[name](1.0))) < found.high
    assert not found.low < logsumexp(enumerated(MODELS[name](0.85))) < found.high
