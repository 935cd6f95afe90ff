"""Rejection, against enumeration and against Kaufman's form with one antiperiodic seam."""

import math

import ferrospin as fs
from support import torus
from support.enumeration import ising_chances, spin_codes
from support.graphs import complete
from support.seams import antiperiodic
from verification.checks import Row, interval, mean, scaled, seed_of
from verification.drawing import measured, sampled_row

# Side, coupling, the energy for each vertex, and samples.
_SEAMS = [(16, 0.5, -1.541379671, 5000), (64, torus.CRITICAL, -1.388135468, 5000)]


def rejection(effort):
    edges, field = complete(5), [0.3, -0.2, 0, 0.1, 0]
    coupling = [0.5, -0.3, 0.2, 0.4, 0.3, -0.1, 0.6, 0.2, -0.4, 0.3]
    model, chances = fs.Ising(edges, coupling=coupling, field=field), ising_chances(5, edges, coupling, field)
    subject, size = "K5 with both signs and opposed fields: spins", scaled(10**6, effort)
    yield sampled_row(subject, "enumeration", chances, model, size, _codes, engine="rejection")
    for side, coupling, truth, size in _SEAMS:
        subject, size = f"antiperiodic {side}x{side}, K = {coupling:.3g}: energy", scaled(size, effort)
        energy = measured(subject, antiperiodic(side, coupling), size, lambda samples: samples.energy)
        yield Row(subject, "Kaufman", f"{size:,}", mean(energy / side**2, truth, "a vertex"))
    # The chances of acceptance, which are the ratios to the periodic Z, are known to three digits.
    for (side, coupling, *_), chance in zip(_SEAMS, (0.0219, 0.373), strict=True):
        subject = f"antiperiodic {side}x{side}, K = {coupling:.3g}: log Z"
        found = fs.log_partition(
            antiperiodic(side, coupling), 0.3 if effort == 1 else 2, rng=seed_of(subject)
        )
        truth = torus.log_partition(side, coupling) + math.log(chance)
        yield Row(
            subject, "Kaufman", "1", interval(found.value, found.low, found.high, found.stderr, truth, "")
        )


def _codes(samples):
    return spin_codes(samples.spins)
