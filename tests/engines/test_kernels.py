"""What every kernel promises: no pause, earlier sample or change of couplings in place changes a bit."""

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.kernels import Recording, SwendsenWang
from ferrospin._models.model import spins_of
from ferrospin._reduce.standard import standard_form, with_ghost
from support.kernels import drawn, plan_of

GRID = fs.lattice((6, 6))
SIGNS = np.random.default_rng(1).choice([-1, 1], GRID.m)


def ferromagnet(strength):
    return fs.Ising(GRID, coupling=strength * np.linspace(0.5, 1.5, GRID.m), field=0.01, fixed={7: 1})


def branched(strength):
    """With enough edges to be summed out."""
    leaves = [(v % GRID.n, v) for v in range(GRID.n, 1100)]
    return fs.Ising([*GRID.edges.tolist(), *leaves], coupling=strength)


def glass(strength):
    return fs.Ising(GRID, coupling=0.9 * strength * SIGNS, field=0.01)


def random_fields(strength):
    """Too wide for one block."""
    field = np.random.default_rng(1).normal(0, 0.3, 5**3)
    return fs.Ising(fs.lattice((5, 5, 5)), coupling=0.55 * strength, field=field)


def potts_glass(strength):
    return fs.Potts(GRID, 3, coupling=strength * SIGNS, field=[0.2, 0, 0.1])


CASES = {
    "sweep": (ferromagnet, {}),
    "arrivals": (ferromagnet, {"engine": "arrivals"}),
    "summed": (branched, {"engine": "sweep"}),
    "random scan": (ferromagnet, {"scan": "random"}),
    "single spin": (glass, {"engine": "single-spin"}),
    "colour sets": (potts_glass, {"engine": "single-spin"}),
    "blocks": (random_fields, {"engine": "blocks"}),
    "glauber": (ferromagnet, {"method": "glauber", "steps": 1000}),
    "jerrum-sinclair": (ferromagnet, {"method": "jerrum-sinclair", "steps": 20_000}),
}
EXACT = ["sweep", "arrivals", "summed", "random scan", "single spin", "colour sets", "blocks"]


def kernel_for(name, strength=0.4, **more):
    family, options = CASES[name]
    return plan_of(family(strength), eps=1e-300, **options, **more).make_kernel()


def rows_of(name, kernel, size=8, **options):
    return drawn(kernel, CASES[name][0](0.4), size, bonds=CASES[name][0] is ferromagnet, **options)


def retrained(name, strength, **more):
    """A kernel that was built, and has drawn, at another strength."""
    kernel = kernel_for(name, strength, **more)
    rows_of(name, kernel, 3, seed=(9, 9))
    kernel.set_couplings(standard_form(CASES[name][0](0.4)).reduction.problem)
    return kernel


def same(one, other):
    return np.array_equal(one.spins, other.spins) and np.array_equal(one.bonds, other.bonds)


def test_the_cases_are_of_different_engines():
    assert len({type(kernel_for(name)) for name in CASES}) == len(CASES)


@pytest.mark.parametrize("name", CASES)
def test_pauses_and_an_abandoned_sample_change_nothing(name):
    kernel = kernel_for(name)
    kernel.aim((5, 6), 0, (None, None, np.empty(3, np.int64)))
    assert kernel.run(1) == 0
    assert same(rows_of(name, kernel, budget=1), rows_of(name, kernel_for(name)))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("strength", [0.01, 0.5])
def test_new_couplings_in_place_give_the_samples_of_a_new_kernel(name, strength):
    """What it has learned makes it start too near, or too far back."""
    wanted, found = rows_of(name, kernel_for(name)), rows_of(name, retrained(name, strength))
    assert same(found, wanted)
    assert np.array_equal(found.work, wanted.work) == (name not in EXACT)
    assert not same(rows_of(name, kernel_for(name, strength)), wanted)


@pytest.mark.parametrize("name", EXACT)
def test_the_cap_alone_decides_whether_samples_come(name):
    def passes(kernel):
        return len(rows_of(name, kernel, 8).work) == 8

    needed = next(cap for cap in range(1, 1000) if passes(kernel_for(name, max_sweeps=cap)))
    assert needed > 2
    for strength in (0.01, 0.3, 0.5):
        assert passes(retrained(name, strength, max_sweeps=needed))
        assert not passes(retrained(name, strength, max_sweeps=needed - 1))


def test_a_chain_takes_new_couplings_in_place():
    def states(chain):
        rows = np.empty((5, GRID.n), np.int8)
        chain.load(np.zeros(GRID.n, np.uint32), 0)
        recording = Recording(chain, 5, 2, rows, spins_of(glass(1)))
        while not recording.done:
            recording.run(1)
        return rows

    chain, wanted = (SwendsenWang(with_ghost(glass(strength)), (1, 2)) for strength in (-0.1, 0.4))
    assert not np.array_equal(states(chain), states(wanted))
    chain.set_couplings(with_ghost(glass(0.4)))
    assert np.array_equal(states(chain), states(wanted))
