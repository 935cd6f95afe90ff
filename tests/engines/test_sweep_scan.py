"""No tuning changes a bit: the engine against plain coupling from the past, and against itself."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._engines.kernels import SweepScan
from ferrospin._models.model import problem_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction
from ferrospin._seeds import draw_seed
from support.enumeration import clusters
from support.fit import fits
from support.graphs import complete
from support.kernels import drawn
from support.past import PlainSweeps
from support.philox import KNOWN_ANSWERS, reproduces
from support.probes import probes

SEED = (2024, 7)
CRITICAL = math.log(1 + math.sqrt(2))
TUNINGS = {
    "scalar, one by one": {"vector": False, "at_once": False},
    "scalar, at once": {"vector": False, "at_once": True},
    "one by one": {"at_once": False},
    "at once": {"at_once": True},
}


def bond_problem(graph, rate, q):
    return SpinProblem(graph, rate, 1.0, q)


def run(problem, size, budget=1 << 20, max_sweeps=None, **tuning):
    """The engine's bonds and spins, or None if a sample reached the cap."""
    engine = probes.tune(SweepScan(Reduction(problem), max_sweeps), **tuning)
    rows = drawn(engine, fs.Ising(problem.graph, coupling=1), size, budget, SEED)
    return None if engine.stuck else np.hstack([rows.bonds.view(np.int8), rows.spins])


def assert_plain(problem, size, **options):
    edges = problem.graph.edges
    for index, row in enumerate(run(problem, size, **options)):
        bonds, spins = row[: len(edges)] == 1, row[len(edges) :]
        opened = np.flatnonzero(bonds & (edges[:, 0] != edges[:, 1]))
        assert set(opened.tolist()) == PlainSweeps(problem, SEED, index).sample()
        assert np.array_equal(spins, spins[clusters(len(spins), edges[opened].tolist())])


@st.composite
def problems(draw):
    n = draw(st.integers(1, 9))
    edges = draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), max_size=24))
    rates = st.sampled_from([0.0, 1e-12, 0.3, 0.9, 2.0, 50.0, math.inf])
    rate = draw(rates | st.lists(rates, min_size=len(edges), max_size=len(edges)).map(np.array))
    return bond_problem(fs.Graph(edges, n), rate, draw(st.sampled_from([1.0, 1.5, 2.0, 5.0])))


@pytest.mark.parametrize("tuning", TUNINGS)
@given(problem=problems())
def test_small_multigraphs_give_the_plain_sample(tuning, problem):
    assert_plain(problem, 3, **TUNINGS[tuning])


