"""Slow and obvious all-terminal reliability, and a way to run one estimator with no exact shortcut."""

import itertools
import math
from fractions import Fraction

import numpy as np

import ferrospin as fs
from ferrospin._reliability import probability, solver
from ferrospin._reliability.estimators import cheapest, unbiased
from ferrospin._reliability.log_scale import log_reliability, log_unreliability
from ferrospin._reliability.problem import as_network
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


ESTIMATORS = {
    "monte-carlo": unbiased.monte_carlo,
    "cluster-popping": unbiased.cluster_popping,
    "disjoint-paths": lambda core, seed: unbiased.disjoint_paths(core, seed, -math.inf, 1e4),
    "merge-process": unbiased.merge_process,
}


def sampled(graph, failure, method=None, complement=False, eps=0.05, delta=0.05, rng=0, workers=1):
    """By the named estimator, or else the one that "auto" would choose, on the whole graph."""

    def solve(network, request):
        core = network.ranked()
        if method is None:
            candidate = cheapest.choose(core, -math.inf, request)
        else:
            candidate = cheapest.with_pilot(ESTIMATORS[method](core, request.seed), core)
        return solver.sample(candidate, -math.inf, request)

    request = ask(log_unreliability if complement else log_reliability, eps, delta, rng, workers, False)
    return probability.answer(graph, failure, request, solve)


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
