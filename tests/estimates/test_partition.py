import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._estimates import acceptance, annealing, partition
from support import torus
from support.enumeration import random_cluster_weights
from support.fit import FALSE_ALARM
from support.graphs import SMALL, complete
from support.spin_models import FERROMAGNETS, MODELS, ising


@pytest.fixture
def no_shortcuts(monkeypatch):
    monkeypatch.setattr(partition, "_SUMS", ())


def random_cluster(n, edges, p, q):
    truth = math.log(random_cluster_weights(n, edges, p, q).sum())
    return fs.RandomCluster(fs.Graph(edges, n), p, q), truth


@pytest.mark.parametrize("name", MODELS)
def test_small_models_are_summed_exactly(name):
    result = fs.log_partition(MODELS[name].model)
    assert result.exact and result.proven and result.low == result.high
    assert result.value == pytest.approx(logsumexp(MODELS[name].log_weights))


def multigraphs(values):
    edge = st.tuples(st.integers(0, 5), st.integers(0, 5), values)
    return st.tuples(st.booleans(), st.lists(edge, min_size=1, max_size=5)).map(
        lambda drawn: [(u, v, 0.4) for u, v in complete(4) if drawn[0]] + drawn[1]
    )


@given(multigraphs(st.sampled_from([0, 1e-9, 0.3, 0.8, 1])), st.sampled_from([1, 1.3, 2, 3, 7.5, 1e9]))
def test_exact_sums_match_enumeration_of_bonds(edges, q):
    model, truth = random_cluster(6, [edge[:2] for edge in edges], np.array([edge[2] for edge in edges]), q)
    assert fs.log_partition(model).value == pytest.approx(truth, abs=1e-9)


@given(
    multigraphs(st.sampled_from([-400, -0.5, 0, 0.7, 400])),
    st.sampled_from([0, 0.3]),
    st.dictionaries(st.integers(0, 6), st.sampled_from([1, -1]), max_size=2),
)
def test_exact_sums_match_enumeration_of_spins(edges, field, fixed):
    case = ising(7, [edge[:2] for edge in edges], [edge[2] for edge in edges], field, fixed)
    assert fs.log_partition(case.model).value == pytest.approx(logsumexp(case.log_weights), abs=1e-9)


def test_activity_gives_the_sum_of_its_powers():
    triangle = fs.Ising([(0, 1), (1, 2), (2, 0)], activity=3)
    assert fs.log_partition(triangle).value == pytest.approx(math.log(2 * 3**3 + 6 * 3))


def test_a_large_forest_is_exact():
    child = np.arange(1, 100_000)
    tree = fs.Graph(np.column_stack([np.random.default_rng(1).integers(child), child]))
    result = fs.log_partition(fs.Ising(tree, coupling=-0.7))
    assert result.exact
    assert result.value == pytest.approx(math.log(2) + len(child) * math.log(2 * math.cosh(0.7)))


def test_long_chains_in_a_field_match_their_transfer_matrix():
    values, vectors = np.linalg.eigh(np.exp([[0.7 + 0.2, -0.7], [-0.7, 0.7 - 0.2]]))
    ring = fs.log_partition(fs.Ising(fs.lattice((1000,)), coupling=0.7, field=0.2))
    assert ring.value == pytest.approx(1000 * math.log(values[1]))
    path = fs.log_partition(fs.Ising(fs.lattice((300_000,), periodic=False), coupling=0.7, field=0.2))
    ends = math.log((vectors[:, 1] @ np.exp([0.1, -0.1])) ** 2)
    assert path.value == pytest.approx(299_999 * math.log(values[1]) + ends, abs=1e-4)


def test_graphs_without_edges_are_exact():
    assert fs.log_partition(fs.Ising(fs.Graph([], 0), coupling=1)).value == 0
    assert fs.log_partition(fs.Potts(fs.Graph([], 4), 5, coupling=1)).value == pytest.approx(4 * math.log(5))


@pytest.mark.parametrize(
    ("side", "coupling", "eps"),
    [(4, torus.CRITICAL, 0), (8, torus.CRITICAL, 0), (16, torus.CRITICAL, 0.25), (64, 0.3, 3), (64, 0.6, 3)],
)
def test_square_torus_matches_the_closed_form(side, coupling, eps):
    model = fs.Ising(fs.lattice((side, side)), coupling=coupling)
    result = fs.log_partition(model, eps or 0.05, FALSE_ALARM, rng=1)
    assert result.exact == (eps == 0) and result.proven
    assert result.low - 1e-9 <= torus.log_partition(side, coupling) <= result.high + 1e-9
    assert result.high - result.low <= 2 * eps + 1e-9


def test_narrow_components_are_summed_and_wide_ones_annealed():
    edges = np.concatenate([fs.lattice((3, 3)).edges, fs.lattice((14, 14)).edges + 9])
    result = fs.log_partition(fs.Ising(fs.Graph(edges, 206), coupling=0.2), 0.1, FALSE_ALARM, rng=1)
    assert not result.exact
    assert result.low < torus.log_partition(3, 0.2) + torus.log_partition(14, 0.2) + math.log(2) < result.high


