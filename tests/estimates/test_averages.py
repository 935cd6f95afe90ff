import math
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._estimates import readings
from support import torus
from support.averages import by_chains, true_values
from support.fit import FALSE_ALARM
from support.glasses import POTTS
from support.graphs import SMALL
from support.observables import missed
from support.spin_models import FERROMAGNETS, MODELS, ising


def as_tuples(results):
    return {name: (each.value, each.low, each.high, each.stderr) for name, each in results.items()}


@pytest.mark.parametrize("name", MODELS | POTTS)
def test_every_quantity_matches_enumeration(name):
    case = (MODELS | POTTS)[name]
    results, truths = fs.estimate(case.model, 3000, FALSE_ALARM, rng=1), true_values(case)
    assert list(results) == list(truths)
    assert not missed(results, truths)
    assert not any(each.proven or each.exact for each in results.values())


@pytest.mark.parametrize("name", FERROMAGNETS)
def test_wolff_chains_match_enumeration(name):
    results = fs.estimate(MODELS[name].model, 500, FALSE_ALARM, sweeps=100, update="wolff", rng=1)
    assert not missed(results, true_values(MODELS[name]))


@pytest.mark.parametrize(
    ("model", "update"),
    [
        (fs.Ising(fs.lattice((32, 32)), coupling=torus.CRITICAL), "wolff"),
        (fs.Potts(fs.lattice((16, 16)), 3, coupling=1), "wolff"),
        (fs.Ising(fs.lattice((32, 32)), coupling=0.2), "swendsen-wang"),
        (fs.Ising([(0, v) for v in range(1, 100)], coupling=0.6), "swendsen-wang"),
        (fs.Ising(fs.lattice((32, 32)), coupling=0.6), "swendsen-wang"),
        (fs.Ising(fs.lattice((32, 32)), coupling=torus.CRITICAL, field=1e-3), "swendsen-wang"),
        (fs.Ising(fs.lattice((32, 32)), coupling=np.append(5, np.full(2047, 0.44))), "swendsen-wang"),
    ],
)
def test_auto_takes_wolff_only_near_a_critical_point_with_no_rare_states(model, update):
    assert as_tuples(fs.estimate(model, 2, rng=1)) == as_tuples(fs.estimate(model, 2, update=update, rng=1))


@pytest.mark.parametrize("update", ["auto", "wolff"])
def test_the_same_test_rejects_a_coupling_that_is_off_by_a_tenth(update):
    truths = true_values(MODELS["zero field"])
    results = fs.estimate(ising(*SMALL["K5"], 0.33).model, 3000, FALSE_ALARM, update=update, rng=1)
    assert set(missed(results, truths)) >= {"energy", "abs_magnetization", "susceptibility", "binder"}


@pytest.mark.slow
def test_95_percent_intervals_cover_92_to_98_percent_of_the_time():
    # With 1000 repeats, a true 95% falls outside those bounds with a chance of about 4e-5.
    case = ising(16, fs.lattice((4, 4)).edges, 1.0, temperature=1 / torus.CRITICAL)
    truths = true_values(case)
    misses = [name for seed in range(1000) for name in missed(fs.estimate(case.model, 40, rng=seed), truths)]
    assert all(20 <= misses.count(name) <= 80 for name in truths), {n: misses.count(n) for n in truths}


@pytest.mark.slow
@pytest.mark.parametrize(("size", "coupling"), [(2, 0.44), (5, 0.44), (30, 0.9), (30, 1.3)])
def test_few_chains_and_rare_excitations_still_give_honest_intervals(size, coupling):
    case = ising(9, fs.lattice((3, 3)).edges, coupling, temperature=1)
    truths = true_values(case)
    misses = [name for seed in range(150) for name in missed(fs.estimate(case.model, size, rng=seed), truths)]
    assert max(map(misses.count, truths)) <= 26  # 5% of 150 exceeds this with a chance below 1e-7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("side", "coupling", "size"),
    [(8, torus.CRITICAL, 3000), (64, torus.CRITICAL, 100), (64, 0.3, 40), (64, 0.6, 40)],
)
def test_square_torus_matches_the_closed_form(side, coupling, size):
    model = fs.Ising(fs.lattice((side, side)), temperature=1 / coupling)
    results = fs.estimate(model, size, FALSE_ALARM, rng=1)
    truths = {"energy": torus.energy(side, coupling), "specific_heat": torus.specific_heat(side, coupling)}
    if side == 8:
        truths |= {"susceptibility": 41.4023408 * coupling, "binder": 1 - 1.160863845 / 3}
    assert not missed(results, truths)
    assert results["energy"].stderr < 0.004


@pytest.mark.slow
def test_cubic_torus_has_the_universal_binder_cumulant():
    model = fs.Ising(fs.lattice((12, 12, 12)), coupling=0.221654626)
    binder = fs.estimate(model, 200, FALSE_ALARM, rng=1)["binder"]
    assert binder.low - 0.02 < 0.46547 < binder.high  # a small torus lies a little above the limit
    assert binder.stderr < 0.012


