"""Site costs and free links give every state its weight, relative to the floor."""

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._models.model import problem_of, spins_of
from ferrospin._reduce.standard import standard_form
from support.spin_models import GENERAL_POTTS, MODELS

EVERY = MODELS | GENERAL_POTTS
STAR = [(0, leaf) for leaf in range(1, 5)]


def log_weights(problem, colours):
    links = problem.free_links()
    (u, v), rate = problem.graph.edges[links].T, np.broadcast_to(problem.rate(), problem.graph.m)[links]
    unsatisfied = (colours[:, u] == colours[:, v]) == (rate < 0)
    return -problem.site_costs()[np.arange(problem.graph.n), colours].sum(axis=1) - unsatisfied @ np.abs(rate)


@pytest.mark.parametrize("name", EVERY)
def test_a_state_weighs_what_its_sites_and_links_cost(name):
    case = EVERY[name]
    problem, spins = problem_of(case.model), spins_of(case.model)
    assert (problem.site_costs().min(axis=1) == 0).all()
    for form in (problem, problem.in_rates()):
        found = log_weights(form, spins.colours(case.states)) - spins.floor() / case.temperature
        assert np.allclose(found, case.log_weights)
    allowed = np.isfinite(case.log_weights)
    assert np.allclose(case.model.energy(case.states[allowed]), -case.temperature * case.log_weights[allowed])


@pytest.mark.parametrize("huge", [1e17, 1e200, 1.7e308])
def test_small_terms_survive_where_huge_ones_cancel(huge):
    model = fs.Potts(STAR, 3, coupling=huge, field=[0.5, 0.25, 0], fixed={1: 0, 2: 0, 3: 1, 4: 1})
    assert problem_of(model).site_costs()[0].tolist() == [0, 0.25, 2 * huge]
    model = fs.Ising(STAR, coupling=huge, field=-0.25, fixed={1: 1, 2: 1, 3: -1, 4: -1})
    assert problem_of(model).site_costs()[0].tolist() == [0.5, 0]


def test_rates_that_overflow_are_infinite_and_ties_stay_ties():
    model = fs.Potts(STAR, 3, coupling=1e10, temperature=1e-300, fixed={1: 2, 2: 1})
    assert problem_of(model).site_costs()[:2].tolist() == [[np.inf, 0, 0], [np.inf, np.inf, 0]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spin", [1, -1])
def test_a_pull_that_adds_up_to_infinity_fixes_a_spin(spin):
    edges = [(0, 1), (0, 2), (0, 3), (3, 4), (4, 5), (5, 3)]
    model = fs.Ising(edges, coupling=[1.7e308, 1.7e308, 1, -1, -1, -1], fixed={1: spin, 2: spin})
    assert sorted(standard_form(model).reduction.problem.site_costs()[0]) == [0, np.inf]
    assert (fs.sample(model, 20, rng=1, engine="rejection").spins[:, 0] == spin).all()
    with pytest.raises(ValueError, match="log Z is out of range"):
        fs.log_partition(model)


def test_only_a_ferromagnet_has_its_colours_shifted():
    plain = fs.Potts(STAR, 3, coupling=1, field=np.zeros((5, 3)), fixed={1: 2, 2: 2})
    assert (spins_of(plain).shift, problem_of(plain).fixed, problem_of(plain).field) == (2, {1: 0, 2: 0}, ())
    assert {spins_of(case.model).shift for case in GENERAL_POTTS.values()} == {0}


def test_a_table_of_too_many_colours_is_refused():
    with pytest.raises(ValueError, match="FERROSPIN_MAX_OUTPUT"):
        problem_of(fs.Potts(STAR, 2**31, coupling=1, fixed={1: 0, 2: 1})).site_costs()