ANNEALED = {name: (case.model, logsumexp(case.log_weights)) for name, case in FERROMAGNETS.items()} | {
    "real q": random_cluster(*SMALL["K4"], 0.5, 1.7),
    "sure and impossible edges": random_cluster(*SMALL["K4"], np.array([0, 1, 0.2, 0.5, 0.7, 0.4]), 3.6),
    "large q": random_cluster(*SMALL["K4"], 0.9, 200.5),
}


@pytest.mark.parametrize("name", ANNEALED)
def test_annealing_matches_enumeration(name, no_shortcuts):
    model, truth = ANNEALED[name]
    result = fs.log_partition(model, 0.02, FALSE_ALARM, rng=1)
    assert result.proven and not result.exact
    assert result.low < truth < result.high <= result.low + 0.04 + 1e-12
    assert abs(result.value - truth) < 6 * result.stderr + 1e-3


def count_misses(model, truth, repeats):
    results = [fs.log_partition(model, 0.2, 0.2, rng=seed) for seed in range(repeats)]
    return sum(not result.low <= truth <= result.high for result in results)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["field", "large q"])
def test_intervals_miss_no_more_often_than_delta_allows(name, no_shortcuts):
    assert count_misses(*ANNEALED[name], 200) <= 0.2 * 200


def test_the_same_test_rejects_a_q_that_is_off_by_a_third(no_shortcuts):
    wrong, _ = random_cluster(*SMALL["K4"], 0.9, 270)
    assert count_misses(wrong, ANNEALED["large q"][1], 20) > 0.2 * 20


def test_the_interval_holds_even_if_the_runs_are_far_too_short(no_shortcuts, monkeypatch):
    monkeypatch.setattr(annealing.Annealing, "_choose_tilt", lambda self: None)
    monkeypatch.setattr(annealing.Annealing, "_choose_steps", lambda self: None)
    result = fs.log_partition(fs.Ising(fs.lattice((4, 4)), coupling=0.3), 0.1, FALSE_ALARM, rng=1)
    assert result.low < torus.log_partition(4, 0.3) < result.high <= result.low + 0.2 + 1e-12


def test_workers_and_pauses_change_no_bit(no_shortcuts, monkeypatch):
    def run(workers):
        result = fs.log_partition(FERROMAGNETS["several unequal words"].model, 0.1, rng=1, workers=workers)
        return result.low, result.high, result.stderr

    alone = run(1)
    assert run(3) == alone
    monkeypatch.setattr(annealing, "BUDGET", 1)
    assert run(1) == alone


@pytest.mark.parametrize("delta", [1e-310, 5e-324])
def test_rejection_takes_a_delta_whose_inverse_overflows(delta, monkeypatch):
    model = fs.Ising([(0, 1), (1, 2), (2, 0)], coupling=[0.3, 0.3, -0.3])
    truth = fs.log_partition(model).value
    monkeypatch.setattr(partition, "log_sum", lambda problem: None)
    result = fs.log_partition(model, 1, delta, rng=1)
    assert result.method == "rejection" and result.low < truth < result.high


def test_progress_is_shown(no_shortcuts, capsys):
    fs.log_partition(ANNEALED["real q"][0], progress=True)
    assert "pairs of runs" in capsys.readouterr().err


WIDE = fs.lattice((30, 30), kind="triangular")


@pytest.mark.parametrize(
    ("model", "options", "kind", "message"),
    [
        (fs.Ising(WIDE, coupling=-1), {}, fs.NotFerromagneticError, "narrow enough.*frustrated.*mcmc"),
        (fs.Ising(WIDE, coupling=0.1), {"eps": 0}, ValueError, "eps must be positive"),
        (fs.Ising(WIDE, coupling=0.1), {"delta": 0}, ValueError, "delta must be above 0"),
        (fs.Ising(WIDE, coupling=0.1), {"eps": 1e-6}, ValueError, "Raise eps.*FERROSPIN_MAX_SECONDS"),
        (fs.Ising(WIDE, coupling=0.1), {"eps": 1e-320}, ValueError, "Raise eps"),
        (fs.Ising(WIDE, coupling=0.3), {"max_sweeps": 1}, fs.NotCoalescedError, "max_sweeps=1"),
        (fs.Ising(WIDE, coupling=1, temperature=1e-320), {}, ValueError, "out of range"),
        (fs.RandomCluster(WIDE, 0.5, 1e12), {}, ValueError, "q must be at most"),
        (WIDE, {}, TypeError, "not Graph"),
    ],
)
def test_what_cannot_be_done_is_refused(model, options, kind, message, monkeypatch):
    monkeypatch.setattr(acceptance, "race_work", lambda graph: 10**6)
    with pytest.raises(kind, match=message):
        fs.log_partition(model, rng=1, **options)
