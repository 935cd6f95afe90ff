"""The columns and attributes that the source of a graph has besides its edges."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from numbers import Number, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph import libraries
from ferrospin._graph.edge_tables import end_columns, is_edge_table
from ferrospin._graph.labels import Item, name_of
from ferrospin._graph.pairs import is_missing
from ferrospin._graph.tables import Table, as_table

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

_BOOKKEEPING = r"|id|key|index|unnamed: \d+|__index_level_\d+__"


class Origin(NamedTuple):
    """What a ``Graph`` remembers of its source."""

    weight: str | None = None  #: the name under which its weights were read
    #: Of a file: a number for each edge or vertex, NaN where it has none. A pickle leaves this behind.
    column: Callable[[str, Item], NDArray[np.float64]] | None = None
    keys: tuple[Hashable, ...] | None = None  #: those of the edges of a NetworkX multigraph

    def within(self, vertices: NDArray[np.intp], rows: NDArray[np.intp]) -> Origin:
        """That of the subgraph with these vertices and rows of edges."""
        weight, column, keys = self
        return Origin(
            weight,
            column and (lambda name, item: column(name, item)[vertices if item == "vertex" else rows]),
            keys and tuple(keys[row] for row in rows.tolist()),
        )


def edge_table(source: Any) -> Table | None:
    table = as_table(source)
    return table if table is not None and is_edge_table(table) else None


def read_attribute(argument: str, name: str, graph: Graph, item: Item, source: Any) -> NDArray[Any]:
    """The values under a name, which the user gave as ``argument``. A vertex without one has 0."""
    found = _look_up(argument, name, graph, item, source)
    missing = np.isnan(found) if found.dtype.kind == "f" else np.fromiter(map(is_missing, found), bool)
    if item == "edge" and missing.any():
        raise ValueError(
            f"{argument}={name!r}, but {name_of(graph, item, int(missing.argmax()))} has no value"
        )
    return np.where(missing, 0, found) if missing.any() else found


def numeric_attributes(source: Any) -> list[Hashable]:
    """The names of the edges' numbers in a table or another library's graph, judged by the first edge."""
    first: dict[Hashable, Any] = {}
    if libraries.library_of(source) is not None:
        first = dict(next(libraries.attributes(source, "edge"), {}))
    elif (table := edge_table(source)) is not None and table.size:
        ends = end_columns(table, None) or ()
        first = {name: table.column(at)[0] for at, name in enumerate(table.names) if at not in ends}
    return [
        name
        for name, value in first.items()
        if isinstance(value, Real)
        and not isinstance(value, bool)
        and not re.fullmatch(_BOOKKEEPING, str(name).lower())
    ]


def _look_up(argument: str, name: str, graph: Graph, item: Item, source: Any) -> Any:
    names: list[Any] = []
    if libraries.library_of(source) is not None:
        values = [each.get(name) for each in libraries.attributes(source, item)]
        for value in values:
            if value is not None and not isinstance(value, (Number, np.bool_)):
                raise TypeError(f"{argument}={name!r} must name numbers, but one {item} has {value!r}")
        if any(value is not None for value in values) or not values:
            return np.array(values, float)
        names = list(dict.fromkeys(name for each in libraries.attributes(source, item) for name in each))
    elif item == "edge" and (table := edge_table(source)) is not None:
        if (place := table.find(name)) is not None:
            return table.column(place)
        names = table.names
    elif item == "edge" and graph._weights is not None and name == (graph._origin.weight or "weight"):
        return graph._weights
    elif graph._origin.column is not None:
        return graph._origin.column(name, item)
    if names:
        raise ValueError(f"{argument}={name!r}, but no {item} has a value of that name. There are {names}")
    raise TypeError(
        f"{argument} must be a number, or one per {item}. {name!r} could name a column or an attribute, but "
        "this graph has none."
    )
