"""``ferrospin reliability``."""

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable
from typing import Any

import ferrospin
from ferrospin._cli import graphs, report, running
from ferrospin._formats.values import read_values
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import Item
from ferrospin._statistics.estimate import Estimate

HELP = "estimate the probability that a network stays connected when its parts fail"
EXAMPLES = [
    "reliability network.gml --failure 0.01",
    "reliability lattice:6x6:open --failure 0.001 --unreliability",
    "reliability links.csv --failure p_fail --terminals a,b --vertex-failure 0.001",
    "reliability network.gml --failure-file failures.csv --json",
]


def declare(parser: ArgumentParser) -> None:
    declare_network(parser)
    parser.add_argument(
        "--unreliability",
        action="store_true",
        help="estimate the probability of falling apart, however small",
    )
    parser.add_argument(
        "--method", choices=["auto", "paper"], default="auto", help="paper takes no shortcut (default: auto)"
    )
    report.declare_eps(parser, "the relative error allowed", 0.05)
    running.declare(parser, sweeps=False)


def run(options: Namespace) -> None:
    graph, network = read_network(options)
    quantity = "unreliability" if options.unreliability else "reliability"
    with running.arguments(options) as arguments:
        settings = {"eps": options.eps, "delta": options.delta, "method": options.method}
        result = getattr(ferrospin, quantity)(graph, **network, **settings, **arguments)
    logs = {name: getattr(result, name) for name in ("log_value", "log_low", "log_high")}
    report.show_estimate(options, quantity, result, **logs, **question(result, network))


def declare_network(parser: ArgumentParser) -> None:
    """The graph, what fails in it, and what is to stay joined."""
    graphs.declare(parser, weights=False)
    group = parser.add_argument_group("failures")
    for flag, item in ("--failure", "edge"), ("--vertex-failure", "vertex"):
        choice = group.add_mutually_exclusive_group(required=item == "edge")
        meaning = f"the probability that each {item} fails, or its column or attribute in GRAPH"
        choice.add_argument(flag, type=graphs.number_or_name, metavar="P", help=meaning)
        choice.add_argument(f"{flag}-file", metavar="FILE", help=f"a probability for each {item}")
    meaning = "the vertices to keep joined (default: all). Give a label with a comma in a flag of its own"
    group.add_argument("--terminals", action="append", metavar="A,B", help=meaning)


def read_network(options: Namespace) -> tuple[Graph, dict[str, Any]]:
    """The graph, and the arguments that those flags stand for."""
    graph, _ = graphs.read(options)
    return graph, {
        "failure": _failures(options.failure, options.failure_file, "--failure", graph, "edge"),
        "vertex_failure": _failures(
            options.vertex_failure, options.vertex_failure_file, "--vertex-failure", graph, "vertex"
        ),
        "terminals": None if options.terminals is None else _labels(options.terminals, graph),
    }


def question(result: Estimate, network: dict[str, Any]) -> dict[str, Any]:
    """For JSON: what the result is about, unless that is all vertices and none can fail."""
    return {"of": result._about, "terminals": network["terminals"]} if result._about else {}


def _failures(given: float | str | None, path: str | None, flag: str, graph: Graph, item: Item) -> Any:
    graphs.check_name(flag, given, graph, item)
    return (given or 0.0) if path is None else read_values(path, graph, item, column="failure")


def _labels(texts: list[str], graph: Graph) -> list[Hashable]:
    """A name that is no label stays as it is, for the library to refuse."""
    by_text = {str(label): label for label in graph.labels}
    names = [name for text in texts for name in ([text] if text in by_text else text.split(","))]
    return [by_text.get(name, by_text.get(name.strip(), name)) for name in names if name.strip()]
