"""Files of format 2. They are never rewritten: every later release must read them like this."""

import json
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

FOLDER = Path(__file__).parent / "version2"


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


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_files_written_today_have_the_same_arrays_under_plain_numpy(path, tmp_path):
    fs.load(path).save(tmp_path / "new.npz")
    header, arrays = contents(tmp_path / "new.npz")
    assert (header["format_version"], header["features"]) == (2, ["general-potts"])
    assert (header, arrays) == contents(path)


@pytest.mark.parametrize(
    "model",
    [
        fs.Potts([(0, 1), (1, 2)], 3, coupling=1, field=[0, 0, 0], fixed={0: 2, 2: 2}),
        fs.Ising([(0, 1), (1, 2), (2, 0)], coupling=-0.1, offset=1),
        fs.Ising.from_binary([[0, 1], [1, 0]], 0.5, temperature=2, fixed={0: 0}),
    ],
    ids=repr,
)
def test_what_the_first_release_could_save_stays_version_1(model, tmp_path):
    fs.sample(model, rng=1).save(tmp_path / "s.npz")
    header, _ = contents(tmp_path / "s.npz")
    assert header["format_version"] == 1 and "features" not in header
