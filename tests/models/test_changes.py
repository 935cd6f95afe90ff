"""A model's properties, and the models that ``replace`` and ``condition`` make of it."""

import pickle

import numpy as np
import pytest
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._models.model import prepared, spins_of
from support.spin_models import GENERAL_POTTS, MODELS

EVERY = MODELS | GENERAL_POTTS
WEIGHTED = fs.Graph([("a", "b"), ("b", "c")], weights=[2, 0.5])
BINARY = fs.Ising.from_binary(WEIGHTED, {"a": -1})


def settings(model):
    names = ("coupling", "field", "temperature", "offset", "p", "q")
    found = {name: np.asarray(getattr(model, name)).tolist() for name in names if hasattr(model, name)}
    return found | {"fixed": dict(getattr(model, "fixed", {}))}


def test_properties_are_by_label_with_the_weights_multiplied_in():
    model = fs.Ising(WEIGHTED, coupling=3, temperature=2, field={"c": 1}, fixed={"b": -1}, offset=4)
    assert settings(model) == {
        "coupling": [6, 1.5], "field": [0, 0, 1], "temperature": 2, "offset": 4, "fixed": {"b": -1}
    }  # fmt: skip
    assert settings(fs.Potts(WEIGHTED, 3, temperature=2, weight=None)) == {
        "coupling": 1, "field": 0, "temperature": 2, "offset": 0, "q": 3, "fixed": {}
    }  # fmt: skip
    assert settings(fs.RandomCluster(WEIGHTED, [0, 0.5], 1.5)) == {"p": [0, 0.5], "q": 1.5, "fixed": {}}


@pytest.mark.parametrize("copy", [lambda model: model, lambda model: pickle.loads(pickle.dumps(model))])
def test_nothing_can_be_written_to(copy):
    model = copy(fs.Potts(WEIGHTED, 2, coupling=1, field=[1, 0], fixed={"a": 1}))
    for name in ("coupling", "field", "temperature", "fixed", "q"):
        with pytest.raises(AttributeError):
            setattr(model, name, 1)
    for array in (model.coupling, model.field, copy(fs.RandomCluster(WEIGHTED, [0, 0.5])).p):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(TypeError):
        model.fixed["b"] = 0


@pytest.mark.parametrize(
    "model",
    [
        fs.Ising(WEIGHTED, activity=3, field={"a": 1}, fixed={"c": -1}),
        fs.Potts(WEIGHTED, 3, coupling=-1, field=np.eye(3), fixed={"a": 2}),
        fs.RandomCluster(WEIGHTED, [0, 0.5], 1.5),
        BINARY.condition({"a": 0}),
        fs.sparsify(fs.Ising([(0, 1)] * 9, coupling=1e308), 0.1).model,
    ],
    ids=repr,
)
def test_passing_a_property_back_changes_nothing(model):
    for name in ("coupling", "field", "temperature", "fixed", "p", "q"):
        if hasattr(model, name):
            same = model.replace(**{name: getattr(model, name)})
            assert (type(same), settings(same)) == (type(model), settings(model))


def test_a_replaced_model_shares_the_graph_and_nothing_that_depends_on_the_values():
    model = fs.Ising(WEIGHTED, coupling=1, fixed={"a": 1}, offset=2)
    before = settings(model), prepared(model, settings)
    changes = {"coupling": {("b", "a"): 3, ("b", "c"): 4}, "temperature": 5, "fixed": {"c": -1}}
    changed, fresh = model.replace(**changes), fs.Ising(WEIGHTED, weight=None, offset=2, **changes)
    assert changed.graph is model.graph
    assert prepared(changed, settings) == settings(fresh)
    assert np.array_equal(fs.sample(changed, 20, rng=1), fs.sample(fresh, 20, rng=1))
    assert (settings(model), prepared(model, settings)) == before
    assert model.replace(fixed=None, offset=0).fixed == {}


