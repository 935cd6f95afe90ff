"""log Z, marginals and agreements against enumeration and a transfer matrix."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._exact import marginals, schedule
from ferrospin._exact.components import log_sum
from ferrospin._exact.elimination import eliminate
from ferrospin._exact.marginals import exact_agreements, exact_probabilities
from ferrospin._models.model import problem_of, spins_of
from support.elimination import grid_log_partition, shuffled, signs
from support.graphs import complete
from support.spin_models import FRUSTRATED, GENERAL_POTTS, ising, potts


def random_case(seed):
    """Dense enough for tables of several blocks. A third are cold, and some have huge rates."""
    rng = np.random.default_rng(seed)
    q, n = [(2, 13), (3, 8), (2, 9), (5, 6), (30, 3)][seed % 5]
    edges = rng.integers(n, size=(rng.integers(n, n * n), 2))
    coupling = rng.normal(size=len(edges)) * rng.choice([0, 1, 1, 1], len(edges))
    coupling[: seed % 3] *= [1, 1e3, 1e7][seed % 3]
    if q == 2:
        return ising(n, edges, coupling, rng.normal(size=n), {1: -1} if seed % 2 else None)
    return potts(n, edges, q, coupling, {1: 2} if seed % 2 else None, field=rng.normal(size=(n, q)))


_FAN = [(hub, leaf) for leaf in range(2, 13) for hub in (0, 1)]
CASES = (
    {f"random {seed}": lambda seed=seed: random_case(seed) for seed in range(10)}
    | {name: lambda case=case: case for name, case in (FRUSTRATED | GENERAL_POTTS).items()}
    | {"many children": lambda: ising(13, _FAN, np.sin(np.arange(22)), np.cos(np.arange(13)))}
)


def colours_of(case):
    return spins_of(case.model).colours(case.states)


def check_chances(case):
    problem, colours, chances = problem_of(case.model), colours_of(case), case.chances
    truth = np.array([np.bincount(column, chances, int(problem.q)) for column in colours.T])
    assert exact_probabilities(problem) == pytest.approx(truth, abs=1e-7)
    for pairs in (problem.graph.edges, np.array(list(itertools.product(range(len(truth)), repeat=2)))):
        agreements = chances @ (colours[:, pairs[:, 0]] == colours[:, pairs[:, 1]])
        assert exact_agreements(problem, pairs) == pytest.approx(agreements, abs=1e-7)


@pytest.mark.parametrize("name", CASES)
def test_sums_match_enumeration(name):
    case = CASES[name]()
    found = log_sum(problem_of(case.model)) - spins_of(case.model).floor() / case.temperature
    assert found == pytest.approx(logsumexp(case.log_weights), rel=1e-12)
    check_chances(case)


@pytest.mark.parametrize("name", ["random 2", "random 3", "random 7", "frustrated", "mixed fixed colours"])
def test_distant_pairs_match_when_one_end_is_held(name, monkeypatch):
    monkeypatch.setattr(marginals, "eliminate_links", lambda *_: None)
    check_chances(CASES[name]())


@pytest.mark.parametrize("strength", [1e-12, 1, 20, 1e3])
def test_a_shuffled_glass_matches_its_transfer_matrix(strength):
    grid = fs.lattice((14, 11), periodic=False)
    model = fs.Ising(shuffled(grid), coupling=strength * signs(grid))
    truth = grid_log_partition(14, 11, strength * signs(grid))
    assert fs.log_partition(model).value == pytest.approx(truth, rel=1e-13)


def test_general_potts_models_have_an_exact_log_partition():
    for case in GENERAL_POTTS.values():
        result = fs.log_partition(case.model)
        assert result.exact and result.value == pytest.approx(logsumexp(case.log_weights), rel=1e-12)


def test_a_ferromagnet_in_a_field_is_exact_on_a_15x15_grid():
    result = fs.log_partition(fs.Ising(fs.lattice((15, 15), periodic=False), coupling=0.4, field=0.1))
    assert result.exact and result.value == pytest.approx(grid_log_partition(15, 15, 0.4, 0.1), rel=1e-13)


@pytest.mark.parametrize("temperature", [1e-3, 1e-9, 1e-20, 1e-200, 1e-320])
def test_ground_states_keep_their_count_however_cold(temperature):
    # Tenths tie only up to rounding, and the weakest link must break first even if all rates overflow.
    tenths = np.random.default_rng(3).choice([-3, -2, -1, 1], 21)
    case = ising(7, complete(7), tenths, temperature=1)
    ground = colours_of(case)[case.log_weights == case.log_weights.max()]
    u, v = np.transpose(complete(7))
    model = fs.Ising(complete(7), coupling=tenths / 10, temperature=temperature)
    assert len(ground) > 2
    found = exact_agreements(problem_of(model), model.graph.edges)
    assert found == pytest.approx((ground[:, u] == ground[:, v]).mean(axis=0), abs=1e-12)


def test_checkpoints_change_no_bit(monkeypatch):
    grid = fs.lattice((8, 60), periodic=False)
    problem = problem_of(fs.Ising(grid, coupling=signs(grid), field=0.2))
    held = exact_probabilities(problem), exact_agreements(problem, grid.edges)
    monkeypatch.setattr(schedule, "ROOM", 0)
    monkeypatch.setattr(schedule, "SHARED_ROOM", 50_000)
    assert eliminate(problem).schedule.passes > 2.5
    assert np.array_equal(exact_probabilities(problem), held[0])
    assert np.array_equal(exact_agreements(problem, grid.edges), held[1])


@pytest.mark.parametrize(
    ("joined", "most_children"), [(~np.eye(19, dtype=bool), 17), (np.ones((6, 200), bool), 2)]
)
def test_large_or_like_siblings_become_a_chain(joined, most_children):
    visible, (u, v) = len(joined), np.nonzero(joined)
    weights = np.random.default_rng(1).normal(0, 0.3, joined.shape) * joined
    problem = problem_of(fs.Ising(np.column_stack([u, visible + v]), coupling=weights[u, v]))
    assert np.bincount(eliminate(problem).tree.steps["parent"] + 1).max() <= most_children
    pulls = (1.0 - 2 * (np.arange(2**visible)[:, None] >> np.arange(visible) & 1)) @ weights
    truth = logsumexp(np.log(np.prod(2 * np.cosh(pulls), axis=1))) - np.abs(weights).sum()
    assert log_sum(problem) == pytest.approx(truth, rel=1e-12)


def test_a_sum_that_could_not_end_is_refused(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_SECONDS", "1")
    problem = problem_of(fs.Ising(fs.lattice((20, 100), periodic=False), coupling=1))
    for call in (log_sum, exact_probabilities):
        with pytest.raises(ValueError, match="could not end in 1 seconds"):
            call(problem)


def test_what_is_too_wide_or_too_much_work_gives_none():
    wide = problem_of(fs.Ising(complete(30), coupling=-1))
    assert log_sum(wide) is exact_probabilities(wide) is exact_agreements(wide, [[0, 1]]) is None
    assert log_sum(problem_of(fs.Potts(complete(3), 2**31, coupling=1))) is None
    grid = fs.lattice((10, 10), periodic=False)
    problem = problem_of(fs.Ising(grid, coupling=0.3))
    assert exact_probabilities(problem, most=1000) is None
    assert exact_agreements(problem, grid.edges, most=10**6) is not None
    assert exact_agreements(problem, complete(100), most=10**6) is None


@pytest.mark.parametrize("n", [0, 3])
def test_graphs_without_edges(n):
    problem = problem_of(fs.Potts(fs.Graph([], n), 4, coupling=1))
    assert log_sum(problem) == pytest.approx(n * math.log(4))
    assert np.array_equal(exact_probabilities(problem), np.full((n, 4), 0.25))
    assert exact_agreements(problem, np.empty((0, 2), int)).shape == (0,)
