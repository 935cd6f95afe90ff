"""The named observables of small models, straight from their definitions."""

import functools
import math

import numpy as np

from support.enumeration import all_states, clusters, random_cluster_chances


def on_graph(case, graph):
    """An enumerated case, as the same model of a lattice that has the same edges."""
    model, labels = case.model, graph.labels
    settings = {name: getattr(model, name) for name in ("coupling", "field", "temperature")}
    fixed = {labels[vertex]: value for vertex, value in model.fixed.items()}
    return case._replace(model=type(model)(graph, *([case.q] if case.q else []), fixed=fixed, **settings))


def joint_chances(case):
    """A row for each state and a column for each of ``all_states(m, (0, 1))``: Edwards and Sokal's law."""
    model, (u, v) = case.model, case.model.graph.edges.T
    rate = np.broadcast_to(model.coupling, len(u)) * (1 if case.q else 2) / case.temperature
    opens = -np.expm1(-abs(rate)) * ((case.states[:, u] == case.states[:, v]) == (rate > 0))
    return functools.reduce(
        lambda so_far, p: (so_far[:, :, None] * np.column_stack([1 - p, p])[:, None]).reshape(len(p), -1),
        opens.T,
        case.chances[:, None],
    )


@functools.cache
def _bond_readings(graph):
    n, bonds = graph.n, all_states(graph.m, (0, 1)).astype(bool)
    labels = np.array([clusters(n, graph.edges[row].tolist()) for row in bonds])
    sizes = (labels[:, :, None] == np.arange(n)).sum(axis=1)
    return labels, {
        "bond_density": bonds.mean(axis=1),
        "cluster_count": (sizes > 0).mean(axis=1),
        "largest_cluster": sizes.max(axis=1) / n,
        "cluster_sizes": (sizes[:, :, None] == np.arange(n + 1)).mean(axis=1) * (np.arange(n + 1) > 0),
        "wrapping": np.array([_wraps(graph, row) for row in bonds]),
    }


def _wraps(graph, row):
    """A cluster goes round an axis unless each vertex can be given a count of that axis's boundaries."""
    label, count = np.arange(graph.n), np.zeros((graph.n, graph.windings.shape[1]), int)
    found = count[0] != 0
    for (u, v), winding in zip(graph.edges[row].tolist(), graph.windings[row], strict=True):
        gap = count[u] + winding - count[v]
        if label[u] == label[v]:
            found |= gap != 0
        else:
            moved = label == label[v]
            count[moved], label[moved] = count[moved] + gap, label[u]
    return found


def of_bonds(graph, chances):
    return {name: chances @ each for name, each in _bond_readings(graph)[1].items()}


def of_spins(case, periods, signs=1):
    """``periods`` has the true step round each axis of the torus, and ``signs`` is a ground state."""
    states, q = case.states * signs, case.q or 2
    pairs = (q * np.tensordot(case.chances, states[:, :, None] == states[:, None], 1) - 1) / (q - 1)
    means = 0 if case.symmetric or case.q else case.chances @ states
    return of_pairs(case.model.graph, pairs, means * np.ones(len(pairs)), periods)


def of_random_cluster(model, periods):
    graph = model.graph
    chances, labels = random_cluster_chances(graph.n, graph.edges, model.p, model.q), _bond_readings(graph)[0]
    pairs = np.tensordot(chances, labels[:, :, None] == labels[:, None], 1)
    return of_bonds(graph, chances) | of_pairs(graph, pairs, np.zeros(graph.n), periods)


def of_pairs(graph, pairs, means, periods):
    """From the correlation of every pair, and each spin's mean."""
    axes, apart = len(periods), graph.positions[:, None] - graph.positions
    sides, unit = graph.shape[:axes], 2 * math.pi * np.linalg.inv(periods).T

    def factor(wave, matrix):
        return (matrix * np.cos(apart @ wave)).sum() / graph.n

    turns = np.stack(np.meshgrid(*(np.fft.fftfreq(side) * side for side in sides), indexing="ij"), -1)
    sites = np.column_stack(np.unravel_index(np.array(graph.labels), graph.shape))
    sums, counts = np.zeros((2, *graph.shape, *graph.shape[axes:]))
    for u, v in np.ndindex(pairs.shape):
        step = (*((sites[v] - sites[u])[:axes] % sides), *sites[u, axes:], *sites[v, axes:])
        sums[step], counts[step] = sums[step] + pairs[u, v], counts[step] + 1
    connected, waves = pairs - np.outer(means, means), unit[np.greater(sides, 1)]
    whole, first = factor(0 * unit[0], connected), np.array([factor(wave, connected) for wave in waves])
    squares = 4 * np.sin(np.minimum(np.linalg.norm(waves, axis=1), math.pi) / 2) ** 2
    return {
        "correlation_length": math.sqrt(max((whole - first).sum() / (squares @ first), 0)),
        "correlation_function": sums / np.where(counts, counts, np.nan),
        "structure_factor": np.apply_along_axis(factor, -1, turns @ unit, pairs),
    }


def missed(results, truths):
    """The names of those whose interval misses in some entry. A truth of NaN needs a value of NaN."""

    def covers(found, truth):
        inside = (found.low - 1e-12 <= truth) & (truth <= found.high + 1e-12)
        return np.where(np.isnan(truth), np.isnan(found.value), inside).all()

    assert all(np.shape(results[name].value) == np.shape(truth) for name, truth in truths.items())
    return [name for name, truth in truths.items() if not covers(results[name], truth)]
