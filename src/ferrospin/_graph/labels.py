"""From the labels that users write to vertex numbers and rows of edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.derived import derived

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

Item: TypeAlias = Literal["vertex", "edge"]


class Unmatched(ValueError):
    """Keys that do not fit a graph. ``entry`` is the place of the key at fault, or ``None`` if one lacks."""

    def __init__(self, message: str, entry: int | None = None) -> None:
        super().__init__(message)
        self.entry = entry


def count_of(graph: Graph, item: Item) -> int:
    return graph.n if item == "vertex" else graph.m


def pair_text(graph: Graph, pairs: NDArray[np.int32], row: int) -> str:
    return ", ".join(str(graph.labels[vertex]) for vertex in pairs[row])


def name_of(graph: Graph, item: Item, place: int) -> str:
    """A vertex or an edge as its user knows it."""
    label = graph.labels[place] if item == "vertex" else tuple(graph.labels[v] for v in graph.edges[place])
    return f"the {item} {label!r}"


def find_vertex(graph: Graph, label: Any) -> int | None:
    """The vertex with this label, or on a lattice at this site."""
    if graph._labels is None and isinstance(label, (int, np.integer)):
        return int(label) if 0 <= label < graph.n else None
    if graph.shape is not None and isinstance(label, tuple):
        try:
            return find_vertex(graph, int(np.ravel_multi_index(label, graph.shape)))
        except (TypeError, ValueError):
            return None
    return derived(graph, _numbers_by_label).get(label) if isinstance(label, Hashable) else None


def vertex_of(graph: Graph, label: Hashable, argument: str, entry: int | None = None) -> int:
    """The number of the vertex with this label, which the user gave in ``argument``."""
    vertex = find_vertex(graph, label)
    if vertex is None:
        if graph.shape is not None and (isinstance(label, tuple) or graph._labels is not None):
            fault = "vacant, or no site" if graph._labels is not None else "no site"
            where = f"which is not a vertex: it is {fault} of a lattice of shape {graph.shape}"
            raise Unmatched(f"{argument} names {label!r}, {where}", entry)
        known = ", ".join(map(repr, graph.labels[:3])) + (", ..." if graph.n > 3 else "")
        raise Unmatched(f"{argument} names {label!r}, which is not a vertex. The labels are {known}", entry)
    return vertex


def names_one(graph: Graph, item: Item, key: Any) -> bool:
    """Whether the key is a vertex, or for edges a pair of them."""
    if item == "vertex":
        return find_vertex(graph, key) is not None
    return len(ends := _ends(key)) == 2 and all(find_vertex(graph, end) is not None for end in ends)


def match(name: str, keys: Iterable[Any], graph: Graph, item: Item, values: Any = None) -> NDArray[np.intp]:
    """The vertex, or the row of ``graph.edges``, that each key names. Every edge must be named.

    Nothing may be named twice, except an edge whose two ``values`` are equal, as in a symmetric table.
    """
    keys = list(keys)
    if item == "vertex":
        places = [vertex_of(graph, key, name, entry) for entry, key in enumerate(keys)]
    else:
        places = _rows(name, keys, graph)
    first: dict[int, int] = {}
    for entry, place in enumerate(places):
        other = first.setdefault(place, entry)
        if other != entry and (item == "vertex" or values is None or values[other] != values[entry]):
            raise Unmatched(
                f"{name} names {keys[entry]!r} more than once. Give each {item} one value.", entry
            )
    if item == "edge" and len(first) < graph.m:
        row = next(row for row in range(graph.m) if row not in first)
        parallel = (np.sort(graph.edges) == np.sort(graph.edges[row])).all(axis=1).sum() > 1
        hint = " Tell parallel edges apart as (u, v, key)." * bool(parallel)
        raise Unmatched(f"{name} has no value for {name_of(graph, item, row)}.{hint}")
    return np.array(places, np.intp)


def _ends(key: Any) -> tuple[Any, ...]:
    if isinstance(key, frozenset):
        return (*key, *key) if len(key) == 1 else tuple(key)
    return tuple(key[:2]) if isinstance(key, (tuple, list)) and len(key) <= 3 else ()


def _rows(name: str, keys: list[Any], graph: Graph) -> list[int]:
    """Parallel edges go by their keys; or else in turn, first to the pairs written their way round."""
    between: dict[tuple[int, int], list[int]] = {}
    for row, (u, v) in enumerate(graph.edges.tolist()):
        between.setdefault((u, v), []).append(row)
    pairs, rows = [], []
    for entry, key in enumerate(keys):
        if len(ends := _ends(key)) != 2:
            raise Unmatched(f"{name} has the key {key!r}, which is not a pair of vertices", entry)
        u, v = (vertex_of(graph, end, name, entry) for end in ends)
        parallel = len(between.get((u, v), ())) + (u != v) * len(between.get((v, u), ()))
        told_apart = len(key) == 3 and parallel > 1
        keyed = derived(graph, _rows_by_key).get((min(u, v), max(u, v), key[2])) if told_apart else -1
        if keyed is None or not parallel:
            raise Unmatched(f"{name} names {key!r}, which is not an edge", entry)
        pairs.append((u, v))
        rows.append(keyed)
    taken = set(rows)
    free = {pair: (row for row in parallel if row not in taken) for pair, parallel in between.items()}
    for written in (pairs, [(v, u) for u, v in pairs]):
        for entry, pair in enumerate(written):
            if rows[entry] < 0 and pair in free:
                rows[entry] = next(free[pair], -1)
    # A pair that is left over names an edge for the second time.
    return [
        row if row >= 0 else (between.get((u, v)) or between[v, u])[0]
        for row, (u, v) in zip(rows, pairs, strict=True)
    ]


def _rows_by_key(graph: Graph) -> dict[Hashable, int]:
    """A key is NetworkX's own, or else counts the edges of a pair from 0, as NetworkX would."""
    keys, counts = graph._origin.keys, Counter[tuple[int, int]]()
    rows: dict[Hashable, int] = {}
    for row, (u, v) in enumerate(np.sort(graph.edges).tolist()):
        rows[u, v, counts[u, v] if keys is None else keys[row]] = row
        counts[u, v] += 1
    return rows


def _numbers_by_label(graph: Graph) -> dict[Hashable, int]:
    return {label: vertex for vertex, label in enumerate(graph.labels)}
