"""Samples as arrays of another type, and as pandas and xarray objects."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ferrospin import _extras

_AXES = {"spins": ("sample", "vertex"), "bonds": ("sample", "edge")}


def as_type(states: NDArray[Any], dtype: DTypeLike | None) -> NDArray[Any]:
    """The same numbers in a caller's ``dtype``. ``None`` keeps their own."""
    if dtype is None:
        return states
    dtype = np.dtype(dtype)
    if dtype.kind not in "biufc":
        raise TypeError(f"dtype must be a type of number, such as int or float, not {dtype}")
    with np.errstate(over="ignore"):
        converted = states.astype(dtype, copy=False)
    if not np.can_cast(states.dtype, dtype) and (lost := converted != states).any():
        raise ValueError(f"dtype={dtype} cannot hold the value {states[lost][0]}. Pass int or float.")
    return converted


def data_frame(
    states: NDArray[Any], start: int, labels: Sequence[Hashable] | None, notes: Mapping[str, Any]
) -> Any:
    """``labels`` is ``None`` if the columns are edges."""
    pandas = _extras.require("pandas", "pandas")
    index = pandas.RangeIndex(start, start + len(states), name="sample")
    names = pandas.RangeIndex(states.shape[1], name="edge") if labels is None else _vertices(pandas, labels)
    frame = pandas.DataFrame(states, index, names, copy=True)
    frame.attrs.update(notes)
    return frame


def dataset(
    arrays: Mapping[str, NDArray[Any]], start: int, labels: Sequence[Hashable], notes: Mapping[str, Any]
) -> Any:
    xarray = _extras.require("xarray", "xarray")
    pandas = _extras.require("pandas", "xarray")
    coordinates = {"sample": pandas.RangeIndex(start, start + len(arrays["work"]))}
    if "spins" in arrays:
        coordinates["vertex"] = _vertices(pandas, labels)
    variables = {name: (_AXES.get(name, "sample"), array.copy()) for name, array in arrays.items()}
    # netCDF has no None.
    attributes = {name: np.nan if value is None else value for name, value in notes.items()}
    return xarray.Dataset(variables, coordinates, attributes)


def _vertices(pandas: Any, labels: Sequence[Hashable]) -> Any:
    """An index of the labels as they are: pandas would split tuples, and turn 1 beside 2.5 into 1.0."""
    alike = isinstance(labels, range) or set(map(type, labels)) == {int}
    return pandas.Index(labels, None if alike else object, name="vertex", tupleize_cols=False)
