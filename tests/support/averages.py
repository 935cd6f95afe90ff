"""Exact averages: of an `Enumerated` model, and of large models whose rare states carry a variance."""

import functools
import itertools
import threading
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import ferrospin as fs
from ferrospin._estimates import marginals
from support.spin_models import ising

_sampling, _summed = threading.local(), marginals._summed
# Replaced once and for all, since threads that each patched it would restore it out of turn.
marginals._summed = lambda *arguments: None if getattr(_sampling, "asked", False) else _summed(*arguments)


def by_chains(call):
    """``marginals``, ``correlations`` or ``probabilities``, as it is on a graph too wide to sum."""

    @functools.wraps(call)
    def sampled(*arguments, **options):
        _sampling.asked = True
        try:
            return call(*arguments, **options)
        finally:
            _sampling.asked = False

    return sampled


def true_values(case):
    possible = case.chances > 0
    states, chances, reduced = case.states[possible], case.chances[possible], -case.log_weights[possible]
    n = states.shape[1]
    if case.q is None:
        m = states.mean(axis=1)
    else:
        m = (case.q * np.array([np.bincount(state).max() for state in states]) / n - 1) / (case.q - 1)
    return _values(n, chances, m, chances @ reduced, chances @ reduced**2, case.symmetric, case.temperature)


def _values(n, chances, m, u, u_squared, symmetric, temperature=1, floor=0):
    """From the law of the magnetization, and the moments of u = (H - floor) / T."""
    mean = chances.dot
    return {
        "energy": (floor + temperature * u) / n,
        "abs_magnetization": mean(abs(m)),
        "specific_heat": (u_squared - u**2) / n,
        "susceptibility": n * mean((m - (0 if symmetric else mean(m))) ** 2) / temperature,
        "abs_susceptibility": n * mean((abs(m) - mean(abs(m))) ** 2) / temperature,
        "binder": 1 - mean(m**4) / (3 * mean(m**2) ** 2),
    }


def true_products(case, left, right):
    q = case.q or 2
    return (q * case.chances @ (left == right) - 1) / (q - 1)


def true_marginals(case):
    return true_products(case, case.states, 1 if case.q is None else next(iter(case.model.fixed.values()), 0))


def true_probabilities(case):
    values = [-1, 1] if case.q is None else range(case.q)
    return np.column_stack([case.chances @ (case.states == value) for value in values])


def true_correlations(case, pairs):
    u, v = np.transpose(pairs)
    return true_products(case, case.states[:, u], case.states[:, v])


class Solved(NamedTuple):
    model: Any
    truths: dict
    marginal: float | None = None  # of every vertex


def banded(n, couplings, field=0.0, fixed=None, q=None):
    """By a transfer matrix. ``couplings`` is ``{(u, v): K}``, with u a little below v. Potts has ``q``."""
    edges, values, fixed = list(couplings), list(couplings.values()), fixed or {}
    graph, colours, width = fs.Graph(edges, n), q or 2, max(v - u for u, v in edges)
    fields = np.broadcast_to(field, n)
    if q:
        model, floor = fs.Potts(graph, q, coupling=values, fixed=fixed), -sum(values)
    else:
        model, floor = fs.Ising(graph, coupling=values, field=field, fixed=fixed), -sum(values) - fields.sum()
        fixed = {v: int(spin < 0) for v, spin in fixed.items()}
    # For each colouring of the last vertices: the sums of weight times u^0, u^1, u^2, by the colours' counts.
    start = np.zeros((3,) + (n + 1,) * (colours - 1))
    start.flat[0], sums = 1, {(0,) * width: start}
    for v in range(n):
        before, sums = sums, {}
        for last, colour in itertools.product(before, [fixed[v]] if v in fixed else range(colours)):
            cut = sum(couplings.get((v - width + i, v), 0) for i in range(width) if last[i] != colour)
            rise, (z, u, uu) = cut if q else 2 * (cut + fields[v] * colour), before[last]
            term = np.exp(-rise) * np.array([z, u + rise * z, uu + 2 * rise * u + rise**2 * z])
            key = (*last[1:], colour)
            sums[key] = sums.get(key, 0) + (np.roll(term, 1, colour) if colour else term)
        total = sum(each[0].sum() for each in sums.values())
        sums = {key: each / total for key, each in sums.items()}
    chances, u, u_squared = sum(sums.values()).reshape(3, -1)
    counts = np.indices(start.shape[1:]).reshape(colours - 1, -1)
    first = n - counts.sum(axis=0)
    m = (colours * (np.maximum(first, counts.max(axis=0)) if q else first) / n - 1) / (colours - 1)
    symmetric = not (fields.any() or fixed)
    return Solved(model, _values(n, chances, m, u.sum(), u_squared.sum(), symmetric, floor=floor))


