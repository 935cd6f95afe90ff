"""``ferrospin estimate``."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence

import ferrospin
from ferrospin._cli import models, outputs, report, running, starts
from ferrospin._estimates.scan import estimate_each
from ferrospin._statistics.estimate import Estimate

HELP = "estimate the energy, magnetization and their fluctuations, at one temperature or many"
EXAMPLES = [
    "estimate lattice:16x16 --temperature 2:2.6:7 -o curves.png",
    "estimate network.gml --coupling 0.2 --field 0.1 -n 10000 --json",
]

Results = Sequence[Mapping[str, Estimate]]

_NUMBERS = ("value", "low", "high", "stderr")


def declare(parser: ArgumentParser) -> None:
    models.declare(parser, temperatures=True)
    parser.add_argument(
        "-n",
        "--size",
        type=running.whole,
        default=1000,
        metavar="N",
        help="samples at each temperature (default: 1000)",
    )
    report.declare_delta(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="also write a .csv table, or a .png, .pdf or .svg plot"
    )
    starts.declare(parser)
    running.declare(parser)


def run(options: Namespace) -> None:
    suffix = outputs.check(options, (".csv", *outputs.PICTURES))
    model_at = models.family(options)
    each = (model_at(temperature=temperature) for temperature in options.temperature or [None])
    with running.arguments(options) as arguments:
        scanned = estimate_each(each, options.size, options.delta, **starts.arguments(options), **arguments)
    temperatures, results = zip(*scanned, strict=True)
    try:
        _show(options, temperatures, results)
    finally:  # a failure of one destination does not cost the other its results
        if suffix == ".csv":
            _write_table(options.output, temperatures, results)
        elif suffix:
            with outputs.panels(options.output, len(results[0]), (3.6, 2.8)) as axes:
                for ax, name in zip(axes, results[0], strict=True):
                    ferrospin.plot.observable(temperatures, results, name, ax=ax)


def _show(options: Namespace, temperatures: Sequence[float], results: Results) -> None:
    pairs = list(zip(temperatures, results, strict=True))
    if options.json:
        rows = [
            {"temperature": t, **{name: report.fields(e) | starts.mixing(e) for name, e in result.items()}}
            for t, result in pairs
        ]
        report.show(
            options, {"size": options.size, "delta": options.delta, "seed": options.seed, "estimates": rows}
        )
        return
    proven = all(estimate.proven for result in results for estimate in result.values())
    print(
        f"# Per vertex, from {options.size} samples at each temperature, with seed {options.seed}. "
        f"+- spans a {100 * (1 - options.delta):.10g}% interval ({'proven' if proven else 'approximate'})."
    )
    mixing = [starts.mixing(result["energy"]) for result in results]
    lines = (
        (t, *map(_with_margin, result.values()), *more.values())
        for (t, result), more in zip(pairs, mixing, strict=True)
    )
    report.table([("temperature", *results[0], *mixing[0]), *lines])


def _with_margin(estimate: Estimate) -> str:
    """The margin to two digits, and the value to the same decimal place."""
    value = estimate.value
    margin = max(estimate.high - value, value - estimate.low)
    if not 1e-9 < margin < 1e9:
        return f"{estimate._texts()[0]} +- {margin:.2g}"
    places = max(0, 1 - math.floor(math.log10(margin)))
    return f"{value:.{places}f} +- {margin:.{places}f}"


def _write_table(path: str, temperatures: Sequence[float], results: Results) -> None:
    rows = [
        (temperature, name, *(getattr(estimate, number) for number in _NUMBERS), int(estimate.proven))
        for temperature, result in zip(temperatures, results, strict=True)
        for name, estimate in result.items()
    ]
    outputs.write_csv(path, [("temperature", "observable", *_NUMBERS, "proven"), *rows])
