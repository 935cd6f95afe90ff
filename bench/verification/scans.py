"""``temperature_scan``, its slopes and peaks, and ``crossing``."""

import numpy as np

import ferrospin as fs
from support import torus
from support.fit import FALSE_ALARM
from support.scans import CRITICAL, scan_misses, torus_model
from verification.checks import Outcome, Row, normal, scaled, seed_of

_FREEDOM = 31  # of a scan's jackknife
_LEAST, _MOST = 0.92, 0.98


def scans(effort):
    yield from _coverage(scaled(400, effort, 10))
    for side, runs in (16, [1.9, 2.15, 2.4, 2.7]), (64, [2.2, 2.25, 2.3, 2.35]):
        yield _kaufman_row(side, np.array(runs), scaled(2**17 // side**2, effort, 32))
    for kind in CRITICAL:
        yield _crossing_row(kind, scaled(64, effort, 32))


def _coverage(repeats):
    rng = np.random.default_rng(seed_of("scans"))
    found = [scan_misses(rng) for _ in range(repeats)]
    kinds = {kind: np.array([each[kind] for each in found]) for kind in found[0]}
    covered = 1 - np.hstack(list(kinds.values())).mean()
    parts = ", ".join(f"{kind} {1 - missed.mean():.1%}" for kind, missed in kinds.items())
    # At 400 repeats either bound is over five standard errors from a true 95%.
    outcome = Outcome(
        _LEAST <= covered <= _MOST or repeats < 400, f"{covered:.1%} cover: {parts}", FALSE_ALARM
    )
    yield Row("95% intervals of scans, 40 chains: 4x4 and 8x8 tori", "92% to 98%", f"{repeats} runs", outcome)


def _kaufman_row(side, runs, size):
    subject, between = (
        f"scan, energy and specific heat between the runs: {side}x{side} torus",
        np.diff(runs) / 2,
    )
    between += runs[:-1]
    found = fs.temperature_scan(torus_model(side), runs, size, rng=seed_of(subject)).at(between)
    truths = {
        name: [getattr(torus, name)(side, 1 / t) for t in between] for name in ("energy", "specific_heat")
    }
    ratios = np.array([found[name].value / truth for name, truth in truths.items()])
    stderrs = np.array([found[name].stderr / np.abs(truth) for name, truth in truths.items()])
    return Row(subject, "Kaufman", f"{size:,} chains a run", normal(ratios, stderrs, 1, "relative", _FREEDOM))


def _crossing_row(kind, size):
    """On lattices this large, the crossing lies well within its noise of the critical point."""
    subject, sides = (
        f"crossing, three observables: {kind} lattice",
        (12, 24) if kind == "kagome" else (24, 48),
    )
    names, runs = ["binder", "correlation_length", "wrapping"], CRITICAL[kind] * np.array([0.985, 1.02])
    small, large = (
        fs.temperature_scan(
            torus_model(side, kind), runs, size, sweeps=128, observables=names, rng=seed_of(kind)
        )
        for side in sides
    )
    found = [fs.crossing(small, large, name) for name in names]
    ratios, stderrs = np.transpose([(each.value, each.stderr) for each in found]) / CRITICAL[kind]
    outcome = normal(ratios, stderrs, 1, "relative", _FREEDOM)
    return Row(subject, "exact critical point", f"sides {sides[0]} and {sides[1]}", outcome)
