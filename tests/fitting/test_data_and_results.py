"""What `fit` takes, what it refuses, and what a `Fit` shows."""

import pickle
import sys

import matplotlib.figure
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import sparse

import ferrospin as fs

NAMES = ["sad", "tired", "<b>$x$"]
MODEL = fs.Ising.from_binary(fs.Graph([(0, 1), (1, 2)], weights=[1.5, -1], labels=NAMES), [-0.5, -0.5, 0.2])
SAMPLES = fs.sample(MODEL, 300, rng=1)
FRAME = SAMPLES.to_pandas(binary=True)
FIT = fs.fit(FRAME)
WORDS = FRAME.map({0: "No", 1: " yes"}.get)
FORMS = {
    "samples": SAMPLES,
    "booleans": FRAME == 1,
    "nullable": FRAME.astype("Int8"),
    "words": WORDS,
    "categories": WORDS.astype("category"),
    "mixed": FRAME.astype({"sad": bool, "tired": float}),
    "polars": pl.DataFrame({**FRAME.to_dict("list"), "sad": WORDS["sad"].tolist()}),
    "pyarrow": pa.table(FRAME.to_dict("list")),
    "columns": FRAME.to_dict("list"),
    "records": FRAME.to_dict("records"),
    "record array": FRAME.to_records(index=False),
    "xarray": xr.DataArray(FRAME),
}


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_every_form_gives_one_fit_with_its_names(data):
    found = fs.fit(data)
    assert list(found.model.graph.labels) == NAMES and np.array_equal(found.weights, FIT.weights)
    turned = fs.Graph([(2, 1), (2, 0), (1, 0)], labels=NAMES[::-1])
    assert fs.fit(data, turned).weights[::-1, ::-1] == pytest.approx(FIT.weights)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix])
def test_a_sparse_matrix_holds_zeros_and_ones(form):
    assert np.array_equal(fs.fit(form(FRAME.to_numpy())).weights, FIT.weights)
    with pytest.raises(ValueError, match="the data in full need"):
        fs.fit(form(([1], ([0], [0])), shape=(10**6, 10**9)))


def test_a_graph_without_labels_takes_the_names_of_the_columns():
    matrix, options = np.array([[0, 1.5, 0], [1.5, 0, -1], [0, -1, 0]]), {"couplings": "shared"}
    with pytest.warns(UserWarning, match="matched by position"):
        found = fs.fit(FRAME, matrix, **options)
    assert repr(found) == repr(fs.fit(FRAME, MODEL.graph, **options))


def test_zeros_and_ones_give_a_model_of_zeros_and_ones():
    spins = fs.fit(SAMPLES.spins)
    assert spins.weights is spins.thresholds is None and spins.model.temperature == 1
    assert np.array_equal(spins.coupling.value, FIT.coupling.value)
    again = fs.Ising.from_binary(FIT.weights, FIT.thresholds)
    assert again.energy(SAMPLES.spins) == pytest.approx(FIT.model.energy(SAMPLES.spins))
    assert fs.probabilities(FIT.model.condition({"sad": 0})).value[:2, 1] == pytest.approx(
        [0, FRAME.query("sad == 0")["tired"].mean()]
    )


def test_images_and_rows_are_alike_and_vacancies_are_passed_over():
    graph = fs.lattice((4, 5)).subgraph(np.arange(20) != 7)
    samples = fs.sample(fs.Ising(graph, coupling=0.3), 5, rng=1)
    rows, images = (
        fs.fit(x, graph, couplings="shared", fields=None) for x in (samples.spins, samples.images)
    )
    assert rows.coupling.value == images.coupling.value and rows.model.graph is graph


