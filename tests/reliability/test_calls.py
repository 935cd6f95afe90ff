import _thread
import math
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
import pytest

import ferrospin as fs
from support.alarms import expecting_interrupt
from support.graphs import cycle
from support.reliability import ESTIMATORS, grid, sampled

TRIANGLE = cycle(3)


def fields(found):
    return np.array([found.log_value, found.log_low, found.log_high, found.stderr]).tobytes(), found.method


@pytest.mark.parametrize(
    ("graph", "failure", "truth"),
    [
        (fs.Graph([], n=1), 0.5, 1),
        (fs.Graph([], n=1), [], 1),
        (fs.Graph([(0, 0)]), 1, 1),
        (fs.Graph([], n=2), 0.5, 0),
        (fs.Graph(TRIANGLE, n=4), 0, 0),
        ([(0, 1), (2, 3), (2, 3)], 0.1, 0),
        (TRIANGLE, 0, 1),
        (TRIANGLE, 1, 0),
        (TRIANGLE, np.array([0, 0, 1]), 1),
        (TRIANGLE, np.array([0, 1, 1]), 0),
    ],
)
def test_certain_answers_are_exactly_0_or_1(graph, failure, truth):
    found = [fs.reliability(graph, failure, method=method) for method in ("auto", "paper")]
    for each, value in zip(
        [*found, fs.unreliability(graph, failure)], [truth, truth, 1 - truth], strict=True
    ):
        assert (each.value, each.low, each.high, each.stderr) == (value, value, value, 0)
        assert each.exact
        assert each.proven
        assert each.log_value == (0 if value else -math.inf)


def test_parallel_links_fail_separately_and_loops_and_weights_do_not_count():
    graph = nx.MultiGraph([("a", "b", {"weight": "heavy"}), ("a", "b", {"weight": 7}), ("b", "b")])
    assert fs.unreliability(graph, [0.1, 0.2, 0.9]).value == pytest.approx(0.02)
    assert fs.reliability(fs.Graph([(0, 1)], weights=[5]), 0.25).value == pytest.approx(0.75)


def test_a_sampled_reliability_survives_underflow():
    torus, tail = fs.lattice((14, 14)).edges, grid(1400, 1).edges + 195
    alone, found = (fs.reliability(edges, 0.5, 0.3, rng=0) for edges in (torus, np.vstack([torus, tail])))
    assert (found.value, found.exact) == (0, False)
    assert found.log_low < found.log_value < found.log_high
    assert found.log_value == pytest.approx(alone.log_value - 1399 * math.log(2), abs=0.6)


def test_failure_near_1_counts_spanning_trees():
    graph, works = grid(4), 2.0**-40
    found = sampled(graph, 1 - works, "cluster-popping", eps=0.1, delta=1e-6)
    assert found.log_low <= math.log(100352) + 15 * math.log(works) <= found.log_high


@pytest.mark.parametrize("call", [fs.reliability, fs.unreliability])
@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"failure": [0.1, 1.5, 0.1]}, ValueError, "1.5 at edge 1"),
        ({"failure": [0.1, 0.1, -1e-9]}, ValueError, "at edge 2"),
        ({"failure": [math.nan, 0.1, 0.1]}, ValueError, "nan at edge 0"),
        ({"failure": math.nan}, ValueError, "failure must be finite"),
        ({"failure": 2}, ValueError, "from 0 to 1"),
        ({"failure": [0.1, 0.1]}, ValueError, r"one value per edge \(3\)"),
        ({"failure": "0.1"}, TypeError, "failure must be a number"),
        ({"eps": 0}, ValueError, "eps must be above 0"),
        ({"eps": 1e-300}, ValueError, "eps must be at least"),
        ({"delta": 1}, ValueError, "delta must be"),
        ({"method": "exact"}, ValueError, "'auto', 'paper'"),
        ({"workers": 0}, ValueError, "workers"),
        ({"rng": -1}, ValueError, "rng"),
        ({"graph": fs.Graph([])}, ValueError, "no vertices"),
    ],
)
def test_bad_input_is_named(call, arguments, kind, message):
    with pytest.raises(kind, match=message):
        call(**{"graph": TRIANGLE, "failure": 0.1, **arguments})


def test_the_papers_method_is_refused_for_unreliability():
    with pytest.raises(ValueError, match="not of its complement"):
        fs.unreliability(TRIANGLE, 0.1, method="paper")


