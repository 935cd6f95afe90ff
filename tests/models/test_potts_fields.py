"""The forms in which a Potts field may be given."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import ferrospin as fs
from support.spin_models import GENERAL_POTTS

PATH = [("a", "b"), ("b", "c")]
ROWS = [[1, 2, 3], [0, 0, 0], [4, 5, 6]]
FRAME = pd.DataFrame(ROWS, index=list("abc"))


def field_of(given, graph=PATH):
    return np.asarray(fs.Potts(graph, 3, coupling=1, field=given).field).tolist()


FORMS = {
    "lists": ROWS,
    "Fortran order": np.asfortranarray(ROWS),
    "dict": {"c": (4, 5, 6), "a": np.array([1, 2, 3])},
    "dict of dicts": {"c": {2: 6, 0: 4, 1: 5}, "b": {}, "a": {0: 1, 1: 2, 2: 3}},
    "table by index": FRAME.loc[["c", "a"]],
    "table in order": pd.DataFrame(ROWS, columns=["sea", "land", "air"]),
    "numbered columns": FRAME[[2, 0, 1]],
    "column of labels": FRAME.iloc[::-1].reset_index(),
    "polars": pl.DataFrame({"label": ["c", "a"], "1": [5, 2], "0": [4, 1], "2": [6, 3]}),
    "Series of rows": pd.Series({"c": [4, 5, 6], "a": [1, 2, 3]}),
    "DataArray": xr.DataArray(FRAME.iloc[::-1], dims=["vertex", "colour"]).T,
}


@pytest.mark.parametrize("name", FORMS)
def test_rows_find_their_vertices(name):
    assert field_of(FORMS[name]) == ROWS


@pytest.mark.parametrize("row", [(1, 2, 3), pd.Series({2: 3, 0: 1, 1: 2}), xr.DataArray([1, 2, 3])])
def test_one_row_serves_all_vertices_even_if_there_are_as_many_as_colours(row):
    assert field_of(row) == [1, 2, 3]


def test_a_string_names_an_attribute():
    graph = nx.Graph(PATH)
    nx.set_node_attributes(graph, {"c": ROWS[2], "a": ROWS[0]}, "prior")
    assert field_of("prior", graph) == ROWS
    with pytest.raises(ValueError, match=r"There are \['prior'"):
        field_of("other", graph)


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, xr.DataArray])
def test_an_image_has_a_last_axis_of_colours(form):
    image = np.arange(18).reshape(2, 3, 3)
    assert field_of(form(image), fs.lattice((2, 3))) == image.reshape(6, 3).tolist()


@pytest.mark.parametrize("nothing", [0, {}, [0, 0, 0], np.zeros((3, 3)), FRAME * 0])
def test_zeros_are_no_field(nothing):
    assert field_of(nothing) == 0


def test_the_field_is_copied():
    given = np.array(ROWS, float)
    model = fs.Potts(PATH, 3, coupling=1, field=given)
    given[:] = 0
    assert model.energy([2, 2, 1]) == -(1 + 3 + 5)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (0.5, ValueError, r"one value per colour, in the shape \(3,\) or \(3, 3\), but has shape \(\)"),
        (np.ones((2, 3)), ValueError, r"but has shape \(2, 3\)"),
        ([[1, 2, 3], [1], [1]], TypeError, "rows of 3 real numbers"),
        (["1", "2", "3"], TypeError, "rows of 3 real numbers"),
        (None, TypeError, "rows of 3 real numbers"),
        ([0, np.inf, 0], ValueError, "is inf for colour 1$"),
        (FRAME.replace(5, np.nan), ValueError, "is nan for colour 1 at the vertex 'c'"),
        (FRAME[[0, 1]], ValueError, "a column for each of 3 colours, but has 2"),
        (FRAME[[0, 1]].reset_index(), TypeError, "rows of 3 real numbers"),
        ({"a": 1}, ValueError, r"field\['a'\] must have one value per colour \(3\)"),
        ({"a": {3: 1}}, ValueError, r"a colour in field\['a'\] must be at most 2"),
        ({"x": [1, 2, 3]}, ValueError, "field names 'x'"),
        (FRAME[0], TypeError, "a colour in field must be an integer, not 'a'"),
        (np.ma.masked_equal(ROWS, 5), ValueError, "masked entry"),
    ],
)
def test_a_bad_field_is_named(given, error, words):
    with pytest.raises(error, match=words):
        field_of(given)


@pytest.mark.parametrize(
    "model",
    [*(case.model for case in GENERAL_POTTS.values()), fs.Potts(PATH, 2, coupling=-99)],
    ids=[*GENERAL_POTTS, "two colours that could be flipped"],
)
def test_what_needs_a_ferromagnet_refuses(model):
    for call in (
        lambda: fs.sparsify(model, 0.1),
        lambda: fs.sample(model, bonds=True),
        lambda: fs.sample(model, scan="random"),
        lambda: fs.sample(model, method="glauber"),
        lambda: fs.coupling_time(model),
    ):
        with pytest.raises(fs.NotFerromagneticError):
            call()
