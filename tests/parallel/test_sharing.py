"""Objects that threads share. Most of these can fail only without the GIL: see `.ci/free-threaded`."""

import copy
import os
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._parallel.kernels import Numbers
from support.calls import CALLS, fingerprint
from support.engine_bits import samplers

FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
THREADS, ROUNDS = 4, 50_000 if FREE_THREADED else 500
needs_free_threading = pytest.mark.skipif(not FREE_THREADED, reason="needs free-threaded Python")


def at_once(work):
    """The result of `work(number)` on each thread."""
    barrier = threading.Barrier(THREADS)

    def start(number):
        barrier.wait()
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(start, range(THREADS)))


@needs_free_threading
def test_no_module_brings_the_gil_back():
    folder = Path(fs.__file__).parent
    compiled = folder.rglob("*" + sysconfig.get_config_var("EXT_SUFFIX"))
    names = [
        ".".join(path.relative_to(folder.parent).with_suffix("").with_suffix("").parts) for path in compiled
    ]
    script = f"import sys, {', '.join(names)}; assert not sys._is_gil_enabled()"
    unforced = {name: value for name, value in os.environ.items() if name != "PYTHON_GIL"}
    subprocess.run([sys.executable, "-c", script], env=unforced, check=True, timeout=120)
    assert names and not sys._is_gil_enabled()


def test_each_number_is_handed_out_once():
    numbers = Numbers(2**70)

    def take(_):
        for _ in range(ROUNDS):
            yield numbers.take(1, object())
            numbers.give_back(object())
            assert numbers.next > 2**70

    taken = np.concatenate(at_once(lambda number: [each - 2**70 for each in take(number)]))
    assert np.array_equal(np.sort(taken), np.arange(THREADS * ROUNDS))


def test_a_sampler_of_any_engine_gives_each_sample_once():
    for (name, shared), (_, alone) in zip(
        samplers(every_model=False), samplers(every_model=False), strict=True
    ):
        drawn = at_once(lambda _, shared=shared: [fingerprint(shared.draw()) for _ in range(5)])
        assert sorted(chain(*drawn)) == sorted(map(fingerprint, alone.draw(5 * THREADS).spins)), name


@needs_free_threading
@pytest.mark.parametrize("name", CALLS)
def test_any_call_can_share_a_new_graph(name):
    graph = fs.lattice((4, 4))
    found = at_once(lambda _: fingerprint(CALLS[name](graph, 1)))
    assert found == [fingerprint(CALLS[name](fs.lattice((4, 4)), 1))] * THREADS


def test_single_calls_on_a_dynamic_graph_take_turns():
    graph = fs.DynamicConnectivity(64)

    def churn(seed):
        for pairs in np.random.default_rng(seed).integers(64, size=(ROUNDS // 20, 20, 2)).tolist():
            for pair in pairs:
                graph.insert(*pair)
            for pair in pairs:
                assert graph.connected(*pair)
                graph.delete(*pair)

    at_once(churn)
    assert graph.n_components == 64


def test_other_threads_see_all_of_an_array_call_or_none():
    n, done = 300, threading.Event()
    graph, u, v = fs.DynamicConnectivity(n), np.arange(n - 1), np.arange(1, n)

    def write():
        for _ in range(ROUNDS // 100):
            graph.insert(u, v)
            with pytest.raises(KeyError):
                graph.delete([*u, 0], [*v, 0])
            graph.delete(u, v)

    def work(number):
        seen = set()
        if number == 0:
            try:
                write()
            finally:
                done.set()
        while not done.is_set():
            seen |= {graph.n_components, graph.component_size(7), copy.copy(graph).n_components}
            seen |= set(graph.component_size(u).tolist())
        return seen

    assert set().union(*at_once(work)) <= {1, n}
    assert graph.n_components == n
