import collections
import datetime
import enum
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._graph.graph import adopt
from ferrospin._storage import packing

WEIGHTED = fs.Graph([("a", "b"), ("b", "c"), ("c", "c")], weights=[0.5, 2, 1])
MODELS = {
    "lattice": fs.Ising(fs.lattice((3, 4)), temperature=2.5),
    "vacancies": fs.Potts(
        fs.lattice((2, 2), [0, 1], "kagome", neighbours=2).subgraph(range(2, 11)), 5, coupling=0.2
    ),
    "all vacant": fs.Ising(fs.lattice(3).subgraph([]), coupling=1),
    "part of a long-range torus": fs.Ising(fs.long_range((2, 5), 1.0).subgraph([0, 4, 7]), coupling=0.1),
    "activity": fs.Ising(WEIGHTED, activity=3),
    "weights ignored": fs.Ising(WEIGHTED, coupling=0.3, weight=None),
    "fields and fixed spins": fs.Ising(WEIGHTED, coupling=[1, -1, 2], field=[0.5, 0, 0], fixed={"c": -1}),
    "binary": fs.Ising.from_binary([[0, 2], [2, 0]], [0.5, 1]),
    "potts": fs.Potts(WEIGHTED, 3, temperature=2, fixed={"b": 2}),
    "many colours": fs.Potts(WEIGHTED, 70_000, coupling=0.1),
    "random cluster": fs.RandomCluster(WEIGHTED, [0, 0.5, 1], 1.5),
    "no vertices": fs.Ising(fs.Graph([]), coupling=1),
    "no edges": fs.Ising(fs.Graph([], 3, weights=[]), coupling=1),
    "array labels": fs.Ising(
        adopt(np.array([[0, 1]], np.int32), 2, labels=np.array([5, 9], "i4")), coupling=1
    ),
}


def reloaded(samples, folder, packed=False):
    samples.save(folder / "s.npz", packed=packed)
    return fs.load(folder / "s.npz")


def labelled(labels):
    return fs.sample(fs.Ising(fs.Graph([], labels=labels), coupling=1), 1, rng=1, eps=0)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("size", [0, 5])
@pytest.mark.parametrize("name", MODELS)
def test_samples_and_their_model_come_back(name, size, packed, tmp_path):
    model = MODELS[name]
    before = fs.sample(model, size, rng=4, start=2**62, bonds=size > 0, eps=0)
    after = reloaded(before, tmp_path, packed)
    for attribute in ("spins", "bonds", "work", "energy", "magnetization", "method", "error_bound", "labels"):
        np.testing.assert_array_equal(getattr(after, attribute), getattr(before, attribute), strict=True)
    assert (after._seed, after._start, repr(after.model)) == (before._seed, 2**62, repr(model))
    assert (after.engine, after.r_hat) == (before.engine, None)
    for attribute in ("edges", "weights", "shape", "positions", "windings"):
        np.testing.assert_array_equal(getattr(after.model.graph, attribute), getattr(model.graph, attribute))
    np.testing.assert_array_equal(
        fs.sample(after.model, 50, rng=5, eps=0), fs.sample(model, 50, rng=5, eps=0)
    )


def test_a_packed_lattice_takes_a_bit_a_spin_and_unpacks_within_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_AT_ONCE", 10_000)
    samples = fs.sample(fs.Ising(fs.lattice((64, 64)), temperature=9), 7, rng=1)
    np.testing.assert_array_equal(reloaded(samples, tmp_path, packed=True), samples)
    assert (tmp_path / "s.npz").stat().st_size < 7 * 512 + 3000
    with np.load(tmp_path / "s.npz") as file:
        np.testing.assert_array_equal(np.unpackbits(file["packed_spins"], axis=-1), samples.to_binary())
    monkeypatch.setenv("FERROSPIN_MAX_OUTPUT", "20000")
    with pytest.raises(ValueError, match="unpacks to 28,728 bytes"):
        fs.load(tmp_path / "s.npz")


