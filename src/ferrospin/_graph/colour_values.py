"""The rule of ``values``, for a row of numbers at each vertex: one for each colour."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._graph import libraries
from ferrospin._graph.attributes import read_attribute
from ferrospin._graph.labelled import Labelled, by_site, has_sites, in_order, labels_of
from ferrospin._graph.labels import name_of
from ferrospin._graph.tables import Table, as_table, is_instance
from ferrospin._graph.values import Values

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph


def by_colour(name: str, given: Any, graph: Graph, q: int, source: Any = None) -> Values:
    """A finite number for each colour: one row for all vertices, or one each. 0 alone stands for zeros."""
    if isinstance(given, str):
        given = _rows_named(name, given, graph, source)
    if table := as_table(given):
        given = in_order(name, _colour_columns(name, table, q), graph, "vertex", partial=True)
    elif is_instance(given, "pandas", "Series") and given.dtype.kind in "biuf":
        return _row(name, given, q)
    elif is_instance(given, "xarray", "DataArray") and given.ndim == 1:
        return _row(name, given.to_series(), q)
    elif not isinstance(given, (list, tuple)) and has_sites(given, graph, coordinates=True):
        given = by_site(name, given, graph, 0)
    elif labelled := labels_of(given, graph, 0):
        keys, rows, _ = labelled
        if isinstance(rows, list) or rows.dtype == object:
            checked = [_row(f"{name}[{key!r}]", row, q) for key, row in zip(keys, rows, strict=True)]
            labelled = labelled._replace(values=checked if isinstance(rows, list) else np.array(checked))
        given = in_order(name, labelled, graph, "vertex", partial=True) if len(rows) else 0.0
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
    if has_sites(array, graph, coordinates=True):
        array = by_site(name, array, graph, 0)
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


def _colour_columns(name: str, table: Table, q: int) -> Labelled:
    """The labels are the index, or else a column before the colours. Those go by number, or else in order."""
    first = len(table.names) - q
    if first not in (0, 1):
        raise ValueError(f"{name} must have a column for each of {q} colours, but has {len(table.names)}")
    headings, rows = [str(heading) for heading in table.names[first:]], table.array(first)
    if set(headings) == set(map(str, range(q))):
        rows = rows[:, np.argsort(list(map(int, headings)))]
    if first:
        return Labelled(table.column(0).tolist(), list(rows))
    return Labelled([] if table.rows is None else table.rows.tolist(), rows)
