"""`Samples.clusters` in yardstick sweeps, and the size and memory of a data set."""

import pytest
from harness.timing import in_fresh_process, needs_linux, yardstick
from yardstick.yardstick import WORKLOADS

import ferrospin as fs

SHAPES = {"64x64": (64, 64), "256x256": (256, 256), "32x32x32": (32, 32, 32)}
DATA_SET = """
import contextlib, io, json, os, sys, time
import ferrospin._cli.parser
from ferrospin._cli import main
from harness.memory import peak_growth

count, size, path = sys.argv[1:]
line = f"sample lattice:64x64 --temperature 1.5:3.5:{count} -n {size} --seed 1 --workers 2 --packed -o"
with contextlib.redirect_stdout(io.StringIO()):
    peak, status = peak_growth(lambda: main([*line.split(), path]))
assert status == 0
print(json.dumps({"file": os.path.getsize(path), "bytes": peak, "seconds": time.process_time()}))
"""


@pytest.mark.parametrize("workload", WORKLOADS)
def test_clusters(beside, quick, workload):
    """Lattices have their geometry, so the time includes finding the clusters that wrap."""
    build, coupling = WORKLOADS[workload]
    edges, shape = build(), SHAPES.get(workload.split()[0])
    model = fs.Ising(fs.lattice(shape) if shape else edges, coupling=coupling)
    size = 2 if quick else 4_000_000 // len(edges)
    samples = fs.sample(model, size, rng=1, bonds=True)
    beside(lambda _: samples.clusters(), yardstick(edges, coupling), 1 if quick else 5, size)


@needs_linux
def test_data_set(record, quick, tmp_path):
    count, size = (4, 50) if quick else (100, 1000)
    record(lambda: in_fresh_process(DATA_SET, count, size, tmp_path / "set.npz"))
