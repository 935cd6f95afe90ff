"""Graphs that store no edges, against enumeration and against the complete graph's closed form."""

import numpy as np

import ferrospin as fs
from support.all_pairs import up_chances
from support.enumeration import ising_chances, spin_codes
from support.fit import FALSE_ALARM
from verification.checks import Row, interval, mean, require, scaled, seed_of
from verification.drawing import fit_row

# Vertices, n times the coupling, the field, and samples.
_DRAWN = [(100, 1, 0, 20_000), (1000, 1, 0, 2000), (1000, 1.5, -0.001, 1000), (100_000, 1, 0, 60)]
_ESTIMATED = [(1000, 1, 0, 1000), (1000, 1.5, -0.001, 400), (100_000, 1, 0, 30)]


def unstored(effort):
    ring = fs.long_range(6, 0.5)
    model = fs.Ising(ring, coupling=0.25, field=-0.1, fixed={0: -1})
    chances = ising_chances(6, ring.edges, 0.25 * ring.weights, -0.1, {0: -1})
    subject, size = "ring of 6, sigma = 0.5, a field and a fixed spin", scaled(10**6, effort)
    yield fit_row(f"{subject}: spins", "enumeration", chances, [spin_codes(_drawn(subject, model, size))])
    states = fs.Chain(model, seed_of(subject)).run(size // 4, thin=20).spins
    yield fit_row(f"{subject}: `Chain`", "enumeration", chances, [spin_codes(states)])

    for n, strength, field, size in _DRAWN:
        subject, model, chances, m = _curie_weiss(n, strength, field)
        up = (_drawn(subject, model, size := scaled(size, effort, 4)) > 0).sum(axis=1)
        if size >= 1000:
            yield fit_row(f"{subject}: spins up", "closed form", chances, [up])
        # The rank of |m| in its own distribution is nearly uniform, so even a few have a normal mean.
        order = np.argsort(np.abs(m))
        rank = np.empty(n + 1)
        rank[order] = np.cumsum(chances[order])
        yield Row(
            f"{subject}: rank of \\|m\\|", "closed form", f"{size:,}", mean(rank[up], rank @ chances, "")
        )

    for n, strength, field, size in _ESTIMATED:
        subject, model, chances, m = _curie_weiss(n, strength, field)
        found = fs.estimate(model, size := scaled(size, effort, 4), FALSE_ALARM, rng=seed_of(subject))
        truths = {
            "energy": -chances @ (strength * (m**2 - 1 / n) / 2 + field * m),
            "susceptibility": n * (chances @ m**2 - (chances @ m) ** 2),
        }
        for name, truth in truths.items():
            each = found[name]
            outcome = interval(each.value, each.low, each.high, each.stderr, truth, "")
            yield Row(f"{subject}: `estimate`, {name}", "closed form", f"{size:,}", outcome)


def _curie_weiss(n, strength, field):
    subject = f"complete({n:,}), K = {strength}/n" + f", field {field}" * bool(field)
    model = fs.Ising(fs.complete(n), coupling=strength / n, field=field)
    return subject, model, up_chances(n, strength / n, field), np.linspace(-1, 1, n + 1)


def _drawn(subject, model, size):
    samples = fs.sample(model, size, rng=seed_of(subject))
    require(samples.engine == "arrivals", f"{subject} was drawn by {samples.engine}")
    return samples.spins
