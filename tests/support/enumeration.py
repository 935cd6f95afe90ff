"""Exact distributions of small models, straight from their definitions."""

import itertools

import numpy as np
from scipy.special import softmax


def all_states(count, values=(1, -1)):
    """Every row of ``count`` values, in the order of ``codes``."""
    return np.array(list(itertools.product(values, repeat=count)), int).reshape(len(values) ** count, count)


def codes(rows, base=2):
    """The number of each row of digits, first column most significant."""
    rows = np.asarray(rows, np.int64)
    return rows @ base ** np.arange(rows.shape[1] - 1, -1, -1)


def spin_codes(spins):
    return codes(np.asarray(spins) < 0)


def ising_log_weights(n, edges, coupling, field=0.0, fixed=None):
    """log exp(sum K s_u s_v + sum h s_v) for each of ``all_states(n)``; ``fixed`` maps numbers to spins."""
    spins, (u, v) = all_states(n), np.reshape(edges, (-1, 2)).astype(int).T
    weights = (spins[:, u] * spins[:, v] * coupling).sum(axis=1) + (spins * field).sum(axis=1)
    for vertex, spin in (fixed or {}).items():
        weights = np.where(spins[:, vertex] == spin, weights, -np.inf)
    return weights


def ising_chances(n, edges, coupling, field=0.0, fixed=None):
    return softmax(ising_log_weights(n, edges, coupling, field, fixed))


def potts_log_weights(n, edges, q, coupling, fixed=None, field=0.0):
    """For each of ``all_states(n, range(q))``. ``field`` has shape (q,) or (n, q)."""
    colours, (u, v) = all_states(n, range(q)), np.reshape(edges, (-1, 2)).astype(int).T
    weights = ((colours[:, u] == colours[:, v]) * coupling).sum(axis=1).astype(float)
    weights += np.broadcast_to(field, (n, q))[np.arange(n), colours].sum(axis=1)
    for vertex, colour in (fixed or {}).items():
        weights = np.where(colours[:, vertex] == colour, weights, -np.inf)
    return weights


def clusters(n, edges):
    """The smallest vertex of each vertex's cluster."""
    label = list(range(n))
    for u, v in edges:
        keep, drop = sorted((label[u], label[v]))
        label = [keep if x == drop else x for x in label]
    return label


def random_cluster_weights(n, edges, p, q):
    """prod p^open (1 - p)^closed * q^clusters for each of ``all_states(m, (0, 1))``."""
    edges = np.reshape(edges, (-1, 2)).astype(int)
    bonds = all_states(len(edges), (0, 1)).astype(bool)
    counts = np.array([len(set(clusters(n, edges[row].tolist()))) for row in bonds])
    return np.where(bonds, p, 1 - np.asarray(p)).prod(axis=1) * float(q) ** counts


def random_cluster_chances(n, edges, p, q):
    weights = random_cluster_weights(n, edges, p, q)
    return weights / weights.sum()
