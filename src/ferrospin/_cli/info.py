"""``ferrospin info``."""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from ferrospin._cli import graphs, report
from ferrospin._connectivity.kernels import components
from ferrospin._graph.graph import Graph
from ferrospin._graph.unstored import Unstored, has_kernel, kernel_of

HELP = "show how a graph is read: its format, size and components"
EXAMPLES = ["info network.gml", "info edges.csv --weight strength --json", "info lattice:8x8:open:honeycomb"]


def declare(parser: ArgumentParser) -> None:
    graphs.declare(parser)


def run(options: Namespace) -> None:
    graph, format_name = graphs.read(options)
    facts = _unstored(graph) if isinstance(graph, Unstored) else _stored(graph)
    report.show(options, {"format": format_name, "vertices": graph.n, "edges": graph.m, **facts})


def _stored(graph: Graph) -> dict[str, Any]:
    count, component = components(graph.n, graph.edges)
    return {
        "loops": int(np.count_nonzero(graph.edges[:, 0] == graph.edges[:, 1])),
        "components": count,
        "largest_component": int(np.bincount(component).max(initial=0)),
        "weighted": graph.weights is not None,
    }


def _unstored(graph: Graph) -> dict[str, Any]:
    weighted = has_kernel(graph)
    facts = {"loops": 0, "components": min(graph.n, 1), "largest_component": graph.n, "weighted": weighted}
    return {**facts, "weight_at_a_vertex": float(kernel_of(graph).sum())} if weighted else facts
