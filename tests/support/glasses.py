"""Models that no flip makes a ferromagnet, small ones with their exact weights."""

import numpy as np
from scipy.special import gammaln, softmax

import ferrospin as fs
from support.enumeration import all_states, potts_log_weights
from support.graphs import SMALL
from support.spin_models import Enumerated, ising


def potts_in_field(n, edges, q, coupling, field=0.0, fixed=None, temperature=1.25):
    graph, states = fs.Graph(edges, n), all_states(n, range(q))
    model = fs.Potts(graph, q, coupling=coupling, field=field, fixed=fixed, temperature=temperature)
    gains = np.broadcast_to(field, (n, q))[np.arange(n), states].sum(axis=1)
    logs = potts_log_weights(n, edges, q, np.asarray(coupling) / temperature, fixed) + gains / temperature
    return Enumerated(model, states, logs, temperature, q, not (np.any(field) or fixed))


def signs(count, seed=0):
    return np.random.default_rng(seed).choice([-1.0, 1.0], count)


def glass(shape, temperature, periodic=True, field=0.0):
    graph = fs.lattice(shape, periodic)
    return fs.Ising(graph, coupling=signs(graph.m), temperature=temperature, field=field)


def small_glass(temperature):
    """12 spins on a torus, in weak random fields."""
    edges = fs.lattice((3, 4)).edges
    return ising(12, edges, signs(len(edges), 1), 0.15 * signs(12, 2), temperature=temperature)


def firing_units(groups=4, size=25):
    """Sparsely firing 0/1 units, all coupled, and their exact rates.

    A weight depends only on the two units' groups, so Z is a sum over how many fire in each. Each group
    excites the others and holds itself back, so a bounding chain never rules out that all fire.
    """
    rng, group = np.random.default_rng(3), np.repeat(np.arange(groups), size)
    between = rng.normal(0.14, 0.05, (groups, groups))
    between = (between + between.T) / 2 - np.diag(np.diag(between) + 0.6)
    bias = np.linspace(-3.2, -2.2, groups)
    counts = np.indices((size + 1,) * groups).reshape(groups, -1).T
    pairs = (((counts @ between) * counts).sum(axis=1) - counts @ np.diag(between)) / 2
    chances = softmax(pairs + counts @ bias - (gammaln(counts + 1) + gammaln(size - counts + 1)).sum(axis=1))
    weights = between[group][:, group] * (1 - np.eye(len(group)))
    return fs.Ising.from_binary(weights, bias[group]), (chances @ counts / size)[group]


_FIELD = np.random.default_rng(5).normal(0, 0.6, (4, 3))
_MIXED = [0.9, -0.7, 0.5, -1.1, 0.8, 0.6]

POTTS = {
    "potts in a field": potts_in_field(*SMALL["K4"], 3, 0.7, _FIELD),
    "potts antiferromagnet": potts_in_field(*SMALL["K4"], 3, -0.9),
    "potts with mixed fixed colours": potts_in_field(*SMALL["K5"], 4, 0.6, fixed={0: 1, 3: 2}),
    "potts with both signs and one fixed": potts_in_field(*SMALL["K4"], 3, _MIXED, fixed={1: 2}),
    "two-colour potts with everything": potts_in_field(*SMALL["K4"], 2, _MIXED, _FIELD[:, :2], {2: 1}),
    "potts with loops and parallels": potts_in_field(
        *SMALL["loops and parallels"], 3, [0.3, -0.9, 0.2, 0.4, 1.1, -0.6, -0.7], [0.4, 0, -0.3]
    ),
}
