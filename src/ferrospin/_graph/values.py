"""The one rule for values that are given for each edge or vertex.

Numbers, arrays and lists go by position, and an array of a lattice's shape by site. A string names a column
or an attribute. Whatever has labels goes by them, or by the index of the table of edges; if they fit neither
it goes by position, with a warning unless they only count the rows.

``source`` is always the graph as the user gave it, which may have columns that the ``Graph`` has not kept.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._errors import warn
from ferrospin._graph import libraries
from ferrospin._graph.attributes import edge_table, read_attribute
from ferrospin._graph.labels import Item, count_of, name_of, names_one
from ferrospin._graph.labels import Unmatched as Unmatched
from ferrospin._graph.labels import match as match
from ferrospin._graph.tables import Table, as_table, counts_rows, is_instance, plain

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

#: Whatever the rule takes. Series and the like are arrays to a type checker.
Given: TypeAlias = ArrayLike | Mapping[Any, Any] | str
#: One number for all edges (or vertices), or a read-only array with one each.
Values: TypeAlias = float | NDArray[np.float64]


class _Labelled(NamedTuple):
    keys: list[Any]  #: empty if the values have no labels after all, or are in order already
    values: Any  #: a list for a mapping; otherwise an array whose first axis follows the keys
    index: Any = None  #: pandas's own form of the keys


def numbers(name: str, given: Any, graph: Graph, item: Item, source: Any = None) -> Values:
    """One finite number for all, or one for each edge or vertex. A vertex that is left out has 0."""
    if type(given) is float or type(given) is int:
        return _checks.real(name, given)
    if isinstance(given, str):
        given = read_attribute(name, given, graph, item, source)
    elif item == "vertex" and _has_sites(given, graph):
        given = _by_site(name, given, graph, 0)
    elif labelled := _labelled(given, graph, None):
        if item == "edge":
            labelled = _beside(name, labelled, edge_table(source), graph)
        given = _in_order(name, _finite(name, labelled), graph, item, partial=True)
    if isinstance(given, (list, tuple)) or np.ndim(given):
        return _checks.reals(name, given, count_of(graph, item), item)
    return _checks.real(name, given)


def probabilities(name: str, given: Any, graph: Graph, item: Item, source: Any = None) -> Values:
    """Likewise, from 0 to 1."""
    chances = numbers(name, given, graph, item, source)
    outside = np.atleast_1d((chances < 0) | (chances > 1))
    if outside.any():
        at = int(outside.argmax())
        found = f"not {chances}" if isinstance(chances, float) else f"but is {chances[at]} at {item} {at}"
        raise ValueError(f"{name} must be from 0 to 1, {found}")
    return chances


def by_vertex(name: str, given: Any, graph: Graph) -> dict[int, float]:
    """The numbers of just those vertices that are named."""
    labelled = _labelled(given, graph, None)
    if labelled is None:
        raise TypeError(f"{name} must be a {{label: value}} dict, not {type(given).__name__}")
    vertices = match(name, labelled.keys, graph, "vertex").tolist()
    return dict(zip(vertices, map(float, _finite(name, labelled).values), strict=True))


def states(name: str, given: Any, graph: Graph, item: Item = "vertex") -> NDArray[Any]:
    """One state or an array of them, with the vertices (or edges) along the last axis."""
    if isinstance(given, (list, tuple)) and given and _labelled(given[0], graph, None):
        return np.array([states(name, each, graph, item) for each in given])
    if item == "vertex" and graph._shape is not None and _shape(given)[-1:] != (graph.n,):
        axis = len(_shape(given)) - len(graph._shape)
        if _has_sites(given, graph, axis):
            return _by_site(name, given, graph, axis)
    if labelled := _labelled(given, graph, -1 if item == "vertex" else None):
        return np.moveaxis(_in_order(name, labelled, graph, item), 0, -1)
    _checks.unmasked(name, given)
    return np.asarray(given)


def points(name: str, given: Any, graph: Graph) -> Any:
    """A row of coordinates for each vertex. Those of a larger graph's other vertices are passed over."""
    if is_instance(given, "rustworkx.rustworkx", "Pos2DMapping"):
        return [given[index] for index in sorted(given)]  # its keys are node indices, not labels
    if _has_sites(given, graph, coordinates=True):
        return _by_site(name, given, graph, 0)
    labelled = _labelled(given, graph, 0)
    if labelled is None:
        return given
    keys, values, index = labelled
    if isinstance(values, list) or len(keys) > graph.n:
        ours = [entry for entry, key in enumerate(keys) if names_one(graph, "vertex", key)]
        labelled = _Labelled([keys[entry] for entry in ours], [values[entry] for entry in ours], index)
    return _in_order(name, labelled, graph, "vertex").tolist()


