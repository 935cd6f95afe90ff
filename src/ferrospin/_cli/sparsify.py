"""``ferrospin sparsify``."""

from argparse import ArgumentParser, Namespace

import numpy as np

import ferrospin
from ferrospin._cli import models, outputs, report
from ferrospin._reduce.contraction.blocks import RULES

HELP = "find the strongly connected blocks that can be contracted to one spin each"
EXAMPLES = [
    "sparsify network.gml --activity 20",
    "sparsify network.gml --coupling 5 --eta 0.01 -o blocks.csv",
]


def declare(parser: ArgumentParser) -> None:
    models.declare(parser)
    parser.add_argument(
        "--eta",
        type=float,
        default=1e-9,
        metavar="E",
        help="the total-variation error allowed (default: 1e-9)",
    )
    parser.add_argument(
        "--strengths",
        choices=RULES,
        default="auto",
        help="benczur-karger is the paper's rule alone (default: auto)",
    )
    outputs.declare(parser, "each vertex's block as .csv, or a .png, .pdf or .svg picture")


def run(options: Namespace) -> None:
    suffix = outputs.check(options, (".csv", *outputs.PICTURES))
    model = models.read(options)
    graph = model.graph
    contraction = ferrospin.sparsify(model, options.eta, options.strengths)
    block = contraction.block
    if suffix == ".csv":
        outputs.write_csv(
            options.output, [("vertex", "block"), *zip(graph.labels, block.tolist(), strict=True)]
        )
    elif suffix:
        with outputs.panels(options.output, 1, (6, 6)) as (ax,):
            ferrospin.plot.blocks(model, contraction, ax=ax)
    sizes = np.bincount(block)
    facts = {
        "vertices": graph.n,
        "edges": graph.m,
        "blocks": len(sizes),
        "edges_between_blocks": int(np.count_nonzero(block[graph.edges[:, 0]] != block[graph.edges[:, 1]])),
        "largest_block": int(sizes.max(initial=0)),
        "threshold": contraction.threshold,
        "error_bound": contraction.error_bound,
    }
    report.show(options, facts)
