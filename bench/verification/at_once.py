"""The code that updates a block of edges at once, which only graphs of 3,000 edges or more reach.

Disjoint copies of a small graph are one large graph, in which each copy is an independent sample.
"""

from functools import partial
from unittest import mock

import numpy as np

import ferrospin as fs
from ferrospin._engines.kernels import HAS_VECTORS
from ferrospin._reduce import low_degree
from ferrospin._sampling import choose
from support.enumeration import codes, random_cluster_chances
from support.graphs import SMALL
from support.kernels import without_vectors
from support.torus import CRITICAL
from verification.checks import Outcome, Row, require, scaled, seed_of
from verification.drawing import sampled_row
from verification.enumerated import SMALL_TORUS, UNEQUAL

_COPIES = 2000


def at_once(effort):
    require(HAS_VECTORS, "this processor has no AVX2, so this section would only test the scalar code again")
    size = scaled(5000, effort)
    yield complete_copies_row(size)
    yield _bonds_row("2,000 copies of a 2x3 grid: bonds, unequal p, q = 1.5", "2x3 grid", UNEQUAL, 1.5, size)
    yield _bonds_row("2,000 copies of the 2x2 torus: bonds, q = 4.5", "2x2 torus", 0.5, 4.5, size)
    yield _spins_row("2,000 copies of the critical 4x4 torus: spins", size // 2)
    for shape, coupling, count in (
        ((64, 64), CRITICAL, 500),
        ((512, 512), CRITICAL, 2),
        ((32,) * 3, 0.22, 10),
    ):
        yield _same_bits_row(shape, coupling, scaled(count, effort, 1))


def complete_copies_row(size):
    return _bonds_row("2,000 copies of K5: bonds", "K5", 0.45, 2, size)


def _bonds_row(subject, name, p, q, size):
    n, edges = SMALL[name]
    model = fs.RandomCluster(_copies(n, edges), np.tile(p, _COPIES) if np.ndim(p) else p, q)
    chances = random_cluster_chances(n, edges, p, q)
    with mock.patch.object(low_degree, "EDGES_TRIED", ()):  # or the copies would be summed out
        return sampled_row(
            subject, "enumeration", chances, model, size, lambda s: codes(s.bonds.reshape(-1, len(edges)))
        )


def _spins_row(subject, size):
    case, graph = SMALL_TORUS, SMALL_TORUS.model.graph
    model = fs.Ising(_copies(graph.n, graph.edges), coupling=CRITICAL)
    return sampled_row(
        subject, "enumeration", case.chances, model, size, lambda s: case.codes(s.spins.reshape(-1, graph.n))
    )


def _copies(n, edges):
    return fs.Graph((n * np.arange(_COPIES)[:, None, None] + edges).reshape(-1, 2))


def _same_bits_row(shape, coupling, size):
    subject = f"{'x'.join(map(str, shape))} torus, K = {coupling:.3g}: every bond"
    model = fs.Ising(fs.lattice(shape), coupling=coupling)
    draw = partial(fs.sample, model, size, rng=seed_of(subject), bonds=True)
    first = draw().bonds
    with mock.patch.object(choose, "ENGINES", without_vectors()):
        second = draw().bonds
    differing = np.count_nonzero(first != second)
    outcome = Outcome(not differing, f"{differing} differ", 0, 1, "bond")
    return Row(subject, "the scalar code", f"{size:,}", outcome)
