"""The random numbers: Philox's known answers, and dieharder on the bits in the order of their use."""

import itertools
import shutil
import subprocess
import tempfile
from contextlib import suppress

import numpy as np

from ferrospin._seeds import draw_seed
from support.philox import KNOWN_ANSWERS, reproduces
from support.probes import probes
from verification.checks import Outcome, Row, require, seed_of

_TAIL = 1e-6  # dieharder fails a p-value that is this near to 0 or 1
_CHUNK = 1 << 19  # numbers

# Each test's number, and its tuple size if it takes one.
_DIEHARD = [(test, 0) for test in (0, 1, 3, 4, 8, 9, 10, 11, 12, 13, 15, 16)]
_STS = [(100, 0), (101, 0), (102, 0)]
_RGB = [(200, 1), (200, 4), (200, 8), (201, 2), (202, 5), (203, 0), (203, 1), (204, 0)]
_DAB = [(test, 0) for test in (205, 206, 207, 208, 209)]
_ACROSS_SAMPLES = [(0, 0), (3, 0), (4, 0), (8, 0), (100, 0), (101, 0), (102, 0), (206, 0)]
_QUICK = [(8, 0), (15, 0)]


def generator(effort):
    require(shutil.which("dieharder"), "dieharder is not on the PATH. Debian has a package of that name.")
    wrong = sum(not reproduces(answer) for answer in KNOWN_ANSWERS)
    outcome = Outcome(not wrong, f"{wrong} differ", 0, 1, "bit")
    yield Row("Philox4x32-10", "Random123's known answers", f"{len(KNOWN_ANSWERS)} vectors", outcome)
    for edges, sweeps, tests in (8192, 16, _DIEHARD + _STS + _RGB + _DAB), (10, 5, _ACROSS_SAMPLES):
        for test, size in tests if effort == 1 else _QUICK:
            subject = f"{edges:,} edges, {sweeps} sweeps a sample"
            yield _row(subject, test, size, _tops(seed_of(f"{subject} {test} {size}"), edges, sweeps))
    control = _row(
        "control, which must fail: one bit in 1,024 cleared", 100, 0, map(_spoil, _tops(0, 8192, 16))
    )
    yield control._replace(outcome=Outcome(not control.passed, control.outcome.found, 0))


def _tops(seed, edges, sweeps):
    """The top 16 bits of each r: sample after sample, sweep after sweep, and edge after edge."""
    key, tops = draw_seed(seed), np.empty((_CHUNK // (edges * sweeps), sweeps, edges), np.uint16)
    for first in itertools.count(0, len(tops)):
        probes.update_tops(key, first, tops)
        yield tops.reshape(-1)


def _spoil(tops):
    tops[::64] &= 0xFFFE
    return tops


def _row(subject, test, size, chunks):
    options = ["-d", str(test), *["-n", str(size)] * bool(size)]
    with tempfile.TemporaryFile("w+") as report:
        command, sent = ["dieharder", "-g", "200", *options], 0
        process = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=report)
        # A broken pipe is how it says that it has read enough.
        with process, suppress(BrokenPipeError):
            for chunk in chunks:
                sent += process.stdin.write(chunk)
        report.seek(0)
        lines = [[cell.strip() for cell in line.split("|")] for line in report]
    results = [cells for cells in lines if cells[-1] in ("PASSED", "WEAK", "FAILED")]
    require(results and process.returncode == 0, f"{' '.join(command)} gave no result")
    p = [float(cells[4]) for cells in results]
    found = f"p = {p[0]:.3g}" if len(p) == 1 else f"{len(p)} p from {min(p):.3g} to {max(p):.3g}"
    outcome = Outcome(all(cells[-1] != "FAILED" for cells in results), found, 2 * _TAIL * len(p))
    return Row(subject, f"{results[0][0]} (`{' '.join(options)}`)", f"{sent / 1e6:,.0f} MB", outcome)
