"""The one rule for values that are given for each edge or vertex.

Numbers, arrays and lists go by position, and an array of a lattice's shape by site. A string names a column
or an attribute. Whatever has labels goes by them, or by the index of the table of edges; if they fit neither
it goes by position, with a warning unless they only count the rows.

``source`` is always the graph as the user gave it, which may have columns that the ``Graph`` has not kept.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks
from ferrospin._graph.attributes import edge_table, read_attribute
from ferrospin._graph.labelled import (
    Labelled,
    all_finite,
    beside,
    by_site,
    has_sites,
    in_order,
    labels_of,
    shape_of,
)
from ferrospin._graph.labels import Item, count_of, match, names_one, vertex_of
from ferrospin._graph.tables import is_instance

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

#: Whatever the rule takes. Series and the like are arrays to a type checker.
Given: TypeAlias = ArrayLike | Mapping[Any, Any] | str
#: One number for all edges (or vertices), or a read-only array with one each.
Values: TypeAlias = float | NDArray[np.float64]


def chosen(values: Values, mask: NDArray[np.bool_]) -> Values:
    return values if isinstance(values, float) else values[mask]


def numbers(name: str, given: Any, graph: Graph, item: Item, source: Any = None) -> Values:
    """One finite number for all, or one for each edge or vertex. A vertex that is left out has 0."""
    if type(given) is float or type(given) is int:
        return _checks.real(name, given)
    if isinstance(given, str):
        given = read_attribute(name, given, graph, item, source)
    elif item == "vertex" and has_sites(given, graph):
        given = by_site(name, given, graph, 0)
    elif labelled := labels_of(given, graph, None):
        if item == "edge":
            labelled = beside(name, labelled, edge_table(source), graph)
        given = in_order(name, all_finite(name, labelled), graph, item, partial=True)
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
    labelled = labels_of(given, graph, None)
    if labelled is None:
        raise TypeError(f"{name} must be a {{label: value}} dict, not {type(given).__name__}")
    vertices = match(name, labelled.keys, graph, "vertex").tolist()
    return dict(zip(vertices, map(float, all_finite(name, labelled).values), strict=True))


def subset(name: str, given: Any, graph: Graph) -> NDArray[np.bool_]:
    """Which vertices are meant by a truth value for each, or by the labels of some."""
    if isinstance(given, (str, bytes)) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise TypeError(f"{name} must be a boolean for each vertex, or a list of labels, not {given!r}")
    if isinstance(given, Mapping) and not isinstance(given, Set):  # NetworkX's view of nodes is both
        if not all(isinstance(value, (bool, np.bool_)) for value in given.values()):
            raise TypeError(f"{name} is a dict, so its values must be booleans. Or pass a list of labels.")
        return np.asarray(numbers(name, {key: int(given[key]) for key in given}, graph, "vertex"), bool)
    if not hasattr(given, "__array__"):
        given = list(given)
    array = np.asarray(given) if shape_of(given) else np.empty(0, object)
    if array.dtype == bool:
        return np.asarray(numbers(name, given, graph, "vertex"), bool)
    _checks.unmasked(name, given)
    one_each = array.shape in ((graph.n,), graph.shape) and array.size > 2 and array.dtype.kind in "iuf"
    are_sites = isinstance(given, list) and tuple in map(type, given[:1])
    if one_each and not are_sites and array.min() >= 0 and array.max() <= 1:
        raise TypeError(f"{name} looks like a mask, but holds {array.dtype}. Pass booleans.")
    kept = np.zeros(graph.n, bool)
    numbered = graph._labels is None and array.ndim == 1 and array.dtype.kind in "iu"
    if numbered and array.min(initial=0) >= 0 and array.max(initial=0) < graph.n:
        kept[array] = True
        return kept
    for label in given if isinstance(given, list) else array.tolist():
        kept[vertex_of(graph, tuple(label) if isinstance(label, list) else label, name)] = True
    return kept


def states(name: str, given: Any, graph: Graph, item: Item = "vertex") -> NDArray[Any]:
    """One state or an array of them, with the vertices (or edges) along the last axis."""
    if isinstance(given, (list, tuple)) and given and labels_of(given[0], graph, None):
        return np.array([states(name, each, graph, item) for each in given])
    if item == "vertex" and graph.shape is not None and shape_of(given)[-1:] != (graph.n,):
        axis = len(shape_of(given)) - len(graph.shape)
        if has_sites(given, graph, axis):
            return by_site(name, given, graph, axis)
    if labelled := labels_of(given, graph, -1 if item == "vertex" else None):
        return np.moveaxis(in_order(name, labelled, graph, item), 0, -1)
    _checks.unmasked(name, given)
    return np.asarray(given)


def points(name: str, given: Any, graph: Graph) -> Any:
    """A row of coordinates for each vertex. Those of a larger graph's other vertices are passed over."""
    if is_instance(given, "rustworkx.rustworkx", "Pos2DMapping"):
        return [given[index] for index in sorted(given)]  # its keys are node indices, not labels
    if has_sites(given, graph, coordinates=True):
        return by_site(name, given, graph, 0)
    labelled = labels_of(given, graph, 0)
    if labelled is None:
        return given
    keys, values, index = labelled
    if isinstance(values, list) or len(keys) > graph.n:
        ours = [entry for entry, key in enumerate(keys) if names_one(graph, "vertex", key)]
        labelled = Labelled([keys[entry] for entry in ours], [values[entry] for entry in ours], index)
    return in_order(name, labelled, graph, "vertex").tolist()
