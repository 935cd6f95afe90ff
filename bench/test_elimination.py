"""Elimination: beside dwave's tree decomposition, in memory, and in giving up on wide graphs."""

import numpy as np
import pytest
from harness.timing import in_fresh_process, needs_linux, timed, yardstick

import ferrospin as fs
from ferrospin._exact.orders import narrow_vertices
from ferrospin._models.model import problem_of
from support.elimination import signs

SIZE = 1000


@pytest.mark.parametrize("side", [12, 16, 18])
def test_glass(beside, figures, quick, side):
    """Ours includes the search for an order. The peer is given the rows."""
    dimod, samplers = pytest.importorskip("dimod"), pytest.importorskip("dwave.samplers")
    if quick and side > 12:
        pytest.skip("the peer takes seconds")
    grid = fs.lattice((side, side), periodic=False)
    coupling, rows = signs(grid), list(range(grid.n))
    bqm = dimod.BQM.from_ising(
        dict.fromkeys(rows, 0), dict(zip(map(tuple, grid.edges.tolist()), -coupling, strict=True))
    )
    options = {"num_reads": SIZE, "elimination_order": rows, "beta": 1.0, "marginals": False}

    def ours(seed):
        model = fs.Ising(fs.lattice((side, side), periodic=False), coupling=coupling)
        fs.sample(model, SIZE, rng=seed, engine="elimination")

    figures["side"] = side
    beside(ours, lambda: timed(samplers.TreeDecompositionSampler().sample, bqm, **options)[0], 3)


_MEMORY = """
import json, sys, time
import numpy as np
import ferrospin as fs
from harness.memory import peak_growth

shape, temperature = json.loads(sys.argv[1]), float(sys.argv[2])
if len(shape) == 2:
    graph = fs.lattice(shape, periodic=False)
else:
    graph = fs.Graph(np.transpose(np.triu_indices(*shape, 1)))
coupling = np.random.default_rng(1).choice([-1.0, 1.0], graph.m)
model = fs.Ising(graph, coupling=coupling, temperature=temperature)
growth, _ = peak_growth(lambda: fs.sample(model, 1000, rng=1, workers=4, engine="elimination"))
print(json.dumps({"bytes": growth, "seconds": time.process_time()}))
"""


@needs_linux
@pytest.mark.parametrize("temperature", [1, 1e-3])
@pytest.mark.parametrize("shape", [[25], [20, 20], [12, 1000], [20, 40]], ids=str)
def test_memory(record, figures, quick, shape, temperature):
    """Of 1,000 samples on four threads. A shape of one number is a complete graph."""
    if quick and shape != [25]:
        pytest.skip("it takes seconds")
    figures.update(shape=shape, temperature=temperature)
    record(lambda: in_fresh_process(_MEMORY, shape, temperature))


@pytest.mark.parametrize("kind", ["torus", "network"])
def test_giving_up(beside, figures, kind):
    """In sweeps of the yardstick."""
    if kind == "torus":
        n, edges = 512**2, fs.lattice((512, 512)).edges
    else:
        n, edges = 400_000, np.random.default_rng(1).integers(400_000, size=(10**6, 2))
    problems = [problem_of(fs.Ising(fs.Graph(edges, n), coupling=0.3)) for _ in range(3)]

    def search(_):
        assert narrow_vertices(problems.pop()).mean() < 0.1

    figures["kind"] = kind
    beside(search, yardstick(edges, 0.3), 3)
