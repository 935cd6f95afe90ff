"""Each way of fitting finds the maximum, and its standard errors, that a table of all states gives."""

import numpy as np
import pytest
from scipy import optimize, special

import ferrospin as fs
from ferrospin._fitting import newton, routes, summed
from support import torus
from support.fit import SIGMAS
from support.fitting import Plain, all_pairs, bond_sum, kaufman_maximum

WEIGHTED = fs.Graph([(0, 1), (1, 2), (2, 0), (3, 2), (0, 3)], weights=[1, 0.5, -2, 1, 0.25])
FAMILIES = [
    (couplings, fields, q)
    for couplings in ("each", "shared")
    for fields in ("each", "shared", None)
    for q in (None, 3)
]


def drawn(plain, size=150, seed=1):
    rng = np.random.default_rng(seed)
    return plain.draw(rng.normal(0, 0.3, plain.table.shape[1]), size, rng)


@pytest.fixture
def wide(monkeypatch):
    """No graph counts as narrow."""
    monkeypatch.setattr(routes, "exact_objective", lambda task: None)


@pytest.mark.parametrize("method", ["likelihood", "pseudolikelihood"])
@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_the_maximum_and_its_errors(family, method):
    plain = Plain(WEIGHTED, *family)
    data = drawn(plain)
    found, (best, stderr) = plain.fit(data, method=method), plain.maximum(data, method)
    assert (found.method, found.converged) == (method, True)
    assert plain.flat(found) == pytest.approx(best, abs=1e-7 if method == "likelihood" else 1e-4)
    assert plain.flat(found, "stderr") == pytest.approx(stderr, rel=1e-3)
    chances = special.log_softmax(-found.model.energy(plain.states))
    assert chances == pytest.approx(special.log_softmax(plain.table @ plain.flat(found)))
    rows = (data[:, None] == plain.states).all(axis=2).argmax(axis=1)
    assert found.log_likelihood == pytest.approx(chances[rows].mean())


def test_the_two_methods_can_be_told_apart():
    plain = Plain(WEIGHTED, "shared")
    data = drawn(Plain(fs.Graph(all_pairs(4))), seed=3)
    assert np.abs(plain.flat(plain.fit(data)) - plain.maximum(data, "pseudolikelihood")[0]).max() > 1e-3


@pytest.mark.parametrize("method", ["likelihood", "pseudolikelihood"])
@pytest.mark.parametrize("q", [None, 3])
def test_a_ridge_gives_a_constant_column_a_maximum(q, method):
    plain = Plain(WEIGHTED, q=q)
    data = drawn(plain)
    data[:, 1] = 1
    found = plain.fit(data, method=method, penalty=0.5)
    assert plain.flat(found) == pytest.approx(plain.maximum(data, method, 0.5)[0], abs=1e-4)
    assert np.abs(plain.flat(found) - plain.maximum(data, method, 1.0)[0]).max() > 0.01


def test_elimination_agrees_with_enumeration(monkeypatch):
    graph = fs.Graph(all_pairs(11))
    data = fs.sample(fs.Ising(graph, coupling=np.sin(np.arange(graph.m)) / 3, field=0.2), 500, rng=1)
    enumerated = fs.fit(data)
    monkeypatch.setattr(summed, "MOST_SPINS", 0)
    eliminated = fs.fit(data)
    assert "enumeration" in enumerated.coupling.method and "elimination" in eliminated.coupling.method
    assert eliminated.coupling.value == pytest.approx(enumerated.coupling.value, abs=1e-7)
    assert eliminated.field.stderr == pytest.approx(enumerated.field.stderr, rel=1e-4)
    monkeypatch.setattr(summed, "_PATIENCE", -np.inf)
    monkeypatch.setattr(summed, "_FLOPS", -1e-9)
    sampled = fs.fit(data, rng=1)
    assert "sampled errors" in sampled.coupling.method
    assert sampled.coupling.stderr == pytest.approx(enumerated.coupling.stderr, rel=0.1)


@pytest.mark.parametrize(
    "graph", [fs.complete(21), fs.lattice((3, 20), periodic=False)], ids=["pairs", "strip"]
)
def test_the_model_has_the_moments_of_the_data(graph):
    rng = np.random.default_rng(1)
    data = np.where(rng.normal(size=(400, 1)) + rng.logistic(size=(400, graph.n)) > 0.5, 1, -1)
    model, (u, v) = fs.fit(data, graph).model, graph.edges.T
    assert fs.marginals(model).value == pytest.approx(data.mean(axis=0), abs=1e-9)
    assert fs.correlations(model).value == pytest.approx((data[:, u] * data[:, v]).mean(axis=0), abs=1e-9)


