"""Whether the 95% intervals of `fit` cover 92% to 98% of the true parameters, over simulated data sets."""

import math

import numpy as np
from scipy import stats

import ferrospin as fs
from support.fitting import Plain, all_pairs
from verification.checks import POWER, Outcome, Row, require, scaled, seed_of

_LOW, _HIGH = 0.92, 0.98


def fitting(effort):
    repeats = scaled(400, effort, 10)
    for name, graph, options, truth, draw in _small(7, None), _small(4, 3), _image(32):
        rng = np.random.default_rng(seed_of(name))
        sets = [draw(rng) for _ in range(repeats)]
        for method in "likelihood", "pseudolikelihood":
            fits = [fs.fit(data, graph, method=method, rng=rng, **options) for data in sets]
            require(all(found.converged for found in fits), "a fit did not converge")
            value, high = (np.array([_flat(found, column) for found in fits]) for column in ("value", "high"))
            outcome = _covered(np.abs(value - truth) / (high - value), 1 / math.sqrt(repeats / 400))
            yield Row(f"{fits[0].coupling.method}: {name}", "the parameters", f"{repeats} data sets", outcome)


def _small(n, q):
    """The rows are drawn from a table of all states."""
    plain = Plain(fs.Graph(all_pairs(n)), q=q)
    truth = 0.4 * np.sin(np.arange(plain.table.shape[1]) ** 2)
    name = f"500 rows of {n} variables with {q or 2} values"
    return name, plain.graph, plain.options, truth, lambda rng: plain.draw(truth, 500, rng)


def _image(side):
    model = fs.Ising(fs.lattice((side, side)), coupling=0.25, field=0.05)
    options = {"couplings": "shared", "fields": "shared"}
    return (
        f"one {side}x{side} image",
        model.graph,
        options,
        [0.25, 0.05],
        lambda rng: fs.sample(model, rng=rng),
    )


def _flat(found, column):
    fields = np.asarray(getattr(found.field, column))
    return np.append(getattr(found.coupling, column), fields[:, 1:] if fields.ndim == 2 else fields)


def _covered(errors, slack):
    """``errors`` are in half-widths of their intervals. The control has half the variance, as a
    pseudo-likelihood has without its sandwich."""
    shares, control = (errors <= 1).mean(axis=1), (errors <= 0.5**0.5).mean()
    sigma, margin = max(shares.std(ddof=1) / math.sqrt(len(shares)), 1e-3), slack * (_HIGH - _LOW) / 2
    passed = abs(shares.mean() - 0.95) <= margin and (slack > 1 or control < _LOW)
    found = f"{shares.mean():.1%} cover; {control:.1%} with half the variance"
    bias = margin + stats.norm.ppf(POWER) * sigma
    return Outcome(passed, found, 2 * stats.norm.sf(margin / sigma), bias, "more misses")
