"""Observables by name. Every interval is asked to miss with a chance of FALSE_ALARM."""

import math

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._estimates import readings
from ferrospin._estimates.chains import check_options, run_chains
from ferrospin._estimates.quantities import NAMES, Observables
from support import torus
from support.averages import true_values
from support.fit import FALSE_ALARM, mean_fits
from support.observables import joint_chances, missed, of_bonds, of_random_cluster, of_spins, on_graph
from support.spin_models import ising, potts

ROOT = math.sqrt(3)
SMALL = fs.lattice((2, 3))
#: Each with the true steps round its torus.
LATTICES = {
    "square": (SMALL, [(2, 0), (0, 3)]),
    "cubic": (fs.lattice((2, 1, 3)), np.diag([2, 1, 3])),
    "diluted": (fs.lattice((3, 3)).subgraph([0, 1, 2, 3, 4, 6]), [(3, 0), (0, 3)]),
    "triangular": (fs.lattice((3, 3), kind="triangular"), [(3, 0), (-1.5, 1.5 * ROOT)]),
    "honeycomb": (fs.lattice((2, 4), kind="honeycomb"), [(3, 0), (0, 2 * ROOT)]),
    "kagome": (fs.lattice((1, 3), kind="kagome"), [(2, 0), (3, 3 * ROOT)]),
    "diluted kagome": (
        fs.lattice((2, 2), kind="kagome").subgraph([0, 1, 2, 3, 5, 7]),
        [(4, 0), (2, 2 * ROOT)],
    ),
    "bcc": (fs.lattice((1, 2, 2), kind="bcc"), np.diag([1, 2, 2]) * 2 / ROOT),
    "fcc": (fs.lattice((1, 1, 2), kind="fcc"), np.diag([1, 1, 2]) * math.sqrt(2)),
}


def case_on(graph, make=ising, *arguments, **options):
    return on_graph(make(graph.n, graph.edges, *arguments, **options), graph)


def truths_of(case, periods, bonds=True):
    found = true_values(case) | of_spins(case, periods)
    if case.q and not case.symmetric:
        del found["correlation_length"]
    return found | (of_bonds(case.model.graph, joint_chances(case).sum(axis=0)) if bonds else {})