def spoilt(value, dtype=object):
    frame = FRAME.set_axis([f"p{row}" for row in range(len(FRAME))]).astype(dtype)
    frame.iloc[7, 1] = value
    return frame


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (spoilt(np.nan, float), {}, "row 'p7', column 'tired': the value is missing"),
        (spoilt(None), {}, "row 'p7', column 'tired': the value is missing"),
        (spoilt(pd.NA, "Int8"), {}, "row 'p7', column 'tired': the value is missing"),
        (pl.DataFrame({"a": [True, None], "b": [0, 1]}), {}, "row 1, column 'a': the value is missing"),
        (pa.table({"a": ["y", "n"], "b": ["n", None]}), {}, "row 1, column 'b': the value is missing"),
        (np.ma.masked_equal([[0, 1], [9, 1]], 9), {}, r"masked entry at \[1, 0\]"),
        (np.ma.array([(0, 1), (1, 1)], "i1,i1", mask=[(0, 0), (0, 1)]), {}, r"data\['f1'\].*masked entry"),
        (FRAME + 1, {"q": 2}, "found 2, but the colours are 0 to 1. If yours count from 1, subtract 1"),
        (spoilt(2), {}, "row 'p7', column 'tired': found 2, but the values must be 0 or 1.*q="),
        (spoilt(-1, int), {}, "column 'tired': found -1, but the values must be 0 or 1"),
        (spoilt("maybe"), {}, "found 'maybe'"),
        (spoilt(10**400), {}, "row 'p7'"),
        (spoilt(0.5, float), {"q": 3}, "found 0.5, but the colours are 0 to 2"),
        ([[1, -1], [0, -1]], {}, r"row 1, column 0: found 0, but the values must be \+1 or -1"),
        (np.eye(3) * 255, {"graph": fs.lattice((3, 3))}, "row 0, column 0: found 255.*3 such cells"),
        (FRAME, {"graph": [("sad", "tired")]}, r"names '<b>\$x\$', which is not a vertex"),
        (FRAME, {"graph": [("a", "b"), ("b", "c")]}, "names 'sad', which is not a vertex"),
        (FRAME[NAMES[:2]], {"graph": MODEL.graph}, "no entry for the vertex '<b>"),
        (FRAME.set_axis(list("aba"), axis=1), {}, "more than one column named 'a'"),
        (SAMPLES.spins, {"graph": fs.lattice((2, 2))}, r"4 vertices, or be an image.*\(300, 3\)"),
        ([[0, 1], [1]], {}, "one length"),
        ({"a": [0, 1], "b": [1]}, {}, "one length"),
        (np.ones((2, 2, 2)), {}, "pass their lattice"),
        (FRAME[:0], {}, "data is empty"),
        ([], {}, "data is empty"),
        (np.ones(10**5), {}, "all pairs of 100,000 variables"),
        (FRAME, {"graph": fs.Graph([(0, 0)], labels=NAMES), "couplings": "shared"}, "no coupling to share"),
        (FRAME, {"couplings": "shared", "sparse": True}, "cannot go with"),
        (FRAME, {"penalty": -1}, "penalty must be at least 0"),
        (FRAME, {"fields": "none"}, "fields must be one of"),
        (FRAME, {"method": "exact"}, "method must be one of"),
        (FRAME, {"q": 1}, "q must be at least 2"),
        (fs.sample(fs.Potts([(0, 1)], 1, coupling=1), 3, rng=1), {}, "q must be at least 2"),
        (FRAME, {"delta": 1}, "delta must be"),
    ],
)
def test_bad_input_is_refused_by_its_place(data, options, message):
    with pytest.raises(ValueError, match=message):
        fs.fit(data, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("answers.csv", "Read a file first"),
        (np.ones((2, 2), complex), "must hold numbers"),
        (fs.sample(fs.RandomCluster([(0, 1)], p=0.5, q=2), rng=1), "needs spins"),
    ],
)
def test_what_is_no_data_is_refused(data, message):
    with pytest.raises(TypeError, match=message):
        fs.fit(data)


def test_without_scipy_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(ImportError, match=r"ferrospin\[fit\]"):
        fs.fit(FRAME)


