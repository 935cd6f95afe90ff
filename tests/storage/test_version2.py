"""Files of format 2. They are never rewritten: every later release must read them like this."""

import json
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

FOLDER = Path(__file__).parent / "version2"
FEATURES = {
    "general-potts": ["general-potts"],
    "shared-field": ["general-potts"],
    "no-field": ["general-potts"],
    "packed": ["lattice", "packed"],
    "packed-potts": ["packed"],
    "complete": ["unstored-graph"],
    "long-range": ["unstored-graph"],
    "kernel": ["unstored-graph", "general-potts"],
}


def contents(path):
    with np.load(path) as file:
        arrays = dict(file)
    header = json.loads(arrays.pop("header").tobytes()) | {"ferrospin_version": None}
    return header, {name: (array.dtype, array.tolist()) for name, array in arrays.items()}


def test_the_general_potts_file_opens_with_its_whole_content():
    samples = fs.load(FOLDER / "general-potts.npz")
    assert (samples.labels, samples.spins.tolist()) == (tuple("abcd"), [[0, 1, 2, 2], [0, 0, 2, 1]])
    assert (samples.work.tolist(), samples.energy.tolist()) == ([8, 16], [-2.5, -1.25])
    assert (samples.method, samples.engine) == ("exact-single-spin", "elimination")
    assert (samples.error_bound, samples.r_hat, samples._seed, samples._start) == (0, None, (1, 2), 5)
    model = samples.model
    assert (type(model), model.q, model.temperature, model.fixed) == (fs.Potts, 3, 2, {"a": 0, "c": 2})
    assert model.coupling.tolist() == [0.5, -1, 0.5, 0.25]
    assert model.field.tolist() == [[0, 0, 0], [0.5, 0, -1], [0, 0, 0], [0, 0.25, 2]]


def test_a_field_may_be_one_row_or_none():
    shared, none = fs.load(FOLDER / "shared-field.npz"), fs.load(FOLDER / "no-field.npz")
    assert (shared.model.field.tolist(), shared.energy.tolist()) == ([0.5, 0], [-1.5])
    assert (shared.method, shared.engine, shared.r_hat, shared.error_bound) == (
        "mcmc",
        "heat-bath",
        1.0625,
        None,
    )
    assert (none.model.field, none.model.coupling, none.spins.tolist()) == (0, -1, [[199, 3]])


def test_the_packed_files_open_with_their_whole_content():
    samples = fs.load(FOLDER / "packed.npz")
    graph = samples.model.graph
    assert (graph.shape, graph.labels) == ((1, 2, 3), (0, 1, 3, 4, 5))
    assert graph.edges.tolist() == [[0, 1], [2, 3], [2, 4], [3, 4], [4, 0]]
    assert graph.windings[:, 1].tolist() == [0, 0, 0, 0, 1]
    assert samples.images.tolist() == [[[[1, 1, 0], [-1, -1, 1]]], [[[-1, 1, 0], [1, 1, 1]]]]
    assert samples.bonds.astype(int).tolist() == [[1, 1, 0, 0, 1], [0, 0, 1, 1, 0]]
    assert (samples.model.coupling.tolist(), samples.work.tolist()) == ([1, 2, 3, 4, 5], [7, 9])
    potts = fs.load(FOLDER / "packed-potts.npz")
    assert (potts.labels, potts.model.q, potts.spins.tolist()) == (tuple("abc"), 5, [[4, 0, 3], [1, 2, 2]])


def test_the_data_set_opens_with_its_whole_content():
    cold, hot = fs.load(FOLDER / "data-set.npz")
    assert (cold.model.temperature, hot.model.temperature, hot.model.field) == (1.5, 9, 0.25)
    assert cold.model.graph is hot.model.graph and hot.model.graph.windings.sum(axis=0).tolist() == [3, 3]
    assert cold.spins.tolist() == [[1, 1, 1, 1, 1, 1, 1, 1, 1], [1, 1, 1, 1, 1, 1, 1, 1, 1]]
    assert hot.spins.tolist() == [[1, 1, -1, 1, 1, 1, 1, 1, 1], [1, -1, 1, -1, -1, -1, -1, -1, -1]]
    assert (hot.method, hot.error_bound, hot._start, hot._seed) == (
        "exact",
        0,
        4,
        (2659275481604167885, 17499493567006797778),
    )


def test_the_scan_opens_with_its_answers_and_is_written_as_it_was(tmp_path):
    scan = fs.load(FOLDER / "scan.npz")
    assert (scan.model.graph.labels, scan.temperatures.tolist()) == (tuple("abc"), [3, 2])
    energy, bonds = (scan.at(2.5)[name] for name in ("energy", "bond_density"))
    assert (energy.value, energy.stderr, bonds.value) == pytest.approx((-0.502335, 0.05721085, 0.403402))
    scan.save(tmp_path / "new.npz")
    assert contents(tmp_path / "new.npz") == contents(FOLDER / "scan.npz")


@pytest.mark.parametrize("name", FEATURES)
def test_files_written_today_have_the_same_arrays_under_plain_numpy(name, tmp_path):
    fs.load(FOLDER / f"{name}.npz").save(tmp_path / "new.npz", packed="packed" in FEATURES[name])
    (header, arrays), old = contents(tmp_path / "new.npz"), contents(FOLDER / f"{name}.npz")
    assert (header["format_version"], header["features"]) == (2, FEATURES[name])
    if name == "shared-field":  # which has only a lattice's shape
        assert header.pop("lattice")["sides"] == [1, 3]
    assert (header, arrays) == old


@pytest.mark.parametrize(
    "model",
    [
        fs.Potts([(0, 1), (1, 2)], 3, coupling=1, field=[0, 0, 0], fixed={0: 2, 2: 2}),
        fs.Ising([(0, 1), (1, 2), (2, 0)], coupling=-0.1, offset=1),
        fs.Ising.from_binary([[0, 1], [1, 0]], 0.5, temperature=2, fixed={0: 0}),
        fs.Ising(fs.lattice((2, 2), kind="honeycomb"), temperature=2),
    ],
    ids=repr,
)
def test_what_the_first_release_could_save_stays_version_1(model, tmp_path):
    fs.sample(model, rng=1).save(tmp_path / "s.npz")
    header, _ = contents(tmp_path / "s.npz")
    assert header["format_version"] == 1 and "features" not in header