def chain(n, weak, strong=None, **options):
    """A path whose couplings are ``weak``, but for those that ``strong`` gives by their lower ends."""
    return banded(n, {(v, v + 1): (strong or {}).get(v, weak) for v in range(n - 1)}, **options)


def cold_torus(side, coupling, field):
    """A dilute gas of islands in a sea of either sign. From K = 1 on, it is right to three parts in 1,000."""
    n, counts = side**2, np.indices((20, 8, 4, 3)).reshape(4, -1)
    shapes, spins, border = np.array([[1, 2, 6, 1], [1, 2, 3, 4], [4, 6, 8, 8]])
    weights, m, u = [], [], []
    for sea in (1, -1):
        rise = 2 * coupling * border + 2 * sea * field * spins
        means, base = n * shapes * np.exp(-rise), (1 - sea) * field * n
        weights.append(np.exp(means.sum() - base) * stats.poisson.pmf(counts.T, means).prod(axis=1))
        m.append(sea * (1 - 2 * spins @ counts / n))
        u.append(base + rise @ counts)
    chances, m, u = np.ravel(weights) / np.sum(weights), np.ravel(m), np.ravel(u)
    truths = _values(n, chances, m, chances @ u, chances @ u**2, not field, floor=-n * (2 * coupling + field))
    return Solved(fs.Ising(fs.lattice((side, side)), coupling=coupling, field=field), truths, chances @ m)


def _cliques(n, size, weak, strong, every, **options):
    """A weak path, along which ``size`` vertices in ``every`` are all bound to each other."""
    pairs = [
        pair for v in range(0, n - size, every) for pair in itertools.combinations(range(v, v + size), 2)
    ]
    return banded(n, {(v, v + 1): weak for v in range(n - 1)} | dict.fromkeys(pairs, strong), **options)


def _enumerated(side, coupling, **options):
    case = ising(side**2, fs.lattice((side, side)).edges, coupling, temperature=1, **options)
    return Solved(case.model, true_values(case))


#: Models in which 30 to 100 chains meet the states that carry some variance only now and then.
RARE = {
    "one strong bond": lambda: chain(3, 0.01, {0: 5}),
    "4x4 torus in a field": lambda: _enumerated(4, 0.6, field=0.3),
    "4x4 torus with a fixed spin": lambda: _enumerated(4, 1.0, fixed={5: -1}),
    "1,000 spins, three strong bonds": lambda: chain(1000, 0.002, {10: 5, 500: 4.5, 900: 5.5}),
    "cold chain with a loose end": lambda: chain(200, 7, {0: 1}),
    "cold chain with a fixed spin": lambda: chain(200, 7, {198: 1}, fixed={0: -1}),
    "cold halves, a strong bond between": lambda: chain(200, 30, {0: 1, 99: 4.2}),
    "cold chain in a field": lambda: chain(200, 30, {0: 1}, field=0.021),
    "cold chain, a tail against a field": lambda: chain(200, 30, {39: 2.8, 198: 1}, field=0.035),
    "dimers in a weak chain": lambda: _cliques(200, 2, 0.005, 6.3, 4),
    "opposed dimers": lambda: _cliques(200, 2, 0.005, -6.3, 4),
    "triangles in a weak chain": lambda: _cliques(200, 3, 0.005, 3.2, 5),
    "a cluster in a field": lambda: chain(
        100, 0.005, dict.fromkeys(range(79), 20), field=[0.05] * 80 + [0] * 20
    ),
    "Potts, a strong bond": lambda: chain(40, 0.01, {20: 9.5}, q=3),
    "Potts, cold with a fixed colour": lambda: chain(40, 12.5, {38: 1}, fixed={0: 2}, q=3),
    "Potts, held by one bond": lambda: chain(40, 40, {0: 9, 38: 1}, fixed={0: 1}, q=3),
    "cold 16x16 torus": lambda: cold_torus(16, 1.4, 0),
    "cold 32x32 torus in a field": lambda: cold_torus(32, 1.0, 4 / 1024),
}
