"""Blocks, and single Potts spins, against enumeration and transfer matrices."""

import numpy as np

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._engines.spins.plans import plan_blocks
from ferrospin._reduce.standard import standard_form
from support.kernels import drawn
from support.opposed import strip_chances
from support.spin_models import GENERAL_POTTS, ising
from verification.checks import Row, mean, require, scaled, seed_of
from verification.drawing import fit_row, measured
from verification.enumerated import MILLION, spins_row

_FIELDS = np.random.default_rng(0).normal(0, 1, (40, 14))


def blocks(effort):
    size = scaled(MILLION, effort)
    case = ising(16, fs.lattice((4, 4)).edges, 0.5, _FIELDS[:4, :4].ravel())
    yield spins_row("blocks: 4x4 torus, random fields", case, size, engine="blocks")
    yield _small_blocks_row("blocks of at most 6 spins: 4x4 torus, random fields", case, size)
    ladder, ends = fs.lattice((6, 2), periodic=False).edges, {0: 1, 1: 1, 10: -1, 11: -1}
    cold = ising(12, ladder, 1e3, _FIELDS[0, :12], ends)
    yield spins_row("blocks: a wall in a ladder, K = 800", cold, size, engine="blocks")
    yield _strip_row("blocks: 40x14, Gaussian fields, K = 0.8, shuffled numbers", scaled(10_000, effort))
    for name, case in GENERAL_POTTS.items():
        yield spins_row(f"single-spin: {name}", case, 3 * size, engine="single-spin")


def _small_blocks_row(subject, case, size):
    """The usual blocks hold so small a model whole, and then the chains meet at once."""
    plan = plan_blocks(standard_form(case.model).reduction, Options(), covers=((4, 16), (6, 64)))
    spins = drawn(plan.make_kernel(), case.model, size, seed=(seed_of(subject), 0), bonds=False).spins
    return fit_row(subject, "enumeration", case.chances, map(case.codes, np.array_split(spins, 20)))


def _strip_row(subject, size):
    """The overlap with the fields, which falls as the coupling grows."""
    number = np.random.default_rng(1).permutation(_FIELDS.size)
    graph = fs.Graph(number[fs.lattice(_FIELDS.shape, periodic=False).edges], _FIELDS.size)
    field = _FIELDS.ravel()[np.argsort(number)]
    model = fs.Ising(graph, coupling=0.8, field=field)

    def overlap(samples):
        require(samples.work.max() > graph.n, "one block holds the whole strip")
        return samples.spins @ field / graph.n

    truth = np.mean((2 * strip_chances(_FIELDS, 0.8) - 1) * _FIELDS)
    outcome = mean(measured(subject, model, size, overlap, engine="blocks"), truth, "a vertex")
    return Row(subject, "transfer matrices", f"{size:,}", outcome)
