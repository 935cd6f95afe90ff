"""``ferrospin importance``."""

from argparse import ArgumentParser, Namespace

import numpy as np

import ferrospin
from ferrospin._cli import outputs, reliability, report, running
from ferrospin._errors import printable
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
    report.declare_eps(parser, "the error allowed, as a share of the largest importance", 0.1)
    outputs.declare(parser, "every edge's importance as .csv, or a .png, .pdf or .svg picture")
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
    facts = {"quantity": "importance", **reliability.question(result, network), "edges": ends}
    facts |= report.fields(result) | {"log_value": result.log_value}
    report.show(options, facts | {"eps": options.eps, "delta": options.delta, "seed": options.seed})


def _show_ranking(options: Namespace, graph: Graph, result: Estimate) -> None:
    rows = [["edge", "from", "to", "importance", "" if result.exact else "interval"]]
    for edge in np.argsort(-result.log_value, kind="stable")[:_MOST_SHOWN].tolist():
        logs = (result.log_value[edge], result.log_low[edge], result.log_high[edge])
        value, low, high = Estimate._from_logs(*logs, 0, result.exact, result.method, result.proven)._texts()
        names = [printable(str(graph.labels[v])) for v in graph.edges[edge]]
        rows.append([str(edge), *names, value, "" if result.exact else f"{low} to {high}"])
    report.table(rows)
    print(f"and {graph.m - _MOST_SHOWN:,} more: -o FILE.csv writes all\n" if graph.m > _MOST_SHOWN else "")
    text = {"of": result._about} if result._about else {}
    intervals = "exact" if result.exact else report.standing(options, result)
    report.show(options, text | {"intervals": intervals, "method": result.method, "seed": options.seed})