def test_the_table_has_every_parameter_by_name():
    table = FIT.to_pandas()
    assert table["source"].tolist() == ["sad", "sad", "tired", *NAMES] and table["target"][2] == NAMES[2]
    assert table["stderr"].tolist() == [*FIT.coupling.stderr, *FIT.field.stderr]
    assert table["binary"].tolist() == pytest.approx([*FIT.weights[np.triu_indices(3, 1)], *FIT.thresholds])
    assert ((table["high"] - table["value"]) / table["stderr"]).tolist() == pytest.approx([1.959964] * 6)
    assert fs.fit(FRAME, delta=0.3173105).field.low == pytest.approx(FIT.field.value - FIT.field.stderr)


def test_potts_fields_are_relative_to_colour_zero():
    samples = fs.sample(fs.Potts([("a", "b")], 3, coupling=0.5, field=[1, 1, 2]), 400, rng=1)
    each, shared = fs.fit(samples), fs.fit(samples, couplings="shared", fields="shared")
    assert each.field.value.shape == (2, 3) and not each.field.value[:, 0].any() and shared.model.q == 3
    rows = each.to_pandas()[1:]
    assert rows["colour"].tolist() == [1, 2, 1, 2] and rows["value"].tolist() == [
        *each.field.value[:, 1:].flat
    ]
    assert shared.to_pandas()["value"].tolist() == [shared.coupling.value, *shared.field.value[1:]]


def test_it_prints_pickles_and_keeps_names_as_text():
    title, heading, first, *_ = repr(FIT).splitlines()
    assert "by likelihood" in title and "300 observations, 3 variables, 3 edges" in title
    assert heading.split() == list(FIT.to_pandas().columns)
    assert first.split()[:4] == ["coupling", "sad", "tired", f"{FIT.coupling.value[0]:.4f}"]
    assert "&lt;b&gt;$x$" in FIT._repr_html_() and "<b>" not in FIT._repr_html_()
    assert repr(pickle.loads(pickle.dumps(FIT))) == repr(FIT)
    assert len(repr(fs.fit(np.random.default_rng(1).random((200, 9)) < 0.5)).splitlines()) == 2 + 21 + 9


def test_the_network_shows_sign_and_strength_and_draws_strong_pairs_near():
    found = fs.fit(FRAME[:200])  # in all 300 rows two strengths tie, and rounding orders them
    assert np.diff(np.sort(np.abs(found.coupling.value))).min() > 0.02
    ax = fs.plot.network(found, ax=matplotlib.figure.Figure().add_subplot())
    lines = ax.collections[0]
    negative, weak, positive = lines.to_rgba(np.sort(lines.get_array()))
    assert lines.get_array().tolist() == sorted(found.coupling.value, key=abs)
    assert positive[0] > positive[2] and negative[2] > negative[0] and weak[:3].min() > 0.6
    assert np.divide(lines.get_linewidths(), np.abs(lines.get_array())).std() < 1e-9
    lengths = [np.linalg.norm(end - start) for start, end in lines.get_segments()]
    assert lengths == sorted(lengths, reverse=True)
    assert [text.get_text() for text in ax.texts] == ["sad", "tired", r"<b>\$x\$"]
    with pytest.raises(TypeError, match="needs spins"):
        fs.plot.network(fs.RandomCluster([(0, 1)], p=0.5, q=2))


def test_long_names_side_by_side_do_not_overlap():
    model = fs.Ising([("cannot get to sleep", "wakes up too early"), ("wakes up too early", "x")], coupling=1)
    ax = matplotlib.figure.Figure().add_subplot()
    fs.plot.network(model, ax=ax, positions=[(0, 0), (1, 0), (10, 5)]).figure.draw_without_rendering()
    one, other, _ = (text.get_window_extent() for text in ax.texts)
    assert one.x1 > other.x0 and not one.overlaps(other)