def test_many_correlated_variables_meet_the_equations_of_the_pseudo_likelihood():
    """The curvature is in single precision here, and preconditioned."""
    rng = np.random.default_rng(1)
    data = np.where(rng.normal(size=(2700, 1)) + rng.logistic(size=(2700, 100)) > 0.5, 1.0, -1.0)
    with pytest.warns(UserWarning, match="standard errors are NaN: there are 5,050 parameters"):
        found = fs.fit(data, method="pseudolikelihood")
    assert np.isnan(found.coupling.stderr).all() and np.isnan(found.field.low).all()
    assert found.converged and np.isnan(found.log_likelihood)
    residuals = data - np.tanh(data @ found.model.to_binary()[0] / 4 + found.field.value)
    products = residuals.T @ data / len(data)
    assert np.abs(np.triu(products + products.T, 1)).max() < 1e-5 > np.abs(residuals.mean(axis=0)).max()


@pytest.mark.parametrize(
    "family", [("shared", "shared", None), ("each", None, None), ("each", "each", 3)], ids=str
)
def test_samples_find_the_maximum_within_their_error(family, wide):
    plain = Plain(fs.Graph(all_pairs(5)), *family)
    data = drawn(plain)
    found, (best, stderr) = plain.fit(data, rng=1), plain.maximum(data, "likelihood")
    assert (found.method, found.converged, found._simulated < 0.25) == ("likelihood", True, True)
    assert np.abs((plain.flat(found) - best) / stderr).max() < (SIGMAS + 1) * found._simulated
    assert plain.flat(found, "stderr") == pytest.approx(stderr * np.hypot(1, found._simulated), rel=0.2)
    assert np.array_equal(plain.flat(plain.fit(data, rng=1, workers=2)), plain.flat(found))


def test_an_image_that_no_model_drew_has_the_maximum_of_kaufmans_form():
    """The control is its pseudo-likelihood, which is far off."""
    graph, (x, y) = fs.lattice((32, 32)), np.indices((32, 32)) * np.pi / 8
    image = np.sin(x) + np.cos(y) + np.random.default_rng(1).normal(0, 0.3, x.shape) > 0
    best, stderr = kaufman_maximum(32, bond_sum(graph, 2 * image - 1))
    found, control = (
        fs.fit(image, graph, couplings="shared", fields=None, method=method, rng=1)
        for method in ("auto", "pseudolikelihood")
    )
    assert (
        abs(found.coupling.value - best)
        < SIGMAS * found._simulated * stderr
        < abs(control.coupling.value - best)
    )
    assert found.coupling.stderr == pytest.approx(stderr, rel=0.5)
    assert found.field.value == 0 and np.isnan(found.log_likelihood)


def test_the_other_phase_decides_the_field_of_an_ordered_image(wide):
    """Two domains: the pseudo-likelihood has no maximum, and the likelihood has one at a tiny field."""
    graph, image = fs.lattice((6, 30), periodic=False), np.ones((6, 30))
    image[:, :10] = -1
    options = {"couplings": "shared", "fields": "shared", "rng": 1}
    with pytest.raises(ValueError, match="pseudo-likelihood has no single maximum"):
        fs.fit(image, graph, method="pseudolikelihood", **options)
    found = fs.fit(image, graph, **options)

    def loss(at):
        model = fs.Ising(graph, coupling=at[0], field=at[1])
        return model.energy(image) + fs.log_partition(model).value

    best = optimize.minimize(loss, [0.8, 0.002], method="L-BFGS-B").x
    for estimate, truth in zip((found.coupling, found.field), best, strict=True):
        assert abs(estimate.value - truth) < SIGMAS * found._simulated * estimate.stderr


def test_one_image_gets_its_pseudo_likelihood_errors_from_a_bootstrap():
    graph = fs.lattice((24, 24))
    images = fs.sample(fs.Ising(graph, coupling=0.3), 100, rng=1).spins
    options = {"couplings": "shared", "fields": None, "method": "pseudolikelihood", "rng": 1}
    one, many = fs.fit(images[0], graph, **options), fs.fit(images, graph, **options)
    assert "bootstrap" in one.coupling.method and "bootstrap" not in many.coupling.method
    assert one.coupling.stderr == pytest.approx(10 * many.coupling.stderr, rel=0.5)
    assert one.coupling.stderr > 0.5 * 0.3 / np.sqrt(graph.n * torus.specific_heat(24, 0.3))


