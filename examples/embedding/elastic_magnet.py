"""A magnet on an elastic lattice, simulated in Numba with an exact sample of the spins at each step.

A strain x costs STIFFNESS * x^2 / 2, and changes the coupling to COUPLING + PULL * x. Given the spins, the
strain is Gaussian. Given the strain, the spins are an Ising model. The loop draws each in turn.
"""

import numba
import numpy as np

import ferrospin as fs
from ferrospin import native

COUPLING, PULL, STIFFNESS = 0.35, 0.1, 50.0
NO_BUDGET = 2**63 - 1


@numba.njit
def check(status):
    if status < 0:
        raise ValueError("ferrospin gave the status " + str(status))


@numba.njit
def simulate(sampler, edges, n, steps, rng):
    """The strain after each step."""
    spins, coupling, strains = np.empty(n, np.int8), np.empty(1), np.empty(steps)
    strain = 0.0
    for step in range(steps):
        coupling[0] = COUPLING + PULL * strain
        check(native.sampler_set_couplings(sampler, coupling.ctypes, 1))
        check(native.sampler_draw(sampler, spins.ctypes, 0, NO_BUDGET))
        agreement = 0
        for e in range(len(edges)):
            agreement += spins[edges[e, 0]] * spins[edges[e, 1]]
        strain = strains[step] = rng.normal(PULL * agreement / STIFFNESS, STIFFNESS**-0.5)
    return strains


def exact_mean_strain(graph):
    """On so small a lattice Z is exact, and the strain's density is Z times the elastic factor."""
    strains = np.linspace(-1, 1.2, 23)
    logs = [fs.log_partition(fs.Ising(graph, coupling=COUPLING + PULL * x)).value for x in strains]
    return np.average(strains, weights=np.exp(logs - STIFFNESS * strains**2 / 2))


graph, steps = fs.lattice((6, 6)), 20_000
handle, coupling = np.zeros(1, np.uintp), np.array([COUPLING])
check(native.sampler_create(handle.ctypes, graph.n, graph.m, graph.edges.ctypes, coupling.ctypes, 1, 0, 0, 1))
try:
    strains = simulate(handle.item(), graph.edges, graph.n, steps, np.random.default_rng(2))
finally:
    native.sampler_free(handle.item())

means = strains.reshape(100, -1).mean(axis=1)  # of stretches long enough to be nearly independent
error, truth = means.std(ddof=1) / 10, exact_mean_strain(graph)
print(f"mean strain  {means.mean():.4f} +- {error:.4f}")
print(f"exact        {truth:.4f}")
assert abs(means.mean() - truth) < 5 * error
