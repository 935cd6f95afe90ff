"""Files that release 0.1.0 wrote. They are never rewritten: every later release must read them like this."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

FOLDER = Path(__file__).parent / "version1"


def test_the_ising_file_opens_with_its_whole_content():
    samples = fs.load(FOLDER / "ising.npz")
    labels = (
        "a",
        "=1+1",
        "é\n",
        7,
        -(2**70),
        2.5,
        (0, ("x", None)),
        True,
        b"\0\xff",
        frozenset([1, "b"]),
        math.inf,
    )
    assert samples.labels == labels
    assert list(map(type, samples.labels)) == list(map(type, labels))
    assert (samples.spins.dtype, samples.bonds.dtype) == (np.int8, bool)
    assert ["".join("+" if s > 0 else "-" for s in row) for row in samples.spins] == [
        "++-+--++--+",
        "++++----++-",
        "+--+----+++",
    ]
    assert ["".join(str(int(b)) for b in row) for row in samples.bonds] == [
        "10000111",
        "11001100",
        "00001010",
    ]
    assert samples.work.tolist() == [88, 88, 88]
    assert samples.energy.tolist() == [-5.125, -7.875, -6.125]
    assert (samples.method, samples.error_bound, samples._start) == ("exact", 0.0, 5)
    assert samples._seed == (0x8306BDF37922E4FF, 0xF35196BBC152A866)
    model, graph = samples.model, samples.model.graph
    assert type(model) is fs.Ising
    assert graph.edges.tolist() == [[0, 1], [1, 2], [2, 0], [2, 0], [3, 3], [4, 5], [6, 7], [8, 9]]
    assert graph.weights.tolist() == [1, 2, 0.5, 0.25, 1, 1, 3, 1]
    assert model.coupling.tolist() == [0.5, 1, 0.25, 0.125, 0.5, 0.5, 1.5, 0.5]
    assert model.field.tolist() == [0.25, 0, 0, 1.5, 0, 0, 0, 0, 0, 0, 0]
    assert (model.temperature, model.offset, model._fixed, graph.shape) == (2, -1.25, {5: -1}, None)


def test_the_potts_file_opens_with_its_whole_content():
    samples = fs.load(FOLDER / "potts.npz")
    assert samples.spins.dtype == np.int16
    assert samples.spins.tolist() == [[299, 299, 119, 299, 299, 28], [240, 299, 299, 299, 299, 299]]
    assert (samples.bonds, samples.work.tolist(), samples.energy.tolist()) == (None, [168, 840], [-16, -20])
    assert (samples.method, samples.error_bound, samples._start) == ("exact", 1e-9, 0)
    assert samples._seed == (0x42F90348D66B58C1, 0x4C69EA631BFB7164)
    model, graph = samples.model, samples.model.graph
    assert type(model) is fs.Potts
    assert graph.edges.tolist() == [[0, 3], [0, 1], [1, 4], [1, 2], [2, 5], [3, 4], [4, 5]]
    assert (graph.labels, graph.weights, graph.shape) == (range(6), None, (2, 3))
    assert (model.q, model.coupling, model.temperature) == (300, 4, 1)
    assert (model.offset, model._fixed) == (0, {4: 299})


def test_the_random_cluster_file_opens_with_its_whole_content():
    samples = fs.load(FOLDER / "random-cluster.npz")
    assert (samples.spins, samples.bonds.tolist()) == (None, [[False, False], [False, True]])
    assert (samples.method, samples.error_bound, samples.work.tolist()) == ("exact", None, [16, 16])
    assert (samples._seed, samples._start) == ((0x15ED1A93CFBEC2F8, 0x3C9F9D052DEFD3F5), 0)
    model = samples.model
    assert type(model) is fs.RandomCluster
    assert (model.graph.edges.tolist(), samples.labels) == ([[0, 1], [1, 2]], (30, 10, -20))
    assert (model.p.tolist(), model.q) == ([0.25, 0.75], 1.5)


@pytest.mark.parametrize("name", ["ising", "potts", "random-cluster"])
def test_files_written_today_have_the_same_arrays_under_plain_numpy(name, tmp_path):
    fs.load(FOLDER / f"{name}.npz").save(tmp_path / "new.npz")
    with np.load(FOLDER / f"{name}.npz") as old_file, np.load(tmp_path / "new.npz") as new_file:
        old, new = dict(old_file), dict(new_file)
    header = json.loads(old.pop("header").tobytes()) | {
        "ferrospin_version": fs.__version__,
        "engine": "sweep",
    }
    if name == "potts":
        header["lattice"] = {"sides": [2, 3], "periodic": [False, False], "kind": "square", "neighbours": 1}
    assert json.loads(new.pop("header").tobytes()) == header
    assert {k: (v.dtype, v.tolist()) for k, v in new.items()} == {
        k: (v.dtype, v.tolist()) for k, v in old.items()
    }
