"""``ferrospin importance``."""

from argparse import ArgumentParser, Namespace

import numpy as np

import ferrospin
from ferrospin._cli import outputs, reliability, report, running
from ferrospin._graph.graph import Graph
from ferrospin._statistics.estimate import Estimate

HELP = "rank a network's edges by how much its reliability depends on each"
EXAMPLES = [
    "importance network.gml --failure 0.01",
    "importance links.csv --failure p_fail --terminals a,b -o links.png",
]

_MOST_SHOWN = 20


def declare(parser: ArgumentParser) -> None:
    reliability.declare_network(parser)
    meaning = "the error allowed, as a share of the largest importance (default: 0.1)"
    parser.add_argument("--eps", type=float, default=0.1, metavar="E", help=meaning)
    report.declare_delta(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="every edge's importance as .csv, or a .png, .pdf or .svg picture",
    )
    running.declare(parser, sweeps=False)


def run(options: Namespace) -> None:
    suffix = outputs.check(options, (".csv", *outputs.PICTURES))
    graph, network = reliability.read_network(options)
    with running.arguments(options) as arguments:
        result = ferrospin.importance(graph, eps=options.eps, delta=options.delta, **network, **arguments)
    ends = [[graph.labels[u], graph.labels[v]] for u, v in graph.edges.tolist()]
    if suffix == ".csv":
        numbers = np.column_stack([result.value, result.low, result.high]).tolist()
        rows = (pair + row for pair, row in zip(ends, numbers, strict=True))
        outputs.write_csv(options.output, [("source", "target", "importance", "low", "high"), *rows])
    elif suffix:
        with outputs.panels(options.output, 1, (7, 6)) as (ax,):
            ferrospin.plot.links(graph, result, ax=ax)
    if not options.json:
        _show_ranking(options, graph, result)
        return
    fields = report.fields(result) | {"log_value": result.log_value}
    facts = {name: np.asarray(value).tolist() for name, value in fields.items()}
    settings = {"eps": options.eps, "delta": options.delta, "seed": options.seed}
    report.show(
        options,
        {
            "quantity": "importance",
            **reliability.question(result, network),
            "edges": ends,
            **facts,
            **settings,
        },
    )


def _show_ranking(options: Namespace, graph: Graph, result: Estimate) -> None:
    rows = [["edge", "from", "to", "importance", "" if result.exact else "interval"]]
    for edge in np.argsort(-result.log_value, kind="stable")[:_MOST_SHOWN].tolist():
        logs = (result.log_value[edge], result.log_low[edge], result.log_high[edge])
        value, low, high = Estimate._from_logs(*logs, 0, result.exact, result.method, result.proven)._texts()
        names = [
            ascii(name)[1:-1] if not name.isprintable() else name
            for name in (str(graph.labels[v]) for v in graph.edges[edge])
        ]
        rows.append([str(edge), *names, value, "" if result.exact else f"{low} to {high}"])
    report.table(rows)
    print(f"and {graph.m - _MOST_SHOWN:,} more: -o FILE.csv writes all\n" if graph.m > _MOST_SHOWN else "")
    standing = f"with probability {1 - options.delta:.12g} ({'proven' if result.proven else 'approximate'})"
    text = {"of": result._about} if result._about else {}
    report.show(
        options,
        text
        | {"intervals": "exact" if result.exact else standing, "method": result.method, "seed": options.seed},
    )
