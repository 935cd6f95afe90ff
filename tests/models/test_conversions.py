import dimod
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import logsumexp, softmax

import ferrospin as fs
from support.enumeration import all_states, codes
from support.fit import fits

LABELS = ["z", 3, ("a", 1), 0, "alone"]
WEIGHTS = np.array([[0, 1.2, -0.8, 0], [1.2, 0, 0.9, 0.3], [-0.8, 0.9, 0, 1.5], [0, 0.3, 1.5, 0]])
THRESHOLDS = np.array([-0.5, -1.5, 0.2, -1])


def quadratic_model(vartype, dtype=np.float64):
    linear = dict(zip(LABELS, [*THRESHOLDS, 0.7], strict=True))
    quadratic = {(LABELS[u], LABELS[v]): WEIGHTS[u, v] for u, v in np.argwhere(np.triu(WEIGHTS))}
    bqm = dimod.BQM(vartype, dtype=dtype)
    bqm.add_linear_from(linear)
    bqm.add_quadratic_from(quadratic)
    bqm.offset = 2.5
    return bqm


def solved(bqm):
    """dimod's own energy for each of ``all_states(n, (0, 1))``, with the variables in the model's order."""
    result = dimod.ExactSolver().sample(bqm)
    columns = [result.variables.index(label) for label in bqm.variables]
    return result.record.energy[np.argsort(codes(result.record.sample[:, columns] > 0))].astype(float)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_a_quadratic_model_keeps_its_labels_and_energies(vartype, dtype):
    bqm = quadratic_model(vartype, dtype)
    model = fs.Ising.from_bqm(bqm, temperature=3)
    assert list(model.graph.labels) == LABELS
    tolerance = 1e-5 if dtype is np.float32 else 1e-12
    assert np.allclose(model.energy(all_states(5, (-1, 1))), solved(bqm), rtol=0, atol=tolerance)
    assert bqm == quadratic_model(vartype, dtype)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_quadratic_model_is_sampled_at_its_temperature(vartype):
    bqm = quadratic_model(vartype)
    drawn = codes(fs.sample(fs.Ising.from_bqm(bqm, temperature=2), 100_000, rng=1).to_binary())
    assert fits(drawn, softmax(-solved(bqm) / 2))
    assert not fits(drawn, softmax(-solved(bqm) / 2.2))


def test_a_zero_field_ferromagnet_stays_one_through_binary_variables():
    graph = fs.lattice((8, 8))
    biases = dict(zip(map(tuple, graph.edges.tolist()), -np.linspace(1, 2, graph.m), strict=True))
    bqm = dimod.BQM({}, biases, 0, "SPIN").change_vartype("BINARY", inplace=False)
    assert fs.sample(fs.Ising.from_bqm(bqm), rng=1, max_sweeps=1000).method == "exact"


@pytest.mark.parametrize(
    "form", [np.array, np.triu, np.ndarray.tolist, sparse.csr_array, pd.DataFrame, fs.Graph.from_adjacency]
)
def test_binary_variables_keep_their_weights(form):
    qubo = dimod.BQM(-THRESHOLDS, -np.triu(WEIGHTS), 0, "BINARY")
    model = fs.Ising.from_binary(form(WEIGHTS), THRESHOLDS)
    assert np.allclose(model.energy(all_states(4, (-1, 1))), solved(qubo))


def test_samples_convert_back_to_binary_variables():
    x = all_states(4, (0, 1))
    log_weights = (x @ WEIGHTS * x).sum(axis=1) / 2 + x @ THRESHOLDS
    drawn = codes(fs.sample(fs.Ising.from_binary(WEIGHTS, THRESHOLDS), 150_000, rng=1).to_binary())
    assert fits(drawn, softmax(log_weights))
    assert not fits(drawn, softmax(log_weights * 1.05))


def test_a_loop_on_a_binary_variable_is_a_threshold():
    model = fs.Ising.from_binary(fs.Graph([("a", "a"), ("a", "b")], weights=[3, 1]), {"b": 0.5})
    assert model.energy(all_states(2, (-1, 1))).tolist() == [0, -0.5, -3, -4.5]


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="BinaryQuadraticModel, not dict"):
        fs.Ising.from_bqm({})
    with pytest.raises(ValueError, match="temperature must be positive"):
        fs.Ising.from_bqm(quadratic_model("SPIN"), temperature=0)
    with pytest.raises(ValueError, match="linear biases must be finite"):
        fs.Ising.from_bqm(dimod.BQM({0: np.nan}, {}, 0, "SPIN"))
    with pytest.raises(ValueError, match=r"thresholds must have one value per vertex \(4\)"):
        fs.Ising.from_binary(WEIGHTS, [1, 2])


@pytest.mark.parametrize("zero", [0, -1])
def test_binary_variables_take_a_temperature_and_fixed_values(zero):
    x = all_states(4, (0, 1))
    log_weights = ((x @ WEIGHTS * x).sum(axis=1) / 2 + x @ THRESHOLDS)[(x[:, 0] == 0) & (x[:, 2] == 1)] / 2
    bqm = dimod.BQM(-THRESHOLDS, -np.triu(WEIGHTS), 0, "BINARY")
    for model in (
        fs.Ising.from_binary(WEIGHTS, THRESHOLDS, temperature=2, fixed={0: zero, 2: 1}),
        fs.Ising.from_bqm(bqm, 2, fixed={0: zero, 2: 1}),
    ):
        assert model.fixed == {0: -1, 2: 1}
        assert fs.log_partition(model).value == pytest.approx(logsumexp(log_weights))


def test_a_quadratic_model_of_spins_is_fixed_by_spins():
    assert fs.Ising.from_bqm(quadratic_model("SPIN"), fixed={("a", 1): -1}).fixed == {("a", 1): -1}
    with pytest.raises(ValueError, match=r"a spin is \+1 or -1"):
        fs.Ising.from_bqm(quadratic_model("SPIN"), fixed={"z": 0})


def test_to_binary_undoes_from_binary():
    weights, thresholds = fs.Ising.from_binary(WEIGHTS, THRESHOLDS, temperature=3).to_binary()
    assert np.array_equal(weights, WEIGHTS) and np.allclose(thresholds, THRESHOLDS)


@pytest.mark.parametrize(("coupling", "field"), [(0.5, 0.25), ([1, -2, 3, 4], [0.5, 0, -1])])
def test_to_binary_keeps_every_difference_of_energy(coupling, field):
    model = fs.Ising([(0, 1), (1, 0), (2, 2), (2, 1)], coupling=coupling, field=field)
    back, states = fs.Ising.from_binary(*model.to_binary()), all_states(3)
    assert np.ptp(back.energy(states) - model.energy(states)) < 1e-12


def test_a_matrix_too_large_to_hold_is_refused():
    with pytest.raises(ValueError, match="FERROSPIN_MAX_OUTPUT"):
        fs.Ising(fs.Graph([], 10**6), coupling=1).to_binary()


def test_an_offset_adds_to_h_and_to_that_of_an_activity():
    assert fs.Ising([(0, 1)], coupling=1, offset=3).energy([1, 1]) == 2
    assert fs.Ising([(0, 1)], activity=np.e, offset=3).energy([[1, 1], [1, -1]]).tolist() == [2, 3]
    model = fs.Ising([(0, 1)], coupling=0, temperature=2, offset=3)
    assert fs.log_partition(model).value == pytest.approx(np.log(4) - 1.5)
