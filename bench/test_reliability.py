"""Reliability against an exact tool and plain Monte Carlo. All times are CPU seconds on one thread."""

import json
import math
import subprocess
import sys

import pytest
from harness.graphs import complete
from harness.timing import median_time, slope

import ferrospin as fs
from ferrospin._parallel.jobs import finish
from ferrospin._reliability import probability, solver
from ferrospin._reliability.estimators import cheapest, unbiased
from ferrospin._reliability.log_scale import log_unreliability
from ferrospin._reliability.problem import read_problem
from ferrospin._reliability.request import ask

MEMORY_CAP = 1 << 30
SIDES = range(4, 13)

# In a process of its own, which the cap may kill. Row by row is graphillion's best edge order on a grid.
GRAPHILLION = """
import json, resource, sys, time
from graphillion import GraphSet

side, cap = map(int, sys.argv[1:])
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
n = side * side
edges = sorted([(v, v + 1) for v in range(n) if (v + 1) % side] + [(v, v + side) for v in range(n - side)])
times = []
while len(times) < 3 and sum(times) < 2:
    began = time.process_time()
    GraphSet.set_universe(edges, traversal="as-is")
    value = GraphSet.reliability(dict.fromkeys(edges, 0.5), list(range(n)))
    times.append(time.process_time() - began)
print(json.dumps({"seconds": min(times), "value": value}))
"""


def grid(side):
    return fs.lattice((side, side), periodic=False)


@pytest.fixture(scope="module")
def graphillion(request):
    """side -> its time and its value at failure 0.5, or None over the memory cap."""
    pytest.importorskip("graphillion")

    def run(side):
        command = [sys.executable, "-c", GRAPHILLION, str(side), str(MEMORY_CAP)]
        done = subprocess.run(command, capture_output=True, text=True)
        if "bad_alloc" in done.stderr or "MemoryError" in done.stderr:
            return None
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return {side: run(side) for side in (SIDES[:7] if request.config.getoption("quick") else SIDES)}


def test_growing_grids(record, graphillion):
    def measure():
        rows = []
        for side, theirs in graphillion.items():
            seconds, found = median_time(lambda seed, side=side: fs.reliability(grid(side), 0.5, rng=seed))
            if theirs is not None:
                assert found.value == pytest.approx(theirs["value"], rel=1e-9 if found.exact else 0.05, abs=0)
            rows.append(
                {
                    "side": side,
                    "seconds": seconds,
                    "exact": found.exact,
                    "graphillion": theirs and theirs["seconds"],
                }
            )
        slower = [row["side"] for row in rows if row["seconds"] >= (row["graphillion"] or math.inf)]
        return {
            "grids": rows,
            "faster_from_side": max(slower, default=SIDES[0] - 1) + 1,
            "memory_cap": MEMORY_CAP,
        }

    record(measure)


@pytest.mark.parametrize(("failure", "eps"), [(0.1, 0.05), (0.5, 0.1)])
def test_large_grid(record, graphillion, quick, failure, eps):
    graph, repeats = grid(14 if quick else 30), 3 if failure < 0.5 else 1

    def measure():
        seconds, found = median_time(lambda seed: fs.reliability(graph, failure, eps, rng=seed), repeats)
        assert found.proven
        ratio = seconds / graphillion[10]["seconds"]
        return {"seconds": seconds, "ratio": ratio, "value": found.value}

    record(measure)


def test_rare_failure(record):
    """Monte Carlo would take minutes, so its time is that of one trial times the fewest that could do."""
    failure, eps, trials = 0.001, 0.05, 1_000_000

    def without_shortcuts(seed):
        def solve(network, solved, request):
            return solver.sample(cheapest.choose(network.ranked(), solved, request), solved, request)

        return probability.answer(
            read_problem(grid(6), failure), ask(log_unreliability, eps, 0.05, seed, 1, False), solve
        )

    def measure():
        seconds, truth = median_time(lambda seed: fs.unreliability(grid(6), failure, eps, rng=seed), 9)
        sampling, found = median_time(without_shortcuts, 9)
        assert found.value == pytest.approx(truth.value, rel=eps)
        job = unbiased.monte_carlo(read_problem(grid(6), failure).network()[1].ranked(), (0, 0)).job
        each = median_time(lambda _: finish(job(range(trials))), 1)[0] / trials
        plain = each * (1.96 / eps) ** 2 * (1 - truth.value) / truth.value
        return {
            "seconds": seconds,
            "monte_carlo_seconds_extrapolated": plain,
            "speedup": plain / seconds,
            "speedup_without_exact_shortcuts": plain / sampling,
        }

    record(measure)


CALLS = {
    "reliability": lambda graph, seed: fs.reliability(graph, 0.5, rng=seed),
    'reliability(method="paper")': lambda graph, seed: fs.reliability(graph, 0.5, method="paper", rng=seed),
    "unreliability": lambda graph, seed: fs.unreliability(graph, 0.5, rng=seed),
}


@pytest.mark.parametrize("call", CALLS)
def test_complete_graphs(record, quick, call):
    def measure():
        rows = []
        for n in (100, 200) if quick else (500, 1000, 2000):
            edges = complete(n)
            seconds, _ = median_time(lambda seed, edges=edges: CALLS[call](fs.Graph(edges), seed))
            rows.append({"n": n, "edges": len(edges), "seconds": seconds})
        return {
            "graphs": rows,
            "exponent": slope(*([row[key] for row in rows] for key in ("edges", "seconds"))),
        }

    record(measure)
