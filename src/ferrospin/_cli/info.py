"""``ferrospin info``."""

from argparse import ArgumentParser, Namespace

import numpy as np

from ferrospin._cli import graphs, report
from ferrospin._connectivity.kernels import components

HELP = "show how a graph is read: its format, size and components"
EXAMPLES = ["info network.gml", "info edges.csv --weight strength --json", "info lattice:8x8:open:honeycomb"]


def declare(parser: ArgumentParser) -> None:
    graphs.declare(parser)


def run(options: Namespace) -> None:
    graph, format_name = graphs.read(options)
    count, component = components(graph.n, graph.edges)
    facts = {
        "format": format_name,
        "vertices": graph.n,
        "edges": graph.m,
        "loops": int(np.count_nonzero(graph.edges[:, 0] == graph.edges[:, 1])),
        "components": count,
        "largest_component": int(np.bincount(component).max(initial=0)),
        "weighted": graph.weights is not None,
    }
    report.show(options, facts)
