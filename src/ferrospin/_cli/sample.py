"""``ferrospin sample``. Samples pass through in batches, so memory does not grow with their number."""

import errno
import itertools
import os
import shutil
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from ferrospin import _checks
from ferrospin._cli import journal, messages, models, outputs, records, report, running, sample_files
from ferrospin._cli.sample_runs import Runs
from ferrospin._parallel.kernels import closing
from ferrospin._pictures import text
from ferrospin._sampling.choose import METHODS, SCANS

HELP = "draw independent samples of an Ising or Potts model"
EXAMPLES = [
    "sample lattice:64x64 --temperature 2.269 -o critical.png",
    "sample network.gml --coupling 0.2 -n 1000 --seed 1 -o run.npz",
    "sample network.gml --coupling 0.2 --field-file fields.csv -n 10 > spins.csv",
    "sample lattice:32x32:open --potts 3 --temperature 1 -n 100 -o run.npy --resume",
    "sample lattice:64x64 --temperature 1.5:3.5:100 -n 1000 --packed -o set.npz",
]

_MOST_LINES = 200  # of pictures that a terminal gets unasked


def declare(parser: ArgumentParser) -> None:
    models.declare(parser, temperatures=True)
    whole = running.whole
    parser.add_argument(
        "-n", "--size", type=whole, default=1, metavar="N", help="samples at each temperature (default: 1)"
    )
    outputs.declare(
        parser,
        ".npz (with the model, for ferrospin.load), .npy, .csv, or a .png, .pdf or .svg picture "
        "(default: CSV on standard output)",
    )
    parser.add_argument(
        "--bonds", action="store_true", help="also keep the open edges (.npz) or draw the clusters"
    )
    parser.add_argument("--packed", action="store_true", help="keep a bit for each spin (.npz)")
    parser.add_argument(
        "--show",
        action=BooleanOptionalAction,
        help="print a lattice's samples as pictures, not as CSV (default: on a terminal, if they fit)",
    )
    parser.add_argument(
        "--start", type=whole, default=0, metavar="I", help="the number of the first sample (default: 0)"
    )
    parser.add_argument(
        "--resume", action="store_true", help="continue the unfinished run for this output, if any"
    )
    group = parser.add_argument_group("method")
    group.add_argument("--method", choices=METHODS, default="exact", help="(default: exact)")
    group.add_argument(
        "--eps",
        type=float,
        default=1e-9,
        metavar="E",
        help="the total-variation error allowed (default: 1e-9)",
    )
    group.add_argument(
        "--scan", choices=SCANS, default="sweep", help="the edge order of exact (default: sweep)"
    )
    group.add_argument("--steps", type=whole, metavar="N", help="the step count of the other methods")
    running.declare(parser)


def run(options: Namespace) -> None:
    if options.output == "-":
        options.output = None
    suffix = outputs.check(options, sample_files.SUFFIXES)
    _checks.integer("start", options.start, 0, 2**63 - 1 - _checks.integer("size", options.size))
    if options.bonds and suffix not in (".npz", *outputs.PICTURES):
        raise ValueError("--bonds needs an output that can hold them: -o FILE.npz, or a picture")
    if options.packed and suffix != ".npz":
        raise ValueError("--packed needs an output that can hold bits: -o FILE.npz")
    if options.show and (suffix or options.json):
        raise ValueError("--show prints the samples as pictures, so it goes with neither -o nor --json")
    count = options.size * len(options.temperature or [None])
    if suffix in outputs.PICTURES and not 1 <= count <= sample_files.MOST_PICTURED:
        raise ValueError(f"a picture shows 1 to {sample_files.MOST_PICTURED} samples, not {count}")
    if suffix is not None:
        _to_file(options, suffix)
    elif options.resume:
        raise ValueError(
            "--resume continues a file, and needs -o. On standard output use --seed and --start."
        )
    else:
        _to_stdout(options)


def _to_stdout(options: Namespace) -> None:
    runs = Runs(options)
    stdout, contents, shown = sys.stdout.buffer, runs.contents, _is_shown(options, runs)
    with closing(runs.draw(0)) as batches:
        if options.json:
            first = list(itertools.islice(batches, 1))  # so that a refusal leaves stdout empty
            stdout.write(b'{"spins": ')
            sample_files.write_json(stdout, contents, runs.measured(itertools.chain(first, batches)))
            stdout.write(f", {report.as_json(options, runs.facts())[1:]}\n".encode())
            return
        (sample_files.write_text if shown else sample_files.write_csv)(stdout, contents, batches)
        stdout.flush()
        facts = runs.summary()
        proof = f"method {facts['method']}, error bound {report.as_text(facts['error_bound'])}"
        messages.say(f"{proof}, seed {runs.seed}")


def _is_shown(options: Namespace, runs: Runs) -> bool:
    graph = runs.contents.model.graph
    if options.show and graph.shape is None:
        raise ValueError(
            "--show needs a lattice, such as lattice:16x16. For any graph, -o FILE.png draws it."
        )
    if options.show is not None or graph.shape is None or not sys.stdout.isatty():
        return bool(options.show)
    lines, width = text.extent(graph, options.potts or 2)
    return width <= shutil.get_terminal_size().columns and (lines + 2) * runs.count <= _MOST_LINES


def _to_file(options: Namespace, suffix: str) -> None:
    with journal.opened(options.output, options.resume) as kept:
        earlier = kept.earlier_run()
        if earlier and options.seed is None:
            options.seed = earlier["seed"]
        runs = Runs(options)
        kept.begin(runs.identity(), runs.columns)
        if earlier:
            messages.say(f"resuming after {kept.count} of {runs.count} samples")
        _check_room(options, suffix, runs, kept.count)
        with closing(runs.draw(kept.count)) as batches:
            for batch in batches:
                kept.append(batch)
        for _ in runs.measured(kept.batches()):
            pass
        settings = runs.settings() | {"seed": str(runs.seed)}
        sample_files.write(options.output, suffix, runs.contents, kept.batches, settings)
    report.show(options, runs.facts(), runs.summary())


def _check_room(options: Namespace, suffix: str, runs: Runs, done: int) -> None:
    """The journal and the output exist side by side for a moment."""
    row, n = records.row_bytes(runs.columns), runs.contents.model.graph.n
    final_row = {".npz": row, ".npy": row - 8, ".csv": 2 * n}.get(suffix, 0)
    needed = (runs.count - done) * row + runs.count * final_row
    total, _, free = shutil.disk_usage(os.path.dirname(os.path.abspath(options.output)))
    if total and needed > free:  # some network file systems report nothing
        raise OSError(
            errno.ENOSPC, f"the run needs {needed:,} bytes of disk, and {free:,} are free", options.output
        )
