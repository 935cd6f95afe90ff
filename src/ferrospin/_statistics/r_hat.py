"""Whether runs from dispersed starts have come to agree."""

import math

import numpy as np

from ferrospin._statistics.intervals import Floats

RUNS, BATCHES = 32, 4
#: Above this, the runs have not mixed.
MOST_R_HAT = 1.01
# Fisher's ratios for 31 and for 3 degrees of freedom against 93, each passed about once in ten million times.
_RUNS_BY_CHANCE, _BATCHES_BY_CHANCE = 4.0, 15.0


def r_hat(readings: Floats) -> tuple[float, Floats]:
    """The largest R-hat of some quantities, and how finely each was measured.

    ``readings`` has the axes run, batch, draw and quantity. As for Gelman and Rubin (1992), R-hat squared is
    1 + B / W, where W is the variance within a run and B that between runs, or between the batches of all
    runs if they drift together. Here B counts only what is beyond chance, which is judged from the batches.
    So it takes neither a long autocorrelation time nor a maximum over many quantities for a failure to mix.

    The second result has two rows: the variance of a run's mean that is due to chance, and W.
    """
    draws = BATCHES * readings.shape[2]
    readings = readings - readings[0, 0, 0]
    batches = readings.mean(axis=2, dtype=np.float64)
    runs, times, mean = batches.mean(axis=1), batches.mean(axis=0), batches.mean(axis=(0, 1))
    residual = ((batches - runs[:, None] - times + mean) ** 2).sum(axis=(0, 1)) / (RUNS - 1) / (BATCHES - 1)
    apart = np.maximum(runs.var(axis=0, ddof=1) - _RUNS_BY_CHANCE * residual / BATCHES, 0)
    drift = np.maximum(times.var(axis=0, ddof=1) - _BATCHES_BY_CHANCE * residual / RUNS, 0)
    within = np.maximum((readings**2).mean(axis=(1, 2), dtype=np.float64) - runs**2, 0).mean(axis=0)
    # Quantities come in units of about 1, and one that never moved might have with one more draw.
    ratio = (apart + drift) / (within + 1 / (RUNS * draws))
    return math.sqrt(1 + ratio.max(initial=0)), np.array([residual / BATCHES, within])
