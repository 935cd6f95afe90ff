"""Each estimator's trials are bounded, and unbiased for the exact value."""

import math

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._parallel.jobs import finish
from ferrospin._reliability.estimators import unbiased
from ferrospin._reliability.estimators.batches import Batches
from ferrospin._reliability.kernels import DownUp, FlatNetwork, Popping, ratio_tables
from ferrospin._reliability.log_scale import log_reliability
from support.fit import SIGMAS, fits
from support.graphs import SMALL
from support.reliability import (
    ESTIMATORS,
    grid,
    is_connected,
    random_network,
    ranked_core,
    true_reliability,
)

SEED = (1, 2)
FAILURES = {
    "likely": [0.5, 0.75, 0.875],
    "mixed": [2**-7, 0.125, 0.5, 0.9375],
    "rare": [2**-12, 2**-7, 2**-5],
}


def range_of_mean(job, trials):
    sums = finish(job(range(trials)))
    error = SIGMAS * math.sqrt(sums.variance / trials) + SIGMAS**2 / trials
    return sums.mean - error, sums.mean + error


def brackets(estimator, log_loss, trials):
    low, high = map(estimator.log_loss, range_of_mean(estimator.job, trials))
    return low <= log_loss <= high


def true_log_loss(graph, failure):
    found = fs.reliability(graph, failure)
    assert found.exact
    return math.log(-found.log_value)


@pytest.mark.parametrize("method", ESTIMATORS)
@pytest.mark.parametrize("kind", FAILURES)
@pytest.mark.parametrize("seed", range(3))
def test_the_mean_is_the_exact_value(method, kind, seed):
    edges, failure = random_network(seed, 9, 5 + 4 * seed, FAILURES[kind])
    estimator = ESTIMATORS[method](ranked_core(edges, failure), SEED)
    assert brackets(estimator, true_log_loss(edges, failure), 100_000)


@pytest.mark.parametrize("method", ESTIMATORS)
def test_control_slightly_wrong_failures_are_rejected(method):
    edges, failure = random_network(0, 9, 9, FAILURES["mixed"])
    estimator = ESTIMATORS[method](ranked_core(edges, 0.9 * failure), SEED)
    assert not brackets(estimator, true_log_loss(edges, failure), 100_000)


@pytest.mark.parametrize("method", ESTIMATORS)
@pytest.mark.parametrize("kind", FAILURES)
def test_every_trial_is_within_its_bounds(method, kind):
    # A ring attains the merge process's bound.
    for extra in (0, 8):
        estimator = ESTIMATORS[method](ranked_core(*random_network(extra, 7, extra, FAILURES[kind])), SEED)
        values = [finish(estimator.job(range(k, k + 1))).total for k in range(500)]
        assert estimator.lowest <= min(values) <= max(values) <= 1


def two_meshes():
    """Joined by two edges, far apart."""
    mesh = fs.lattice((4, 9), periodic=(True, False)).edges
    return np.vstack([mesh, mesh + 36, [[0, 36], [26, 62]]])


@pytest.mark.parametrize("failures", [[1e-6], [0.02], [1e-4, 1e-3, 0.01]])
def test_splitting_tightens_the_bound_at_a_bottleneck_and_stays_unbiased(failures):
    edges = two_meshes()
    failure = np.random.default_rng(0).choice(failures, len(edges))
    failure[-2:] = max(failures)
    core = ranked_core(edges, failure)
    whole, split = (unbiased.disjoint_paths(core, SEED, -math.inf, patience) for patience in (0, 1e9))
    assert split.log_scale < whole.log_scale - 0.5
    assert brackets(whole, true_log_loss(edges, failure), 100_000)
    assert brackets(split, true_log_loss(edges, failure), 100_000)


def test_paths_are_rerouted_when_the_shortest_blocks_another():
    rng = np.random.default_rng(0)
    for seed in range(30):
        edges, failure = random_network(seed, 14, int(rng.integers(4, 14)), [1e-30])
        estimator = unbiased.disjoint_paths(ranked_core(edges, failure), SEED, -math.inf, 0)
        assert estimator.log_scale < fs.unreliability(edges, failure).log_value + math.log(1e4)


def ratios_fit(wrong):
    """For each vertex, whether local popping gives the ratio of two enumerated reliabilities."""
    core = ranked_core(*random_network(1, 7, 7, [0.5, 0.75]))
    n, failure = core.graph.n, np.round(np.exp(-core.capacity), 12)
    merged = [np.maximum(core.graph.edges - v, 0).tolist() for v in range(n)]
    truth = [true_reliability(n - v, merged[v], failure) for v in range(n)]
    known, doubtful, forwards, table = ratio_tables(core.arcs())
    if wrong:
        table[:, 1] = table[:, 0]
    for v in np.flatnonzero(np.isfinite(doubtful)).tolist():
        job = Batches(Popping, (core.arcs(), 1.0 * (np.arange(n) >= v), doubtful, forwards, table), SEED)
        high, low = (
            log_reliability(known[v]) - math.exp(doubtful[v]) * x for x in range_of_mean(job, 300_000)
        )
        yield low <= math.log(truth[v - 1] / truth[v]) <= high


def test_local_popping_gives_each_ratio():
    fitted = list(ratios_fit(wrong=False))
    assert len(fitted) >= 3
    assert all(fitted)


def test_control_popping_without_conditioning_on_a_working_arc_is_rejected():
    assert not all(ratios_fit(wrong=True))


def walk_fits(name, steps):
    n, edges = SMALL[name]
    graph, m = fs.Graph(edges), len(edges)
    odds, largest = np.linspace(0.3, 1, m), 2.0
    weights = np.zeros(1 << m)
    for code in range(1 << m):
        failed = code >> np.arange(m) & 1 == 1
        weights[code] = is_connected(n, graph.edges[~failed]) * np.prod(largest * odds[failed])
    arcs = FlatNetwork(graph, np.ones(m))
    walk = DownUp(arcs, odds, math.log1p(largest), math.log1p(largest), 1, steps)
    codes = []
    for batch in range(10_000):
        walk.start(SEED, batch, 1)
        walk.run(1 << 40)
        codes.append(sum(1 << e for e in walk.failed_edges().tolist()))
    return fits(np.array(codes), weights / weights.sum())


@pytest.mark.parametrize("name", ["K4", "2x3 grid", "2x2 torus", "bowtie"])
def test_the_down_up_walk_draws_connected_subgraphs_by_their_weight(name):
    assert walk_fits(name, steps=12)


def test_control_a_walk_that_has_not_mixed_is_rejected():
    assert not walk_fits("2x2 torus", steps=1)


@pytest.mark.parametrize("method", [*ESTIMATORS, "down-up"])
def test_pauses_and_abandoned_trials_change_nothing(method):
    core = ranked_core(grid(5).edges, 0.6)
    if method == "down-up":
        trials = DownUp(core.arcs(), np.ones(core.graph.m), 0.0, 1.0, 2, 5)
    else:
        job = ESTIMATORS[method](core, SEED).job
        trials = job.kind(*job.arguments)
    results = set()
    for budget in (1 << 40, 1, 7):
        trials.start(SEED, 0, 200)
        while not trials.done:
            trials.run(budget)
        results.add((trials.total, trials.squares, trials.work))
        trials.start(SEED, 1, 200)
        trials.run(33)
    assert len(results) == 1
