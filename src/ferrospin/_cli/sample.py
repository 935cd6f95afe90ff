"""``ferrospin sample``. Samples pass through in batches, so memory does not grow with their number."""

import errno
import hashlib
import itertools
import json
import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Generator, Iterable, Iterator
from typing import Any

import numpy as np

from ferrospin import _checks, _limits
from ferrospin._cli import journal, messages, models, outputs, report, running, sample_files
from ferrospin._cli.records import Batch
from ferrospin._engines.plan import Options
from ferrospin._models.model import needing_spins
from ferrospin._parallel.jobs import finish
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._sampling.choose import METHODS, SCANS, draws_of
from ferrospin._sampling.draws import Rows
from ferrospin._seeds import draw_seed
from ferrospin._storage import layout
from ferrospin._storage.models import kind_of, model_arrays
from ferrospin._version import __version__

HELP = "draw independent samples of an Ising or Potts model"
EXAMPLES = [
    "sample lattice:64x64 --temperature 2.269 -o critical.png",
    "sample network.gml --coupling 0.2 -n 1000 --seed 1 -o run.npz",
    "sample network.gml --coupling 0.2 --field-file fields.csv -n 10 > spins.csv",
    "sample lattice:32x32:open --potts 3 --temperature 1 -n 100 -o run.npy --resume",
]


def declare(parser: ArgumentParser) -> None:
    models.declare(parser)
    whole = running.whole
    parser.add_argument(
        "-n", "--size", type=whole, default=1, metavar="N", help="how many samples (default: 1)"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=".npz (with the model, for ferrospin.load), .npy, .csv, or a .png, .pdf or .svg picture "
        "(default: CSV on standard output)",
    )
    parser.add_argument(
        "--bonds", action="store_true", help="also keep the open edges (.npz) or draw the clusters"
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
    if suffix in outputs.PICTURES and not 1 <= options.size <= sample_files.MOST_PICTURED:
        raise ValueError(f"a picture shows 1 to {sample_files.MOST_PICTURED} samples, not {options.size}")
    if suffix is not None:
        _to_file(options, suffix)
    elif options.resume:
        raise ValueError(
            "--resume continues a file, and needs -o. On standard output use --seed and --start."
        )
    else:
        _to_stdout(options)


def _to_stdout(options: Namespace) -> None:
    run = _Run(options)
    stdout = sys.stdout.buffer
    with closing(run.draw(0)) as batches:
        if options.json:
            first = list(itertools.islice(batches, 1))  # so that a refusal leaves stdout empty
            stdout.write(b'{"spins": [')
            sample_files.write_json_rows(stdout, run.measured(itertools.chain(first, batches)))
            stdout.write(f"], {report.as_json(options, run.facts())[1:]}\n".encode())
        else:
            sample_files.write_csv(stdout, run.model, batches)
            stdout.flush()
            bound = report.as_text(run.draws.plan.error_bound)
            messages.say(f"method {run.draws.method}, error bound {bound}, seed {run.seed}")


def _to_file(options: Namespace, suffix: str) -> None:
    with journal.opened(options.output, options.resume) as kept:
        earlier = kept.earlier_run()
        if earlier and options.seed is None:
            options.seed = earlier["seed"]
        run = _Run(options)
        columns = layout.columns(run.model, options.size, options.bonds)
        kept.begin(run.identity(), columns, run.draw_here)
        if earlier:
            messages.say(f"resuming after {kept.count} of {options.size} samples")
        _check_room(options, suffix, run, kept.count)
        with closing(run.draw(kept.count)) as batches:
            for batch in batches:
                kept.append(batch)
        for _ in run.measured(kept.batches()):
            pass
        draws = run.draws
        origin = layout.Origin(
            run.model,
            draws.method,
            draws.plan.error_bound,
            draws.seed,
            options.start,
            draws.engine,
            draws.plan.r_hat,
        )
        sample_files.write(
            options.output, suffix, origin, columns, kept.batches, run.settings() | {"seed": str(run.seed)}
        )
    report.show(options, run.facts())


class _Run:
    """The samples that one command asks for."""

    def __init__(self, options: Namespace) -> None:
        model = models.read(options)
        self._options, self.model, self.seed = options, model, running.seed(options)
        asked = Options(bonds=options.bonds, max_sweeps=options.max_sweeps, **self.settings())
        self.draws = draws_of(model, asked, draw_seed(self.seed))
        _limits.OUTPUT.check(options.size * self.draws.row_bytes(), f"size={options.size} needs")
        self._totals = np.zeros(2)

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self._options, name) for name in ("method", "eps", "scan", "steps")}

    def identity(self) -> dict[str, Any]:
        """All that the samples depend on. The workers and ``--max-sweeps`` change none of them."""
        digest = hashlib.sha256(f"{kind_of(self.model)} {self.model.graph.n}".encode())
        for name, array in model_arrays(self.model).items():
            digest.update(json.dumps([name, array.shape]).encode())
            digest.update(np.ascontiguousarray(array).data)
        flags = self.settings() | {name: getattr(self._options, name) for name in ("size", "start", "bonds")}
        fixed = {"ferrospin version": __version__, "model": digest.hexdigest(), "seed": self.seed}
        return fixed | {f"--{name}": value for name, value in flags.items()}

    def draw(self, done: int) -> Generator[Batch, None, None]:
        """The samples after the first ``done``."""
        options, left = self._options, self._options.size - done
        with (
            running.workers(options) as workers,
            Progress(running.shows_progress(options), left, "samples") as bar,
            closing(self.draws.stream(options.start + done, left, workers, bar)) as results,
        ):
            for rows in results:
                yield _as_batch(rows)

    def draw_here(self, places: range) -> Batch:
        """The samples at these places in the run, drawn on this thread."""
        start = self._options.start
        return _as_batch(finish(self.draws(range(start + places.start, start + places.stop))))

    def measured(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """The same batches, which count towards the means in ``facts``."""
        kind = needing_spins(self.model, "sample")
        for batch in batches:
            spins = batch["spins"]
            values = np.column_stack([kind.energies(spins), np.abs(kind.magnetizations(spins))])
            # Added one by one, so that the rounding does not depend on where the batches split.
            self._totals = np.vstack([self._totals, values]).cumsum(axis=0)[-1]
            yield batch

    def facts(self) -> dict[str, Any]:
        options, graph, plan = self._options, self.model.graph, self.draws.plan
        energy, magnetization = (self._totals / options.size).tolist() if options.size else (None, None)
        return {
            "size": options.size,
            "vertices": graph.n,
            "edges": graph.m,
            "method": self.draws.method,
            "error_bound": plan.error_bound,
            "seed": self.seed,
            "start": options.start,
            **({} if plan.r_hat is None else {"r_hat": plan.r_hat}),
            "mean_energy": energy,
            "mean_abs_magnetization": magnetization,
        }


def _as_batch(rows: Rows) -> Batch:
    return {name: array for name, array in rows._asdict().items() if array is not None}


def _check_room(options: Namespace, suffix: str, run: _Run, done: int) -> None:
    """The journal and the output exist side by side for a moment."""
    row, n = run.draws.row_bytes(), run.model.graph.n
    final_row = {".npz": row, ".npy": row - 8, ".csv": 2 * n}.get(suffix, 0)
    needed = (options.size - done) * row + options.size * final_row
    total, _, free = shutil.disk_usage(os.path.dirname(os.path.abspath(options.output)))
    if total and needed > free:  # some network file systems report nothing
        raise OSError(
            errno.ENOSPC, f"the run needs {needed:,} bytes of disk, and {free:,} are free", options.output
        )
