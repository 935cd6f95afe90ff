import copy
import itertools
import pickle

import numpy as np
import pytest
from scipy.special import zeta

import ferrospin as fs
from support.all_pairs import ewald


@pytest.mark.parametrize("n", [0, 1, 2, 7])
def test_complete_has_every_pair_in_order(n):
    graph = fs.complete(n)
    assert isinstance(graph, fs.Graph) and (graph.n, graph.m, graph.labels) == (n, len(graph.edges), range(n))
    assert graph.edges.tolist() == [list(pair) for pair in itertools.combinations(range(n), 2)]
    assert graph.weights is graph.shape is graph.positions is None and not graph.edges.flags.writeable


def test_a_kernel_gives_each_pair_the_weight_of_its_displacement():
    kernel = np.random.default_rng(1).random((3, 4))
    kernel += kernel[np.ix_(-np.arange(3), -np.arange(4))]
    kernel[0, 0] = np.inf
    graph = fs.long_range((3, 4), kernel=kernel)
    u, v = graph.positions[graph.edges.T].astype(int)
    expected = kernel[tuple((v - u).T)]
    kernel[:] = 0
    assert np.array_equal(graph.weights, expected) and graph.shape == (3, 4)
    assert np.array_equal(graph.subgraph([0, 1, 2]).weights, graph.weights[[0, 1, 11]])


@pytest.mark.parametrize("sigma", [2.0**-30, 0.25, 1, 2, 30])
@pytest.mark.parametrize("side", [2, 5, 300])
def test_a_ring_s_weights_are_hurwitz_zeta_functions(side, sigma):
    x = np.arange(1, side)
    truth = (zeta(1 + sigma, x / side) + zeta(1 + sigma, (side - x) / side)) / side ** (1.0 + sigma)
    np.testing.assert_allclose(fs.long_range(side, sigma).weights[: side - 1], truth, rtol=1e-13)


@pytest.mark.parametrize(("shape", "sigma"), [((4, 4), 1), ((3, 7), 0.01), ((1, 4), 1.9), ((2, 3, 2), 0.5)])
def test_a_torus_s_weights_are_ewald_sums(shape, sigma):
    graph = fs.long_range(shape, sigma)
    truth = [ewald(shape, sigma, site) for site in graph.positions[1:]]
    np.testing.assert_allclose(graph.weights[: graph.n - 1], truth, rtol=1e-13)


@pytest.mark.parametrize("sigma", [200, 1500, 1e300])
def test_steep_weights_are_those_of_the_nearest_images(sigma):
    graph = fs.long_range((2, 5), sigma)
    images = graph.positions[1:, None] + np.array(list(itertools.product((-2, 0, 2), (-5, 0))))
    truth = ((images**2).sum(axis=2) ** -(1 + sigma / 2)).sum(axis=1)
    np.testing.assert_allclose(graph.weights[:9], truth, rtol=1e-11, atol=1e-320)


def test_the_weights_at_a_vertex_add_up_to_the_square_lattice_s_zeta_function():
    graph = fs.long_range((256, 256), 1.0)
    truth = zeta(1.5) * (zeta(1.5, 0.25) - zeta(1.5, 0.75)) / 2 * (1 - 256.0**-3)
    assert -2 * fs.Ising(graph, coupling=1).energy(np.ones(graph.n)) / graph.n == pytest.approx(truth, 1e-13)


@pytest.mark.parametrize(
    "graph",
    [fs.complete(10**8), fs.long_range((10**4, 10**4), 0.5), fs.long_range(3, kernel=[0, 2, 2])],
    ids=repr,
)
def test_a_pickle_holds_only_the_recipe_and_public_names(graph):
    data = pickle.dumps(graph)
    assert len(data) < 400 and b"ferrospin._" not in data
    for other in (pickle.loads(data), copy.deepcopy(graph)):
        assert (repr(other), other.m, other.shape) == (repr(graph), graph.m, graph.shape)
        assert graph.n > 3 or other.weights.tolist() == [2, 2, 2]


def test_edges_are_built_only_under_the_limit(monkeypatch):
    graph = fs.long_range(5, 1.0)
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "9")
    for name in ("edges", "weights"):
        with pytest.raises(ValueError, match=r"long_range.* 10 edges.*FERROSPIN_MAX_EDGES.*sample, Sampler"):
            getattr(graph, name)
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "10")
    assert graph.edges is graph.edges and len(graph.weights) == 10


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        (4, {}, "give sigma or kernel="),
        (2, {"sigma": 1, "kernel": [0, 1]}, "not both"),
        (4, {"sigma": 0}, "sigma must be positive"),
        (4, {"sigma": -0.5}, "sigma must be positive"),
        (4, {"sigma": np.nan}, "sigma must be finite"),
        (4, {"sigma": "1"}, "sigma must be a number"),
        (4, {"sigma": 1e-320}, "sigma=1e-320 is too small"),
        ((4, 0), {"sigma": 1}, "at least 1"),
        ((10**5, 10**5), {"sigma": 1}, "10,000,000,000 vertices"),
        (4, {"kernel": [0, 1, 1]}, r"shape, \(4,\), but has shape \(3,\)"),
        ((2, 2), {"kernel": np.ones(4)}, "shape"),
        (4, {"kernel": [0, 1, 3, 2]}, r"uneven: kernel\[1\] is 1, but kernel\[-1\] is 2"),
        ((3, 3), {"kernel": [[0, 1, 1], [1, 1, 2], [1, 1, 1]]}, r"kernel\[1, 2\] is 2.*must be even"),
        (4, {"kernel": [0, 1, -1, 1]}, r"not be negative, but kernel\[2\] is -1"),
        (2, {"kernel": [0, np.nan]}, "must be finite"),
        (2, {"kernel": [0, 1j]}, "real numbers"),
        (2, {"kernel": [0, [1]]}, "real numbers"),
        (2, {"kernel": np.ma.masked_equal([0, 1], 1)}, "masked"),
    ],
)
def test_bad_tori_are_refused(shape, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        _ = fs.long_range(shape, **options).weights


@pytest.mark.parametrize(("n", "message"), [(-1, "at least 0"), (2.5, "integer"), (10**12, "vertices")])
def test_bad_complete_graphs_are_refused(n, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fs.complete(n)


def test_a_kernel_may_be_uneven_by_rounding():
    assert fs.long_range(3, kernel=[0, 0.1 + 0.2, 0.3]).weights.tolist() == [0.3] * 3


def test_a_graph_is_not_taken_for_edges():
    with pytest.raises(TypeError, match=r"not Graph\. Pass its edges"):
        fs.Graph(fs.complete(3))
