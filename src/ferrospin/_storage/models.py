"""A model as named arrays. It is rebuilt by the public constructors, so it passes all of their checks."""

import copy
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._graph.graph import Graph
from ferrospin._graph.unstored import has_kernel
from ferrospin._models.couplings import TimesKernel
from ferrospin._models.ising import Ising
from ferrospin._models.model import Model, SpinModel
from ferrospin._models.potts import Potts
from ferrospin._models.random_cluster import RandomCluster
from ferrospin._storage.archive import Archive, Shape
from ferrospin._storage.graphs import read_graph, stored_graph
from ferrospin._storage.header import Header, Stored, need

_GENERAL_POTTS = "general-potts"
_KINDS = {"ising": Ising, "potts": Potts, "random-cluster": RandomCluster}


def stored_model(model: Model, by_recipe: bool = False) -> Stored:
    """``by_recipe`` leaves a lattice's edges out. Raises ``TypeError`` if a label cannot be stored."""
    kind = next(name for name, kind in _KINDS.items() if isinstance(model, kind))
    general = isinstance(model, Potts) and not model._is_plain()
    numbers: dict[str, Any] = {}
    arrays: dict[str, NDArray[Any]] = {}
    if isinstance(model, SpinModel):
        if isinstance(model._coupling, TimesKernel):
            numbers.update(weight_factor=model._coupling.factor)
        else:
            numbers.update(coupling=model.coupling)
        numbers.update(temperature=model.temperature, offset=model.offset)
        arrays["fixed"] = np.array(sorted(model._fixed.items()), np.int64).reshape(-1, 2)
    if isinstance(model, Ising):
        numbers.update(field=model.field)
        if model._binary:
            arrays["binary"] = np.array(True)
    elif isinstance(model, Potts):
        numbers.update(q=model.q)
        if general:
            numbers.update(field=model.field)
    elif isinstance(model, RandomCluster):
        numbers.update(p=model.p, q=model.q)
    arrays |= {name: np.asarray(value, np.float64) for name, value in numbers.items()}
    return stored_graph(model.graph, by_recipe) | Stored(arrays, {"model": kind}, (_GENERAL_POTTS,) * general)


def read_model(archive: Archive, header: Header, temperature: float | None = None) -> Model:
    """A ``temperature`` stands in for the stored one."""
    kind = _checks.choice("model", need(header, "model")[0], _KINDS)
    graph = read_graph(archive, header)

    def numbers(name: str, *shapes: Shape) -> Any:
        return archive.read(name, np.float64, (), *shapes)[()]

    if kind == "random-cluster":
        return RandomCluster(graph, numbers("p", (graph.m,)), numbers("q"))
    by_weights = has_kernel(graph) and "weight_factor" in archive
    common = {
        "coupling": numbers("weight_factor") if by_weights else numbers("coupling", (graph.m,)),
        "temperature": numbers("temperature") if temperature is None else temperature,
        "fixed": _read_fixed(archive, graph),
        "weight": "weight" if by_weights else None,  # the stored couplings include the weights
    }
    model: SpinModel
    if kind == "ising":
        model = Ising(graph, field=numbers("field", (graph.n,)), **common)
        model._binary = "binary" in archive and bool(archive.read("binary", bool, ()))
    elif _GENERAL_POTTS in header["features"]:
        model = Potts(graph, numbers("q"), field=numbers("field", (None,), (graph.n, None)), **common)
    else:
        model = Potts(graph, numbers("q"), **common)
        if not model._is_plain():
            raise ValueError(
                f"its model is no ferromagnet, and its header does not list the feature {_GENERAL_POTTS!r}"
            )
    model._offset = float(numbers("offset"))
    if math.isnan(model.offset):  # it may be infinite, where contraction summed huge couplings
        raise ValueError("offset must be a number, not nan")
    return model


def at_temperature(model: Model, temperature: float) -> Model:
    """Like ``replace``, but the model's arrays are shared, so that any number of these take little memory."""
    if not isinstance(model, SpinModel):
        raise TypeError(f"a {type(model).__name__} has no temperature")
    model = copy.copy(model)
    model._temperature = _checks.positive("temperature", temperature)
    return model


def _read_fixed(archive: Archive, graph: Graph) -> dict[Hashable, int]:
    rows = archive.read("fixed", np.int64, (None, 2))
    vertices = rows[:, 0]
    if len(rows) and (vertices.min() < 0 or vertices.max() >= graph.n or (np.diff(vertices) <= 0).any()):
        raise ValueError(f"fixed must list vertex numbers below {graph.n} in ascending order")
    return {graph.labels[vertex]: value for vertex, value in rows.tolist()}
