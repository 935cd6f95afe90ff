"""The graphs of NetworkX, igraph and rustworkx, taken apart into the arguments of ``Graph``."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ferrospin._errors import warn
from ferrospin._graph.labels import Item
from ferrospin._graph.pairs import Parts
from ferrospin._graph.tables import is_instance

_GRAPH_CLASSES = {"networkx": ("Graph",), "igraph": ("Graph",), "rustworkx": ("PyGraph", "PyDiGraph")}


def library_of(thing: object) -> str | None:
    """The key in ``LIBRARIES`` of the library whose graph this is."""
    return next(
        (name for name, classes in _GRAPH_CLASSES.items() if is_instance(thing, name, *classes)), None
    )


def attributes(graph: Any, item: Item) -> Iterator[Mapping[Any, Any]]:
    """Those of each edge or vertex, in the order of the ``Graph``."""
    library, of_edges = library_of(graph), item == "edge"
    if library == "networkx":
        return (data for *_, data in (graph.edges if of_edges else graph.nodes)(data=True))
    if library == "igraph":
        return (each.attributes() for each in (graph.es if of_edges else graph.vs))
    return (
        data
        if isinstance(data, Mapping)
        else {"weight": data}
        if of_edges and isinstance(data, (Real, str))
        else {}
        for data in (graph.edges() if of_edges else graph.nodes())
    )


def from_networkx(graph: Any, weight: str | None) -> Parts:
    _expect(graph, "networkx")
    if graph.is_directed():
        raise _directed(graph.edges(), "g.to_undirected()", "g.to_undirected()")
    labels = list(graph)
    number = {label: vertex for vertex, label in enumerate(labels)}
    rows = list(graph.edges(data=True))
    edges = np.array([(number[u], number[v]) for u, v, _ in rows], np.int64)
    keys = tuple(key for *_, key in graph.edges(keys=True)) if graph.is_multigraph() else None
    weights = _weights([data.get(weight) for *_, data in rows], weight)
    return Parts(edges, len(labels), weights, labels, weight, keys)


def from_igraph(graph: Any, weight: str | None) -> Parts:
    _expect(graph, "igraph")
    if graph.is_directed():
        remedies = 'g.as_undirected(mode="each")', 'g.as_undirected(combine_edges="first")'
        raise _directed(graph.get_edgelist(), *remedies)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else None
    values = graph.es[weight] if weight in graph.es.attributes() else [None] * graph.ecount()
    edges = np.array(graph.get_edgelist(), np.int64)
    return Parts(edges, graph.vcount(), _weights(values, weight), _usable_labels(names), weight)


def from_rustworkx(graph: Any, weight: str | None) -> Parts:
    _expect(graph, "rustworkx")
    if is_instance(graph, "rustworkx", "PyDiGraph"):
        raise _directed(graph.edge_list(), "g.to_undirected()", "g.to_undirected(multigraph=False)")
    indices = list(graph.node_indices())  # ascending, with gaps where nodes were removed
    edges = np.searchsorted(indices, np.array(list(graph.edge_list()), np.int64))
    values = [
        data.get(weight) if isinstance(data, Mapping) else data if isinstance(data, Real) else None
        for data in graph.edges()
    ]
    if weight is not None and (text := next(filter(_spells_a_number, graph.edges()), None)):
        warn(
            f"edges have text such as {text!r} as their payloads, which is not read as weights. "
            "Convert it with g.update_edge_by_index(i, float(text)), or pass weight=None."
        )
    labels = _usable_labels(graph.nodes()) or indices
    return Parts(edges, len(indices), _weights(values, weight), labels, weight)


LIBRARIES = {"networkx": from_networkx, "igraph": from_igraph, "rustworkx": from_rustworkx}


def _expect(graph: object, library: str) -> None:
    if library_of(graph) != library:
        raise TypeError(f"expected a graph of {library}, not {type(graph).__name__}")


def _directed(arcs: Iterable[tuple[Hashable, Hashable]], keeping_each: str, merging: str) -> ValueError:
    """The libraries' defaults drop the weights, or make two edges of a pair of opposite arcs."""
    pairs = set(arcs)
    if any(u != v and (v, u) in pairs for u, v in pairs):
        remedy = f"{merging}, which makes one edge of a pair's arcs and keeps one of their weights"
    else:
        remedy = f"{keeping_each}, which makes an edge of each arc"
    return ValueError(f"the graph is directed, and couplings have no direction. Pass {remedy}.")


def _spells_a_number(payload: object) -> bool:
    try:
        return isinstance(payload, str) and bool(np.isfinite(float(payload)))
    except ValueError:
        return False


def _weights(values: list[Any], weight: str | None) -> list[Any] | None:
    """An edge without the attribute weighs 1. A name that no edge has is a slip, unless it is the default."""
    if weight is None:
        return None
    if any(value is not None for value in values):
        return [1.0 if value is None else value for value in values]
    if values and weight != "weight":
        raise ValueError(f"no edge has the attribute {weight!r}")
    return None


def _usable_labels(names: list[Any] | None) -> list[Hashable] | None:
    """The names, if they tell the vertices apart."""
    try:
        return names if names and None not in names and len(set(names)) == len(names) else None
    except (TypeError, ValueError):
        return None