def by_colour(name: str, given: Any, graph: Graph, q: int, source: Any = None) -> Values:
    """A finite number for each colour: one row for all vertices, or one each. 0 alone stands for zeros."""
    if isinstance(given, str):
        given = _rows_named(name, given, graph, source)
    if table := as_table(given):
        given = _in_order(name, _colour_columns(name, table, q), graph, "vertex", partial=True)
    elif is_instance(given, "pandas", "Series") and given.dtype.kind in "biuf":
        return _row(name, given, q)
    elif is_instance(given, "xarray", "DataArray") and given.ndim == 1:
        return _row(name, given.to_series(), q)
    elif not isinstance(given, (list, tuple)) and _has_sites(given, graph, coordinates=True):
        given = _by_site(name, given, graph, 0)
    elif labelled := _labelled(given, graph, 0):
        keys, rows, _ = labelled
        if isinstance(rows, list) or rows.dtype == object:
            checked = [_row(f"{name}[{key!r}]", row, q) for key, row in zip(keys, rows, strict=True)]
            labelled = labelled._replace(values=checked if isinstance(rows, list) else np.array(checked))
        given = _in_order(name, labelled, graph, "vertex", partial=True) if len(rows) else 0.0
    return _colour_array(name, given, graph, q)


def _colour_array(name: str, given: Any, graph: Graph, q: int) -> Values:
    _checks.unmasked(name, given)
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO" or given is None:
            raise TypeError(f"found {array.dtype}")
        array = np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold rows of {q} real numbers, one per colour ({error})") from None
    if array.ndim == 0 and array == 0:
        return 0.0
    if _has_sites(array, graph, coordinates=True):
        array = _by_site(name, array, graph, 0)
    if array.shape not in ((q,), (graph.n, q)):
        raise ValueError(
            f"{name} must have one value per colour, in the shape ({q},) or ({graph.n}, {q}), "
            f"but has shape {np.shape(given)}"
        )
    if not (finite := np.isfinite(array)).all():
        *vertex, colour = np.argwhere(~finite)[0]
        where = f" at {name_of(graph, 'vertex', vertex[0])}" if vertex else ""
        raise ValueError(f"{name} must be finite, but is {array[~finite][0]} for colour {colour}{where}")
    return array


def _row(name: str, given: Any, q: int) -> NDArray[np.float64]:
    """A sequence; or a dict or Series by colour, in which a colour that is left out has 0."""
    if not hasattr(given, "items"):
        return _checks.reals(name, given, q, "colour")
    _limits.OUTPUT.check(32 * q, f"{name} needs")
    row = np.zeros(q)
    for colour, value in given.items():
        place = _checks.integer(f"a colour in {name}", colour, 0, q - 1)
        row[place] = _checks.real(f"{name}[{colour!r}]", value)
    return row


def _rows_named(name: str, attribute: str, graph: Graph, source: Any) -> Any:
    """Only other libraries' graphs can hold a row at a vertex."""
    each = libraries.attributes(source, "vertex") if libraries.library_of(source) else ()
    rows = {
        label: row
        for label, held in zip(graph.labels, each, strict=False)
        if (row := held.get(attribute)) is not None
    }
    return rows or read_attribute(name, attribute, graph, "vertex", source)[:, None]


def _colour_columns(name: str, table: Table, q: int) -> _Labelled:
    """The labels are the index, or else a column before the colours. Those go by number, or else in order."""
    first = len(table.names) - q
    if first not in (0, 1):
        raise ValueError(f"{name} must have a column for each of {q} colours, but has {len(table.names)}")
    headings, rows = [str(heading) for heading in table.names[first:]], table.array(first)
    if set(headings) == set(map(str, range(q))):
        rows = rows[:, np.argsort(list(map(int, headings)))]
    if first:
        return _Labelled(table.column(0).tolist(), list(rows))
    return _Labelled([] if table.rows is None else table.rows.tolist(), rows)


def _has_sites(given: Any, graph: Graph, axis: int = 0, coordinates: bool = False) -> bool:
    """Whether the axes from ``axis`` on are those of a lattice of two dimensions or more."""
    sides = graph._shape or ()
    return len(sides) > 1 and axis >= 0 and _shape(given)[axis : -1 if coordinates else None] == sides


