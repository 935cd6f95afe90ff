"""``ferrospin log-partition``."""

from argparse import ArgumentParser, Namespace

import ferrospin
from ferrospin._cli import models, report, running, starts

HELP = "estimate log Z, the logarithm of the sum of exp(-H/T) over all states"
EXAMPLES = [
    "log-partition lattice:16x16 --temperature 2.269 --eps 0.1",
    "log-partition network.gml --activity 2 --json",
]


def declare(parser: ArgumentParser) -> None:
    models.declare(parser)
    report.declare_eps(parser, "the error allowed in log Z", 0.05)
    starts.declare(parser)
    running.declare(parser)


def run(options: Namespace) -> None:
    model = models.read(options)
    with running.arguments(options) as arguments:
        result = ferrospin.log_partition(
            model, options.eps, options.delta, **starts.arguments(options), **arguments
        )
    report.show_estimate(options, "log_partition", result, **starts.mixing(result))
