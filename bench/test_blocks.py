"""Blocks on the models that stall single spins. The release drew those by the same single spins."""

import pytest
from harness.timing import timed, yardstick

import ferrospin as fs
from support.opposed import gaussian_fields, noisy_image

BATCH = 20


@pytest.mark.parametrize("fields", range(1, 9))
def test_gaussian_fields(beside, figures, quick, fields):
    """In samples by single spins. Each batch has a new model, so its pilot and its survey count."""
    if quick and fields > 2:
        pytest.skip("two draws of the fields show that it runs")
    side, size = (32, 3) if quick else (64, BATCH)
    slow = fs.Sampler(gaussian_fields(side, 1.0, 0.8, fields), 1, engine="single-spin")
    slow.draw(1)  # it learns how far back to start

    def run(seed):
        figures["engine"] = fs.sample(gaussian_fields(side, 1.0, 0.8, fields), size, rng=seed).engine

    beside(run, lambda: timed(slow.draw, 2)[0] / 2, 1 if quick else 2, size)


def test_noisy_image(beside, figures, quick):
    """In sweeps of the yardstick, since single spins give no sample."""
    side, size = (64, 3) if quick else (128, BATCH)

    def run(seed):
        figures["engine"] = fs.sample(noisy_image(side, 0.2, 1.0), size, rng=seed).engine

    beside(run, yardstick(fs.lattice((side, side), periodic=False).edges, 1.0), 2, size)