def _shape(given: Any) -> tuple[int, ...]:
    """What has none, such as a ragged list, is refused later, by its name."""
    try:
        return tuple(np.shape(given))
    except (TypeError, ValueError):
        return ()


def _by_site(name: str, given: Any, graph: Graph, axis: int) -> NDArray[Any]:
    if is_instance(given, "pandas", "DataFrame") and all(
        {*labels} == {*range(len(labels))} for labels in given.axes
    ):
        given = given.sort_index().sort_index(axis=1)  # its labels are the sites' own
    _checks.unmasked(name, given)
    array = np.asarray(given)
    return array.reshape(*array.shape[:axis], graph.n, *array.shape[axis + len(graph._shape or ()) :])


def _labelled(given: Any, graph: Graph, axis: int | None) -> _Labelled | None:
    """``axis`` is where the labels are if there are several axes; ``None`` allows only one."""
    if isinstance(given, (np.ndarray, list, tuple)):
        return None
    if is_instance(given, "pandas", "Series"):
        return _Labelled(given.index.tolist(), plain(given), given.index)
    if is_instance(given, "xarray", "DataArray"):
        if given.ndim == 0 or (given.ndim > 1 and axis is None):
            return None
        return _along(given, "vertex" if "vertex" in given.dims else given.dims[axis or 0], graph)
    if table := as_table(given):
        return None if axis is None else _rows_of(table) if axis == 0 else _columns_of(table, graph)
    if hasattr(given, "items"):
        return _Labelled([key for key, _ in given.items()], [value for _, value in given.items()])
    if axis == -1 and getattr(given, "spins", None) is not None and given.labels is not graph.labels:
        return _Labelled(list(given.labels), np.asarray(given).T)  # Samples, perhaps of another graph
    return None


def _along(array: Any, dimension: Any, graph: Graph) -> _Labelled:
    """A ``DataArray``'s labels are its index; or else its other coordinates there, if they hold vertices."""
    values, index = array.transpose(dimension, ...).to_numpy(), array.indexes.get(dimension)
    if index is not None:
        return _Labelled(index.tolist(), values, index)
    others = [each.to_numpy().tolist() for each in array.coords.values() if each.dims == (dimension,)]
    ends = [labels for labels in others if all(names_one(graph, "vertex", label) for label in labels)]
    return _Labelled(ends[0] if len(ends) == 1 else list(zip(*ends[:2], strict=True)), values)


def _columns_of(table: Table, graph: Graph) -> _Labelled:
    """A header that was read from a file is text, whatever the labels are."""
    keys = [] if table.rows is None and counts_rows(table.names) else table.names
    if not any(names_one(graph, "vertex", key) for key in keys):
        by_text = {str(label): label for label in graph.labels}
        keys = [by_text.get(str(key), key) for key in keys]
    return _Labelled(keys, table.array().T)


def _rows_of(table: Table) -> _Labelled:
    """The labels are the index; or beside two coordinates, a column of text or a first one of integers."""
    columns = [table.column(place) for place in range(len(table.names))]
    keys = [] if table.rows is None else table.rows.tolist()
    if len(columns) == 3 and counts_rows(keys):
        text = [place for place, column in enumerate(columns) if column.dtype.kind in "OUS"]
        if text or columns[0].dtype.kind in "iu":
            keys = columns.pop(text[0] if text else 0).tolist()
    return _Labelled(keys, np.column_stack(columns))


def _finite(name: str, labelled: _Labelled) -> _Labelled:
    keys, values, _ = labelled
    if keys and (
        isinstance(values, list) or values.dtype.kind not in "biuf" or not np.isfinite(values).all()
    ):
        checked = [_checks.real(f"{name}[{key!r}]", value) for key, value in zip(keys, values, strict=True)]
        return labelled._replace(values=checked if isinstance(values, list) else np.array(checked))
    return labelled


def _in_order(
    name: str, labelled: _Labelled, graph: Graph, item: Item, partial: bool = False
) -> NDArray[Any]:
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


def _beside(name: str, labelled: _Labelled, edges: Table | None, graph: Graph) -> _Labelled:
    """The values in the order of a table of edges, if they have its index."""
    keys, values, index = labelled
    if index is None or edges is None or edges.rows is None:
        return labelled
    if index.equals(edges.rows):
        return _Labelled([], values)
    if index.is_unique and index.nlevels == edges.rows.nlevels:
        missing = (entries := index.get_indexer(edges.rows)) < 0
        if not missing.any():
            return _Labelled([], values[entries])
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
