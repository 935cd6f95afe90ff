"""One view of the tables of pandas, polars and pyarrow."""

import sys
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Table(NamedTuple):
    names: list[Hashable]
    column: Callable[[int], NDArray[Any]]  #: by its place
    size: int
    rows: Any = None  #: pandas's index

    def find(self, name: str) -> int | None:
        """The place of a column, whatever its case unless that matters."""
        if name in self.names:
            return self.names.index(name)
        plain = [str(column).strip().lower() for column in self.names]
        return plain.index(name.lower()) if name.lower() in plain else None

    def array(self, first: int = 0) -> NDArray[Any]:
        """The columns from ``first`` on, side by side."""
        columns = [self.column(place) for place in range(first, len(self.names))]
        return np.column_stack(columns) if columns else np.empty((self.size, 0))


def is_instance(thing: object, module: str, *classes: str) -> bool:
    """``isinstance`` without an import: a library that is not loaded has no instances."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(thing, tuple(getattr(loaded, name, ()) for name in classes))


def as_table(thing: Any) -> Table | None:
    if is_instance(thing, "pandas", "DataFrame"):
        return Table(thing.columns.tolist(), lambda at: plain(thing.iloc[:, at]), len(thing), thing.index)
    if is_instance(thing, "polars", "DataFrame"):
        return Table(_given(thing.columns), lambda at: plain(thing.to_series(at)), len(thing))
    if is_instance(thing, "pyarrow", "Table", "RecordBatch"):
        if "__index_level_0__" in thing.schema.names and "pandas" in sys.modules:
            return as_table(thing.to_pandas())  # it came from pandas, with its index
        return Table(thing.schema.names, lambda at: plain(thing.column(at)), len(thing))
    if is_instance(thing, "polars", "LazyFrame"):
        raise TypeError("the table is lazy. Pass table.collect().")
    return None


def plain(column: Any) -> NDArray[Any]:
    """A column as an array. Nullable and Arrow types become NumPy's own, with NaN for a missing number."""
    if is_instance(getattr(column, "type", None), "pyarrow", "DictionaryType"):
        column = column.cast(column.type.value_type)  # or a missing entry would take another's value
    values = np.asarray(column)
    if not is_instance(column, "pandas", "Series"):
        return values
    if values.dtype == object and column.dtype.kind in "biuf":
        return np.asarray(column.to_numpy(float, na_value=np.nan) if column.hasnans else values.tolist())
    return column.to_numpy(object) if values.dtype.kind in "mM" else values  # times keep pandas's type


def counts_rows(keys: Any) -> bool:
    """Whether these are the numbers that a table gives rows or columns which nobody has named."""
    return all(type(key) is int and key == place for place, key in enumerate(keys))


def _given(names: list[Any]) -> list[Any]:
    """Where pandas would number the columns, polars makes names up."""
    made_up = all(name == f"column_{place}" for place, name in enumerate(names))
    return list(range(len(names))) if made_up else names
