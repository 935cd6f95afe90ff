from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._exact import plan, schedule
from ferrospin._reduce.standard import standard_form
from support.elimination import eliminated, planned, signs
from support.enumeration import spin_codes
from support.fit import fits
from support.graphs import complete
from support.kernels import drawn
from support.spin_models import FRUSTRATED, GENERAL_POTTS, MODELS, ising

_LIFTED = {name: MODELS[name] for name in ("disguised with a fixed spin", "potts with a fixed colour")}
_MIXED = np.r_[900, np.sin(np.arange(14))]
CASES = FRUSTRATED | GENERAL_POTTS | _LIFTED | {"cold": ising(6, complete(6), _MIXED, 0.2)}


@pytest.mark.parametrize("name", CASES)
def test_samples_match_enumeration_and_a_temperature_10_percent_off_does_not(name):
    case = CASES[name]
    codes = case.codes(fs.sample(case.model, 100_000, rng=1, engine="elimination").spins)
    assert fits(codes, case.chances)
    assert not fits(codes, case._replace(log_weights=1.1 * case.log_weights).chances)


@pytest.mark.parametrize("temperature", [1e-3, 1e-30, 1e-320])
def test_ground_states_are_equally_likely(temperature):
    warm = ising(5, complete(5), -1)
    ground = warm.log_weights > warm.log_weights.max() - 1e-9
    spins = eliminated(fs.Ising(complete(5), coupling=-1, temperature=temperature), 20_000)
    assert fits(spin_codes(spins), ground / ground.sum())
    assert not fits(spin_codes(spins), warm.chances)


@pytest.mark.parametrize("strength", [1, 1e3])
def test_pauses_checkpoints_batches_and_threads_change_no_bit(strength, monkeypatch):
    grid = fs.lattice((8, 40), periodic=False)
    model = fs.Ising(grid, coupling=strength * signs(grid), fixed={17: -1})
    held = eliminated(model, 40)
    assert np.array_equal(eliminated(model, 40, budget=1), held)
    monkeypatch.setattr(schedule, "ROOM", 0)
    monkeypatch.setattr(schedule, "SHARED_ROOM", 100_000)
    monkeypatch.setattr(plan, "_GROUP_COLOURS", 3 * grid.n)
    monkeypatch.setattr(plan, "_BATCH_COLOURS", 7 * grid.n)
    make_kernel = planned(model).make_kernel
    assert type(make_kernel()).__name__ == "FromBatches"
    with ThreadPoolExecutor(3) as threads:
        for rows in threads.map(lambda _: drawn(make_kernel(), model, 40, bonds=False), range(3)):
            assert np.array_equal(rows.spins, held)
    assert not np.array_equal(drawn(make_kernel(), model, 40, seed=(3, 4), bonds=False).spins, held)


def test_workers_change_no_bit_and_share_one_pass_that_pauses():
    grid = fs.lattice((14, 40), periodic=False)
    model = fs.Ising(grid, coupling=signs(grid))
    alone, shared = (fs.sample(model, 70, rng=1, workers=count, engine="elimination") for count in (1, 3))
    assert np.array_equal(alone.spins, shared.spins) and alone.error_bound == 0
    supply = planned(model).make_kernel.args[1]
    assert supply() is None
    assert next(filter(None, iter(supply, 0))) is supply()


def test_a_plan_says_why_it_cannot_serve():
    assert "too wide" in planned(fs.Ising(fs.lattice((30, 30)), coupling=1))
    assert "table over the colours" in planned(fs.Potts(complete(3), 2**31, coupling=1))
    triangle = standard_form(fs.Ising(complete(3), coupling=1)).reduction
    assert "no bonds" in plan.plan_elimination(triangle, Options(bonds=True))