def test_a_model_that_never_moves_gets_intervals_with_width():
    results = fs.estimate(fs.Ising(fs.lattice((4, 4)), coupling=20), 1000, rng=1)
    values = {name: each.value for name, each in results.items()}
    assert list(values.values()) == pytest.approx([-40, 1, 0, 16, 0, 2 / 3])
    assert all(each.low <= each.value <= each.high and each.low < each.high for each in results.values())
    assert results["abs_magnetization"].low == pytest.approx(0.997, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "energy"),
    [
        ({"coupling": 0}, 0),
        ({"coupling": -1, "temperature": 1e-300}, -2),
        ({"coupling": 1e-300, "temperature": 1e300}, 0),
        ({"coupling": 1, "fixed": dict.fromkeys(range(16), -1), "field": 0.5}, -1.5),
        ({"activity": 1e30}, -2 * math.log(1e30)),
    ],
)
def test_extreme_models_give_ordered_intervals(options, energy):
    results = fs.estimate(fs.Ising(fs.lattice((4, 4)), **options), 10, rng=1)
    assert results["energy"].value == pytest.approx(energy)
    assert all(each.low <= each.high for each in results.values())


def test_observables_see_the_exact_samples():
    def first(spins):
        return spins[0] > 0

    model = MODELS["field"].model
    spins = fs.sample(model, 700, rng=3).spins
    named = fs.estimate(model, 700, observables={"outer": lambda s: np.outer(s, s[:2]), "one": len}, rng=3)
    assert named["outer"].value == pytest.approx(spins.T.astype(float) @ spins[:, :2] / 700)
    assert (named["one"].value, named["one"].low, named["one"].high) == (6, -math.inf, math.inf)
    listed = fs.estimate(model, 700, observables=[first], rng=3)["first"]
    assert listed.value == pytest.approx(np.mean(spins[:, 0] > 0))
    assert listed.stderr == pytest.approx(np.std(spins[:, 0] > 0) / math.sqrt(700), rel=0.25)


@pytest.mark.parametrize("name", ["several unequal words", "opposed fields"])
def test_workers_and_pauses_change_no_bit(name, monkeypatch):
    def run(workers):
        return as_tuples(fs.estimate(MODELS[name].model, 301, observables=[np.mean], rng=1, workers=workers))

    alone = run(1)
    assert run(3) == alone
    monkeypatch.setattr(readings, "BUDGET", 1)
    assert run(1) == alone


def test_other_processes_give_the_same_bits():
    model, lattice = MODELS["fixed"].model, fs.RandomCluster(fs.lattice((14, 14)), 0.3, 1.5)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        remote = as_tuples(fs.estimate(model, 50, observables=[np.mean], rng=1, workers=pool))
        marginals = by_chains(fs.marginals)(model, 50, rng=1, workers=pool)
        log_z = fs.log_partition(lattice, 0.5, rng=1, workers=pool)
    assert remote == as_tuples(fs.estimate(model, 50, observables=[np.mean], rng=1))
    assert np.array_equal(marginals.low, by_chains(fs.marginals)(model, 50, rng=1).low)
    assert not log_z.exact
    assert log_z.low == fs.log_partition(lattice, 0.5, rng=1).low


def test_memory_does_not_grow_with_size():
    def peak(size):
        tracemalloc.start()
        try:
            fs.estimate(model, size, rng=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    model = fs.Ising(fs.lattice((8, 8)), coupling=0.1)
    peak(2)
    assert peak(8000) < 1.25 * peak(2000)


def test_progress_counts_chains(capsys):
    fs.estimate(MODELS["zero field"].model, 37, progress=True)
    assert "37/37" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"size": 1}, ValueError, "size must be at least 2"),
        ({"delta": 1}, ValueError, "delta must be above 0 and below 1"),
        ({"model": fs.Ising(fs.Graph([], 0), coupling=1)}, ValueError, "no vertices"),
        ({"model": fs.RandomCluster([(0, 1)], 0.5), "staggered": True}, TypeError, "RandomCluster has none"),
        ({"model": fs.lattice((3, 3))}, TypeError, "not Graph"),
        ({"observables": len}, TypeError, "name: callable"),
        ({"observables": {"a": 1}}, TypeError, "function of the spins"),
        ({"observables": {"energy": len}}, ValueError, "named 'energy'"),
        ({"observables": {"a": str}}, TypeError, "'a' must return real numbers"),
        ({"observables": {"a": lambda s: math.nan}}, ValueError, "'a' must return finite"),
        ({"observables": {"a": lambda s: s[s > 0]}}, ValueError, "'a' returned shape"),
        ({"observables": {"a": lambda s: s.fill(0)}}, ValueError, "read-only"),
        ({"max_sweeps": 1}, fs.NotCoalescedError, "max_sweeps=1"),
    ],
)
def test_bad_input_is_named(options, kind, message):
    with pytest.raises(kind, match=message):
        fs.estimate(**{"model": fs.Ising(fs.lattice((8, 8)), coupling=0.44), "size": 20, "rng": 1} | options)
