import numpy as np
import pytest
from scipy.special import softmax

import ferrospin as fs
from ferrospin._engines.kernels import SingleSpin
from ferrospin._engines.plan import Options
from ferrospin._engines.spins.plans import plan_single_spins, surely_quick
from ferrospin._models.model import problem_of
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import standard_form
from support.fit import fits, mean_fits
from support.graphs import SMALL, complete, cycle
from support.kernels import drawn
from support.plain_spins import PlainUpdates
from support.spin_models import GENERAL_POTTS, MODELS, potts

CASES = GENERAL_POTTS | {
    "a ferromagnet with a fixed colour": MODELS["potts with a fixed colour"],
    "a cold antiferromagnet": potts(*SMALL["triangle"], 9, -4.0, field=np.linspace(0, 2, 9)),
    "more colours than bits in a word": potts(*SMALL["edge"], 70, 2.5, field=np.linspace(0, 3, 70)),
}
TORUS = fs.lattice((12, 12))


def plan_of(model, max_sweeps=2000):
    return plan_single_spins(standard_form(model).reduction, Options(max_sweeps=max_sweeps))


def spins_of(model, size, max_sweeps=2000):
    """Fewer than ``size`` if a sample needs more than ``max_sweeps``."""
    return drawn(plan_of(model, max_sweeps).make_kernel(), model, size, bonds=False).spins


@pytest.mark.parametrize("name", CASES)
def test_matches_enumeration_and_not_a_model_15_percent_colder(name):
    case = CASES[name]
    codes = case.codes(spins_of(case.model, 40_000))
    assert fits(codes, case.chances)
    assert not fits(codes, softmax(1.15 * case.log_weights))


@pytest.mark.parametrize(("q", "coupling"), [(3, np.linspace(-0.6, 0.7, 10)), (30, -20.0), (130, 0.4)])
def test_every_start_leads_to_the_sample_by_plain_updates_on_the_same_random_numbers(q, coupling):
    rng = np.random.default_rng(1)
    model = fs.Potts(complete(5), q, coupling=coupling, field=rng.normal(0, 0.5, (5, q)), fixed={3: 2})
    problem = problem_of(model)
    spins, _, work = drawn(
        plan_single_spins(Reduction(problem), Options(max_sweeps=200)).make_kernel(), model, 8, bonds=False
    )
    assert len(spins) == 8
    for index, sample in enumerate(spins):
        plain = PlainUpdates(problem, (1, 2), index)
        assert np.array_equal(plain.by_single_spins(rng.integers(q, size=5), work[index] // 5), sample)


def test_chances_finer_than_a_random_byte_are_right():
    chances = np.array([0.9988, 0.001, 0.0002])
    spins = spins_of(fs.Potts(fs.Graph([(0, 1)], 2000), 3, coupling=0.0, field=np.log(chances)), 500)
    for colour in 1, 2:
        assert mean_fits((spins == colour).mean(axis=1), chances[colour])
        assert not mean_fits((spins == colour).mean(axis=1), 1.6 * chances[colour])


def test_colourings_with_many_colours_are_proper_and_meet_soon():
    spins = spins_of(fs.Potts(TORUS, 40, coupling=-1e3), 5, max_sweeps=50)
    assert len(spins) == 5
    assert (spins[:, TORUS.edges[:, 0]] != spins[:, TORUS.edges[:, 1]]).all()


def test_a_huge_field_is_obeyed():
    field = np.array([[-1e300, 1e300, 0], [0, 0, 0]])
    spins = spins_of(fs.Potts([(0, 1)], 3, coupling=0.7, field=field), 10_000)
    assert (spins[:, 0] == 1).all()
    assert fits(spins[:, 1], softmax([0, 0.7, 0]))
    assert not fits(spins[:, 1], softmax([0, 0.85, 0]))


def test_two_colours_keep_their_own_kernel():
    assert type(plan_of(fs.Ising(cycle(3), coupling=-1, field=0.1)).make_kernel()) is SingleSpin


@pytest.mark.parametrize(
    ("model", "why"),
    [
        (fs.Potts(cycle(3), 2**31, coupling=1), "every colour"),
        (fs.Potts(fs.lattice((200, 200)), 4000, coupling=1, fixed={0: 0, 1: 1}), "memory"),
        (fs.RandomCluster(cycle(3), 0.5, 2.5), "whole number"),
        (fs.Potts(cycle(3), 3, coupling=-1e20), "rounding"),
    ],
)
def test_says_why_it_cannot_serve(model, why):
    assert why in plan_of(model)
    assert not surely_quick(standard_form(model).reduction.problem)


def leaning(q, coupling, field):
    """Each vertex of the torus leans to a colour of its own."""
    favourite = np.random.default_rng(1).integers(q, size=TORUS.n)
    if q == 2:
        return fs.Ising(TORUS, coupling=coupling / 2, field=field * (0.5 - favourite))
    return fs.Potts(TORUS, q, coupling=coupling, field=field * np.eye(q)[favourite])


@pytest.mark.parametrize(
    ("q", "coupling", "field"),
    [(2, -0.44, 0.1), (2, 2, 11), (3, 0.29, 0.1), (3, -1, 7), (50, 0.22, 1), (50, 1, 10.1)],
)
def test_what_is_surely_quick_meets_as_promised_and_the_promise_ends_soon_after(q, coupling, field):
    model = leaning(q, coupling, field)
    assert surely_quick(standard_form(model).reduction.problem)
    assert not surely_quick(standard_form(leaning(q, 1.1 * coupling, field)).reduction.problem)
    sweeps = int(np.log(1e-6 / 20 / TORUS.n) / np.log(0.9)) + 1
    assert len(spins_of(model, 20, max_sweeps=sweeps)) == 20
