"""Samples on graphs that are stored as a recipe. The files in version2 are never rewritten."""

from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

FOLDER = Path(__file__).parent / "version2"
#: The model of each file, and the energies of its samples.
FILES = {
    "complete": ("Ising(complete(4), coupling=0.25, temperature=2, field=-0.5, 1 fixed)", [0.5, -3.5]),
    "long-range": ("Ising(long_range((2,), sigma=1), coupling=4, temperature=1)", [-(np.pi**2), np.pi**2]),
    "kernel": (
        "Potts(long_range((2, 3), kernel=...), q=3, coupling=0.5, temperature=1, field=[0 to 0.25])",
        [-2.5, -9],
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_committed_files_open_with_their_models(name):
    samples = fs.load(FOLDER / f"{name}.npz")
    assert (repr(samples.model), samples.energy) == (FILES[name][0], pytest.approx(FILES[name][1]))


@pytest.mark.parametrize("packed", [False, True])
def test_a_large_torus_takes_little_more_than_its_spins(tmp_path, packed):
    model = fs.Ising(fs.long_range((200, 200), 1.0), coupling=0.01)
    (samples := fs.sample(model, 2, rng=1)).save(tmp_path / "s.npz", packed=packed)
    assert (tmp_path / "s.npz").stat().st_size < 3000 + 80_000 / (8 if packed else 1)
    loaded = fs.load(tmp_path / "s.npz")
    assert np.array_equal(loaded.images, samples.images) and np.array_equal(loaded.energy, samples.energy)
    assert np.array_equal(fs.sample(loaded.model, 2, rng=1).spins, samples.spins)


@pytest.mark.parametrize(
    "model",
    [
        fs.Ising(fs.long_range(4, 0.5), coupling=0.3, weight=None),
        fs.Ising(fs.long_range(4, 0.5), coupling=np.arange(6) / 10),
        fs.RandomCluster(fs.complete(4), p=0.3, q=1.5),
    ],
    ids=repr,
)
def test_values_for_edges_and_bonds_are_kept_beside_the_recipe(tmp_path, model):
    (samples := fs.sample(model, 9, rng=1, bonds=True)).save(tmp_path / "s.npz")
    loaded = fs.load(tmp_path / "s.npz")
    assert repr(loaded.model) == repr(model) and np.array_equal(loaded.bonds, samples.bonds)
    assert np.array_equal(loaded.energy, samples.energy)
