"""``ferrospin marginals``."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

import ferrospin
from ferrospin._cli import messages, models, outputs, report, running, starts
from ferrospin._estimates.marginals import SizeNeededError
from ferrospin._models.model import needing_spins
from ferrospin._statistics.estimate import Estimate

HELP = "the mean of each spin, or for a Potts model the chance of each colour at each vertex"
EXAMPLES = [
    "marginals network.gml --coupling 0.2 --field 0.1 -o means.csv",
    "marginals lattice:8x8x8 --coupling -0.2 --field 0.5 --method mcmc -n 200 --json",
]

_CHAINS = 1000


def declare(parser: ArgumentParser) -> None:
    models.declare(parser)
    parser.add_argument(
        "-n",
        "--size",
        type=running.whole,
        metavar="N",
        help=f"chains to run (default: none if the graph can be summed exactly, or else {_CHAINS})",
    )
    parser.add_argument(
        "--probabilities", action="store_true", help="the chance of each value, for an Ising model too"
    )
    report.declare_delta(parser)
    outputs.declare(parser, "write a .csv table instead of printing one")
    starts.declare(parser)
    running.declare(parser)


def run(options: Namespace) -> None:
    outputs.check(options, (".csv",))
    model = models.read(options)
    spins = needing_spins(model, "marginals")
    call = ferrospin.marginals if spins.signed and not options.probabilities else ferrospin.probabilities
    with running.arguments(options) as arguments:
        arguments |= {"delta": options.delta, **starts.arguments(options)}
        try:
            found = call(model, size := options.size, **arguments)
        except SizeNeededError:
            found = call(model, size := _CHAINS, **arguments)
    labels = model.graph.labels
    states = None if found.value.ndim == 1 else [-1, 1] if spins.signed else list(range(spins.q))
    facts = {
        "quantity": call.__name__,
        **report.fields(found),
        **starts.mixing(found),
        "size": None if found.exact else size,
    }
    facts |= {"delta": options.delta, "seed": options.seed}
    summary = {name: fact for name, fact in facts.items() if name not in report.NUMBERS}
    if options.output:
        outputs.write_csv(options.output, _rows(labels, states, found))
        report.show(options, summary)
    elif options.json:
        names = [label if isinstance(label, int) else str(label) for label in labels]
        numbers = {name: facts[name] for name in report.NUMBERS}
        report.show(options, {**summary, "labels": names, "states": states, **numbers})
    else:
        sys.stdout.buffer.write(outputs.csv_lines(_rows(labels, states, found)))
        sys.stdout.buffer.flush()
        messages.say(", ".join(f"{name} {report.as_text(fact)}" for name, fact in summary.items()))


def _rows(labels: Any, states: list[int] | None, found: Estimate) -> Iterator[tuple[Any, ...]]:
    """A heading, and a row for each vertex, or for each of its states."""
    yield "label", *(["state"] if states else []), *report.NUMBERS
    numbers = np.stack([getattr(found, name) for name in report.NUMBERS], axis=-1)
    for label, entry in zip(labels, numbers, strict=True):
        if states:
            yield from ((label, state, *each) for state, each in zip(states, entry.tolist(), strict=True))
        else:
            yield label, *entry.tolist()
