import sys

import numpy as np
import pytest

import ferrospin as fs


def drawn(labels, **options):
    model = fs.Ising(fs.Graph(np.array([[0, 1]]), labels=labels), coupling=0.5)
    return fs.sample(model, 4, rng=1, eps=0, **options)


@pytest.mark.parametrize("labels", [["a", "b"], [(0, 0), (0, 1)], [1, 2.5], [5, 3], [None, "x"], [2**70, -1]])
def test_tables_keep_labels_as_they_are(labels):
    samples = drawn(labels, start=10)
    frame, data = samples.to_pandas(), samples.to_xarray()
    for names in (frame.columns, data.indexes["vertex"]):
        assert [(type(x), x) for x in names] == [(type(x), x) for x in labels]
    assert list(frame.index) == list(data.indexes["sample"]) == [10, 11, 12, 13]
    np.testing.assert_array_equal(frame.to_numpy(), samples.spins, strict=True)
    assert frame.attrs == data.attrs == {"method": "exact", "error_bound": 0.0}


def test_a_dataset_has_a_copy_of_every_array():
    samples = drawn(["a", "b"], bonds=True)
    data = samples.to_xarray()
    assert (data.spins.dims, data.bonds.dims) == (("sample", "vertex"), ("sample", "edge"))
    for name in ("spins", "bonds", "energy", "magnetization", "work"):
        np.testing.assert_array_equal(data[name].values, getattr(samples, name), strict=True)
        assert not np.shares_memory(data[name].values, getattr(samples, name))


def test_random_cluster_tables_hold_the_bonds():
    samples = fs.sample(fs.RandomCluster(fs.lattice((2, 3)), 0.5), 3, rng=1, eps=0)
    samples.error_bound = None
    frame, data = samples.to_pandas(), samples.to_xarray()
    np.testing.assert_array_equal(frame.to_numpy(), samples.bonds, strict=True)
    assert (frame.columns.name, set(data)) == ("edge", {"bonds", "work"})
    assert np.isnan(data.attrs["error_bound"])


@pytest.mark.parametrize("extra", ["pandas", "xarray"])
def test_a_missing_library_gives_the_line_that_installs_it(extra, monkeypatch):
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(ImportError, match=rf"pip install 'ferrospin\[{extra}\]'"):
        getattr(drawn(None), f"to_{extra}")()


def test_a_wider_type_keeps_products_from_wrapping_round():
    samples = fs.sample(fs.Ising([(0, 1)], coupling=0.5), 1000, rng=1)
    ones = np.count_nonzero(samples.spins > 0, axis=0)
    binary, frame = samples.to_binary(dtype=int), samples.to_pandas(dtype=float)
    assert np.diag(binary.T @ binary).tolist() == ones.tolist()
    assert np.diag(frame.T @ frame).tolist() == [1000, 1000]
    np.testing.assert_array_equal(samples.to_pandas(binary=True, dtype=bool), samples.spins > 0)
    assert samples.to_binary().dtype == samples.to_pandas(binary=True).dtypes[0] == np.int8


def test_a_conversion_that_would_change_the_spins_is_refused():
    samples = fs.sample(fs.Ising([(0, 1)], coupling=0.5, fixed={0: -1}), 4)
    with pytest.raises(ValueError, match="uint8 cannot hold the value -1"):
        samples.to_pandas(dtype=np.uint8)
    with pytest.raises(TypeError, match="type of number"):
        samples.to_binary(dtype=str)
    with pytest.raises(TypeError, match="only Ising"):
        fs.sample(fs.Potts([(0, 1)], 3, coupling=1), 4).to_pandas(binary=True)
