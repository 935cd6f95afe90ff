"""The arrivals engine and the summing out of low degrees, against enumeration and a closed form.

Disjoint copies of a small graph are one large graph, in which each copy is an independent sample.
"""

import math

import numpy as np
from scipy.special import gammaln, softmax

import ferrospin as fs
from ferrospin._engines.kernels import Arrivals, Summed
from support.enumeration import codes, ising_chances, potts_log_weights, random_cluster_chances, spin_codes
from support.graphs import complete
from support.kernels import plan_of
from support.spin_models import FERROMAGNETS
from verification.checks import require, scaled
from verification.drawing import sampled_row
from verification.enumerated import DESCRIPTIONS, spins_row

_COPIES = 200
# K4, with a path beside one edge, a doubled leaf, a plain one and a loop.
_N, _EDGES = 7, np.array([*complete(4), (0, 4), (4, 1), (5, 4), (4, 5), (3, 6), (2, 2)])
_COUPLING = np.array([0.2, 0.3, 0.1, 0.25, 0.15, 0.3, 0.6, 0.4, 0.3, 0.2, 0.5, 0.35])
_FIELD = np.array([0.1, 0.05, 0.3, 0.2, 0.1, 0.4, 0.2])


def arrivals(effort):
    for name in filter(FERROMAGNETS.__contains__, DESCRIPTIONS):
        subject = f'engine="arrivals": {DESCRIPTIONS[name]}'
        yield spins_row(subject, FERROMAGNETS[name], scaled(10**6, effort), engine="arrivals")
    for n, strength, size in (64, 1, 200_000), (256, 1.5, 20_000), (2048, 1, 5000):
        yield _complete_row(n, strength, scaled(size, effort, 1000))
    yield _split_row(scaled(500_000, effort))
    yield from _summed_rows(scaled(25_000, effort))


def _row(subject, truth, chances, model, size, outcome, kernel):
    require(isinstance(plan_of(model).make_kernel(), kernel), f"{subject} does not reach {kernel.__name__}")
    return sampled_row(subject, truth, chances, model, size, outcome)


def _complete_row(n, strength, size):
    up, model = np.arange(n + 1), fs.Ising(np.array(complete(n)), coupling=strength / n)
    chances = softmax(strength / n * (2 * up - n) ** 2 / 2 - gammaln(up + 1) - gammaln(n - up + 1))
    subject = f"stored complete graph, n = {n:,}, K = {strength}/n: up spins"
    return _row(subject, "closed form", chances, model, size, lambda s: (s.spins > 0).sum(axis=1), Arrivals)


def _split_row(size):
    """Parallel couplings add up, so this is the small model with rates in many bands."""
    shares = softmax(np.linspace(0, 12, 100))
    model = fs.Ising(np.repeat(_EDGES, 100, 0), coupling=np.outer(_COUPLING, shares).ravel(), field=_FIELD)
    subject, chances = "each edge as 100 unequal ones, fields", ising_chances(_N, _EDGES, _COUPLING, _FIELD)
    return _row(subject, "enumeration", chances, model, size, lambda s: spin_codes(s.spins), Arrivals)


def _summed_rows(size):
    graph = fs.Graph((_N * np.arange(_COPIES)[:, None, None] + _EDGES).reshape(-1, 2))
    coupling, p = np.tile(_COUPLING, _COPIES), -np.expm1(-2 * _COUPLING)

    def row(subject, chances, model, outcome):
        return _row(f"summed out: {subject}", "enumeration", chances, model, size, outcome, Summed)

    ising = fs.Ising(graph, coupling=coupling, field=np.tile(_FIELD, _COPIES))
    chances = ising_chances(_N, _EDGES, _COUPLING, _FIELD)
    yield row("Ising, fields", chances, ising, lambda s: spin_codes(s.spins.reshape(-1, _N)))
    potts, weights = (
        fs.Potts(graph, 3, coupling=2 * coupling),
        potts_log_weights(_N, _EDGES, 3, 2 * _COUPLING),
    )
    yield row("3-colour Potts", softmax(weights), potts, lambda s: codes(s.spins.reshape(-1, _N), 3))
    for q in 2, 3, math.sqrt(2):
        model, chances = (
            fs.RandomCluster(graph, np.tile(p, _COPIES), q),
            random_cluster_chances(_N, _EDGES, p, q),
        )
        yield row(f"bonds, q = {q:.3g}", chances, model, lambda s: codes(s.bonds.reshape(-1, len(_EDGES))))
