"""Summing out low degrees, against sums over colours on the same random numbers, and against enumeration."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax

import ferrospin as fs
from ferrospin._engines.kernels import Summed, SweepScan
from ferrospin._models.model import problem_of
from ferrospin._reduce import low_degree
from ferrospin._reduce.kernels import Sums
from ferrospin._reduce.reduction import Reduction
from support.enumeration import (
    codes,
    ising_chances,
    ising_log_weights,
    potts_log_weights,
    random_cluster_chances,
    spin_codes,
)
from support.fit import fits, mean_fits
from support.graphs import complete
from support.kernels import drawn, plan_of
from support.sequences import FOR_LOOPS, Sequence

SEED = (2024, 7)
# K4, with a path beside one edge, a doubled leaf, a loop and an isolated vertex.
N, EDGES = 7, [*complete(4), (0, 4), (4, 1), (5, 4), (4, 5), (2, 2)]
COUPLING = np.array([0.2, 0.3, 0.1, 0.25, 0.15, 0.3, 0.6, 0.4, 0.3, 0.2, 0.35])


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(low_degree, "EDGES_TRIED", range(2**28))


def summed_engine(problem):
    removals = low_degree.removals_of(problem.graph, None, problem.q == 2)
    sums = Sums(removals, problem)
    return removals, sums.core, Summed(Reduction(problem), sums, SweepScan(Reduction(sums.core)))


def rates_of(problem):
    return np.broadcast_to(problem.rate(), problem.graph.m)


def plain_sums(problem, steps):
    """The rates that are left, by pair; and each removed vertex with the rate to each of its neighbours."""
    rates, removed, q = defaultdict(float), [], problem.q
    for pair, rate in zip(problem.graph.edges.tolist(), rates_of(problem), strict=True):
        rates[frozenset(pair)] += rate
    for v, *neighbours in steps[:, :4].tolist():
        star = {u: rates.pop(frozenset((u, v))) for u in dict.fromkeys(neighbours) if u != v}
        assert not any(v in pair and len(pair) == 2 for pair in rates)
        removed.append((v, star))
        whole = math.log(1 + (q - 1) * math.exp(-sum(star.values())))
        # What it costs for one neighbour to differ from the others, once v is summed over.
        costs = {}
        for u, rate in star.items():
            with_u, with_others = math.exp(rate - sum(star.values())), math.exp(-rate)
            costs[u] = whole - math.log(with_u + with_others + (q - 2) * with_u * with_others)
        for a, b in itertools.combinations(star, 2):
            rates[frozenset((a, b))] += costs[a] + costs[b] - sum(costs.values()) / 2
    return rates, removed


def plain_colour(star, colour, q, sequence):
    r, (first, *others) = sequence.uniform(), [colour[u] for u in star] or [0]
    weight = np.exp([-sum(rate for u, rate in star.items() if colour[u] != own) for own in range(q)])
    chance = weight / weight.sum()
    if q == 2:
        return first ^ int(r < chance[1 - first])
    loose = chance.min()  # what every colour has, the neighbours' too
    if others in ([], [first]):
        return sequence.below(q) if r < q * loose else first
    return sequence.below(q) if r >= 1 - q * loose else first if r < chance[first] - loose else others[0]


@st.composite
def graphs(draw):
    n = draw(st.integers(1, 8))
    edges = draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), min_size=1, max_size=14))
    edges += complete(5) * (n >= 5 and draw(st.booleans()))
    return fs.Graph(edges, n), np.random.default_rng(draw(st.integers(0, 9))).exponential(0.6, len(edges))


@given(graph=graphs(), q=st.sampled_from([2, 3, 5]))
def test_the_lift_draws_what_sums_over_colours_do(graph, q):
    model = fs.Potts(graph[0], q, coupling=graph[1])
    problem, (u, v) = problem_of(model), model.graph.edges.T
    removals, core, engine = summed_engine(problem)
    rates, removed = plain_sums(problem, removals.steps)
    left = dict(zip(map(frozenset, removals.kept[core.graph.edges].tolist()), core.coupling, strict=True))
    assert left == pytest.approx({pair: rate for pair, rate in rates.items() if len(pair) == 2})
    rows = drawn(engine, model, 3, 1, SEED)
    of_core = drawn(SweepScan(Reduction(core)), fs.Potts(core.graph, q, coupling=1), 3, seed=SEED).spins
    for index in range(3):
        colour = dict(zip(removals.kept.tolist(), of_core[index].tolist(), strict=True))
        for_colours, for_bonds = (Sequence(SEED, index, FOR_LOOPS, time) for time in (1, 2))
        for vertex, star in reversed(removed):
            colour[vertex] = plain_colour(star, colour, q, for_colours)
        assert dict(enumerate(spins := rows.spins[index])) == colour
        bonds = [for_bonds.uniform() < -math.expm1(-rate) for rate in rates_of(problem)]
        assert np.array_equal(rows.bonds[index], bonds & (spins[u] == spins[v]))


def plain_bonds(problem, steps, opened, sequence):
    """``opened`` says for each pair of the core whether it is. A pair is open if one of its parts is."""
    pairs, parts, chances = [*map(frozenset, problem.graph.edges.tolist())], defaultdict(list), []
    for pair, rate in zip(pairs, rates_of(problem), strict=True):
        parts[pair].append(-math.expm1(-rate))

    def chance(pair):
        return 1 - math.prod(1 - p for p in parts[pair])

    def take_last(pair):
        whole, last = chance(pair), parts[pair].pop()
        own = opened.get(pair, False) and sequence.uniform() < last / whole
        if own:
            opened[pair] = sequence.uniform() < chance(pair)
        return own

    for v, a, b in steps[:, :3].tolist():
        one, two = chance(frozenset((v, a))) * (a != v), chance(frozenset((v, b))) * (b != a)
        chances.append(np.array([one * (1 - two), (1 - one) * two, problem.q * (1 - one) * (1 - two)]))
        if a != b:
            parts[frozenset((a, b))].append(one * two / (one * two + chances[-1].sum()))
    for (v, a, b), apart in zip(steps[::-1, :3].tolist(), chances[::-1], strict=True):
        both = a != b and take_last(frozenset((a, b)))
        which = np.searchsorted(apart.cumsum(), sequence.uniform() * apart.sum())
        opened[frozenset((v, b))], opened[frozenset((v, a))] = both or which == 1, both or which == 0
    return [take_last(p) if len(p) == 2 else sequence.uniform() < parts[p].pop() for p in pairs[::-1]][::-1]


@given(graph=graphs())
def test_without_colours_the_lift_splits_each_bond_into_its_parts(graph):
    model = fs.RandomCluster(graph[0], -np.expm1(-graph[1]), 1.5)
    removals, core, engine = summed_engine(problem := problem_of(model))
    pairs = [*map(frozenset, removals.kept[core.graph.edges].tolist())]
    of_core = drawn(SweepScan(Reduction(core)), fs.RandomCluster(core.graph, 0.5, 1.5), 3, seed=SEED).bonds
    for index, bonds in enumerate(drawn(engine, model, 3, seed=SEED).bonds):
        opened, sequence = dict(zip(pairs, of_core[index], strict=True)), Sequence(SEED, index, FOR_LOOPS, 2)
        assert bonds.tolist() == plain_bonds(problem, removals.steps, opened, sequence)


@given(graph=graphs(), strength=st.sampled_from([1e-12, 1, 30, 1e4]))
def test_log_z_is_kept(graph, strength):
    (graph, coupling), model = graph, fs.Ising(graph[0], coupling=strength * graph[1])
    core, _, log_factor, _ = low_degree.sum_low_degrees(problem_of(model))
    rates = np.minimum(core.coupling, 800) / 2
    left = logsumexp(ising_log_weights(core.graph.n, core.graph.edges, rates)) - rates.sum()
    whole = (
        logsumexp(ising_log_weights(graph.n, graph.edges, strength * coupling)) - strength * coupling.sum()
    )
    assert left + log_factor == pytest.approx(whole, abs=1e-9)


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize("error", [1, 1.1])
@pytest.mark.parametrize("engine", ["sweep", "arrivals"])
def test_spins_and_bonds_match_enumeration(engine, error):
    def sample(model):
        assert isinstance(plan_of(model, engine=engine).make_kernel(), Summed)
        return fs.sample(model, 40_000, rng=1, engine=engine, bonds=True)

    graph, field, p = (
        fs.Graph(EDGES, N),
        np.array([0.1, 0, 0.3, 0.2, 0.1, 0.4, 0.2]),
        -np.expm1(-2 * COUPLING),
    )
    ising = sample(fs.Ising(graph, coupling=error * COUPLING, field=-field))
    potts = sample(fs.Potts(graph, 3, coupling=error * 2 * COUPLING, fixed={3: 0}))
    assert fits(spin_codes(ising.spins), ising_chances(N, EDGES, COUPLING, -field)) == (error == 1)
    assert fits(codes(potts.spins, 3), softmax(potts_log_weights(N, EDGES, 3, 2 * COUPLING, {3: 0}))) == (
        error == 1
    )
    for q in 2, 2.5:
        bonds = sample(fs.RandomCluster(graph, 1 - (1 - p) ** error, q)).bonds
        assert fits(codes(bonds), random_cluster_chances(N, EDGES, p, q)) == (error == 1)


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize("coupling", [20, 400, 1e308])
def test_enormous_couplings_open_every_edge(coupling):
    graph = fs.Graph(EDGES, N)
    for model in fs.Ising(graph, coupling=coupling), fs.Potts(graph, 3, coupling=2 * min(coupling, 1e307)):
        assert fs.sample(model, 200, rng=1, eps=0, bonds=True).bonds.all()
    assert fs.sample(fs.RandomCluster(graph, 1, 1.5), 200, rng=1, eps=0).bonds.all()


@pytest.mark.usefixtures("always")
def test_the_most_colours_are_drawn_too():
    spins = fs.sample(fs.Potts([(0, 1)], 2**31 - 1, coupling=math.log(2**31)), 2000, rng=1).spins
    assert mean_fits(spins[:, 0] == spins[:, 1], 0.5)
    assert mean_fits(spins[:, 1] / 2**31, 0.5)


def test_a_large_tree_needs_no_update():
    parent = (np.random.default_rng(1).random(3000) * np.arange(1, 3001)).astype(int)
    samples = fs.sample(fs.Ising(np.column_stack([parent, np.arange(1, 3001)]), coupling=0.7), 200, rng=1)
    assert not samples.work.any()
    assert mean_fits(samples.energy / 2100, -math.tanh(0.7))
    assert not mean_fits(samples.energy / 2100, -math.tanh(0.72))


@pytest.mark.parametrize(
    "graph", [fs.lattice((40, 40), periodic=False), fs.lattice((30, 30), kind="honeycomb")]
)
def test_it_is_skipped_where_little_would_go(graph):
    assert low_degree.worthwhile_removals(problem_of(fs.Ising(graph, coupling=0.4))) is None
