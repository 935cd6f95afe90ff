"""Running elimination by hand, and an independent sum over open grids."""

import numpy as np
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._exact.plan import plan_elimination
from ferrospin._models.model import problem_of
from ferrospin._reduce.reduction import Reduction
from support.kernels import drawn


def planned(model):
    return plan_elimination(Reduction(problem_of(model)), Options())


def eliminated(model, size, **options):
    return drawn(planned(model).make_kernel(), model, size, bonds=False, **options).spins


def shuffled(graph, seed=1):
    """The same edges in the same order, between renumbered vertices."""
    return fs.Graph(np.random.default_rng(seed).permutation(graph.n)[graph.edges], graph.n)


def signs(graph, seed=1):
    return np.random.default_rng(seed).choice([-1.0, 1.0], graph.m)


def grid_log_partition(rows, columns, coupling, field=0.0):
    """Of an Ising model on ``fs.lattice((rows, columns), periodic=False)`` at T = 1, by a transfer matrix."""
    graph = fs.lattice((rows, columns), periodic=False)
    bond = dict(
        zip(map(tuple, np.sort(graph.edges).tolist()), np.broadcast_to(coupling, graph.m), strict=True)
    )
    field, logs = np.broadcast_to(field, graph.n), np.zeros((2,) * columns)
    spins = np.ix_(*[np.array([1.0, -1.0])] * columns)
    for v in range(graph.n):
        column = v % columns
        if v >= columns:
            pull = bond[v - columns, v] * spins[column]
            up, down = np.split(logs, 2, column)
            logs = np.logaddexp(up + pull, down - pull)
        logs = logs + spins[column] * (field[v] + (bond[v - 1, v] * spins[column - 1] if column else 0))
    return logsumexp(logs)
