"""Elimination: its samples against enumeration, and its widest sums against independent ones."""

import math

import numpy as np
from scipy.special import gammaln, logsumexp, softmax

import ferrospin as fs
from ferrospin._exact.marginals import exact_agreements
from ferrospin._models.model import problem_of
from support import torus
from support.elimination import eliminated, grid_log_partition, shuffled, signs
from support.graphs import complete
from support.spin_models import FRUSTRATED, GENERAL_POTTS
from verification.checks import Row, distribution, equal, mean, require, scaled, seed_of


def elimination(effort):
    size = scaled(4_000_000, effort)
    for name, case in (FRUSTRATED | GENERAL_POTTS).items():
        codes = case.codes(eliminated(case.model, size, seed=(seed_of(name), 0)))
        outcome = distribution(np.bincount(codes, minlength=len(case.chances)), case.chances)
        yield Row(f"elimination: {name}", "enumeration", f"{size:,}", outcome)
    yield from _complete(25 if effort == 1 else 20, scaled(200_000, effort))
    for shape in [(20, 20), (1000, 12), (30, 20)] if effort == 1 else [(100, 10)]:
        for strength in (1, 1000):
            yield from _glass(shape, strength, scaled(5000, effort, 500))
    found = fs.log_partition(fs.Ising(fs.lattice((10, 10)), coupling=torus.CRITICAL))
    require(found.exact, "the 10x10 torus was annealed")
    outcome = equal(found.value, torus.log_partition(10, torus.CRITICAL))
    yield Row("elimination: log Z of the critical 10x10 torus", "Kaufman", "", outcome)


def _complete(n, size):
    """An antiferromagnet in a field, whose weights depend on the count of spins that are up."""
    name, up = f"elimination: {n} spins, all opposed", np.arange(n + 1)
    model, total = fs.Ising(complete(n), coupling=-0.1, field=0.3), 2 * up - n
    pairs = (total**2 - n) / 2
    logs = gammaln(n + 1) - gammaln(up + 1) - gammaln(n - up + 1) - 0.1 * pairs + 0.3 * total
    counts = np.bincount((eliminated(model, size, seed=(seed_of(name), 0)) > 0).sum(axis=1), minlength=n + 1)
    yield Row(name, "closed form", f"{size:,}", distribution(counts, softmax(logs)))
    yield Row(f"{name}: log Z", "closed form", "", equal(fs.log_partition(model).value, logsumexp(logs)))
    agreements = exact_agreements(problem_of(model), model.graph.edges)
    truth = (1 + softmax(logs) @ pairs / math.comb(n, 2)) / 2
    yield Row(f"{name}: correlations", "closed form", "", equal(agreements, truth))


def _glass(shape, strength, size):
    name = f"elimination: shuffled {shape[0]}x{shape[1]} glass, K = {strength}"
    grid = fs.lattice(shape, periodic=False)
    coupling = strength * signs(grid)
    model = fs.Ising(shuffled(grid), coupling=coupling)
    outcome = equal(fs.log_partition(model).value, grid_log_partition(*shape, coupling))
    yield Row(f"{name}: log Z", "transfer matrix", "", outcome)
    if strength == 1:
        energy = -coupling @ (2 * exact_agreements(problem_of(model), model.graph.edges) - 1)
        energies = model.energy(eliminated(model, size, seed=(seed_of(name), 0)))
        yield Row(
            f"{name}: energy", "exact correlations", f"{size:,}", mean(energies / energy, 1, "relative")
        )
