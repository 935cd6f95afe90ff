"""The arrivals engine against plain sweeps of every edge on its random numbers, and against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._engines.arrivals.plan import plan_on_torus
from ferrospin._engines.arrivals.torus import torus_of
from ferrospin._engines.kernels import Arrivals
from ferrospin._engines.plan import Options
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction
from support.enumeration import (
    clusters,
    codes,
    ising_chances,
    potts_log_weights,
    random_cluster_chances,
    spin_codes,
)
from support.fit import fits
from support.graphs import complete
from support.kernels import drawn
from support.past import PlainSweeps
from support.probes import probes
from support.sequences import FOR_COLOURS, FOR_UPDATES, Sequence, bits_at

SEED = (2024, 7)
EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 2), (1, 1), (3, 4), (4, 0), (1, 3)]
MIXED = np.array([0.9, 0.26, 0.3, 0.05, 0.4, 0.2, 0.0, 0.45, 0.14])


class PlainArrivals(PlainSweeps):
    """The torus's edges are written out after the problem's own, and every edge is updated in every sweep."""

    def __init__(self, problem, index, torus=None):
        edges, m = problem.graph.edges.tolist(), problem.graph.m
        rates = np.broadcast_to(problem.rate(), m).tolist()
        for step, rate in zip(torus.steps, torus.rates, strict=True) if torus else ():
            sites = np.arange(torus.shape.prod()).reshape(torus.shape)
            ahead = np.roll(sites, np.negative(np.unravel_index(step, sites.shape)), range(sites.ndim))
            edges, rates = [*edges, *enumerate(ahead.ravel().tolist())], rates + [rate] * sites.size

        def band(e):
            return e >= m, min(max(1 - math.frexp(min(rates[e], 1))[1], 0), 47)

        super().__init__(
            SpinProblem(fs.Graph(edges, problem.graph.n), np.array(rates), 1, problem.q), SEED, index
        )
        self.order = sorted((e for e in sorted(self.order) if rates[e]), key=band)
        self.bands, self.rates = [[*edges] for _, edges in itertools.groupby(self.order, band)], rates

    def draws(self, before):
        sequence = Sequence(SEED, self.index, FOR_UPDATES, before)
        for band in self.bands:
            top = max(self.rates[e] for e in band)
            skip = sequence.exponential() / top if top < 1 else 0
            for e in band:
                if skip >= 1:
                    skip -= 1
                    yield e, 1
                else:
                    yield e, sequence.uniform() * (-math.expm1(-top) if top < 1 else 1)
                    skip = sequence.exponential() / top if top < 1 else 0


def run(problem, size, torus=None, counted=False, budget=2**40):
    engine = Arrivals(Reduction(problem), None, torus)
    model = fs.Ising(problem.graph, coupling=1)
    return drawn(probes.count_time(engine) if counted else engine, model, size, budget, SEED)


def assert_plain(problem, size, torus=None, **options):
    rows, (u, v) = run(problem, size, torus, **options), problem.graph.edges.T
    for index in range(size):
        plain = PlainArrivals(problem, index, torus)
        opened, (signs, _) = plain.sample(), bits_at(SEED, index, FOR_COLOURS, 0, 0)
        assert set(np.flatnonzero(rows.bonds[index] & (u != v))) == {e for e in opened if e < len(u)}
        smallest = clusters(problem.graph.n, [plain.ends[e] for e in opened])
        assert rows.spins[index].tolist() == [1 - 2 * (signs >> vertex & 1) for vertex in smallest]


@st.composite
def problems(draw):
    n = draw(st.integers(1, 9))
    edges = draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), max_size=24))
    rates = st.sampled_from([0.0, 1e-300, 1e-12, 0.1, 0.26, 0.49, 0.9, 1.0, 2.0, math.inf])
    rate = draw(rates | st.lists(rates, min_size=len(edges), max_size=len(edges)).map(np.array))
    return SpinProblem(fs.Graph(edges, n), rate, 1.0, draw(st.sampled_from([1.0, 1.5, 2.0, 5.0])))


@given(problem=problems(), counted=st.booleans())
def test_small_multigraphs_give_the_plain_sample(problem, counted):
    assert_plain(problem, 2, counted=counted)


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("rate", [2 / 60, 0.2])
def test_a_complete_graph_gives_the_plain_sample(rate, counted):
    """The second takes more than a batch a sweep."""
    assert_plain(SpinProblem(fs.Graph(complete(60)), rate, 1.0, 2.0), 2, counted=counted, budget=1)


def even_kernel(shape):
    distance = np.sqrt(
        sum(np.minimum(x, side - x) ** 2 for x, side in zip(np.indices(shape), shape, strict=True))
    )
    return np.maximum(distance, 1) ** -2.5


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("shape", [(1,), (2,), (25,), (4, 6), (2, 3, 4)])
def test_a_torus_with_stored_edges_gives_the_plain_sample(shape, counted):
    n = math.prod(shape)
    problem = SpinProblem(fs.Graph([(0, n), (n - 1, n)], n + 1), np.array([0.3, math.inf]), 1.0, 2.0)
    assert_plain(problem, 3, torus_of(even_kernel(shape), len(shape) ** 2 / 1.1), counted=counted)


def test_neither_prefetching_nor_counted_time_changes_a_large_sample():
    graph = fs.Graph(np.random.default_rng(1).integers(20_000, size=(200_000, 2)))
    problem = SpinProblem(graph, np.random.default_rng(2).exponential(0.08, graph.m), 1.0, 2.0)
    one, other = run(problem, 1), run(problem, 1, counted=True, budget=5000)
    assert np.array_equal(one.bonds, other.bonds)
    assert np.array_equal(one.spins, other.spins)


@pytest.mark.parametrize("error", [1, 1.1])
def test_spins_and_bonds_match_enumeration(error):
    def sample(model):
        samples = fs.sample(model, 40_000, rng=1, engine="arrivals", bonds=True)
        assert (samples.engine, samples.method, samples.error_bound) == ("arrivals", "exact", 0)
        return samples

    field, p = np.array([0.02, 0, 0.3, 0.01, 0.1]), -np.expm1(-2 * MIXED)
    ising = sample(fs.Ising(EDGES, coupling=error * MIXED, field=-field))
    potts = sample(fs.Potts(EDGES, 3, coupling=error * 2 * MIXED, fixed={4: 0}))
    weights = np.exp(potts_log_weights(5, EDGES, 3, 2 * MIXED, {4: 0}))
    bonds = sample(fs.RandomCluster(EDGES, 1 - (1 - p) ** error, 2.5)).bonds
    assert fits(spin_codes(ising.spins), ising_chances(5, EDGES, MIXED, -field)) == (error == 1)
    assert fits(codes(potts.spins, 3), weights / weights.sum()) == (error == 1)
    assert fits(codes(bonds), random_cluster_chances(5, EDGES, p, 2.5)) == (error == 1)


@pytest.mark.parametrize("error", [1, 1.1])
def test_a_torus_matches_enumeration(error):
    kernel, pairs = even_kernel((2, 4)), np.array(complete(8))
    first, second = np.transpose(np.unravel_index(pairs, kernel.shape), (2, 0, 1))
    rows = run(SpinProblem(fs.Graph([], 8), 0.0, 1.0, 2.0), 40_000, torus_of(kernel, 2 / error), counted=True)
    chances = ising_chances(8, pairs, kernel[tuple(second - first)] / 4)
    assert fits(spin_codes(rows.spins), chances) == (error == 1)


@pytest.mark.parametrize("error", [1, 1.02])
def test_skips_are_geometric_far_into_their_tail(error):
    model = fs.RandomCluster(np.tile([0, 1], (10**6, 1)), -math.expm1(-0.02 * error), 1)
    skips = np.diff(np.flatnonzero(fs.sample(model, 20, rng=1, eps=0, engine="arrivals").bonds)) - 1
    assert fits(skips, -math.expm1(-0.02) * np.exp(-0.02 * np.arange(2000))) == (error == 1)


def ring_among_pairs():
    edges = [*fs.lattice(200).edges.tolist(), *complete(200)]
    return fs.Ising(edges, coupling=np.where(np.arange(len(edges)) < 200, 1.0, 1e-4))


@pytest.mark.parametrize(
    ("make", "engine"),
    [
        (lambda: fs.Ising(complete(100), coupling=0.01), "arrivals"),
        (lambda: fs.Ising(complete(100), coupling=0.01, field=0.001, fixed={3: 1}), "arrivals"),
        (lambda: fs.Potts(complete(100), 3, coupling=0.01), "arrivals"),
        (lambda: fs.RandomCluster(complete(100), 0.01, 1.5), "arrivals"),
        (ring_among_pairs, "arrivals"),
        (lambda: fs.Ising(complete(100), coupling=0.15), "sweep"),
        (lambda: fs.Ising(complete(5), coupling=0.01), "sweep"),
    ],
)
def test_it_is_chosen_where_few_edges_arrive(make, engine):
    samples = fs.sample(make(), 4, rng=1, bonds=True)
    assert samples.engine == engine
    assert np.array_equal(
        fs.sample(make(), 3, rng=1, bonds=True, start=1, workers=2).bonds, samples.bonds[1:]
    )


def test_a_first_sample_in_the_ordered_phase_starts_few_sweeps_back():
    n, strength = 1000, 12
    assert fs.sample(fs.Ising(fs.complete(n), coupling=strength / n), rng=1).work[0] < 5 * strength * n


def test_refusals_say_why():
    with pytest.raises(fs.NotFerromagneticError, match="engine='arrivals' needs a ferromagnet"):
        fs.sample(fs.Ising(complete(3), coupling=-1), engine="arrivals")
    with pytest.raises(fs.NotCoalescedError, match="max_sweeps=1 "):
        fs.sample(fs.Ising(complete(300), coupling=1 / 300), rng=1, max_sweeps=1)
    empty = Reduction(SpinProblem(fs.Graph([], 10**5), 0.0, 1.0, 2.0))
    assert "5.0e+09 bonds" in plan_on_torus(empty, Options(), torus_of(np.ones(10**5), 0.5))
