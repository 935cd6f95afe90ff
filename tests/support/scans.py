"""True curves of small tori, and how often a scan's intervals miss them."""

import functools
import math

import numpy as np
from scipy import optimize, special

import ferrospin as fs
from support.enumeration import all_states

#: The exact critical temperatures, at a coupling of 1.
CRITICAL = {
    "square": 2 / math.log(1 + math.sqrt(2)),
    "triangular": 4 / math.log(3),
    "honeycomb": 2 / math.log(2 + math.sqrt(3)),
    "kagome": 4 / math.log(3 + 2 * math.sqrt(3)),
}
RUNS, BETWEEN = (1.5, 2.2, 3.4), (1.4, 1.85, 2.2, 2.7, 3.8)


def torus_model(side, kind="square"):
    return fs.Ising(fs.lattice((side, side), kind=kind), coupling=1)


@functools.cache
def _density(side):
    """The energies and magnetizations that there are, and the logarithm of their numbers of states."""
    spins, (u, v) = all_states(side**2), torus_model(side).graph.edges.T
    pairs = np.column_stack([-(spins[:, u] * spins[:, v]).sum(axis=1), abs(spins.mean(axis=1))])
    kinds, counts = np.unique(pairs, axis=0, return_counts=True)
    return *kinds.T, np.log(counts), len(u)


@functools.cache
def true_curves(side, temperature):
    energy, m, log_counts, edges = _density(side)
    mean, n = special.softmax(log_counts - energy / temperature).dot, side**2
    return {
        "energy": mean(energy) / n,
        "abs_magnetization": mean(m),
        "specific_heat": (mean(energy**2) - mean(energy) ** 2) / n / temperature**2,
        "susceptibility": n * mean(m**2) / temperature,
        "abs_susceptibility": n * (mean(m**2) - mean(m) ** 2) / temperature,
        "binder": 1 - mean(m**4) / 3 / mean(m**2) ** 2,
        "bond_density": -math.expm1(-2 / temperature) * (1 - mean(energy) / edges) / 2,
    }


def true_slope(side, name, temperature):
    return (true_curves(side, temperature + 1e-5)[name] - true_curves(side, temperature - 1e-5)[name]) / 2e-5


@functools.cache
def true_peak(side, name):
    temperature = optimize.brentq(lambda t: true_slope(side, name, t), 1.5, 4)
    return temperature, true_curves(side, temperature)[name]


def true_binder(side, temperature):
    """By a transfer matrix from row to row, kept as a power series in the field. ``side`` is a power of 2."""
    rows = all_states(side)
    step = np.exp((rows @ rows.T + (rows * np.roll(rows, 1, 1)).sum(axis=1) - 2 * side) / temperature)
    series = [step * rows.sum(axis=1) ** k / math.factorial(k) for k in range(5)]
    for _ in range(side.bit_length() - 2):
        series = [sum(series[j] @ series[k - j] for j in range(k + 1)) for k in range(5)]
    z, second, fourth = (sum((series[j] * series[k - j].T).sum() for j in range(k + 1)) for k in (0, 2, 4))
    return 1 - 24 * fourth * z / 3 / (2 * second) ** 2


@functools.cache
def true_crossing(small, large):
    return optimize.brentq(lambda t: true_binder(small, t) - true_binder(large, t), 2.2, 2.3, xtol=1e-6)


def misses(found, truth):
    return np.ravel((truth < found.low) | (found.high < truth))


def scan_misses(rng, size=40, sweeps=64):
    """Which 95% intervals of each kind missed, in one repeat on the 4x4 torus (and 8x8, for a crossing)."""
    scan, large = (
        fs.temperature_scan(torus_model(side), RUNS, size, sweeps=sweeps, observables=names, rng=rng)
        for side, names in ((4, ["bond_density"]), (8, []))
    )
    at, heights = scan.at(BETWEEN), ("specific_heat", "abs_susceptibility")
    found = {
        "curves": [misses(at[name], [true_curves(4, t)[name] for t in BETWEEN]) for name in scan],
        "slopes": [
            misses(scan.slope(name, BETWEEN), [true_slope(4, name, t) for t in BETWEEN]) for name in scan
        ],
        "peaks": [
            misses(*pair)
            for name in heights
            for pair in zip(scan.peak(name), true_peak(4, name), strict=True)
        ],
        "crossings": [misses(fs.crossing(scan, large), true_crossing(4, 8))],
    }
    return {kind: np.concatenate(each) for kind, each in found.items()}
