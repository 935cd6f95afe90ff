"""Slow and obvious reliability, and a way to run one estimator with no exact shortcut."""

import itertools
import math
from fractions import Fraction

import numpy as np

import ferrospin as fs
from ferrospin._reliability import probability, solver
from ferrospin._reliability.estimators import cheapest, levels, unbiased, waypoints
from ferrospin._reliability.log_scale import log_reliability, log_unreliability
from ferrospin._reliability.problem import read_problem
from ferrospin._reliability.reduce.core import uncertain
from ferrospin._reliability.request import ask


def is_connected(n, edges):
    label = list(range(n))
    for u, v in edges:
        old, new = label[u], label[v]
        label = [new if name == old else name for name in label]
    return len(set(label)) == 1


def true_reliability(n, edges, failure):
    """A `Fraction`, from the chance that the cluster of a set's first vertex is the whole set. O(3^n)."""
    failure = [Fraction(p) for p in np.broadcast_to(failure, len(edges)).tolist()]
    between = {}
    for (u, v), p in zip(edges, failure, strict=True):
        between[u, v] = between[v, u] = between.get((u, v), 1) * p
    whole = {}
    for size in range(1, n + 1):
        for group in itertools.combinations(range(n), size):
            whole[group] = 1 - sum(
                whole[(group[0], *others)]
                * math.prod(
                    between.get((u, v), 1) for u in (group[0], *others) for v in group[1:] if v not in others
                )
                for count in range(size - 1)
                for others in itertools.combinations(group[1:], count)
            )
    return Fraction(whole[tuple(range(n))])


def enumerated(n, edges, failure, terminals=None, vertex_failure=0):
    """(reliability, unreliability, importances, clusters, chances), from every state of edges and vertices.

    ``clusters`` has a row for each state, with each vertex's cluster, or -1 if the vertex has failed.
    """
    m, terminals = len(edges), list(range(n) if terminals is None else terminals)
    fails = np.concatenate([np.broadcast_to(failure, m), np.broadcast_to(vertex_failure, n)]).astype(float)
    free = np.flatnonzero((np.arange(m + n) < m) | (fails > 0))
    codes = np.arange(1 << len(free))
    works = np.ones((len(codes), m + n), bool)
    works[:, free] = codes[:, None] >> np.arange(len(free)) & 1
    clusters = np.where(works[:, m:], np.arange(n), -1)
    for e, (u, v) in enumerate(edges):
        joins = works[:, e] & works[:, m + u] & works[:, m + v]
        clusters = np.where(joins[:, None] & (clusters == clusters[:, [u]]), clusters[:, [v]], clusters)
    held = clusters[:, terminals]
    joined = ((held == held[:, :1]) & (held >= 0)).all(axis=1)
    factors = np.where(works, 1 - fails, fails)
    chances = factors.prod(axis=1)
    pivots = [joined & ~joined[codes ^ 1 << e] for e in range(m)]
    importances = [np.delete(factors[pivots[e]], e, axis=1).prod(axis=1).sum() for e in range(m)]
    return chances[joined].sum(), chances[~joined].sum(), np.array(importances), clusters, chances


def log_of(fraction):
    """Accurate near 0 and near 1."""
    if fraction > Fraction(1, 2):
        return math.log1p(fraction - 1)
    return math.log(fraction.numerator) - math.log(fraction.denominator) if fraction else -math.inf


def complete_unreliability(n, failure):
    """Of the complete graph, by Gilbert's recursion, as a `Fraction`."""
    apart = [None, Fraction(0)]
    for size in range(2, n + 1):
        terms = (
            math.comb(size - 1, k - 1) * (1 - apart[k]) * Fraction(failure) ** (k * (size - k))
            for k in range(1, size)
        )
        apart.append(sum(terms))
    return apart[n]


def disjoint_paths(core, seed):
    if core.terminal is None:
        return unbiased.disjoint_paths(core, seed, -math.inf, 1e4)
    tree = waypoints.spine(core)
    routes = waypoints.plan_routes(core, tree, -waypoints.least_terminal_cut(core, tree), 1e4)
    return unbiased.disjoint_routes(routes, seed)


ESTIMATORS = {
    "monte-carlo": unbiased.monte_carlo,
    "cluster-popping": unbiased.cluster_popping,
    "disjoint-paths": disjoint_paths,
    "merge-process": unbiased.merge_process,
}


def sampled(graph, failure, method=None, complement=False, eps=0.05, delta=0.05, rng=0, workers=1, **which):
    """By the named estimator, or else the one that "auto" would choose, on the whole graph."""

    def solve(network, solved, request):
        core = network.ranked()
        if method == "splitting":
            return levels.rare_connection(core, solved, request)
        if method is None:
            candidate = cheapest.choose(core, solved, request)
        else:
            candidate = cheapest.with_pilot(ESTIMATORS[method](core, request.seed), core)
        return solver.sample(candidate, solved, request)

    request = ask(log_unreliability if complement else log_reliability, eps, delta, rng, workers, False)
    return probability.answer(read_problem(graph, failure, **which), request, solve)


def without_the_frontier(monkeypatch):
    """Leave every block that the reductions cannot remove to the estimators."""
    monkeypatch.setattr(
        "ferrospin._reliability.reduce.core.solve_blocks",
        lambda _, starts, *__: np.full(len(starts) - 1, np.nan),
    )


def small_problem(seed, failures=(0, 1, 0.1, 0.5, 1e-9, 0.9)):
    """(n, edges, failure, terminals and vertex failures): a multigraph, or a dense simple graph."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 7)), int(rng.integers(0, 11))
    pairs = list(itertools.combinations(range(n), 2))
    edges = (rng.integers(n, size=(m, 2)) if seed % 2 or n < 4 else rng.permutation(pairs)[: m + 1]).tolist()
    terminals = None if seed % 5 == 0 else rng.permutation(n)[: rng.integers(1, 5)].tolist()
    vertex_failure = 0 if seed % 3 == 0 else rng.choice([0, 0, 0, 0.2, 0.5, 1e-7, int(seed % 7 == 0)], n)
    return (
        n,
        edges,
        rng.choice(failures, len(edges)),
        {"terminals": terminals, "vertex_failure": vertex_failure},
    )


def as_network(graph, failure, **which):
    return uncertain(read_problem(graph, failure, **which).network()[1])


def grid(rows, columns=None):
    return fs.lattice((rows, columns or rows), periodic=False)


def random_network(seed, n, extra, failures):
    """(edges, failure): a shuffled ring, and extra edges that may be loops or repeats."""
    rng = np.random.default_rng(seed)
    ring = rng.permutation(n)
    edges = np.vstack([np.column_stack([ring, np.roll(ring, 1)]), rng.integers(n, size=(extra, 2))])
    return [tuple(pair) for pair in edges.tolist()], rng.choice(failures, len(edges))


def ranked_core(edges, failure):
    return as_network(fs.Graph(edges), failure).ranked()


def holds(estimate, log_truth):
    return estimate.log_low - 1e-9 <= log_truth <= estimate.log_high + 1e-9
