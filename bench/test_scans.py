"""A curve of 50 temperatures from one scan, against 50 calls of `estimate` that are each as precise.

The calls have chains as long as the scan's, and their own better estimators. The cost of one is its time,
scaled by its variance over the scan's at that temperature. Every fifth is run, and stands for five.
"""

import numpy as np
import pytest
from harness.timing import timed

import ferrospin as fs

#: The shape, and the ends of the curve.
CASES = {"32x32": ((32, 32), 2.1, 2.5), "16x16x16": ((16, 16, 16), 4.35, 4.7)}
RUNS, POINTS, EVERY, SWEEPS = 6, 50, 5, 256


@pytest.mark.parametrize("name", CASES)
def test_curve(record, quick, name):
    (shape, low, high), size = CASES[name], 8 if quick else 32
    model, points = fs.Ising(fs.lattice(shape), coupling=1), np.linspace(low, high, POINTS)

    def curve():
        return dict(fs.temperature_scan(model, np.linspace(low, high, RUNS), size, rng=1).at(points))

    def measure():
        seconds, scanned = timed(curve)
        separate = dict.fromkeys(scanned, 0.0)
        for k in range(EVERY // 2, POINTS, EVERY):
            spent, found = timed(
                fs.estimate, model.replace(temperature=points[k]), size, sweeps=SWEEPS, rng=k
            )
            for each in scanned:
                separate[each] += EVERY * spent * (found[each].stderr / scanned[each].stderr[k]) ** 2
        ratios = {each: seconds / cost for each, cost in separate.items()}
        return {"seconds": seconds, "ratio": max(ratios.values()), **ratios}

    record(measure)
