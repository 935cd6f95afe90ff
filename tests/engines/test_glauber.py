"""The paper's theorems on exact transition matrices, and the compiled chains against those matrices.

The matrices are built from the thresholds that the compiled engines use.
"""

import itertools
import math

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.kernels import RandomMeeting, RandomScan
from ferrospin._models.model import problem_of
from ferrospin._reduce.standard import ferromagnet
from support.enumeration import all_states, clusters, codes, random_cluster_chances
from support.fit import fits, mean_fits
from support.graphs import SMALL, cycle
from support.kernels import drawn
from support.probes import probes

CONNECTED = ["edge", "path", "triangle", "5-cycle", "K4", "2x3 grid", "triple edge", "2x2 torus", "bowtie"]
CHANCES = [0.05, 0.586, 0.97]


def model_of(name, p, q=2.0):
    n, edges = SMALL[name]
    return fs.RandomCluster(fs.Graph(edges, n), p, q)


def opening_chances(model):
    """[state, edge]: the chance that an update of the edge leaves it open."""
    graph, problem = model.graph, problem_of(model)
    rates = np.broadcast_to(problem.rate(), graph.m)
    chances = np.empty((2**graph.m, graph.m))
    for (state, row), e in itertools.product(enumerate(all_states(graph.m, (0, 1))), range(graph.m)):
        label = clusters(graph.n, graph.edges[(row == 1) & (np.arange(graph.m) != e)].tolist())
        u, v = graph.edges[e]
        chances[state, e] = probes.thresholds(rates[e], problem.q)[label[u] == label[v]] / 2**64
    return chances


def transition_matrix(model):
    chances, m = opening_chances(model), model.graph.m
    states, matrix = np.arange(2**m), np.zeros((2**m, 2**m))
    for e in range(m):
        bit = 1 << (m - 1 - e)
        matrix[states, states | bit] += chances[:, e] / m
        matrix[states, states & ~bit] += (1 - chances[:, e]) / m
    return matrix