def estimated(model, truths, **options):
    return fs.estimate(model, 200, FALSE_ALARM, observables=list(truths), sweeps=100, rng=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", LATTICES)
def test_every_kind_of_lattice_matches_enumeration_and_a_wrong_coupling_does_not(name):
    graph, periods = LATTICES[name]
    case = case_on(graph, ising, graph.n / graph.m * 0.6)
    truths = truths_of(case, periods, bonds=graph.m <= 10)
    assert not missed(estimated(case.model, truths), truths)
    assert set(missed(estimated(case.model.replace(temperature=0.8), truths), truths)) >= {*[*truths][6:]}


@pytest.mark.slow
@pytest.mark.parametrize("update", ["swendsen-wang", "wolff", "heat-bath"])
@pytest.mark.parametrize(
    "settings",
    [
        (ising, 0.4),
        (ising, np.linspace(0.1, 0.6, 12), 0.2, {1: 1}),
        (potts, 3, 0.8),
        (potts, 3, 0.6, {4: 2}),
    ],
)
def test_every_update_gives_every_observable(settings, update):
    case = case_on(SMALL, *settings)
    truths = truths_of(case, LATTICES["square"][1])
    assert not missed(estimated(case.model, truths, update=update), truths)


@pytest.mark.parametrize("settings", [(ising, -0.3, 0.2), (potts, 3, -0.7)])
def test_frustrated_models_have_correlations_and_no_bonds(settings):
    case = case_on(SMALL, *settings)
    truths = truths_of(case, LATTICES["square"][1], bonds=False)
    assert not missed(estimated(case.model, truths), truths)
    with pytest.raises(fs.NotFerromagneticError, match="'wrapping' needs a ferromagnet"):
        fs.estimate(case.model, 10, observables=["wrapping"])


@pytest.mark.parametrize(("p", "q"), [(0.4, 1), (0.5, 1.5), (np.linspace(0, 1, 12), 3.7)])
def test_a_random_cluster_model_gives_what_needs_no_spins(p, q):
    model = fs.RandomCluster(SMALL, p, q)
    truths = of_random_cluster(model, LATTICES["square"][1])
    assert list(fs.estimate(model, 2)) == ["bond_density", "cluster_count", "largest_cluster"]
    assert not missed(estimated(model, truths), truths)
    assert missed(estimated(model.replace(q=q * 1.6), truths), truths) == list(truths)


@pytest.mark.slow
@pytest.mark.parametrize("update", ["auto", "wolff", "heat-bath"])
@pytest.mark.parametrize("field", [0, 0.2])
def test_staggered_spins_are_those_of_the_ferromagnet(update, field):
    graph, signs = LATTICES["honeycomb"][0], np.array([1, -1, 1, -1, -1, 1, -1, 1])
    fixed = {1: 1} if field else {}
    truths = truths_of(case_on(graph, ising, 0.6, field, fixed), LATTICES["honeycomb"][1])
    model = case_on(graph, ising, -0.6, field * signs, dict.fromkeys(fixed, -1)).model
    assert not missed(estimated(model, truths, update=update, staggered=True), truths)
    assert {"binder", "structure_factor"} <= set(missed(estimated(model, truths, update=update), truths))


def test_a_long_ring_has_the_closed_forms():
    t, steps = math.tanh(1), np.arange(200)
    truths = {
        "correlation_length": math.sqrt(t) / (1 - t),
        "correlation_function": t**steps + t ** (200 - steps),
        "structure_factor": (1 - t * t) / (1 + t * t - 2 * t * np.cos(2 * math.pi * steps / 200)),
        "bond_density": t,
    }
    for coupling, wrong in (1, []), (1.15, list(truths)):
        assert missed(estimated(fs.Ising(fs.lattice(200), coupling=coupling), truths), truths) == wrong


def test_the_critical_torus_has_the_universal_length():
    model = fs.Ising(fs.lattice((32, 32)), coupling=torus.CRITICAL)
    length = fs.estimate(model, 100, FALSE_ALARM, observables="correlation_length", rng=1)[
        "correlation_length"
    ]
    assert length.low < 0.90505 * 32 < length.high < 1.3 * length.low


def test_what_was_never_seen_or_cannot_be_has_the_right_interval():
    model = fs.RandomCluster(fs.lattice((12, 12), [True, False]), 0.05)
    wrapping = fs.estimate(model, 100, observables=["wrapping"], rng=1)["wrapping"]
    assert (wrapping.value.tolist(), wrapping.high.round(2).tolist()) == ([0, 0], [0.03, 0])
    frozen = fs.estimate(fs.Ising(SMALL, coupling=30), 10, observables=["correlation_length"], rng=1)
    length = frozen["correlation_length"]
    assert (length.value, length.low, length.high) == (math.inf, 0, math.inf)


def test_one_colour_is_correlated_at_any_distance_however_small_its_clusters():
    found = fs.estimate(fs.Potts(SMALL, 1, coupling=0.1), 5, observables=NAMES, rng=1)
    assert found["correlation_function"].value == pytest.approx(1)
    assert found["correlation_length"].value > 1e6


def test_a_function_sees_the_bonds_of_a_random_cluster_model():
    model = fs.RandomCluster(SMALL, 0.5, 1.5)
    found = fs.estimate(model, 50, observables=["wrapping", np.mean], rng=1)["mean"]
    assert found.value == pytest.approx(fs.sample(model, 50, rng=1).bonds.mean())


@pytest.mark.parametrize("update", ["auto", "wolff"])
def test_workers_and_pauses_change_no_bit(update, monkeypatch):
    def run(workers):
        found = fs.estimate(model, 7, observables=NAMES, sweeps=9, update=update, rng=1, workers=workers)
        return [np.array([each.value, each.low, each.high]).tobytes() for each in found.values()]

    model = fs.Ising(fs.lattice((12, 12)), coupling=0.42)
    monkeypatch.setattr(readings, "_COLOURS_A_BLOCK", 500)
    alone = run(1)
    monkeypatch.setattr(readings, "BUDGET", 1)
    assert run(3) == alone


def test_a_series_has_plain_functions_of_each_state_in_the_tables_units():
    def image(spins):
        return spins

    model = fs.Ising(fs.lattice((4, 6)), coupling=-1, temperature=2)
    table = Observables(model, [*NAMES, image], staggered=True)
    options = check_options(3, 0.05, "exact", steps=None, rng=1, workers=1, max_sweeps=None, progress=False)
    job = readings.chains_of(table, model.replace(temperature=2.5), options, 40, "wolff", series=True)
    (outcome,) = run_chains(job, options)
    series = outcome.tallied.readings
    spins = series["own image"]
    staggered = spins.reshape(3, 40, 4, 6) * (-1) ** np.add.outer(range(4), range(6))
    factor = abs(np.fft.fft2(staggered)) ** 2 / 24
    assert table.floor + 2 * series["excess"] == pytest.approx(model.energy(spins))
    assert series["best_m_squared"] == pytest.approx(staggered.mean(axis=(2, 3)) ** 2)
    assert series["structure_factor"] == pytest.approx(factor)
    assert series["waves"] == pytest.approx(factor[..., [0, 1, 0], [0, 0, 1]])
    satisfied = 48 - series["excess"]
    assert table.bond_rate == 1 and mean_fits((series["bonds"] / satisfied).ravel(), -math.expm1(-0.8))


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (
            fs.Ising(SMALL, coupling=1),
            {"observables": ["xi"]},
            "no observable named 'xi'.*correlation_length",
        ),
        (fs.Ising([(0, 1)], coupling=1), {"observables": ["wrapping"]}, "'wrapping' needs a graph made by"),
        (
            fs.Ising([(0, 1)], coupling=1),
            {"observables": "structure_factor"},
            "'structure_factor' needs a gr",
        ),
        (
            fs.Ising(fs.lattice(3, False), coupling=1),
            {"observables": NAMES},
            "'correlation_length' needs a la",
        ),
        (
            fs.Ising(fs.lattice((3, 3), [1, 0]), coupling=1),
            {"observables": NAMES},
            "periodic along every axis",
        ),
        (fs.Potts(SMALL, 3, coupling=1, fixed={0: 1}), {"observables": NAMES}, "not defined for a Potts"),
        (fs.RandomCluster(SMALL, 0.5), {"observables": ["binder"]}, "'binder' needs spins"),
        (fs.RandomCluster(SMALL, 0.5), {"update": "wolff"}, "a RandomCluster has none"),
        (fs.Ising(SMALL, coupling=-1), {"staggered": True}, "staggered=True needs a ferromagnet"),
        (fs.Ising(SMALL, coupling=-1), {"update": "wolff"}, "update='wolff' needs a ferromagnet"),
        (fs.Ising(SMALL, coupling=1), {"update": "gibbs"}, "update must be one of"),
        (fs.Ising(SMALL, coupling=1), {"sweeps": 0}, "sweeps must be at least 1"),
        (fs.Ising(SMALL, coupling=1), {"sweeps": 10**12}, "could not end in a day"),
    ],
)
def test_bad_requests_are_named(model, options, message):
    with pytest.raises(ValueError, match=message):
        fs.estimate(model, 10, **options)
