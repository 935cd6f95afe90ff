"""Wolff and Chayes-Machta chains in ``estimate``, and the observables that have names."""

import math
from functools import partial

import numpy as np

import ferrospin as fs
from ferrospin._engines.chains.moves import most_efficient
from support import torus
from support.averages import RARE, banded
from support.observables import joint_chances, of_bonds, of_random_cluster, of_spins, on_graph
from support.spin_models import ising
from support.torus import CRITICAL
from verification.checks import Row, normal, require, scaled, seed_of
from verification.estimates import coverage_row, misses
from verification.tori import RATIO_AT_8, SQUARE_AT_8

# Limits on square tori at the critical point. Ising: xi / L. Percolation: wrapping, and clusters per vertex
# with the excess of a torus.
_LENGTH, _WRAPPING, _CLUSTERS, _EXCESS = 0.9050488, 0.521058290, (3 * math.sqrt(3) - 5) / 2, 0.883576


def observables(effort):
    yield from _values(effort)
    yield from _coverage(scaled(400, effort))


def _torus(side):
    truths = {"energy": torus.energy(side, CRITICAL), "specific_heat": torus.specific_heat(side, CRITICAL)}
    if side == 8:
        truths |= {"susceptibility": SQUARE_AT_8 * CRITICAL, "binder": 1 - RATIO_AT_8 / 3}
    return fs.Ising(fs.lattice((side, side)), temperature=1 / CRITICAL), truths


def _values(effort):
    square = fs.lattice((64, 64))
    percolation = {"wrapping": np.full(2, _WRAPPING), "cluster_count": _CLUSTERS + _EXCESS / square.n}
    for name, source, (model, truths), size, update in (
        ("critical 8x8 torus", "exact values", _torus(8), 10_000, "wolff"),
        ("critical 64x64 torus", "Kaufman", _torus(64), 256, "wolff"),
        (
            "critical 64x64 torus",
            "its limit",
            (_torus(64)[0], {"correlation_length": 64 * _LENGTH}),
            256,
            "wolff",
        ),
        ("64x64 percolation", "their limits", (fs.RandomCluster(square, 0.5, 1), percolation), 256, "auto"),
    ):
        subject, size = (
            f"estimate, {', '.join(truths)}: {name}, update {update}",
            max(scaled(size, effort), 256),
        )
        found = fs.estimate(
            model, size, observables=truths.keys(), sweeps=128, update=update, rng=seed_of(subject)
        )
        ratios = np.hstack([found[each].value / truth for each, truth in truths.items()])
        stderrs = np.hstack([found[each].stderr / abs(truth) for each, truth in truths.items()])
        yield Row(subject, source, f"{size:,} chains", normal(ratios, stderrs, 1, "relative", freedom=255))


def _coverage(runs):
    rungs = {
        (v, v + step): 0.9
        for v in range(80)
        for step in (1, 2)
        if v + step < 80 and (step == 2 or v % 2 == 0)
    }
    for name, (model, truths, *_) in {
        "critical 8x8 torus": _torus(8),
        "cold ladder": banded(80, rungs),
    }.items():
        require(most_efficient(model).name == "wolff", f"the {name} does not get Wolff's update")
        yield coverage_row(
            f"estimate, 30 Wolff chains: {name}", runs, partial(_misses, model, truths, "auto")
        )
    for name in "one strong bond", "4x4 torus in a field", "Potts, held by one bond":
        model, truths, _ = RARE[name]()
        yield coverage_row(
            f"estimate, 30 Wolff chains: {name}", runs, partial(_misses, model, truths, "wolff")
        )

    small, periods = fs.lattice((2, 3)), [(2, 0), (0, 3)]
    cases = {
        "2x3 torus, q = 1.5": (model := fs.RandomCluster(small, 0.4, 1.5), of_random_cluster(model, periods))
    }
    for name, coupling in ("hot", 0.03), ("cold", 1.0):
        case = on_graph(ising(6, small.edges, coupling), small)
        truths = of_spins(case, periods) | of_bonds(small, joint_chances(case).sum(axis=0))
        cases[f"{name} 2x3 torus"] = case.model, truths
    for name, (model, truths) in cases.items():
        yield coverage_row(
            f"named observables, 30 chains: {name}", runs, partial(_misses, model, truths, "auto")
        )
    t = math.tanh(0.3)
    ring = fs.Ising(fs.lattice(64), coupling=0.3), {"correlation_length": math.sqrt(t) / (1 - t)}
    yield coverage_row(
        "a correlation length in its noise: hot ring", runs, partial(_misses, *ring, "heat-bath")
    )


def _misses(model, truths, update, rng):
    found = fs.estimate(model, 30, observables=truths.keys(), update=update, rng=rng)
    # What cannot vary has an interval of no width, and a truth that was summed with rounding.
    return np.hstack(
        [
            np.ravel(misses(found[name], truth) & (abs(found[name].value - truth) > 1e-12))
            for name, truth in truths.items()
        ]
    )
