"""``ferrospin fit``."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import ferrospin
from ferrospin._cli import graphs, outputs, report, running
from ferrospin._fitting.data import checked
from ferrospin._fitting.fit import METHODS, SHARING
from ferrospin._formats.answers import read_answers
from ferrospin._graph.graph import Graph
from ferrospin._graph.labels import find_vertex

HELP = "fit an Ising or Potts model to data, with standard errors"
EXAMPLES = [
    "fit answers.csv -o parameters.csv",
    "fit answers.csv --sparse -o network.png",
    "fit image.csv --graph lattice:64x64 --couplings shared --fields shared --json",
]


def declare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s DATA [options]"
    parser.add_argument(
        "data_file",
        metavar="DATA",
        help="a table with a row for each observation, or an image; - for standard input. "
        "Its cells are 0 and 1, -1 and 1, yes and no, TRUE and FALSE, or colours",
    )
    graphs.declare(parser, name="--graph")
    group = parser.add_argument_group("model")
    meaning = "one for each pair that GRAPH joins (by default all), or one that multiplies its weights"
    group.add_argument("--couplings", choices=SHARING, default="each", help=f"{meaning} (default: each)")
    meaning = "one for each vertex, one for all, or none (default: each)"
    group.add_argument("--fields", choices=[*SHARING, "none"], default="each", help=meaning)
    group.add_argument(
        "--potts", type=running.whole, metavar="Q", help="the data are colours from 0 to Q - 1"
    )
    meaning = "what to maximise (default: the likelihood, wherever it can be had)"
    group.add_argument("--method", choices=METHODS, default="auto", help=meaning)
    meaning = "the strength of a ridge, which keeps the parameters finite (default: 0)"
    group.add_argument("--penalty", type=float, default=0.0, metavar="P", help=meaning)
    group.add_argument("--sparse", action="store_true", help="select edges first, by the extended BIC")
    report.declare_delta(parser)
    outputs.declare(parser, "every parameter as .csv, or the network as a .png, .pdf or .svg picture")
    running.declare(parser, sweeps=False)


def run(options: Namespace) -> None:
    suffix = outputs.check(options, (".csv", *outputs.PICTURES))
    if options.data_file == "-" and (sys.stdin is None or options.graph == "-"):
        raise ValueError("DATA is -, but standard input is closed or holds GRAPH")
    graph = None if options.graph is None else graphs.read(options)[0]
    data = _read_data(options, graph)
    settings = {
        name: getattr(options, name) for name in ("couplings", "method", "penalty", "sparse", "delta")
    }
    fields = None if options.fields == "none" else options.fields
    with running.arguments(options) as arguments:
        found = ferrospin.fit(data, graph, fields=fields, q=options.potts, **settings, **arguments)
    columns = found._columns()
    if suffix == ".csv":
        cells = (["" if cell is None or cell != cell else cell for cell in row] for row in found._rows())
        outputs.write_csv(options.output, [columns, *cells])
    elif suffix:
        with outputs.panels(options.output, 1, (7, 6)) as (ax,):
            ferrospin.plot.network(found, ax=ax)
    if not options.json:
        print(found, f"seed {options.seed}", sep="\n")
        return
    facts = {"method": found.method, "how": found.coupling.method, "converged": found.converged}
    facts |= {"observations": found._observations, "log_likelihood": found.log_likelihood}
    facts["parameters"] = [dict(zip(columns, row, strict=True)) for row in found._rows()]
    report.show(options, {**facts, "delta": options.delta, "seed": options.seed})


def _read_data(options: Namespace, graph: Graph | None) -> Any:
    """An array, or a column for each label. Its values are checked here, where their lines are known."""
    if options.potts is not None and options.potts < 2:
        raise ValueError(f"--potts must be at least 2, not {options.potts}")
    file = sys.stdin.buffer if options.data_file == "-" else options.data_file
    name, names, values, lines, first = read_answers(file, options.potts or 2)

    def place(row: int, column: int) -> str:
        return f"{name}, line {lines[row]}, column {repr(names[column]) if names else first + column + 1}"

    checked(values, options.potts, place)
    if not names or (graph is not None and values.shape == graph.shape):
        return values
    if graph is None or any(find_vertex(graph, name) is not None for name in names):
        return dict(zip(names, values.T, strict=True))
    labels = {str(label): label for label in graph.labels}
    return {labels.get(name, name): column for name, column in zip(names, values.T, strict=True)}
