"""Graphs that store no edges, in yardstick sweeps of the 3-regular workload.

A batch starts from a new graph, so its time includes the weights and all other preparation.
"""

import numpy as np
import pytest
from harness.timing import in_fresh_process, needs_linux, yardstick
from yardstick.yardstick import WORKLOADS

import ferrospin as fs

PEAK_MEMORY = """
import sys
import ferrospin as fs
from harness.memory import peak_growth
from test_unstored import MODELS

fs.sample(MODELS[sys.argv[1]](64)).energy
peak, samples = peak_growth(lambda: fs.sample(MODELS[sys.argv[1]](int(sys.argv[2])), 2, rng=1))
print(peak / samples.model.graph.n)
"""


def plane(n):
    """The couplings at a vertex add up to 1.1."""
    graph = fs.long_range([round(n**0.5)] * 2, 1.0)
    total = -2 * fs.Ising(graph, coupling=1).energy(np.ones(graph.n, np.int8)) / graph.n
    return fs.Ising(graph, coupling=1.1 / total)


MODELS = {
    "complete": lambda n: fs.Ising(fs.complete(n), coupling=1 / n),
    "ring": lambda n: fs.Ising(fs.long_range(n, 0.5), coupling=0.229),
    "plane": plane,
}
SIZES = {"complete": 100_000, "ring": 100_000, "plane": 1024**2}


@pytest.fixture
def spins(figures, quick, model):
    figures["spins"] = 4096 if quick else SIZES[model]
    return figures["spins"]


@pytest.fixture(scope="module")
def unit():
    build, coupling = next(workload for name, workload in WORKLOADS.items() if "3-regular" in name)
    return yardstick(build(), coupling)


@pytest.mark.parametrize("model", MODELS)
def test_sample(beside, unit, spins, model):
    size, rounds = (4, 1) if spins > 10**6 else (10, 2)
    beside(lambda seed: fs.sample(MODELS[model](spins), size, rng=seed), unit, rounds, size)


@pytest.mark.parametrize("model", MODELS)
def test_chain(beside, unit, spins, model):
    chain, sweeps = fs.Chain(MODELS[model](spins), rng=1), max(4_000_000 // spins, 2)
    beside(lambda _: chain.step(sweeps), unit, 3, sweeps)


@needs_linux
@pytest.mark.parametrize("model", MODELS)
def test_memory(record, spins, model):
    record(lambda: {"bytes": in_fresh_process(PEAK_MEMORY, model, spins)})
