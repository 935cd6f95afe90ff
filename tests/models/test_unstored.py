"""A model on an unstored graph is the model on the same edges, stored."""

import pickle
from functools import partial

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._models.model import spins_of
from support.all_pairs import stored

GRAPHS = [
    *map(fs.complete, (1, 2, 9)),
    *(fs.long_range(shape, 0.7) for shape in (1, 3, 8, (3, 5), (2, 1, 4), (12, 11))),
]
MODELS = {
    "ising": partial(fs.Ising, coupling=0.3, field=-0.2, fixed={0: -1}, offset=1.5),
    "negative": partial(fs.Ising, coupling=-0.3, field=0.1),
    "activity": partial(fs.Ising, activity=1.5),
    "unweighted": partial(fs.Ising, temperature=2, weight=None),
    "two colours": partial(fs.Potts, q=2, coupling=0.3),
    "one favoured": partial(fs.Potts, q=3, coupling=0.3, field=[0.1, 0.1, 0.5], fixed={0: 2}),
    "any field": partial(fs.Potts, q=3, coupling=0.3, field=[0.1, 0.7, 0.5]),
    "many colours": partial(fs.Potts, q=1000, coupling=0.3),
}


@pytest.mark.parametrize("make", MODELS.values(), ids=MODELS)
def test_energies_and_couplings_are_those_of_the_stored_graph(make):
    rng = np.random.default_rng(1)
    for graph in GRAPHS:
        model, plain = make(graph), make(stored(graph))
        values = [-1, 1] if isinstance(model, fs.Ising) else np.minimum(rng.geometric(0.25, 50), model.q) - 1
        states = rng.choice(values, (5, graph.n))
        energies = model.energy(states)
        np.testing.assert_allclose(energies, plain.energy(states), rtol=1e-12, atol=1e-11)
        assert energies.tolist() == [model.energy(state) for state in states]
        assert spins_of(model).floor() == pytest.approx(spins_of(plain).floor())
        assert graph.m == 0 or np.allclose(model.coupling, plain.coupling, rtol=1e-14)


@pytest.mark.parametrize("q", [2, 3, 10**6])
def test_a_large_model_is_changed_and_pickled_without_its_edges(q):
    graph = fs.long_range((200, 200), 1.0)
    model = fs.Potts(graph, q, coupling=0.5).replace(temperature=2).condition({(0, 1): 1})
    state = np.arange(graph.n) % q
    assert len(data := pickle.dumps(model)) < 1000
    assert pickle.loads(data).energy(state) == pytest.approx(fs.Potts(graph, q, coupling=1).energy(state) / 2)
    assert (
        repr(model) == f"Potts(long_range((200, 200), sigma=1), q={q}, coupling=0.5, temperature=2, 1 fixed)"
    )
    with pytest.raises(ValueError, match="needs the edges"):
        _ = model.coupling


def test_a_new_coupling_is_not_multiplied_by_the_weights():
    model, state = fs.Ising(fs.long_range(40, 0.5), coupling=0.2), np.ones(40)
    same = model.replace(coupling=model.coupling)
    assert same.energy(state) == model.energy(state) and pickle.dumps(same) == pickle.dumps(model)
    assert model.replace(coupling=2 * model.coupling).energy(state) == pytest.approx(2 * model.energy(state))
    alike = model.replace(coupling=0.5)
    assert alike.energy(state) == -0.5 * model.graph.m
    assert "weight" not in repr(model) and "coupling=0.5, weight=None" in repr(alike)


def test_couplings_that_overflow_are_refused():
    with pytest.raises(ValueError, match="coupling times weight must be finite"):
        fs.Ising(fs.long_range(4, 0.01), coupling=1e308).energy(np.ones(4))
