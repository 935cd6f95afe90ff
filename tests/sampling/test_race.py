"""Which engine a model gets, and what happens if there is none."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._engines.rejection.plan import plan_rejection
from ferrospin._reduce.standard import standard_form
from ferrospin._sampling import pilot, race
from support import torus
from support.enumeration import ising_chances, spin_codes
from support.fit import fits, mean_fits
from support.graphs import complete
from support.seams import antiperiodic


def glass(shape, temperature, periodic=True, **options):
    graph = fs.lattice(shape, periodic)
    signs = np.random.default_rng(1).choice([-1, 1], graph.m)
    return fs.Ising(graph, coupling=signs, temperature=temperature, **options)


@pytest.fixture
def short_race(monkeypatch):
    monkeypatch.setattr(race, "race_work", lambda graph: 400 * (graph.n + graph.m))


@pytest.mark.slow
@pytest.mark.parametrize(
    "model, engine",
    [
        (fs.Ising(fs.lattice((4, 4)), coupling=-2), "sweep"),
        (glass((30, 30), 6), "single-spin"),
        (fs.Ising(complete(12), coupling=-1), "elimination"),
        (glass((10, 10), 0.01, False), "elimination"),
        (
            fs.Ising(fs.lattice((32, 32)), coupling=1.0, field=np.random.default_rng(1).normal(size=1024)),
            "blocks",
        ),
        (fs.Potts(fs.lattice((30, 30)), 3, coupling=0.5), "sweep"),
        (fs.Potts(fs.lattice((30, 30)), 3, coupling=-0.2, field=[1, 0, 0]), "single-spin"),
        (fs.Potts(complete(7), 5, coupling=-9), "elimination"),
    ],
)
def test_the_choice_depends_on_the_model_alone(model, engine):
    copy = pickle.loads(pickle.dumps(model))
    one, other = fs.sample(model, 3, rng=1), fs.sample(copy, 2, rng=1, start=1, workers=2, max_sweeps=10**6)
    assert (one.engine, other.engine, one.error_bound) == (engine, engine, 0)
    assert np.array_equal(one.spins[1:], other.spins)


def test_a_cold_wide_glass_is_refused_with_its_cause_and_the_way_on(short_race):
    with pytest.raises(fs.NotCoalescedError, match=r'undecided.* is frustrated.*method="mcmc"'):
        fs.sample(glass((8, 8, 8), 2))
    with pytest.raises(fs.NotCoalescedError, match="max_sweeps=50 "):
        fs.sample(glass((8, 8, 8), 2), max_sweeps=50)


@pytest.mark.parametrize(
    ("model", "hopeless"),
    [(glass((8, 8, 8), 2), True), (antiperiodic(16, 0.5), False)],
    ids=["glass", "seam"],
)
def test_rejection_is_hopeless_only_if_every_attempt_has_many_conflicts(model, hopeless):
    trial = pilot.Pilot(plan_rejection(standard_form(model).reduction, Options()), pilot.Wait(str))
    trial.run(2**25, 2**25, 150)
    assert trial.window >= 150
    assert trial.is_stuck(race._STUCK_ATTEMPTS) == hopeless


@pytest.mark.parametrize("edge", [0, -1], ids=["first", "last"])
def test_one_wrong_bond_that_contradicts_many_does_not_put_rejection_out(edge):
    coupling = np.full(435, 3.5)
    coupling[edge] *= -1
    assert fs.sample(fs.Ising(complete(30), coupling=coupling), rng=1).engine == "rejection"


def test_a_cap_does_not_let_hopeless_rejection_start(short_race):
    with pytest.raises(fs.NotCoalescedError, match="'rejection' had no success"):
        fs.sample(fs.Ising(complete(12), coupling=-1), engine="rejection", max_sweeps=1000)


@pytest.mark.filterwarnings("ignore:the engine")
def test_a_pilot_that_cannot_tell_warns_and_goes_on(short_race, monkeypatch):
    """Its undecided spins stay many for thousands of sweeps, and then a droplet takes them all."""
    monkeypatch.setattr(pilot, "_SECONDS_UNWARNED", 0)
    model = fs.Ising(complete(40), coupling=1.7 / 40, field={0: 0.1, 1: -0.1})
    with pytest.warns(UserWarning, match=r"trial run goes on.*opposed.*mcmc"):
        assert fs.sample(model, 2, rng=1, engine="single-spin").error_bound == 0


def test_a_slow_first_sample_gets_a_warning_unless_the_engine_is_known_to_be_quick(monkeypatch):
    model = glass((300, 300), 4)
    fs.sample(model)
    monkeypatch.setattr(pilot, "_SECONDS_UNWARNED", -1)
    with pytest.warns(UserWarning, match="'single-spin' is still at work") as caught:
        fs.sample(fs.Ising(fs.lattice((300, 300)), coupling=0.4)), fs.sample(model)
    assert len(caught) == 1


def test_no_default_cap_favours_the_states_that_coalesce_quickly():
    model, truth = fs.Ising([(0, 1)], coupling=1.5, field=[1, -1]), ising_chances(2, [(0, 1)], 1.5, [1, -1])
    assert fits(spin_codes(fs.sample(model, 3000, rng=1, engine="single-spin").spins), truth)
    capped = []
    for start in range(3000):
        try:
            capped.append(fs.sample(model, rng=1, start=start, engine="single-spin", max_sweeps=1).spins[0])
        except fs.NotCoalescedError:
            continue
    assert not fits(spin_codes(np.array(capped)), truth)


@pytest.mark.parametrize("error", [1, 1.1])
def test_components_that_differ_get_an_engine_each(error):
    wide, coupling = fs.lattice((24, 24)).edges + 4, [-3, -3, -3.5, 0.5]
    edges = [(0, 1), (1, 2), (2, 0), (2, 3), *wide.tolist()]
    model = fs.Ising(edges, coupling=coupling + [0.5] * len(wide), fixed={3: -1}, temperature=1 / error)
    samples = fs.sample(model, 1200, rng=1)
    assert samples.engine == "elimination+sweep"
    small = ising_chances(3, edges[:3], coupling[:3], [0, 0, -0.5])
    agreement = (samples.spins[:, wide[:, 0]] * samples.spins[:, wide[:, 1]]).sum(axis=1)
    assert mean_fits(-agreement / 576, torus.energy(24, 0.5)) == (error == 1)
    assert error != 1 or fits(spin_codes(samples.spins[:, :3]), small)
    assert np.array_equal(fs.sample(model, 2, rng=1, engine=samples.engine).spins, samples.spins[:2])
    with ProcessPoolExecutor(1) as pool:
        assert np.array_equal(fs.sample(model, 4, rng=1, start=9, workers=pool).spins, samples.spins[9:13])


@pytest.mark.parametrize(
    "model, options, message",
    [
        (glass((30, 30), 1), {"engine": "elimination"}, "cannot serve: the graph is too wide"),
        (glass((3, 3), 1), {"engine": "sweep"}, "engine='sweep' needs a ferromagnet"),
        (glass((3, 3), 1), {"engine": "elimination+sweep"}, "two engines need narrow components"),
        (glass((3, 3), 1), {"engine": "wolff"}, "engine must be one of"),
        (glass((3, 3), 1), {"engine": "glauber"}, "does not go with method='exact'"),
        (fs.RandomCluster([(0, 1)], 0.5), {"engine": "elimination"}, "gives no bonds"),
    ],
)
def test_insisting_on_an_engine_that_cannot_serve(model, options, message):
    with pytest.raises(ValueError, match=message):
        fs.sample(model, **options)