@pytest.mark.slow
def test_auto_warns_when_it_settles_for_pseudo_likelihood():
    rng = np.random.default_rng(1)
    data = rng.normal(size=(600, 3)) @ rng.normal(size=(3, 40)) + rng.logistic(size=(600, 40)) > 0
    with pytest.warns(UserWarning, match="by pseudo-likelihood: the graph is too wide to sum, and no exact"):
        found = fs.fit(data, penalty=1, rng=1)
    assert found.method == "pseudolikelihood"
    assert np.array_equal(found.weights, fs.fit(data, penalty=1, method="pseudolikelihood").weights)


def test_a_fit_that_has_not_converged_says_so(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    with pytest.warns(UserWarning, match="has not converged"):
        found = fs.fit(drawn(Plain(WEIGHTED)))
    assert not found.converged and "NOT CONVERGED" in repr(found) and np.isnan(found.coupling.stderr).all()


@pytest.mark.parametrize("q", [None, 3])
def test_sparse_finds_a_ring_and_fits_it_afresh(q):
    ring = fs.Graph([(v, (v + 1) % 8) for v in range(8)], 10)
    coupling = np.resize([0.5, -0.5], 8)
    model = (
        fs.Potts(ring, q, coupling=2 * coupling) if q else fs.Ising(ring, coupling=coupling / 2, field=0.2)
    )
    data = fs.sample(model, 1500, rng=1)
    found = fs.fit(data, sparse=True)
    edges = {frozenset(edge) for edge in found.model.graph.edges.tolist()}
    assert edges >= {frozenset(edge) for edge in ring.edges.tolist()} and len(edges) <= 11
    assert found.coupling.value == pytest.approx(fs.fit(data, found.model.graph).coupling.value)


@pytest.mark.parametrize("fields", ["each", None])
def test_sparse_finds_no_edge_in_noise(fields):
    found = fs.fit(np.random.default_rng(1).random((500, 6)) < 0.5, sparse=True, fields=fields)
    assert found.model.graph.m == 0 and found.converged and not found.weights.any()


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("method", ["likelihood", "pseudolikelihood"])
def test_the_unit_of_the_weights_does_not_matter(scale, method):
    data, scaled = drawn(Plain(WEIGHTED)), fs.Graph(WEIGHTED.edges, weights=scale * WEIGHTED.weights)
    one, other = (fs.fit(data, graph, couplings="shared", method=method) for graph in (WEIGHTED, scaled))
    assert other.model.coupling == pytest.approx(one.model.coupling)
    assert other.coupling.stderr * scale == pytest.approx(one.coupling.stderr)


def test_loops_and_parallel_edges():
    data, simple = drawn(Plain(WEIGHTED)), [(1, 0), (2, 1), (2, 3)]
    multigraph = fs.Graph([(1, 0), (2, 2), (2, 1), (0, 1), (2, 3)])
    each, shared = fs.fit(data, multigraph), fs.fit(data, multigraph, couplings="shared")
    assert each.model.graph.edges.tolist() == list(map(list, simple)) and shared.model.graph is multigraph
    assert each.coupling.value == pytest.approx(fs.fit(data, simple).coupling.value)
    weighted = fs.fit(data, fs.Graph(simple, weights=[2, 1, 1]), couplings="shared")
    assert (shared.coupling.value, shared.log_likelihood) == pytest.approx(
        (weighted.coupling.value, weighted.log_likelihood)
    )


@pytest.mark.parametrize(
    "graph", [fs.complete(40), fs.long_range((6, 6), 1.0)], ids=["complete", "long range"]
)
def test_graphs_that_store_no_edges(graph):
    coupling = 0.01 if graph.weights is None else 0.08
    data = fs.sample(fs.Ising(graph, coupling=coupling), 30, rng=1).to_binary()
    found = fs.fit(data, graph, couplings="shared", fields="shared", rng=1)
    assert (
        found.model.graph is graph and abs(found.coupling.value - coupling) < SIGMAS * found.coupling.stderr
    )
    with pytest.raises(ValueError, match=r"FERROSPIN_MAX_EDGES|cannot hold"):
        fs.fit(np.resize([1, -1], 10**5), fs.complete(10**5), couplings="shared", fields=None)


@pytest.mark.parametrize(("hubs", "narrow"), [(3, True), (64, False)])
def test_hubs_are_summed_unless_they_make_a_dense_core(hubs, narrow):
    graph = fs.Graph([(hub, other) for hub in range(hubs) for other in range(hub + 1, 100)])
    state = fs.sample(fs.Ising(graph, coupling=0.005), rng=1)
    found = fs.fit(
        state, graph, couplings="shared", fields=None, method="pseudolikelihood", penalty=1e4, rng=1
    )
    assert np.isfinite(found.log_likelihood) == narrow
