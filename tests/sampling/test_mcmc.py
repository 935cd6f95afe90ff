import pickle
import warnings

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.chains.mcmc import Pilot
from ferrospin._engines.plan import Options
from ferrospin._sampling.choose import draws_of
from ferrospin._statistics.r_hat import BATCHES, MOST_R_HAT, RUNS, r_hat
from support.alarms import interrupted_after
from support.fit import SIGMAS, fits, mean_fits
from support.glasses import POTTS, firing_units, glass, small_glass
from support.kernels import drawn, plan_of
from support.spin_models import MODELS

COLD = small_glass(0.5)
SMALL = POTTS | {name: MODELS[name] for name in ("disguised with a fixed spin", "potts with a fixed colour")}


def mcmc(model, size, **options):
    return fs.sample(model, size, rng=1, method="mcmc", **options)


@pytest.mark.parametrize("name", SMALL)
def test_samples_have_the_models_distribution(name):
    case = SMALL[name]
    assert fits(case.codes(mcmc(case.model, 3000).spins), case.chances)


def test_a_cold_glass_matches_enumeration_and_runs_that_are_too_short_do_not():
    assert fits(COLD.codes(mcmc(COLD.model, 2000).spins), COLD.chances)
    with pytest.warns(UserWarning, match=r"has not mixed in steps=3: r_hat is"):
        short = mcmc(COLD.model, 2000, steps=3)
    assert short.r_hat > MOST_R_HAT
    assert not fits(COLD.codes(short.spins), COLD.chances)


def test_a_glass_matches_elimination_and_a_hotter_one_does_not():
    model = glass((6, 6), 0.8, periodic=False)
    truth = -model.coupling @ fs.correlations(model).value
    assert mean_fits(mcmc(model, 200).energy, truth)
    assert not mean_fits(mcmc(glass((6, 6), 1.1, periodic=False), 200).energy, truth)


def test_a_cubic_glass_mixes_and_one_short_sample_warns():
    model = glass((8, 8, 8), 2)
    found = mcmc(model, 2)
    assert (found.method, found.error_bound, found.r_hat <= MOST_R_HAT) == ("mcmc", None, True)
    with pytest.warns(UserWarning, match="Raise steps"):
        assert mcmc(model, 1, steps=4).r_hat > 1.1


def test_firing_rates_are_recovered():
    model, rates = firing_units()
    found = mcmc(model, 144).to_binary(dtype=float).reshape(144, 4, 25).mean(axis=2)
    assert (abs(found.mean(axis=0) - rates[::25]) < SIGMAS * found.std(axis=0) / 12).all()


def test_runs_need_not_visit_every_recolouring_of_a_symmetric_model():
    found = mcmc(fs.Ising(fs.lattice((4, 4)), coupling=1000), 100)
    assert set(found.magnetization) == {-1, 1} and mean_fits(found.magnetization, 0)


@pytest.mark.parametrize("coupling", [1e-12, 1e3, 1e300])
def test_extreme_couplings_work(coupling):
    triangle = fs.Ising([(0, 1), (1, 2), (0, 2)], coupling=-coupling)
    alike = abs(mcmc(triangle, 400).magnetization) == 1
    assert mean_fits(alike, 0.25) if coupling < 1 else not alike.any()


@pytest.mark.parametrize("fixed", [None, {0: 1, 1: -1}])
def test_models_with_nothing_to_draw_work(fixed):
    model = fs.Ising(fs.Graph([], len(fixed or ())), coupling=1, fixed=fixed)
    assert mcmc(model, 2).spins.tolist() == [list((fixed or {}).values())] * 2


def test_a_sample_and_r_hat_depend_on_neither_the_batch_nor_the_workers_nor_pauses():
    whole = mcmc(COLD.model, 8)
    copy = pickle.loads(pickle.dumps(COLD.model))
    for part in (mcmc(copy, 5, start=3, workers=2), mcmc(COLD.model, 1, start=7)):
        assert np.array_equal(part.spins, whole.spins[-len(part) :]) and part.r_hat == whole.r_hat
    plan = plan_of(COLD.model, method="mcmc")
    paused, unpaused = (
        drawn(plan.make_kernel(), COLD.model, 2, budget, bonds=False) for budget in (1, 2**40)
    )
    assert np.array_equal(paused.spins, unpaused.spins)


def test_a_job_takes_its_tuning_to_another_process(monkeypatch):
    draws = draws_of(COLD.model, Options(method="mcmc"), (1, 2))
    monkeypatch.delattr(Pilot, "tune")
    here, there = draws.collect(0, 4), pickle.loads(pickle.dumps(draws)).collect(0, 4)
    assert np.array_equal(here.spins, there.spins) and here.r_hat == there.r_hat


@pytest.mark.parametrize("model", [glass((40, 40), 0.3), COLD.model], ids=["in the trials", "in a run"])
def test_ctrl_c_ends_a_long_call(model):
    with interrupted_after(0.15):
        mcmc(model, 1, steps=10**9)


@pytest.mark.parametrize("steps", [40, 100, 1000])
def test_models_that_have_mixed_raise_no_alarm(steps):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for case in (MODELS | POTTS).values():
            assert mcmc(case.model, 1, steps=steps).r_hat <= MOST_R_HAT


def test_r_hat_sees_a_stray_run_and_a_common_drift_but_not_a_short_memory():
    noise = np.random.default_rng(1).normal(size=(RUNS, BATCHES * 16 + 3, 300))
    mixed = sum(noise[:, lag : lag + BATCHES * 16] for lag in range(4)).reshape(RUNS, BATCHES, 16, -1) / 2
    stray, drifting = mixed.copy(), mixed.copy()
    stray[5, ..., 17] += 4
    drifting[:, 0, :, 17] += 1.5
    assert r_hat(mixed)[0] <= MOST_R_HAT < min(r_hat(stray)[0], r_hat(drifting)[0])


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (COLD.model, {"steps": 0}, "steps must be at least 1"),
        (COLD.model, {"steps": 10**17}, "could not end in a day"),
        (COLD.model, {"max_sweeps": 5}, "pass steps="),
        (MODELS["zero field"].model, {"bonds": True}, "no bonds"),
        (fs.RandomCluster([(0, 1)], 0.5), {}, "no bonds"),
        (
            fs.Potts([(0, 1)] * 2 + [(v, v + 1) for v in range(9)], 2**31, coupling=1),
            {},
            "FERROSPIN_MAX_OUTPUT",
        ),
    ],
)
def test_what_it_cannot_do_is_named(model, options, message):
    with pytest.raises(ValueError, match=message):
        mcmc(model, 1, **options)
