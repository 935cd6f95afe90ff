"""A Potts model whose field favours one colour is a ferromagnet."""

import numpy as np
import pytest
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._models.model import problem_of, spins_of
from ferrospin._models.problem import SpinProblem
from support.fit import fits
from support.graphs import SMALL
from support.spin_models import potts

K4, MESSY = SMALL["K4"], SMALL["loops and parallels"]
ROWS = np.array([[0, 0.6], [1, 1], [0, 0.2], [-1, 0]])
#: By the strength of the field.
CASES = {
    "one row": lambda x: potts(*K4, 3, 0.5, field=[0, 0.7 * x, 0]),
    "a fixed vertex": lambda x: potts(*MESSY, 3, 0.4, {1: 2}, field=[-0.2 * x, -0.2 * x, 0.5 * x]),
    "two colours": lambda x: potts(*K4, 2, 0.5, {0: 1}, field=ROWS * x),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("engine", ["sweep", "arrivals", "single-spin", "elimination"])
def test_samples_match_enumeration_and_not_a_stronger_field(name, engine):
    case = CASES[name](1)
    samples = fs.sample(case.model, 20_000, rng=1, engine=engine)
    assert (samples.method, samples.error_bound) == ("exact", 0)
    assert fits(case.codes(samples.spins), case.chances)
    assert not fits(case.codes(samples.spins), CASES[name](1.4).chances)


@pytest.mark.parametrize("name", CASES)
def test_log_z_is_the_sum_of_the_weights(name):
    case = CASES[name](1)
    found, truth = fs.log_partition(case.model, 0.05, 1e-6, rng=1), logsumexp(case.log_weights)
    assert found.low - 1e-12 <= truth <= found.high + 1e-12


@pytest.mark.parametrize("field", [[0.1, 0.5, 0.1], [[0, 1, 0], [2, 2, 2], [0, 0.5, 0], [0, 300, 0]]])
def test_contraction_keeps_the_field(field):
    model = fs.Potts([(0, 1), (1, 2), (2, 3)], 3, coupling=[200, 0.3, 0.2], field=field)
    small = fs.sparsify(model, 1e-6)
    spins = fs.sample(small.model, 50, rng=1).spins
    assert small.model.graph.n == 3
    assert np.allclose(small.model.energy(spins), model.energy(small.lift(spins)))


@pytest.mark.parametrize("graph", [fs.complete(2), [(0, 1)]])
def test_a_lead_that_overflows_is_not_taken_for_an_infinite_one(graph):
    model = fs.Potts(graph, 2, coupling=1, field=[1e308, -1e308], temperature=1e308)
    colours = fs.sample(model, 2000, rng=1).spins[:, 0]
    assert fits(colours, np.array([1, np.exp(-2)]) / (1 + np.exp(-2)))


def test_the_field_is_scanned_once_for_a_model_and_again_for_a_changed_one(monkeypatch):
    scans, favoured = [], SpinProblem.favoured
    monkeypatch.setattr(SpinProblem, "favoured", lambda problem: scans.append(1) or favoured(problem))
    model = fs.Potts([(0, 1)], 3, coupling=1, field=[0, 0, 1])
    assert [spins_of(model).shift, spins_of(model).shift, problem_of(model).field] == [2, 2, (1, 0, 0)]
    assert len(scans) == 1
    changed = model.replace(field=[0, 1, 0]), model.replace(coupling=-1), model.condition({0: 1})
    assert [spins_of(each).shift for each in changed] == [1, 0, 0]
