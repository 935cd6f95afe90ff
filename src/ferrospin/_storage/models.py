"""A model as named arrays. It is rebuilt by the public constructors, so it passes all of their checks."""

import math
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._graph.geometry import recover
from ferrospin._graph.graph import Graph, adopt
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model, SpinModel
from ferrospin._models.potts import Potts
from ferrospin._models.random_cluster import RandomCluster
from ferrospin._storage.archive import Archive, Shape
from ferrospin._storage.documents import as_document, read_document
from ferrospin._storage.labels import decode_labels, encode_labels

GENERAL_POTTS = "general-potts"
_KINDS = {"ising": Ising, "potts": Potts, "random-cluster": RandomCluster}


def kind_of(model: Model) -> str:
    return next(name for name, kind in _KINDS.items() if isinstance(model, kind))


def features_of(model: Model) -> list[str]:
    """What a reader must know of, beyond format 1, to read the model."""
    return [GENERAL_POTTS] if isinstance(model, Potts) and not model._is_ferromagnet() else []


def model_arrays(model: Model) -> dict[str, NDArray[Any]]:
    """Raises ``TypeError`` if a label cannot be stored."""
    numbers: dict[str, Any] = {}
    arrays = _graph_arrays(model.graph)
    if isinstance(model, SpinModel):
        numbers.update(coupling=model.coupling, temperature=model.temperature, offset=model.offset)
        arrays["fixed"] = np.array(sorted(model._fixed.items()), np.int64).reshape(-1, 2)
    if isinstance(model, Ising):
        numbers.update(field=model.field)
        if model._binary:
            arrays["binary"] = np.array(True)
    elif isinstance(model, Potts):
        numbers.update(q=model.q)
        if features_of(model):
            numbers.update(field=model.field)
    elif isinstance(model, RandomCluster):
        numbers.update(p=model.p, q=model.q)
    return arrays | {name: np.asarray(value, np.float64) for name, value in numbers.items()}


def read_model(archive: Archive, kind: object, vertices: object, features: Collection[str]) -> Model:
    _checks.choice("model", kind, _KINDS)
    graph = _read_graph(archive, _checks.integer("vertices", vertices))

    def numbers(name: str, *shapes: Shape) -> Any:
        return archive.read(name, np.float64, (), *shapes)[()]

    if kind == "random-cluster":
        return RandomCluster(graph, numbers("p", (graph.m,)), numbers("q"))
    common = {
        "coupling": numbers("coupling", (graph.m,)),
        "temperature": numbers("temperature"),
        "fixed": _read_fixed(archive, graph),
        "weight": None,  # the stored couplings include the weights
    }
    model: SpinModel
    if kind == "ising":
        model = Ising(graph, field=numbers("field", (graph.n,)), **common)
        model._binary = "binary" in archive and bool(archive.read("binary", bool, ()))
    elif GENERAL_POTTS in features:
        model = Potts(graph, numbers("q"), field=numbers("field", (None,), (graph.n, None)), **common)
    else:
        model = Potts(graph, numbers("q"), **common)
        if features_of(model):
            raise ValueError(
                f"its model is no ferromagnet, and its header does not list the feature {GENERAL_POTTS!r}"
            )
    model._offset = float(numbers("offset"))
    if math.isnan(model.offset):  # it may be infinite, where contraction summed huge couplings
        raise ValueError("offset must be a number, not nan")
    return model


def _graph_arrays(graph: Graph) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = {"edges": graph.edges}
    if graph.weights is not None:
        arrays["weights"] = graph.weights
    if graph.shape is not None and graph._labels is None:
        arrays["lattice_shape"] = np.array(graph.shape, np.int64)
    labels = graph._labels
    if isinstance(labels, np.ndarray) and np.can_cast(labels.dtype, np.int64):
        arrays["labels"] = labels.astype(np.int64, copy=False)
    elif labels is not None:
        if all(type(label) is int and -(2**63) <= label < 2**63 for label in graph.labels):
            arrays["labels"] = np.array(graph.labels, np.int64)
        else:
            arrays["labels_json"] = as_document(encode_labels(graph.labels))
    return arrays


def _read_graph(archive: Archive, n: int) -> Graph:
    edges = archive.read("edges", np.int32, (None, 2))
    weights = archive.read("weights", np.float64, (len(edges),)) if "weights" in archive else None
    checked = Graph(edges, n, weights)
    sides = _read_shape(archive, n)
    return adopt(checked.edges, n, checked.weights, _read_labels(archive, n), sides and recover(sides, edges))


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


def _read_fixed(archive: Archive, graph: Graph) -> dict[Hashable, int]:
    rows = archive.read("fixed", np.int64, (None, 2))
    vertices = rows[:, 0]
    if len(rows) and (vertices.min() < 0 or vertices.max() >= graph.n or (np.diff(vertices) <= 0).any()):
        raise ValueError(f"fixed must list vertex numbers below {graph.n} in ascending order")
    return {graph.labels[vertex]: value for vertex, value in rows.tolist()}
