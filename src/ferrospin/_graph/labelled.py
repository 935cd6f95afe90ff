"""Where other libraries keep their labels, and putting labelled values in a graph's order."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._errors import warn
from ferrospin._graph.geometry import sites_of
from ferrospin._graph.labels import Item, Unmatched, count_of, match, name_of, names_one
from ferrospin._graph.tables import Table, as_table, counts_rows, is_instance, plain

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph


class Labelled(NamedTuple):
    keys: list[Any]  #: empty if the values have no labels after all, or are in order already
    values: Any  #: a list for a mapping; otherwise an array whose first axis follows the keys
    index: Any = None  #: pandas's own form of the keys


def has_sites(given: Any, graph: Graph, axis: int = 0, coordinates: bool = False) -> bool:
    """Whether the axes from ``axis`` on are those of a lattice. A whole chain's are its vertices."""
    sides = graph.shape or ()
    if len(sides) == 1 and (graph._labels is None or not isinstance(given, (np.ndarray, list, tuple))):
        return False
    return bool(sides) and axis >= 0 and shape_of(given)[axis : -1 if coordinates else None] == sides


def shape_of(given: Any) -> tuple[int, ...]:
    """What has none, such as a ragged list, is refused later, by its name."""
    try:
        return tuple(np.shape(given))
    except (TypeError, ValueError):
        return ()


def by_site(name: str, given: Any, graph: Graph, axis: int) -> NDArray[Any]:
    if is_instance(given, "pandas", "DataFrame") and all(
        {*labels} == {*range(len(labels))} for labels in given.axes
    ):
        given = given.sort_index().sort_index(axis=1)  # its labels are the sites' own
    sites, sides = sites_of(graph), graph.shape or ()
    if sites is None:
        _checks.unmasked(name, given)
    array = given if isinstance(given, np.ndarray) and hasattr(given, "mask") else np.asarray(given)
    array = array.reshape(*array.shape[:axis], math.prod(sides), *array.shape[axis + len(sides) :])
    if sites is not None:  # whatever stands at a vacancy is passed over
        _checks.unmasked(name, array := array.take(sites, axis))
    return np.asarray(array)


def labels_of(given: Any, graph: Graph, axis: int | None) -> Labelled | None:
    """``axis`` is where the labels are if there are several axes; ``None`` allows only one."""
    if isinstance(given, (np.ndarray, list, tuple)):
        return None
    if is_instance(given, "pandas", "Series"):
        return Labelled(given.index.tolist(), plain(given), given.index)
    if is_instance(given, "xarray", "DataArray"):
        if given.ndim == 0 or (given.ndim > 1 and axis is None):
            return None
        return _along(given, "vertex" if "vertex" in given.dims else given.dims[axis or 0], graph)
    if table := as_table(given):
        return None if axis is None else _rows_of(table) if axis == 0 else _columns_of(table, graph)
    if hasattr(given, "items"):
        return Labelled([key for key, _ in given.items()], [value for _, value in given.items()])
    if axis == -1 and getattr(given, "spins", None) is not None and given.labels is not graph.labels:
        return Labelled(list(given.labels), np.asarray(given).T)  # Samples, perhaps of another graph
    return None


def _along(array: Any, dimension: Any, graph: Graph) -> Labelled:
    """A ``DataArray``'s labels are its index; or else its other coordinates there, if they hold vertices."""
    values, index = array.transpose(dimension, ...).to_numpy(), array.indexes.get(dimension)
    if index is not None:
        return Labelled(index.tolist(), values, index)
    others = [each.to_numpy().tolist() for each in array.coords.values() if each.dims == (dimension,)]
    ends = [labels for labels in others if all(names_one(graph, "vertex", label) for label in labels)]
    return Labelled(ends[0] if len(ends) == 1 else list(zip(*ends[:2], strict=True)), values)


def _columns_of(table: Table, graph: Graph) -> Labelled:
    """A header that was read from a file is text, whatever the labels are."""
    keys = [] if table.rows is None and counts_rows(table.names) else table.names
    if not any(names_one(graph, "vertex", key) for key in keys):
        by_text = {str(label): label for label in graph.labels}
        keys = [by_text.get(str(key), key) for key in keys]
    return Labelled(keys, table.array().T)


def _rows_of(table: Table) -> Labelled:
    """The labels are the index; or beside two coordinates, a column of text or a first one of integers."""
    columns = [table.column(place) for place in range(len(table.names))]
    keys = [] if table.rows is None else table.rows.tolist()
    if len(columns) == 3 and counts_rows(keys):
        text = [place for place, column in enumerate(columns) if column.dtype.kind in "OUS"]
        if text or columns[0].dtype.kind in "iu":
            keys = columns.pop(text[0] if text else 0).tolist()
    return Labelled(keys, np.column_stack(columns))


def all_finite(name: str, labelled: Labelled) -> Labelled:
    keys, values, _ = labelled
    if keys and (
        isinstance(values, list) or values.dtype.kind not in "biuf" or not np.isfinite(values).all()
    ):
        checked = [_checks.real(f"{name}[{key!r}]", value) for key, value in zip(keys, values, strict=True)]
        return labelled._replace(values=checked if isinstance(values, list) else np.array(checked))
    return labelled


def in_order(name: str, labelled: Labelled, graph: Graph, item: Item, partial: bool = False) -> NDArray[Any]:
    """The values in the graph's order. If ``partial``, vertices that are left out get 0."""
    keys, values, _ = labelled
    array, count = np.asarray(values), count_of(graph, item)
    if len(array) > len(keys):
        return array
    if not isinstance(values, list) and len(keys) == count and not _meant_as_labels(keys, graph, item):
        if not counts_rows(keys):
            wanted = "the vertices" if item == "vertex" else "pairs of vertices"
            shown = ", ".join(map(repr, keys[:3]))
            warn(
                f"{name} is matched by position, since its labels ({shown}, ...) are not {wanted}. "
                f"If it is in the graph's order, pass {name}=numpy.asarray(...)."
            )
        return array
    if item == "edge" and not isinstance(values, list) and keys and counts_rows(keys):
        return array  # its length is what is wrong
    places = match(name, keys, graph, item, array)
    ordered, named = np.zeros((count, *array.shape[1:]), array.dtype), np.zeros(count, bool)
    ordered[places], named[places] = array, True
    if not partial and not named.all():
        raise Unmatched(f"{name} has no entry for {name_of(graph, item, int(named.argmin()))}")
    return ordered


def beside(name: str, labelled: Labelled, edges: Table | None, graph: Graph) -> Labelled:
    """The values in the order of a table of edges, if they have its index."""
    keys, values, index = labelled
    if index is None or edges is None or edges.rows is None:
        return labelled
    if index.equals(edges.rows):
        return Labelled([], values)
    if index.is_unique and index.nlevels == edges.rows.nlevels:
        missing = (entries := index.get_indexer(edges.rows)) < 0
        if not missing.any():
            return Labelled([], values[entries])
        if len(keys) < graph.m and not missing.all():
            raise Unmatched(f"{name} has no value for {name_of(graph, 'edge', int(missing.argmax()))}")
    return labelled


def _meant_as_labels(keys: list[Any], graph: Graph, item: Item) -> bool:
    """One name that fits shows it, and the others are slips. Numbers may be of rows, so all must fit."""
    if not all(type(part) is int for key in keys for part in (key if type(key) is tuple else (key,))):
        return any(names_one(graph, item, key) for key in keys)
    try:
        match("", keys, graph, item)
    except Unmatched:
        return item == "vertex" and all(names_one(graph, item, key) for key in keys)  # one is named twice
    return True