def test_equal_samples_give_equal_files_and_no_suffix_is_added(tmp_path):
    for name in ("one", "two"):
        labelled(["a", frozenset("xyz")]).save(str(tmp_path / name))
    assert (tmp_path / "one").read_bytes() == (tmp_path / "two").read_bytes()


LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.binary()
LABELS = st.recursive(
    LEAVES, lambda inner: st.tuples(inner, inner) | st.frozensets(inner, max_size=2), max_leaves=4
)


@pytest.mark.slow
@given(st.lists(LABELS, unique=True, max_size=5))
def test_any_plain_labels_come_back_with_their_types(tmp_path_factory, labels):
    after = reloaded(labelled(labels), tmp_path_factory.getbasetemp()).labels
    assert [(type(x), x) for x in after] == [(type(x), x) for x in labels]


def test_unusual_labels_come_back_equal(tmp_path):
    point = collections.namedtuple("point", "x y")
    labels = [
        np.int8(3),
        np.uint64(2**64 - 1),
        np.float32(0.1),
        np.str_("s"),
        np.bool_(False),
        np.bytes_(b"b"),
    ]
    labels += [(np.int64(1), 2), point(3, 4), enum.IntEnum("Kind", {"A": 9}).A, 10**5000, "\udc80", "a\0", ()]
    after = reloaded(labelled([*labels, math.nan]), tmp_path).labels
    assert after[:-1] == tuple(labels)
    assert list(map(hash, after[:-1])) == list(map(hash, labels))
    assert math.isnan(after[-1])


def nested(depth):
    return (nested(depth - 1),) if depth else 0


@pytest.mark.parametrize(
    "label",
    [object(), (1, datetime.date(2020, 1, 1)), np.datetime64("2020"), np.timedelta64(5, "s"), 1j, nested(40)],
)
def test_a_label_that_cannot_be_stored_is_refused_before_anything_is_written(label, tmp_path):
    with pytest.raises(TypeError, match="label of vertex 1 cannot be stored"):
        labelled(["fine", label]).save(tmp_path / "s.npz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("change", [lambda s: s * 0, lambda s: s[:, :3], lambda s: s.astype(float)])
def test_altered_spins_that_could_not_be_loaded_are_not_saved(change, tmp_path):
    samples = fs.sample(MODELS["lattice"], 2, rng=1, eps=0)
    samples.spins = change(samples.spins)
    with pytest.raises(ValueError, match="spins"):
        samples.save(tmp_path / "s.npz")
    assert not list(tmp_path.iterdir())


def test_spins_in_the_callers_strided_array_are_saved(tmp_path):
    samples = fs.Sampler(MODELS["lattice"], 1, eps=0).draw(5, out=np.empty((12, 5), np.int8).T)
    np.testing.assert_array_equal(reloaded(samples, tmp_path), samples)


@pytest.mark.parametrize("r_hat", [np.float64(1.004), math.inf, math.nan])
def test_the_engine_and_r_hat_come_back(r_hat, tmp_path):
    before = fs.sample(MODELS["lattice"], 2, rng=1)
    before.engine, before.r_hat = "elimination+blocks", r_hat
    after = reloaded(before, tmp_path)
    np.testing.assert_equal((after.engine, after.r_hat), (before.engine, r_hat))


def test_a_chains_dependent_rows_stay_marked_as_such(tmp_path):
    before = fs.Chain(MODELS["lattice"], 1).run(4)
    after = reloaded(before, tmp_path)
    np.testing.assert_array_equal(after, before)
    assert (after.method, after.error_bound) == ("swendsen-wang", before.error_bound)


def test_a_loaded_model_s_numbers_can_be_summed_exactly(tmp_path):
    model = fs.Potts([(0, 1), (0, 1), (1, 2)], 3, coupling=[1, 1e-6, 1], field=[0, 1, 2])
    fs.sample(model, 2, rng=1).save(tmp_path / "s.npz")
    assert fs.log_partition(fs.load(tmp_path / "s.npz").model).value == fs.log_partition(model).value
