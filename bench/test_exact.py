"""The default method and `Chain`, in yardstick sweeps.

A batch starts from an edge array, so its time includes building the model, preparation, retries and
colouring.
"""

import itertools
import os
import time

import numpy as np
import pytest
from harness.graphs import shuffled
from harness.timing import in_fresh_process, needs_linux, timed, yardstick
from yardstick.yardstick import CRITICAL_2D, WORKLOADS, torus

import ferrospin as fs
from ferrospin._sampling import choose
from support.kernels import without_vectors

PEAK_MEMORY = """
import sys
from ferrospin import Ising, lattice, sample
from harness.memory import peak_growth

side, coupling = int(sys.argv[1]), float(sys.argv[2])
peak, samples = peak_growth(lambda: sample(Ising(lattice((side, side)), coupling=coupling), 2, rng=1))
print((peak - samples.spins.nbytes) / (2 * side * side))
"""


@pytest.fixture
def batches(beside, figures):
    def measure(edges, coupling, size, rounds):
        work = []

        def run(seed):
            work.append(fs.sample(fs.Ising(edges, coupling=coupling), size, rng=seed).work)

        beside(run, yardstick(edges, coupling), rounds, size)
        depths = np.concatenate(work) / len(edges)
        figures.update(edges=len(edges), depth=depths.mean(), depth_error=depths.std() / len(depths) ** 0.5)

    return measure


@pytest.mark.parametrize("variant", ["plain", "shuffled", "scalar"])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_workload(batches, monkeypatch, quick, workload, variant):
    build, coupling = WORKLOADS[workload]
    edges = shuffled(build()) if variant == "shuffled" else build()
    if variant == "scalar":
        monkeypatch.setattr(choose, "ENGINES", without_vectors())
    batches(edges, coupling, 2 if quick else max(32, 2_000_000 // len(edges)), 1 if quick else 3)


def test_large_torus(batches, quick):
    side, size = (128, 4) if quick else (1024, 16)
    batches(torus(side, side), CRITICAL_2D, size, 1)


@needs_linux
def test_large_torus_memory(record, quick):
    record(lambda: {"bytes": in_fresh_process(PEAK_MEMORY, 128 if quick else 1024, CRITICAL_2D)})


def test_small_torus(batches, quick):
    batches(torus(4, 4), CRITICAL_2D, 100_000, 1 if quick else 5)


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two cores")
@pytest.mark.benchmark(timer=time.perf_counter)
def test_two_threads(beside, quick):
    model, size = fs.Ising(torus(256, 256), coupling=CRITICAL_2D), 4 if quick else 64

    def one_thread():
        began = time.perf_counter()
        fs.sample(model, size, rng=1)
        return (time.perf_counter() - began) / size

    beside(lambda _: fs.sample(model, size, rng=1, workers=2), one_thread, 1 if quick else 9, size)


def test_single_call(beside, quick):
    edges, calls = torus(256, 256), 2 if quick else 16

    def draw(size, seed):
        return fs.sample(fs.Ising(edges, coupling=CRITICAL_2D), size, rng=seed)

    seeds = itertools.count()
    beside(
        lambda _: [draw(1, next(seeds)) for _ in range(calls)],
        lambda: timed(draw, 2 * calls, next(seeds))[0] / (2 * calls),
        1 if quick else 4,
        calls,
    )


def test_fitting_loop(beside, quick):
    graph, rng, calls = fs.lattice((8, 8)), np.random.default_rng(1), 200 if quick else 2000

    def loop(_):
        for _ in range(calls):
            fs.sample(fs.Ising(graph, coupling=CRITICAL_2D), rng=rng)

    def share_of_batch():
        return timed(fs.sample, fs.Ising(graph, coupling=CRITICAL_2D), 5 * calls, rng=rng)[0] / (5 * calls)

    beside(loop, share_of_batch, 5, calls)


@pytest.mark.parametrize("workload", WORKLOADS)
def test_chain(beside, quick, workload):
    build, coupling = WORKLOADS[workload]
    edges = build()
    chain, sweeps = fs.Chain(fs.Ising(edges, coupling=coupling), rng=1), 4_000_000 // len(edges)
    beside(lambda _: chain.step(sweeps), yardstick(edges, coupling), 1 if quick else 7, sweeps)
