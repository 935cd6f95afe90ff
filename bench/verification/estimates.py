"""``estimate``, ``marginals``, ``correlations`` and ``log_partition``."""

import math
from functools import partial
from unittest import mock

import numpy as np
from scipy.special import logsumexp

import ferrospin as fs
from ferrospin._estimates import partition
from support import torus
from support.averages import (
    RARE,
    Solved,
    by_chains,
    cold_torus,
    true_correlations,
    true_marginals,
    true_values,
)
from support.enumeration import random_cluster_weights
from support.fit import FALSE_ALARM
from support.graphs import SMALL, complete
from support.spin_models import MODELS
from support.torus import CRITICAL
from verification.checks import Row, coverage, equal, interval, normal, require, scaled, seed_of
from verification.enumerated import DESCRIPTIONS, SMALL_TORUS
from verification.tori import RATIO_AT_8, SQUARE_AT_8

_DELTA, _CHAINS_A_RUN = 0.05, 100


def estimates(effort):
    yield from _averages(effort)
    yield from _coverage(scaled(3000, effort))
    yield from _rare_states(scaled(400, effort))
    yield from _partition_functions(effort)


def _averages(effort):
    size = scaled(400_000, effort)
    for name in "field", "potts", "frustrated":
        subject, case = f"estimate, six results: {DESCRIPTIONS[name]}", MODELS[name]
        yield _estimate_row(subject, "enumeration", case.model, size, true_values(case))
    at_8 = {"susceptibility": SQUARE_AT_8 * CRITICAL, "binder": 1 - RATIO_AT_8 / 3}
    for side, chains, more in (8, 150_000, at_8), (64, 3000, {}):
        truths = {
            "energy": torus.energy(side, CRITICAL),
            "specific_heat": torus.specific_heat(side, CRITICAL),
        }
        subject = f"estimate, {', '.join(truths | more)}: critical {side}x{side} torus"
        yield _estimate_row(subject, "exact values", _torus(side), scaled(chains, effort), truths | more)
    for name in "disguised with a fixed spin", "potts with a fixed colour", "opposed fields":
        case = MODELS[name]
        pairs = complete(case.model.graph.n)
        yield _local_row(by_chains(fs.marginals), name, true_marginals(case), size)
        yield _local_row(by_chains(fs.correlations), name, true_correlations(case, pairs), size, pairs)


def _torus(side, coupling=CRITICAL):
    return fs.Ising(fs.lattice((side, side)), temperature=1 / coupling)


def _estimate_row(subject, truth, model, size, truths):
    results = fs.estimate(model, size, rng=seed_of(subject))
    ratios, stderrs = np.transpose(
        [(results[k].value / x, results[k].stderr / abs(x)) for k, x in truths.items()]
    )
    # Each standard error is itself estimated, from 256 groups of chains.
    return Row(subject, truth, f"{size:,} chains", normal(ratios, stderrs, 1, "relative", freedom=255))


def _local_row(call, name, truths, size, *pairs):
    subject = f"{call.__name__}: {DESCRIPTIONS[name]}"
    found = call(MODELS[name].model, size, *pairs, rng=seed_of(subject))
    # What a fixed spin decides has no error, so anything beyond rounding must fail.
    outcome = normal(found.value, np.maximum(found.stderr, 1e-12), truths, "")
    return Row(subject, "enumeration", f"{size:,} chains", outcome)


def _coverage(runs):
    critical, case = Solved(SMALL_TORUS.model, true_values(SMALL_TORUS)), MODELS["field"]
    marginals, correlations = true_marginals(case), true_correlations(case, case.model.graph.edges)

    def local(rng):
        return [
            *misses(by_chains(fs.marginals)(case.model, _CHAINS_A_RUN, _DELTA, rng=rng), marginals),
            *misses(
                by_chains(fs.correlations)(case.model, _CHAINS_A_RUN, delta=_DELTA, rng=rng), correlations
            ),
        ]

    yield coverage_row("estimate, 100 chains: critical 4x4 torus", runs, partial(_estimate_misses, critical))
    yield coverage_row("marginals and correlations, 100 chains: 2x3 grid, fields", runs, local)


def _rare_states(runs):
    for name, solve in RARE.items():
        yield coverage_row(f"estimate, 100 chains: {name}", runs, partial(_estimate_misses, solve()))
    model, _, truth = cold_torus(16, 1.0, 3.3 / 256)
    yield coverage_row(
        "marginals, 100 chains: cold 16x16 torus in a field",
        runs,
        lambda rng: misses(by_chains(fs.marginals)(model, _CHAINS_A_RUN, _DELTA, rng=rng), truth),
    )


def _estimate_misses(case, rng):
    results = fs.estimate(case.model, _CHAINS_A_RUN, _DELTA, rng=rng)
    return [misses(results[name], truth) for name, truth in case.truths.items()]


def misses(found, truth):
    return (truth < found.low) | (found.high < truth)


def coverage_row(subject, runs, run):
    """``run(rng)`` says which of its 95% intervals missed."""
    rng = np.random.default_rng(seed_of(subject))
    counts = np.sum([run(rng) for _ in range(runs)], axis=0)
    return Row(f"95% intervals of {subject}", "5% misses", f"{runs:,} runs", coverage(counts, runs, _DELTA))


def _partition_functions(effort):
    found = [fs.log_partition(case.model).value for case in MODELS.values()]
    found += [fs.log_partition(_torus(side)).value for side in (4, 6)]
    truths = [logsumexp(case.log_weights) for case in MODELS.values()]
    truths += [torus.log_partition(side, CRITICAL) for side in (4, 6)]
    yield Row(
        "log_partition, exact sums", "enumeration, Kaufman", f"{len(found)} models", equal(found, truths)
    )

    loosen = effort**-0.5
    for side, coupling, eps in (16, CRITICAL, 0.025), (64, CRITICAL, 0.5), (64, 0.3, 0.5), (64, 0.6, 0.5):
        name, truth = f"{side}x{side} torus, K = {coupling:.3g}", torus.log_partition(side, coupling)
        yield _annealed_row(name, "Kaufman", _torus(side, coupling), truth, eps * loosen)
    for name in "disguised with a fixed spin", "potts":
        truth = logsumexp(MODELS[name].log_weights)
        yield _annealed_row(DESCRIPTIONS[name], "enumeration", MODELS[name].model, truth, 0.01 * loosen)
    (n, edges), p = SMALL["K5"], np.linspace(0.2, 0.7, 10)
    model, truth = fs.RandomCluster(edges, p, 2.5), math.log(random_cluster_weights(n, edges, p, 2.5).sum())
    yield _annealed_row("K5, q = 2.5, unequal p", "enumeration", model, truth, 0.01 * loosen)
    yield coverage_row(
        "log_partition, eps = 0.3: K5, q = 2.5",
        scaled(1000, effort),
        lambda rng: misses(_annealed(model, 0.3, _DELTA, rng), truth),
    )


def _annealed(model, eps, delta, rng):
    with mock.patch.object(partition, "_SUMS", ()):
        found = fs.log_partition(model, eps, delta, rng=rng)
    require(found.method == "annealing", f"log_partition used {found.method}")
    return found


def _annealed_row(name, source, model, truth, eps):
    subject = f"log_partition, annealing: {name}"
    found = _annealed(model, eps, FALSE_ALARM, seed_of(subject))
    outcome = interval(found.value, found.low, found.high, found.stderr, truth, "in log Z")
    return Row(subject, source, f"eps = {eps:g}", outcome)
