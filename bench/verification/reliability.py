"""``reliability`` and ``unreliability``, by each method."""

import math
from fractions import Fraction
from functools import partial

import ferrospin as fs
from support.fit import FALSE_ALARM
from support.graphs import complete
from support.known_networks import GRAPHS, TRUTHS
from support.reliability import (
    complete_unreliability,
    enumerated,
    log_of,
    random_network,
    sampled,
    true_reliability,
)
from verification.checks import Row, equal, interval, scaled, seed_of
from verification.estimates import coverage_row, misses

_FAILURES = (0.9, 0.5, 0.1, 0.001)  # of the columns of TRUTHS, whose last two are unreliabilities
_EDGES, _UNEQUAL = random_network(2, 7, 6, [0.125, 0.25, 0.5, 0.75])

# Method, graph, failure and eps.
_FORCED = [
    ("monte-carlo", "3x3", 0.5, 0.005),
    ("monte-carlo", "6x6", 0.1, 0.008),
    ("cluster-popping", "8x8", 0.9, 0.03),
    ("cluster-popping", "8x8", 0.5, 0.008),
    ("cluster-popping", "dodecahedron", 0.1, 0.008),
    ("disjoint-paths", "8x8", 0.1, 0.002),
    ("disjoint-paths", "dodecahedron", 0.001, 0.0003),
    ("disjoint-paths", "K10", 0.001, 0.002),
    ("merge-process", "3x3", 0.1, 0.003),
    ("merge-process", "dodecahedron", 0.001, 0.008),
    ("paper", "3x3", 0.5, 0.03),
    ("paper", "dodecahedron", 0.5, 0.08),
]
# Method, whether the unreliability is wanted, a scale of the rare outcomes, whether vertices fail, and eps.
_BETWEEN = [
    ("monte-carlo", True, 0.5, True, 0.005),
    ("disjoint-paths", True, 1e-6, False, 0.003),
    ("disjoint-paths", True, 1e-6, True, 0.003),
    ("merge-process", True, 1e-6, False, 0.008),
    ("splitting", False, 0.125, True, 0.008),
]
# Vertices of a complete graph, failure, whether the unreliability is wanted, and eps.
_COMPLETE = [
    (48, 31 / 32, False, 0.015),
    (40, 7 / 8, False, 0.002),
    (64, 1 / 4, False, 0.01),
    (30, 3 / 4, True, 0.002),
    (64, 1 / 2, True, 0.0001),
]


def reliability(effort):
    loosen = effort**-0.5
    yield _exact_row()
    for method, name, failure, eps in _FORCED:
        truth = TRUTHS[name][_FAILURES.index(failure)]
        yield _row(name, GRAPHS[name](), failure, failure <= 0.1, method, truth, min(eps * loosen, 0.5))
    falls = float(1 - true_reliability(7, _EDGES, _UNEQUAL / 2))
    for method in "monte-carlo", "cluster-popping", "disjoint-paths", "merge-process":
        yield _row("7 vertices", _EDGES, _UNEQUAL / 2, True, method, falls, 0.004 * loosen)
        run = partial(_run, _EDGES, _UNEQUAL / 2, True, method, 0.2, 0.05)
        subject = f"unreliability, {method}, eps = 0.2"
        yield coverage_row(subject, scaled(1000, effort), lambda rng, run=run: misses(run(rng), falls))
    yield from _between_terminals(effort)
    for n, failure, complement, eps in _COMPLETE:
        apart = complete_unreliability(n, failure)
        truth = apart if complement else 1 - apart
        yield _row(f"K{n}", complete(n), failure, complement, "auto", truth, eps * loosen)


def _between_terminals(effort):
    for method, complement, scale, failing, eps in _BETWEEN:
        failure = scale * _UNEQUAL if complement else 1 - scale * (1 - _UNEQUAL)
        which = {
            "terminals": [0, 3, 5],
            "vertex_failure": [0, 0.3 * scale, 0.1 * scale, 0, 0.2 * scale, 0, 0] if failing else 0,
        }
        truth = enumerated(7, _EDGES, failure, **which)[complement]
        subject = f"{'un' * complement}reliability, {method}: 3 terminals{', failing vertices' * failing}"
        run = partial(sampled, _EDGES, failure, method, complement, **which)
        found = run(eps * effort**-0.5, FALSE_ALARM, seed_of(subject))
        logs = found.log_value, found.log_low, found.log_high, found.stderr / found.value
        yield Row(
            subject,
            "enumeration",
            f"eps = {eps * effort**-0.5:g}",
            interval(*logs, math.log(truth), "relative"),
        )
        yield coverage_row(
            f"{subject}, eps = 0.2",
            scaled(1000, effort),
            lambda rng, run=run, truth=truth: misses(run(0.2, 0.05, rng), truth),
        )


def _exact_row():
    names = [name for name in TRUTHS if name != "Arpanet"]  # its file is not part of the project
    found = [
        (fs.unreliability if failure <= 0.1 else fs.reliability)(GRAPHS[name](), failure).value
        for name in names
        for failure in _FAILURES
    ]
    outcome = equal(found, [truth for name in names for truth in TRUTHS[name]])
    return Row(f"both calls, exact: {', '.join(names)}", "exact arithmetic", f"{len(found)} values", outcome)


def _run(graph, failure, complement, method, eps, delta, rng):
    if method in ("auto", "paper"):
        return (fs.unreliability if complement else fs.reliability)(
            graph, failure, eps, delta, method, rng=rng
        )
    return sampled(graph, failure, method, complement, eps, delta, rng)


def _row(name, graph, failure, complement, method, truth, eps):
    call, failures = "unreliability" if complement else "reliability", "unequal failures"
    subject = f"{call}, {method}: {name}, {f'failure {failure:.3g}' if type(failure) is float else failures}"
    found = _run(graph, failure, complement, method, eps, FALSE_ALARM, seed_of(subject))
    logs = found.log_value, found.log_low, found.log_high, found.stderr / found.value
    if method == "auto":
        subject += f" (chose {found.method})"
    return Row(
        subject, "exact arithmetic", f"eps = {eps:g}", interval(*logs, log_of(Fraction(truth)), "relative")
    )
