"""``ferrospin estimate``."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import ferrospin
from ferrospin._cli import models, outputs, report, running, starts
from ferrospin._engines.chains.moves import UPDATES
from ferrospin._estimates.kernels import SWEEPS
from ferrospin._estimates.quantities import NAMES, OF_SPINS
from ferrospin._estimates.scan import SCAN_SWEEPS, estimate_each, temperature_scan
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.tables import entry, with_margin

HELP = "estimate the energy, magnetization and their fluctuations, at one temperature or many"
EXAMPLES = [
    "estimate lattice:16x16 --temperature 2:2.6:7 -o curves.png",
    "estimate network.gml --coupling 0.2 --field 0.1 -n 10000 --json",
    "estimate lattice:16x16 --temperature 2.27 --observables correlation_length,wrapping --sweeps 256",
    "estimate lattice:16x16 --temperature 2:2.6:5 --reweight -n 100 -o curves.png",
]

Results = Sequence[Mapping[str, Estimate]]

_MOST_SHOWN = 4  # entries of an array, in a printed table or a plot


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
    group = parser.add_argument_group("measurements")
    meaning = f"more to measure, with commas between: {', '.join(NAMES[len(OF_SPINS) :])}"
    group.add_argument("--observables", type=_names, action="extend", metavar="NAMES", help=meaning)
    meaning = (
        "measure spins against the ground state of a ferromagnet in disguise, such as an antiferromagnet"
    )
    group.add_argument("--staggered", action="store_true", help=meaning)
    meaning = (
        f"the length of the chain from each sample (default: {SWEEPS}, or {SCAN_SWEEPS} with --reweight)"
    )
    group.add_argument("--sweeps", type=running.whole, metavar="N", help=meaning)
    meaning = "how those chains move (default: auto, the most efficient)"
    group.add_argument("--update", choices=UPDATES, default="auto", help=meaning)
    meaning = "pool the temperatures by multi-histogram reweighting, and plot smooth curves"
    group.add_argument("--reweight", action="store_true", help=meaning)
    meaning = "also write a .csv table, or a .png, .pdf or .svg plot; or with --reweight the scan, as .npz"
    outputs.declare(parser, meaning)
    starts.declare(parser)
    running.declare(parser)


def run(options: Namespace) -> None:
    if options.reweight and not options.temperature:
        raise ValueError("--reweight needs the temperatures of its runs, such as --temperature 2:2.6:5")
    suffix = outputs.check(options, (".csv", *outputs.PICTURES, *[".npz"] * options.reweight))
    model_at, temperatures, scan = models.family(options), options.temperature, None
    with running.arguments(options) as arguments:
        chains = {name: getattr(options, name) for name in ("observables", "staggered", "update", "delta")}
        chains |= starts.arguments(options) | arguments
        if options.sweeps is not None:
            chains["sweeps"] = options.sweeps
        if options.reweight:
            model = model_at(temperature=temperatures[0])
            scan = temperature_scan(model, temperatures, options.size, **chains)
            results: Results = [dict(scan.at(temperature)) for temperature in temperatures]
        else:
            each = (model_at(temperature=temperature) for temperature in temperatures or [None])
            temperatures, results = zip(*estimate_each(each, options.size, **chains), strict=True)
    try:
        _show(options, temperatures, results)
    finally:  # a failure of one destination does not cost the other its results
        if suffix == ".csv":
            _write_table(options.output, temperatures, results)
        elif scan and suffix == ".npz":
            scan.save(options.output)
        elif scan and suffix:
            names = [name for name in scan if name == "wrapping" or not np.ndim(results[0][name].value)]
            _draw(options.output, names, scan)
        elif suffix:
            shown = _numbers(results, _MOST_SHOWN)
            _draw(options.output, list(shown[0]), temperatures, shown)


def _draw(path: str, names: Sequence[str], source: Any, estimates: Results | None = None) -> None:
    with outputs.panels(path, len(names), (3.6, 2.8)) as axes:
        for ax, name in zip(axes, names, strict=True):
            ferrospin.plot.observable(source, estimates, name, ax=ax)


def _names(text: str) -> list[str]:
    return [name.strip().replace("-", "_") for name in text.split(",")]


def _numbers(results: Results, most: float = math.inf) -> Results:
    """With each entry of an array under a name of its own. Arrays of more than ``most`` are left out."""
    return [
        dict(
            entry(name, estimate, flat)
            for name, estimate in result.items()
            if np.size(estimate.value) <= most
            for flat in range(np.size(estimate.value))
        )
        for result in results
    ]


def _show(options: Namespace, temperatures: Sequence[float], results: Results) -> None:
    if options.json:
        rows = [
            {"temperature": t, **{name: report.fields(e) | starts.mixing(e) for name, e in result.items()}}
            for t, result in zip(temperatures, results, strict=True)
        ]
        report.show(
            options, {"size": options.size, "delta": options.delta, "seed": options.seed, "estimates": rows}
        )
        return
    proven = all(estimate.proven for result in results for estimate in result.values())
    print(
        f"# Per vertex, from {options.size} samples at each temperature{', reweighted' * options.reweight}, "
        f"with seed {options.seed}. "
        f"+- spans a {100 * (1 - options.delta):.10g}% interval ({'proven' if proven else 'approximate'})."
    )
    mixing = [starts.mixing(result["energy"]) for result in results]
    if long := [name for name, estimate in results[0].items() if np.size(estimate.value) > _MOST_SHOWN]:
        print(f"# Too long to show here: {', '.join(long)}. See --json, or -o FILE.csv.")
    shown = _numbers(results, _MOST_SHOWN)
    lines = (
        (t, *map(with_margin, result.values()), *more.values())
        for t, result, more in zip(temperatures, shown, mixing, strict=True)
    )
    report.table([("temperature", *shown[0], *mixing[0]), *lines])


def _write_table(path: str, temperatures: Sequence[float], results: Results) -> None:
    rows = [
        (temperature, name, *(getattr(estimate, number) for number in report.NUMBERS), int(estimate.proven))
        for temperature, result in zip(temperatures, _numbers(results), strict=True)
        for name, estimate in result.items()
    ]
    outputs.write_csv(path, [("temperature", "observable", *report.NUMBERS, "proven"), *rows])
