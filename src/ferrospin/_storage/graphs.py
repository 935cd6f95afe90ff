"""A graph as named arrays, or as the recipe that builds it."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._graph.geometry import ANY_PAIRS, SIMPLE_KINDS, Lattice, edges_of, recover
from ferrospin._graph.graph import Graph, adopt
from ferrospin._graph.lattices import check_recipe
from ferrospin._graph.unstored import Unstored
from ferrospin._storage.archive import Archive
from ferrospin._storage.documents import as_document, read_document
from ferrospin._storage.header import Header, Stored, need
from ferrospin._storage.labels import decode_labels, encode_labels
from ferrospin._storage.unstored import UNSTORED, read_recipe, stored_recipe

_EDGES_FOR_A_BYTE = 512  # one packed sample is enough for a lattice with 128 neighbours


def stored_graph(graph: Graph, by_recipe: bool) -> Stored:
    """Raises ``TypeError`` if a label cannot be stored."""
    if isinstance(graph, Unstored):
        return stored_recipe(graph)
    lattice, keys = graph._lattice, dict[str, Any](vertices=graph.n)
    by_recipe = by_recipe and lattice is not None and lattice.neighbours != ANY_PAIRS
    arrays: dict[str, NDArray[Any]] = {} if by_recipe else {"edges": graph.edges}
    if graph.weights is not None:
        arrays["weights"] = graph.weights
    if lattice is not None:
        keys["lattice"] = lattice._asdict()
        if lattice.kind in SIMPLE_KINDS and graph._labels is None:
            arrays["lattice_shape"] = np.array(lattice.sides, np.int64)
    return Stored(arrays | _label_arrays(graph), keys, ("lattice",) * by_recipe)


def read_graph(archive: Archive, header: Header) -> Graph:
    if UNSTORED in header["features"]:
        return read_recipe(archive, header)
    n, by_recipe = _checks.integer("vertices", *need(header, "vertices")), "lattice" in header["features"]
    edges = None if by_recipe else Graph(archive.read("edges", np.int32, (None, 2)), n).edges
    labels, sides = _read_labels(archive, n), _read_shape(archive, n)
    if edges is None or "lattice" in header:
        lattice: Lattice | None
        lattice, edges = _read_lattice(archive, need(header, "lattice")[0], n, labels, edges)
    else:
        lattice = recover(sides, edges) if sides and labels is None else None
    weights = archive.read("weights", np.float64, (len(edges),)) if "weights" in archive else None
    if weights is not None:
        weights = _checks.reals("weights", weights, len(edges), "edge")
    return adopt(edges, n, weights, labels, lattice)


def _read_lattice(
    archive: Archive, recipe: object, n: int, sites: Any, edges: NDArray[np.int32] | None
) -> tuple[Lattice, NDArray[np.int32]]:
    """The lattice and its edges, which must be those that are stored, if any are."""
    sides, periodic, kind, neighbours = need(recipe, *Lattice._fields)
    any_pairs = neighbours == ANY_PAIRS and edges is not None
    lattice = check_recipe(sides, periodic, kind, 1 if any_pairs else neighbours)
    count = math.prod(lattice.shape)
    if sites is None and count != n:
        raise ValueError(f"its lattice has {count:,} sites, and it has {n:,} vertices")
    fenced = np.hstack([-1, sites, count]) if isinstance(sites, np.ndarray) else None
    if sites is not None and (fenced is None or (fenced[1:] <= fenced[:-1]).any()):
        raise ValueError(f"its labels must be sites of its lattice, below {count:,} and in ascending order")
    unearned = lattice.most_edges - _EDGES_FOR_A_BYTE * archive.length
    _limits.STORED_GROWTH.check(8 * unearned, "building its lattice would enlarge it by")
    if edges is not None and any_pairs:
        return lattice._replace(neighbours=ANY_PAIRS), edges
    built = edges_of(lattice, sites)
    if edges is not None and not np.array_equal(built, edges):
        raise ValueError("its edges are not those of the lattice that its header describes")
    return lattice, built


def _label_arrays(graph: Graph) -> dict[str, NDArray[Any]]:
    labels = graph._labels
    if labels is None:
        return {}
    if isinstance(labels, np.ndarray) and np.can_cast(labels.dtype, np.int64):
        return {"labels": labels.astype(np.int64, copy=False)}
    if all(type(label) is int and -(2**63) <= label < 2**63 for label in graph.labels):
        return {"labels": np.array(graph.labels, np.int64)}
    return {"labels_json": as_document(encode_labels(graph.labels))}


def _read_labels(archive: Archive, n: int) -> tuple[Hashable, ...] | NDArray[np.int64] | None:
    if "labels_json" in archive:
        if "labels" in archive:
            raise ValueError("it has both labels and labels_json")
        return tuple(Graph([], n, labels=decode_labels(read_document(archive, "labels_json"))).labels)
    if "labels" not in archive:
        return None
    numbers = archive.read("labels", np.int64, (n,))
    ordered = np.sort(numbers)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        raise ValueError(f"the label {repeated[0]} names more than one vertex")
    return numbers


def _read_shape(archive: Archive, n: int) -> tuple[int, ...] | None:
    if "lattice_shape" not in archive:
        return None
    sides = archive.read("lattice_shape", np.int64, (None,))
    if not 1 <= len(sides) <= 32 or sides.min() < 1 or math.prod(sides.tolist()) != n:
        raise ValueError(f"lattice_shape is {sides[:33].tolist()}, which is no lattice of {n} vertices")
    return tuple(sides.tolist())