@pytest.mark.parametrize("tuning", TUNINGS)
def test_a_critical_torus_gives_the_plain_sample(tuning):
    assert_plain(bond_problem(fs.lattice((12, 12)), CRITICAL, 2.0), 3, **TUNINGS[tuning])


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("threshold", ["rho", "p"])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_low_bits_of_r_settle_a_tie(tuning, threshold, side):
    """Every threshold is put within 2^-30 of its edge's last r. Parallel pairs make both thresholds count."""
    graph = fs.Graph([(2 * (e // 2), 2 * (e // 2) + 1) for e in range(60)])
    words, chance = np.empty(graph.m, np.uint64), np.empty(graph.m)
    probes.update_words(SEED, 0, 0, words)
    chance[probes.sweep_order(graph)] = words / 2**64 + side * 2**-30
    p = chance if threshold == "p" else 2 * chance / (1 + chance)
    assert_plain(bond_problem(graph, -np.log1p(-p), 2.0), 1, **TUNINGS[tuning])


def large_problems():
    rng = np.random.default_rng(1)
    cubic = fs.Graph(rng.permutation(np.repeat(np.arange(5000), 3)).reshape(-1, 2))
    cliques = [(u + 9 * block, v + 9 * block) for block in range(200) for u, v in complete(10)]
    return {
        "critical torus": bond_problem(fs.lattice((64, 64)), CRITICAL, 2.0),
        "ordered cubic": bond_problem(cubic, 1.6, 2.0),
        "random couplings": bond_problem(fs.lattice((14, 14, 14)), rng.exponential(0.45, 3 * 14**3), 2.5),
        "complete": bond_problem(fs.Graph(complete(150)), 2 / 150, 2.0),
        "chain of cliques": bond_problem(fs.Graph(cliques), 0.25, 2.0),
        "nearly frozen path": bond_problem(fs.lattice(20000), 12.0, 2.0),
    }


LARGE = large_problems()


@pytest.mark.parametrize("name", LARGE)
def test_every_tuning_gives_the_same_bits(name):
    first, *others = (run(LARGE[name], 6, **tuning) for tuning in TUNINGS.values())
    assert all(np.array_equal(other, first) for other in others)


@pytest.mark.parametrize("m", [*range(1, 14), 210, 2310, 400_001])
def test_a_sweep_comes_to_each_edge_once(m):
    assert np.array_equal(np.sort(probes.sweep_order(fs.lattice(m + 1, periodic=False))), np.arange(m))


@pytest.mark.parametrize("depth", [1, 2, 7, 8, 9, 16, 17, 33, 100])
def test_the_starting_depth_changes_nothing(depth):
    problem = LARGE["critical torus"]
    assert np.array_equal(run(problem, 2, first_depth=depth), run(problem, 2))


@pytest.mark.parametrize("tuning", TUNINGS)
def test_answers_kept_from_failed_starts_change_nothing(tuning):
    """These chains are slow to meet, so the retries end in every window that is kept, and beyond."""
    problem = bond_problem(fs.lattice((16, 16)), math.log(1 + math.sqrt(10)), 10.0)
    deep = run(problem, 1, first_depth=2000)
    assert run(problem, 1, max_sweeps=48) is None
    for depth in (1, 5, 8, 15, 16, 17, 24, 31, 32, 33):
        assert np.array_equal(run(problem, 1, first_depth=depth, **TUNINGS[tuning]), deep)


def test_a_start_that_is_given_up_early_still_keeps_to_the_cap():
    problem, outcomes = LARGE["critical torus"], set()
    for cap in range(5, 25, 2):
        (failed,) = {run(problem, 1, max_sweeps=cap, first_depth=depth) is None for depth in (3, 50)}
        outcomes.add(failed)
    assert outcomes == {False, True}


@pytest.mark.parametrize("sweeps", [2, 3, 6])
def test_rebasing_the_clock_more_often_changes_nothing(sweeps):
    """A short clock stands in for a graph of so many edges that 32 bits hold only a few sweeps."""
    problem = LARGE["critical torus"]
    assert np.array_equal(run(problem, 3, clock_range=sweeps * problem.graph.m), run(problem, 3))


@pytest.mark.parametrize("budget", [1, 1000])
def test_pausing_changes_nothing(budget):
    problem = LARGE["random couplings"]
    assert np.array_equal(run(problem, 2, budget), run(problem, 2))


def test_a_cap_succeeds_whenever_plain_coupling_from_that_depth_does():
    problem = bond_problem(fs.lattice((10, 10)), CRITICAL, 3.0)
    plain, outcomes = PlainSweeps(problem, SEED, 0), []
    for cap in range(1, 14):
        results = [run(problem, 1, max_sweeps=cap, first_depth=depth) is not None for depth in (1, 4, 50)]
        lower, upper = plain.from_depth(cap)
        assert len(set(results)) == 1
        assert results[0] or lower != upper
        outcomes.append(results[0])
    assert outcomes == sorted(outcomes)
    assert not outcomes[0]
    assert outcomes[-1]


def test_priorities_change_nothing():
    """Each process draws priorities of its own."""
    code = "fs.sample(fs.Potts(fs.lattice((40, 40)), 3, coupling=0.9), 2, rng=0).spins.tobytes().hex()"
    command = [sys.executable, "-c", f"import ferrospin as fs; print({code})"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == eval(code)


def test_coupling_time_is_the_step_at_which_plain_chains_meet():
    model = fs.Ising([*fs.lattice((5, 5)).edges.tolist(), (3, 3)], coupling=0.45)
    plain = [PlainSweeps(problem_of(model), draw_seed(3), run).meeting_step(2**62 - 1) for run in range(20)]
    assert fs.coupling_time(model, 20, rng=3).tolist() == plain


@pytest.mark.parametrize("shift", [58, 48, 42, 0])
def test_each_part_of_r_is_uniform(shift):
    words = np.empty((16, 4000), np.uint64)
    for before, row in enumerate(words):
        probes.update_words(SEED, 0, before, row)
    digits = (words.ravel() >> np.uint64(shift) & np.uint64(63)).astype(int)
    assert fits(digits, np.full(64, 1 / 64))
    assert not fits(np.minimum(digits, 62), np.full(64, 1 / 64))


def test_the_tops_of_r_come_in_the_order_of_their_use():
    tops, words = np.empty((2, 19, 5), np.uint16), np.empty(5, np.uint64)
    probes.update_tops(SEED, 3, tops)
    for row, sweep in np.ndindex(2, 19):
        probes.update_words(SEED, 3 + row, 18 - sweep, words)
        assert np.array_equal(tops[row, sweep], words >> np.uint64(48))


@pytest.mark.parametrize("answer", KNOWN_ANSWERS)
def test_the_generator_gives_its_published_answers(answer):
    assert reproduces(answer)
