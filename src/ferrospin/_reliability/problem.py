"""From the user's graph, failures and terminals to a network. Everything is checked here, once."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ferrospin._graph import values
from ferrospin._graph.graph import Graph, as_graph
from ferrospin._graph.labels import find_vertex, vertex_of
from ferrospin._graph.unstored import with_edges
from ferrospin._reliability.log_scale import log_total_loss
from ferrospin._reliability.network import Floats, Mask, Network
from ferrospin._statistics.estimate import Estimate

Labels: TypeAlias = Iterable[Hashable] | Hashable

_MOST_NAMED = 5


class Problem(NamedTuple):
    """The failures follow the rows of ``graph.edges``, loops and all."""

    graph: Graph
    failure: Floats
    vertex_failure: Floats
    terminal: Mask | None = None

    def network(self) -> tuple[float, Network, Mask]:
        """The logarithm of the terminals' own loss, the network, and the rows that it has.

        It lacks the loops, and the edges of vertices that are sure to fail.
        """
        u, v = self.graph.edges.T
        network, rows = Network(self.graph, _capacities(self.failure)), u != v
        terminal = network.terminals() if self.terminal is None else self.terminal
        if not self.vertex_failure.any():
            return -math.inf, network.keeping(rows).with_vertices(terminal, None), rows
        capacity = _capacities(self.vertex_failure)
        rows &= (capacity[u] > 0) & (capacity[v] > 0)
        network = network.keeping(rows).with_vertices(terminal, capacity)
        return log_total_loss(capacity[terminal]), network, rows

    def captioned(self, found: Estimate, event: str) -> Estimate:
        """The estimate, printing which vertices it is about, unless that is all of them and none can fail."""
        failing = " (vertices can fail)" * bool(self.vertex_failure.any())
        if self.terminal is None and not failing:
            return found
        which = "all vertices" if self.terminal is None else self._terminals_in_words(self.terminal)
        return replace(found, _about=f"{which} {event}{failing}")

    def _terminals_in_words(self, terminal: Mask) -> str:
        chosen = terminal.nonzero()[0].tolist()
        if len(chosen) > _MOST_NAMED:
            return f"{len(chosen):,} terminals"
        names = (str(self.graph.labels[v]) for v in chosen)
        return f"terminal{'s' * (len(chosen) > 1)} " + ", ".join(
            name if name.isprintable() else ascii(name) for name in names
        )


def read_problem(
    source: Any, failure: values.Given, terminals: Labels | None = None, vertex_failure: values.Given = 0
) -> Problem:
    graph = with_edges(as_graph(source, weight=None))
    if graph.n == 0:
        raise ValueError("the graph has no vertices, so it is neither connected nor disconnected")
    of_edges = values.probabilities("failure", failure, graph, "edge", source)
    of_vertices = values.probabilities("vertex_failure", vertex_failure, graph, "vertex", source)
    terminal = None if terminals is None else named_vertices("terminals", terminals, graph)
    return Problem(graph, np.full(graph.m, of_edges), np.full(graph.n, of_vertices), terminal)


def named_vertices(name: str, labels: Any, graph: Graph) -> Mask:
    """One label, or a collection of them. A tuple is a collection unless it is a label itself."""
    if isinstance(labels, tuple) and graph._labels is not None and find_vertex(graph, labels) is not None:
        labels = [labels]
    if hasattr(labels, "tolist"):
        labels = labels.tolist()
    if isinstance(labels, (str, bytes)) or not isinstance(labels, Iterable):
        labels = [labels]
    chosen = np.zeros(graph.n, bool)
    for label in labels:
        if isinstance(label, (bool, np.bool_)):
            raise TypeError(f"{name} must hold the labels of vertices, not truth values")
        chosen[vertex_of(graph, tuple(label) if isinstance(label, list) else label, name)] = True
    if not chosen.any():
        raise ValueError(f"{name} is empty. Name at least one vertex.")
    return chosen


def _capacities(failure: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 0.0 - np.log(failure)