def test_more_colours_widen_the_spins():
    model = fs.Potts(WEIGHTED, 3, coupling=1).replace(q=300, fixed={"a": 299})
    assert fs.sample(model, rng=1).spins[0, 0] == 299


@pytest.mark.parametrize(
    ("model", "changes", "error", "words"),
    [
        (BINARY, {"beta": 1}, TypeError, "takes coupling=, temperature=.*not beta="),
        (BINARY, {"temperature": -1}, ValueError, "temperature must be positive"),
        (BINARY, {"offset": np.nan}, ValueError, "offset must be finite"),
        (BINARY, {"coupling": [1]}, ValueError, r"one value per edge \(2\)"),
        (fs.Potts(WEIGHTED, 3, coupling=1, fixed={"a": 2}), {"q": 2}, ValueError, "colours are 0 to 1"),
        (fs.Potts(WEIGHTED, 3, coupling=1, field=[1, 0, 0]), {"q": 2}, ValueError, "one value per colour"),
        (fs.RandomCluster(WEIGHTED, 0.5), {"p": 2}, ValueError, "from 0 to 1"),
        (fs.RandomCluster(WEIGHTED, 0.5), {"temperature": 2}, TypeError, "takes p=, q="),
    ],
)
def test_a_bad_change_is_named(model, changes, error, words):
    with pytest.raises(error, match=words):
        model.replace(**changes)


@pytest.mark.parametrize("name", EVERY)
def test_conditioning_takes_the_chance_of_the_evidence_out_of_z(name):
    case = EVERY[name]
    state = case.states[np.flatnonzero(case.chances)[-2]]
    given = case.model.condition({0: state[0]}).condition({0: state[0], 2: state[2]})
    agrees = (case.states[:, [0, 2]] == state[[0, 2]]).all(axis=1)
    assert given.fixed == {**case.model.fixed, 0: state[0], 2: state[2]}
    assert fs.log_partition(given).value == pytest.approx(logsumexp(case.log_weights[agrees]))


def test_bad_evidence_is_named():
    model = fs.Ising(WEIGHTED, coupling=1, fixed={"a": 1})
    with pytest.raises(ValueError, match="contradicts the model, which fixes 'a'"):
        model.condition({"b": 1, "a": -1})
    with pytest.raises(ValueError, match=r"evidence\['b'\] is 0, but a spin is \+1 or -1"):
        model.condition({"c": 1, "b": 0})
    with pytest.raises(ValueError, match="evidence names 'x'"):
        model.condition({"x": 1})
    with pytest.raises(ValueError, match=r"evidence\['b'\] is 2, but a variable is 0 or 1"):
        BINARY.condition({"b": 2})
    assert model.fixed == {"a": 1}


def test_sites_are_keys_on_a_lattice():
    grid = fs.lattice((2, 3))
    model = fs.Ising(grid, coupling=1, field={(1, 0): 2}, fixed={(0, 2): -1}).condition({(1, 1): 1})
    assert (model.field.tolist(), model.fixed) == ([0, 0, 0, 2, 0, 0], {2: -1, 4: 1})
    assert fs.Potts(grid, 2, coupling=1, field={(1, 2): [0, 3]}).field[5].tolist() == [0, 3]


def test_a_model_of_binary_variables_stays_one(tmp_path):
    fs.sample(BINARY, rng=1).save(tmp_path / "s.npz")
    for model in (
        pickle.loads(pickle.dumps(BINARY)),
        BINARY.replace(temperature=2, fixed={"c": 1}),
        BINARY.condition({"c": 1}),
        fs.load(tmp_path / "s.npz").model,
        fs.sparsify(fs.Ising.from_binary(fs.Graph([(0, 1)] * 99), 0), 0.1).model,
    ):
        first = model.graph.labels[0]
        assert spins_of(model).binary
        assert model.replace(fixed=None).condition({first: 0}).fixed == {first: -1}
    assert not spins_of(fs.Ising(WEIGHTED, coupling=1)).binary