def least_over_increasing(weights, m):
    """The least sum of ``weights`` over an up-set of states, by linear programming."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_matrix

    low, high = np.array([(s, s | 1 << e) for s in range(2**m) for e in range(m) if not s >> e & 1]).T
    rows = np.tile(np.arange(len(low)), 2)
    order = coo_matrix((np.repeat([1.0, -1.0], len(low)), (rows, np.concatenate([low, high]))))
    return linprog(weights / abs(weights).max(), order, np.zeros(len(low)), bounds=(0, 1)).fun


@pytest.mark.parametrize("p", CHANCES)
@pytest.mark.parametrize("name", CONNECTED)
def test_the_papers_bounds_hold_for_the_compiled_rule(name, p):
    (n, edges), model = SMALL[name], model_of(name, p)
    m, matrix, truth = len(edges), transition_matrix(model), random_cluster_chances(n, edges, p, 2)
    flow = truth[:, None] * matrix
    np.testing.assert_allclose(flow, flow.T, atol=1e-15)

    for eps in (0.5, 1e-3, 1e-9):
        later = np.linalg.matrix_power(matrix, math.ceil(2 * n * m * math.log(2 * m / eps)))
        assert abs(later - truth).sum(axis=1).max() / 2 <= eps

    # Cov(f, |X|) <= 2nm E(f, |X|) is linear in f, so one programme covers every increasing f.
    size = all_states(m, (0, 1)).sum(axis=1)
    covariance, dirichlet = truth * (size - truth @ size), truth * (size - matrix @ size)
    assert least_over_increasing(2 * n * m * dirichlet - covariance, m) > -1e-6
    # The control: no such inequality holds with a constant below m.
    assert least_over_increasing(0.9 * m * dirichlet - covariance, m) < -1e-3


@pytest.mark.parametrize("steps", [1, 4, 9])
@pytest.mark.parametrize(("name", "p", "q"), [("K4", 0.6, 2), ("bowtie", np.linspace(0.3, 0.9, 6), 3.5)])
def test_the_engine_follows_the_matrix_step_for_step(name, p, q, steps):
    model = model_of(name, p, q)
    samples = fs.sample(model, 20_000, rng=steps, method="glauber", steps=steps)
    matrix = transition_matrix(model)
    assert fits(codes(samples.bonds), np.linalg.matrix_power(matrix, steps)[0])
    assert not fits(codes(samples.bonds), np.linalg.matrix_power(matrix, steps + 1)[0])
    assert (samples.work == steps).all()


def meeting_times(model, size, budget=2**40):
    return drawn(RandomMeeting(ferromagnet(model)), model, size, budget).work


def mean_meeting_time(model):
    """From the chain on pairs of states."""
    chances, m = opening_chances(model), model.graph.m
    pairs = [(low, high) for low in range(2**m) for high in range(2**m) if low != high and low & high == low]
    number, matrix = {pair: i for i, pair in enumerate(pairs)}, np.eye(len(pairs))
    for (low, high), e in itertools.product(pairs, range(m)):
        bit, below, above = 1 << (m - 1 - e), chances[low, e], chances[high, e]
        for pair, chance in [
            ((low | bit, high | bit), below),
            ((low & ~bit, high | bit), above - below),
            ((low & ~bit, high & ~bit), 1 - above),
        ]:
            if pair in number:
                matrix[number[low, high], number[pair]] -= chance / m
    return np.linalg.solve(matrix, np.ones(len(pairs)))[number[0, 2**m - 1]]


@pytest.mark.parametrize("name", ["triangle", "triple edge", "K4"])
def test_meeting_times_have_the_exact_mean(name):
    model = model_of(name, 0.6)
    times, truth = meeting_times(model, 20_000), mean_meeting_time(model)
    assert mean_fits(times, truth)
    assert not mean_fits(times + 1, truth)


def test_meeting_times_do_not_depend_on_pauses_and_ignore_loops():
    edges = fs.lattice((6, 6)).edges.tolist()
    model = fs.Ising(fs.Graph(edges), coupling=0.44)
    looped = fs.Ising(fs.Graph([(0, 0), *edges]), coupling=0.44)
    assert np.array_equal(meeting_times(model, 20), meeting_times(looped, 20, budget=1))
    assert not meeting_times(fs.Ising(fs.Graph([(0, 0)], 3), coupling=1), 3).any()


def scan(model, size, max_sweeps=None, trained_at=None):
    """The bonds of the samples before the first that is stuck. Training sets how far back they start."""
    engine = RandomScan(ferromagnet(model), max_sweeps)
    if trained_at is not None:
        engine.set_couplings(problem_of(model)._replace(coupling=trained_at))
        drawn(engine, model, 5)
        engine.set_couplings(problem_of(model))
    return drawn(engine, model, size, seed=(3, 4)).bonds


def test_exactly_max_sweeps_is_tried():
    # On a tree the chains meet once every edge has been picked. Two steps pick both edges half the time.
    model = fs.Ising(fs.Graph([(0, 1), (1, 1), (1, 2)]), coupling=0.5)

    def coalesces(index, max_sweeps):
        try:
            return len(fs.sample(model, rng=1, start=index, scan="random", max_sweeps=max_sweeps))
        except fs.NotCoalescedError:
            return 0

    for max_sweeps in (1, 2):
        outcomes = [coalesces(index, max_sweeps) for index in range(500)]
        stuck = 2 * 0.5 ** (2 * max_sweeps)
        assert fits(outcomes, np.array([stuck, 1 - stuck]))

    ring = fs.Ising(fs.Graph(cycle(12)), coupling=1.0)
    done = {len(scan(ring, 1000, max_sweeps=7, trained_at=coupling)) for coupling in (None, 0.0, 0.5, 2.0)}
    assert len(done) == 1 and done != {1000}
