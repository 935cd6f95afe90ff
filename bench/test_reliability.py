"""Reliability against an exact tool and plain Monte Carlo. All times are CPU seconds on one thread."""

import json
import math
import subprocess
import sys

import networkx as nx
import numpy as np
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
from support.data import data_file

MEMORY_CAP = 1 << 30
SIDES = range(4, 13)

# In a process of its own, which the cap may kill.
GRAPHILLION = """
import json, resource, sys, time
from graphillion import GraphSet

pairs, terminals, works, cap = json.load(sys.stdin)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
edges, times = list(map(tuple, pairs)), []
while len(times) < 3 and sum(times) < 2:
    began = time.process_time()
    GraphSet.set_universe(edges, traversal="as-is")
    value = GraphSet.reliability(dict.fromkeys(edges, works), terminals)
    times.append(time.process_time() - began)
print(json.dumps({"seconds": min(times), "value": value}))
"""


def grid(side):
    return fs.lattice((side, side), periodic=False)


def by_graphillion(edges, terminals, failure, cap=MEMORY_CAP):
    """Its time and its reliability with the edges in this order, or None over the memory cap."""
    pytest.importorskip("graphillion")
    problem = json.dumps([edges, terminals, 1 - failure, cap])
    done = subprocess.run([sys.executable, "-c", GRAPHILLION], input=problem, capture_output=True, text=True)
    if "bad_alloc" in done.stderr or "MemoryError" in done.stderr:
        return None
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def fastest(runs):
    return min(filter(None, runs), key=lambda run: run["seconds"], default=None)


def following(edges, order):
    """The edges, as their later ends come in this order of the vertices."""
    rank = {v: place for place, v in enumerate(order)}
    return sorted(edges, key=lambda ends: sorted(map(rank.get, ends), reverse=True))


def grid_orders(side):
    """Row by row, and diagonal by diagonal."""
    edges, diagonals = (
        sorted(grid(side).edges.tolist()),
        sorted(range(side**2), key=lambda v: sum(divmod(v, side))),
    )
    return [edges, following(edges, diagonals)]


def narrow_orders(graph):
    """Of breadth-first orders from every vertex, and of greedy ones, the one with the narrowest frontier."""
    network = nx.Graph([(u, v) for u, v in graph.edges.tolist() if u != v])

    def frontier(placed):
        return sum(not placed.keys() >= set(network[v]) for v in placed)

    def greedy(start):
        placed = {start: None}
        while rim := nx.node_boundary(network, placed):
            placed[min(rim, key=lambda v: frontier(placed | {v: None}))] = None
        return list(placed)

    def cost(order):
        return sum(3 ** frontier(dict.fromkeys(order[:count])) for count in range(len(order)))

    kinds = (lambda start: list(nx.bfs_tree(network, start)), greedy)
    return [following(network.edges, min(map(kind, network), key=cost)) for kind in kinds]


@pytest.fixture(scope="module")
def graphillion(request):
    """side -> its time and its value for all vertices at failure 0.5, in the better of two orders."""
    return {
        side: fastest(by_graphillion(edges, list(range(side**2)), 0.5) for edges in grid_orders(side))
        for side in (SIDES[:7] if request.config.getoption("quick") else SIDES)
    }


def power_grid():
    return fs.read_graph(data_file("out.opsahl-powergrid"))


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


@pytest.mark.filterwarnings("ignore:.*names several vertices")
@pytest.mark.parametrize("case", ["Interoute, 2 terminals", "Interoute, 5 terminals", "10x10 grid, corners"])
def test_exact_between_terminals(record, quick, case):
    if case.startswith("Interoute"):
        graph = fs.read_graph(data_file("Interoute.graphml"), duplicates="merge")
        terminals, orders = [0, 109] if "2" in case else [0, 20, 40, 60, 80], narrow_orders(graph)
    else:
        side = 7 if quick else 10
        graph, terminals, orders = grid(side), [0, side**2 - 1], grid_orders(side)

    def measure():
        theirs = fastest(by_graphillion(edges, terminals, 0.1, 2 * MEMORY_CAP) for edges in orders)
        seconds, found = median_time(lambda _: fs.reliability(graph, 0.1, terminals=terminals), 9)
        each, ranked = median_time(lambda _: fs.importance(graph, 0.1, terminals=terminals), 9)
        assert found.exact
        assert ranked.exact
        assert found.value == pytest.approx(theirs["value"], rel=1e-9)
        return {
            "seconds": seconds,
            "graphillion": theirs["seconds"],
            "speedup": theirs["seconds"] / seconds,
            "importance": each / seconds,
        }

    record(measure)


@pytest.mark.parametrize("failure", [0.1, 1e-3, 1e-6])
@pytest.mark.parametrize(
    "case", ["100x100 grid, corners", "power grid, 10 terminals", "power grid, 10 in its 3-core"]
)
def test_sampled_between_terminals(record, graphillion, quick, case, failure):
    """Random terminals of the power grid hang on bridges, which are exact. Those of its core do not."""
    if case.startswith("power"):
        graph = power_grid()
        among = sorted(nx.k_core(graph.to_networkx(), 3 if "core" in case else 0))
        terminals = np.random.default_rng(0).choice(among, 10, replace=False)
    else:
        graph = grid(20 if quick else 100)
        terminals = [0, graph.n - 1]

    def measure():
        seconds, found = median_time(
            lambda seed: fs.unreliability(graph, failure, terminals=terminals, rng=seed)
        )
        assert found.proven
        return {
            "seconds": seconds,
            "ratio": seconds / graphillion[10]["seconds"],
            "value": found.value,
            "method": found.method,
        }

    record(measure)


@pytest.mark.parametrize("case", ["power grid, failure 0.35", "15x15 grid, failures 0.001 and 0.99"])
def test_tuned_popping(record, monkeypatch, quick, case):
    """Against cluster popping over every vertex, each tried in proportion to its weight."""
    graph, eps = power_grid() if case.startswith("power") else grid(15), 0.3 if quick else 0.05
    failure = 0.35 if case.startswith("power") else np.random.default_rng(1).choice([0.001, 0.99], graph.m)

    def measure():
        seconds, found = median_time(lambda seed: fs.reliability(graph, failure, eps, rng=seed))
        monkeypatch.setattr(cheapest, "tuned", lambda popping, *_: popping)
        plain, same = median_time(lambda seed: fs.reliability(graph, failure, eps, rng=seed), 1)
        assert found.log_value == pytest.approx(same.log_value, abs=2 * eps)
        return {"seconds": seconds, "plain": plain, "speedup": plain / seconds}

    record(measure)
