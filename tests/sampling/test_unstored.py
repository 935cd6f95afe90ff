"""Samples, chains and estimates on graphs whose edges cannot be built."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import softmax

import ferrospin as fs
from ferrospin._engines.chains.moves import moves_of
from ferrospin._engines.kernels import Recording
from support.all_pairs import stored, up_chances
from support.enumeration import all_states, codes
from support.fit import FALSE_ALARM, SIGMAS, fits

KERNEL = [[0, 3, 3], [0.2, 0, 0]]
MODELS = {
    "complete": fs.Ising(fs.complete(5), coupling=0.2),
    "ring": fs.Ising(fs.long_range(6, 0.5), temperature=5, field=0.5),
    "down": fs.Ising(fs.long_range((2, 3), 1), temperature=8, field={1: -2, 2: -9}, fixed={4: -1}),
    "kernel": fs.Ising(fs.long_range((2, 3), kernel=KERNEL), coupling=0.2, fixed={0: 1}),
    "potts": fs.Potts(fs.long_range(4, 1), 3, coupling=0.6, fixed={0: 2}),
    "potts field": fs.Potts(fs.complete(4), 3, coupling=0.5, field=[-0.1, 0.3, -0.1]),
    "two colours": fs.Potts(fs.complete(4), 2, coupling=0.5, field={0: [0, 1]}, fixed={1: 1}),
}
EACH = pytest.mark.parametrize("name", MODELS)


def truth(model):
    """Every state, its energy on the stored graph, and its chance."""
    options = {"coupling": model.coupling, "field": model.field, "weight": None}
    if isinstance(model, fs.Ising):
        states, plain = all_states(model.graph.n), fs.Ising(stored(model.graph), **options)
    else:
        states, plain = (
            all_states(model.graph.n, range(model.q)),
            fs.Potts(stored(model.graph), model.q, **options),
        )
    allowed = (states[:, list(model.fixed)] == list(model.fixed.values())).all(axis=1)
    energies = plain.energy(states)
    return states, energies, softmax(np.where(allowed, -energies / model.temperature, -np.inf))


TRUTHS = {name: truth(pickle.loads(pickle.dumps(model))) for name, model in MODELS.items()}


@pytest.fixture(autouse=True)
def no_edges(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "5")


def outcomes(samples):
    spins, model = samples.spins, samples.model
    return codes(spins < 0) if isinstance(model, fs.Ising) else codes(spins, model.q)


@EACH
@pytest.mark.parametrize(
    "draw",
    [lambda model: fs.sample(model, 10_000, rng=1), lambda model: fs.Chain(model, 1).run(10_000, thin=10)],
    ids=["sample", "chain"],
)
def test_states_match_enumeration_and_a_warmer_model_does_not(name, draw):
    model, chances = MODELS[name], TRUTHS[name][2]
    samples = draw(model)
    assert samples.error_bound == 0 and samples.engine in ("arrivals", "swendsen-wang")
    assert fits(outcomes(samples), chances)
    assert not fits(outcomes(draw(model.replace(temperature=1.2 * model.temperature))), chances)


@pytest.mark.parametrize("graph", [fs.complete(6), fs.long_range(6, kernel=[0, 2, 1, 0, 1, 2])], ids=repr)
def test_only_the_ratio_of_coupling_to_temperature_counts(graph):
    """The reciprocal of the last temperature overflows."""
    models = [fs.Ising(graph, coupling=unit / 8, temperature=unit) for unit in (1, 2.0**1000, 2.0**-1040)]
    for draw in lambda model: fs.sample(model, 20, rng=1), lambda model: fs.Chain(model, 1).run(20):
        first, *others = map(draw, models)
        assert all(np.array_equal(first, other) for other in others)


def test_the_complete_graph_has_its_closed_form():
    def up(strength):
        return (fs.sample(fs.Ising(fs.complete(100), coupling=strength / 100), 1500, rng=1).spins > 0).sum(
            axis=1
        )

    assert fits(up(1), up_chances(100, 0.01)) and not fits(up(1.1), up_chances(100, 0.01))


@EACH
def test_estimates_match_enumeration(name):
    model, (states, energies, chances) = MODELS[name], TRUTHS[name]
    n, mean = model.graph.n, chances @ energies
    found = fs.estimate(model, 150, FALSE_ALARM, rng=1)
    heat = chances @ (energies - mean) ** 2 / n / model.temperature**2
    for each, value in (found["energy"], mean / n), (found["specific_heat"], heat):
        assert each.low < value < each.high and each.stderr < 0.04 * abs(value)
    warmer = fs.estimate(model.replace(temperature=1.5 * model.temperature), 50, FALSE_ALARM, rng=1)
    assert warmer["energy"].low > mean / n
    values = [-1, 1] if isinstance(model, fs.Ising) else range(model.q)
    local, expected = (
        fs.probabilities(model, 150, FALSE_ALARM, rng=1),
        [chances @ (states == v) for v in values],
    )
    assert np.all((expected >= local.low.T - 1e-12) & (expected <= local.high.T + 1e-12))
    if isinstance(model, fs.Ising):
        assert fs.marginals(model, 150, rng=1).value == pytest.approx(chances @ states, abs=0.1)
        pair = fs.correlations(model, 150, [(1, 3)], FALSE_ALARM, rng=1)
        assert pair.low < chances @ (states[:, 1] * states[:, 3]) < pair.high


def test_marginals_of_a_small_graph_are_summed_exactly(monkeypatch):
    monkeypatch.undo()
    states, _, chances = TRUTHS["ring"]
    found = fs.marginals(pickle.loads(pickle.dumps(MODELS["ring"])))
    assert found.exact and found.value == pytest.approx(chances @ states)


def test_named_observables_agree_with_the_stored_graph(monkeypatch):
    names = ["correlation_length", "structure_factor", "bond_density", "largest_cluster", "cluster_sizes"]
    model = fs.Ising(fs.long_range((4, 4), 1), temperature=12)
    lean = fs.estimate(model, 100, observables=names, rng=1)
    monkeypatch.undo()
    plain = fs.estimate(model, 100, observables=names, rng=2, update="heat-bath")
    for name, one in lean.items():
        assert np.all(
            abs(one.value - plain[name].value) <= 1.2 * SIGMAS * np.hypot(one.stderr, plain[name].stderr)
        )


def test_an_interval_allows_for_a_flip_that_no_chain_made():
    n, field = 50, 0.08
    chances, m = up_chances(n, 0.05, field), np.linspace(-1, 1, n + 1)
    found = fs.estimate(fs.Ising(fs.complete(n), coupling=0.05, field=field), 8, rng=1)["susceptibility"]
    assert found.value + SIGMAS * found.stderr < n * (chances @ m**2 - (chances @ m) ** 2) < found.high < 2


@pytest.mark.parametrize("graph", [fs.complete(50_000), fs.long_range((250, 200), 1)], ids=repr)
def test_a_cold_model_is_contracted_and_its_chain_stops_early(graph):
    samples = fs.sample(model := fs.Ising(graph, coupling=1000, fixed={3: -1}), 2, rng=1)
    assert (samples.spins == -1).all() and 0 < samples.error_bound < 1e-9
    assert (fs.Chain(model, 1).run(2).spins == -1).all()
    assert fs.estimate(model, 2, sweeps=2, rng=1)["specific_heat"].value == 0
    with pytest.raises(ValueError, match="couplings are so strong"):
        fs.sample(model.replace(temperature=1e-9), eps=0)


def test_a_first_order_transition_is_refused():
    model = fs.Potts(fs.complete(300), 20, coupling=8 / 300)
    with pytest.raises(fs.NotCoalescedError, match=r"first order.*spins="):
        fs.Chain(model)
    assert fs.Chain(model, 1, np.zeros(300, int)).run(3).error_bound is None


def test_bits_do_not_depend_on_workers_pickles_or_pauses():
    model = fs.Ising(fs.long_range((30, 20), 1), temperature=8, field=0.01)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(fs.sample(model, 5, rng=1, workers=pool), fs.sample(model, 5, rng=1))
        one, other = (fs.estimate(model, 4, rng=1, workers=each)["specific_heat"] for each in (1, pool))
        assert (one.value, one.high) == (other.value, other.high)
    chain = fs.Chain(model, 1)
    assert len(data := pickle.dumps(chain)) < 2000 and len(pickle.dumps(fs.Sampler(model))) < 1000
    assert np.array_equal(pickle.loads(data).run(3), chain.run(3))
    rows = np.zeros((2, 3, 600), np.int8)
    for states, budget in zip(rows, (1, 10**9), strict=True):
        kernel, _ = moves_of(model).chain((1, 2))
        kernel.load(np.zeros(600, np.uint32), 0)
        recording = Recording(kernel, 3, 1, states, None)
        while not recording.done:
            recording.run(budget)
    assert np.array_equal(*rows) and rows.any()


NEEDING_EDGES = [
    lambda model: fs.sample(model, bonds=True),
    lambda model: fs.sample(model, method="mcmc"),
    lambda model: fs.sample(model, method="glauber", steps=5),
    lambda model: fs.sample(model, engine="elimination"),
    lambda model: fs.sample(model.replace(coupling=-0.1)),
    lambda model: fs.sample(model.replace(field={0: 1, 1: -1})),
    lambda model: fs.sample(fs.RandomCluster(model.graph, 0.1)),
    lambda model: fs.Chain(model, update="wolff"),
    lambda model: fs.Chain(model, spins=np.ones(model.graph.n)).run(1, bonds=True),
    lambda model: fs.estimate(model, 2, staggered=True),
    lambda model: fs.correlations(model, 2),
    lambda model: fs.log_partition(model),
    lambda model: fs.sparsify(model, 0.1),
    lambda model: fs.coupling_time(model),
    lambda model: fs.even_subgraphs(model),
    lambda model: fs.edge_strengths(model.graph),
    lambda model: fs.reliability(model.graph, 0.5),
    lambda model: fs.Ising.from_binary(model.graph, 0.1),
    lambda model: model.graph.subgraph([0, 1]),
]


@pytest.mark.parametrize("call", NEEDING_EDGES)
def test_other_calls_build_the_edges_or_say_what_works(call, monkeypatch):
    for graph in fs.complete(10**6), fs.long_range(4, 1):
        with pytest.raises(ValueError, match=r"needs the edges.*sample, Sampler, Chain"):
            call(fs.Ising(graph, coupling=0.2))
    monkeypatch.undo()
    call(fs.Ising(graph, coupling=0.2))


def test_pictures_need_no_edges():
    def axes():
        return Figure().subplots()

    torus = fs.sample(fs.Ising(fs.long_range((8, 9), 1), temperature=9), rng=1)
    assert fs.plot.spins(torus, ax=axes()).images[0].get_array().shape[:2] == (8, 9)
    mean_field = fs.sample(fs.Ising(fs.complete(72), coupling=0.01), rng=1)
    for samples, options in (
        (mean_field, {}),
        (torus, {"labels": True}),
        (torus, {"positions": np.eye(72, 2)}),
    ):
        (dots,) = fs.plot.spins(samples, ax=axes(), **options).collections
        assert len(dots.get_offsets()) == 72