@pytest.mark.parametrize(
    "run",
    [
        lambda: fs.reliability(grid(20), 0.5, eps=1e-9, rng=0),
        lambda: fs.reliability(grid(20), 0.5, eps=1e-15, delta=1e-300, rng=0),
        lambda: fs.unreliability(grid(20), 0.01, eps=1e-15, rng=0),
        lambda: fs.reliability(grid(3), 0.5, eps=1e-9, method="paper", rng=0),
        lambda: fs.reliability(grid(3), 1 - 1e-12, method="paper", rng=0),
        lambda: fs.importance(grid(20), 0.1, eps=1e-9, rng=0),
        lambda: fs.reliability(grid(15), 0.9, eps=1e-9, terminals=[0, 30], rng=0),
        lambda: fs.unreliability(
            nx.complete_graph(60),
            1e-3,
            terminals=[0, 1],
            vertex_failure=dict.fromkeys(range(2, 60), 0.001),
            rng=0,
        ),
    ],
)
def test_a_run_that_could_not_end_is_refused(run):
    with pytest.raises(ValueError, match=r"eps=.* a day.*FERROSPIN_MAX_SECONDS"):
        run()


RUNS = {
    **{
        method: lambda method=method, **options: sampled(grid(4), 0.2, method, True, 0.15, **options)
        for method in ESTIMATORS
    },
    "paper": lambda **options: fs.reliability(grid(3), 0.5, 0.3, method="paper", **options),
    "reliability": lambda **options: fs.reliability(grid(20), 0.3, **options),
    "unreliability": lambda **options: fs.unreliability(grid(20), 0.02, 0.01, **options),
    "rebalanced": lambda **options: fs.reliability(grid(12), 0.5, 0.08, **options),
    "terminals": lambda **options: fs.unreliability(grid(20), 1e-4, 0.2, terminals=[0, 399], **options),
    "splitting": lambda **options: sampled(grid(4), 0.9, "splitting", eps=0.3, terminals=[0, 15], **options),
    "importance": lambda **options: fs.importance(grid(14), 1e-3, 0.5, terminals=[0, 195], **options),
    "served": lambda **options: fs.served(grid(30), 0.3, [0], 2000, **options)["share"],
}


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("name", RUNS)
def test_the_result_depends_on_the_seed_and_not_on_the_workers(name, processes):
    found = [fields(RUNS[name](rng=5, workers=workers)) for workers in (1, 3, processes)]
    assert found[0] == found[1] == found[2] != fields(RUNS[name](rng=6))


def test_monte_carlo_is_chosen_where_weak_links_would_stall_popping():
    torus = fs.lattice((14, 14)).edges
    edges = np.vstack([torus, torus + 196, [[0, 196], [100, 300], [7, 250]]])
    failure = np.concatenate([np.full(2 * len(torus), 0.05), [0.98] * 3])
    stays, falls = (call(edges, failure, 0.3, 1e-6, rng=0) for call in (fs.reliability, fs.unreliability))
    assert stays.method == falls.method == "monte-carlo"
    assert stays.low < (1 - 0.98**3) * (1 - 0.05**4) ** 392 < stays.high


def test_progress_goes_to_stderr(capsys):
    quiet = fs.reliability(grid(20), 0.3, rng=0)
    assert capsys.readouterr() == ("", "")
    assert fields(fs.reliability(grid(20), 0.3, rng=0, progress=True)) == fields(quiet)
    out, err = capsys.readouterr()
    assert out == ""
    assert "trials" in err


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "run",
    [
        lambda workers: fs.reliability(grid(60), 0.7, rng=0, workers=workers),
        lambda workers: fs.unreliability(grid(30), 0.01, 1e-5, rng=0, workers=workers),
        lambda workers: fs.reliability(grid(100), 0.7, 0.9, method="paper", rng=0, workers=workers),
        lambda workers: fs.reliability(grid(60), 0.8, 0.01, terminals=[0, 3599], rng=0, workers=workers),
        lambda workers: fs.importance(grid(60), 0.1, 0.005, terminals=[0, 3599], rng=0, workers=workers),
        lambda workers: fs.served(grid(60), 0.1, [0], 10**8, rng=0, workers=workers),
        lambda workers: fs.likely_cuts(grid(60), 0.1, 10**9),
    ],
    ids=["reliability", "unreliability", "paper", "splitting", "importance", "served", "likely_cuts"],
)
def test_ctrl_c_ends_a_run_of_hours_and_leaves_no_thread(run, workers):
    before = set(threading.enumerate())
    timer = threading.Timer(0.15, _thread.interrupt_main)
    try:
        with expecting_interrupt():
            timer.start()
            run(workers)
    finally:
        timer.cancel()
        timer.join()
    assert set(threading.enumerate()) <= before


def test_calls_without_a_seed_differ():
    grid = fs.lattice((14, 14), periodic=False)
    assert len({fs.reliability(grid, 0.3, eps=0.3).value for _ in range(3)}) > 1
