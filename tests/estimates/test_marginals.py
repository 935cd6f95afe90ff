import itertools
import math

import numpy as np
import pytest

import ferrospin as fs
from support.averages import by_chains, true_correlations, true_marginals, true_probabilities, true_products
from support.fit import FALSE_ALARM
from support.glasses import POTTS, glass
from support.graphs import SMALL
from support.spin_models import MODELS, ising

marginals, correlations, probabilities = map(by_chains, (fs.marginals, fs.correlations, fs.probabilities))


def covers(result, truth):
    return (result.low - 1e-12 <= truth) & (truth <= result.high + 1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_marginals_and_correlations_match_enumeration(name):
    case = MODELS[name]
    pairs = list(itertools.product(range(case.model.graph.n), repeat=2))
    means = marginals(case.model, 1500, FALSE_ALARM, rng=1)
    products = correlations(case.model, 1500, pairs, FALSE_ALARM, rng=1)
    assert covers(means, true_marginals(case)).all()
    assert covers(products, true_correlations(case, pairs)).all()
    assert means.exact == means.proven == case.symmetric
    assert (products.high - products.low).max() < 0.08


@pytest.mark.parametrize("name", [*POTTS, "potts with a fixed colour", "opposed fixed spins", "zero field"])
def test_probabilities_and_all_pairs_match_enumeration_whether_summed_or_sampled(name):
    case = (MODELS | POTTS)[name]
    n, model = case.model.graph.n, case.model
    matrix = true_correlations(case, list(itertools.product(range(n), repeat=2))).reshape(n, n)
    for call, truth, options in (
        (fs.probabilities, true_probabilities(case), {}),
        (fs.correlations, matrix, {"pairs": "all"}),
    ):
        summed, sampled = (
            call(model, **options),
            by_chains(call)(model, 1000, delta=FALSE_ALARM, rng=1, **options),
        )
        assert summed.exact and call(model, 10, **options).exact
        assert summed.value == pytest.approx(truth, abs=1e-12)
        assert covers(sampled, truth).all() and (sampled.high - sampled.low).max() < 0.1
        assert sampled.exact == (case.symmetric and call is fs.probabilities)


@pytest.mark.parametrize("name", MODELS)
def test_summed_marginals_match_enumeration(name):
    found = fs.marginals(MODELS[name].model)
    assert found.exact and found.value == pytest.approx(true_marginals(MODELS[name]), abs=1e-12)


def test_a_potts_marginal_needs_one_fixed_colour():
    case = POTTS["potts with both signs and one fixed"]
    truth = true_products(case, case.states, 2)
    assert fs.marginals(case.model).value == pytest.approx(truth)
    assert covers(marginals(case.model, 1000, FALSE_ALARM, rng=1), truth).all()
    for name in "potts in a field", "potts with mixed fixed colours":
        with pytest.raises(ValueError, match=r"probabilities\(model\)"):
            fs.marginals(POTTS[name].model)


@pytest.mark.parametrize("call", [fs.marginals, fs.correlations, fs.probabilities])
def test_a_missing_size_is_asked_for_only_where_it_is_needed(call):
    wide = glass((8, 8, 8), 20, field=1)
    with pytest.raises(ValueError, match="size is needed, since the graph is too wide"):
        call(wide)
    assert not call(wide, 2, rng=1).exact
    with pytest.raises(ValueError, match="size is needed, since method is 'mcmc'"):
        call(MODELS["field"].model, method="mcmc")


def test_a_long_sum_gives_way_to_chains_unless_they_would_need_it_too(monkeypatch):
    monkeypatch.setattr("ferrospin._estimates.marginals._CHEAP", 0)
    assert not fs.correlations(fs.Ising(fs.lattice((6, 6), False), coupling=0.3), 10, rng=1).exact
    assert fs.correlations(glass((6, 6), 0.3, periodic=False), 10, rng=1).exact


def test_the_same_test_rejects_a_coupling_that_is_off_by_a_tenth():
    case, wrong = MODELS["fixed"], ising(*SMALL["K5"], 0.33, fixed={1: -1}).model
    assert not covers(marginals(wrong, 1500, FALSE_ALARM, rng=1), true_marginals(case)).all()
    assert not covers(probabilities(wrong, 1500, FALSE_ALARM, rng=1), true_probabilities(case)).all()
    truth = true_correlations(case, wrong.graph.edges)
    assert not covers(correlations(wrong, 1500, delta=FALSE_ALARM, rng=1), truth).all()


@pytest.mark.slow
def test_95_percent_intervals_cover_92_to_98_percent_of_the_time():
    # With 1000 repeats, a true 95% falls outside those bounds with a chance of about 4e-5.
    case = MODELS["opposed fields"]
    truth = true_marginals(case)
    rates = np.mean([covers(marginals(case.model, 40, rng=seed), truth) for seed in range(1000)], axis=0)
    assert ((rates >= 0.92) & (rates <= 0.98)).all(), rates


def test_rare_connections_get_honest_intervals():
    # Along a path the correlation falls from common to never seen.
    model = fs.Ising([(v, v + 1) for v in range(9)], coupling=0.4)
    pairs, truth = [(0, v) for v in range(1, 10)], math.tanh(0.4) ** np.arange(1, 10)
    misses = sum(~covers(correlations(model, 30, pairs, rng=seed), truth) for seed in range(300))
    assert misses.max() <= 38  # 5% of 300 exceeds this with a chance below 1e-7


def test_clusters_beat_the_plain_product_of_spins():
    model = fs.Ising([(v, v + 1) for v in range(5)], coupling=0.4)
    assert correlations(model, 1000, [(0, 5)], rng=1).stderr < 0.2 / math.sqrt(32 * 1000)


def test_pairs_are_labels_and_default_to_the_edges():
    graph = fs.Graph([(0, 1), (1, 2)], labels=[2, 0, 1])
    model = fs.Ising(graph, coupling=[0.2, 0.9])
    labelled = np.array(graph.labels)[graph.edges]
    by_default = correlations(model, 200, rng=1)
    assert by_default.value == pytest.approx(np.tanh([0.2, 0.9]), abs=0.05)
    assert np.array_equal(correlations(model, 200, labelled, rng=1, workers=2).high, by_default.high)


def test_what_cannot_vary_is_exact():
    model = fs.Ising([(0, 1), (1, 2)], coupling=0.5, fixed={0: 1, 2: -1})
    result = correlations(model, 10, [(1, 1), (0, 2)])
    assert (result.value.tolist(), result.exact) == ([1, -1], True)
    means = marginals(model, 10, rng=1)
    assert means.low[[0, 2]].tolist() == means.high[[0, 2]].tolist() == [1, -1]
    assert marginals(fs.Potts([(0, 1)], 1, coupling=1), 10).value.tolist() == [1, 1]
    empty = fs.Ising(fs.Graph([], 0), coupling=1, field=1)
    assert marginals(empty, 10).value.shape == correlations(empty, 10).value.shape == (0,)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(0, 9)], "names 9"),
        (np.array([[0, -1]]), "names -1"),
        ("every", "must be 'all' or"),
        ((0, 1), "item 0 is 0"),
        ([(0, 1, 1)], "item 0"),
    ],
)
def test_bad_pairs_are_named(pairs, message):
    with pytest.raises(ValueError, match=message):
        correlations(fs.Ising([(0, 1)], coupling=1), 10, pairs)
