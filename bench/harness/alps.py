"""Runs ``spinmc``, the program for classical spins that comes with pyalps, on an Ising torus."""

import functools
import math
import os
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

BINS = 128  # it keeps no more of a series
_LATTICES = {2: "square lattice", 3: "simple cubic lattice"}


class Run(NamedTuple):
    seconds: float  #: of CPU, with its start and its files
    means: dict[str, float]  #: by its names, such as "Susceptibility" and "Magnetization^4"
    series: dict[str, np.ndarray]  #: a value for each step; beyond `BINS` steps, the mean of the step's bin


def run(shape, coupling, update, steps, seed, discard=0):
    """From all up, flip the worth of ``discard`` lattices unmeasured, then measure after each of ``steps``.

    A step is a Wolff cluster if ``update`` is "cluster", and a Metropolis sweep if it is "local".
    Energies are in units of the temperature.
    """
    import h5py
    import pyalps

    home = Path(pyalps.__file__).parent
    task = {"MODEL": "Ising", "LATTICE": _LATTICES[len(shape)], "L": shape[0], "J": coupling, "T": 1}
    task.update(UPDATE=update, THERMALIZATION=discard, SWEEPS=steps, SEED=seed)
    with tempfile.TemporaryDirectory() as folder:
        pyalps.writeInputFiles(f"{folder}/job", [task])
        began = _children_time()
        subprocess.run(
            [home / "bin" / "spinmc", "--Tmin", "0", "job.in.xml"],
            cwd=folder,
            env={**os.environ, "ALPS_XML_PATH": str(home / "xml")},
            capture_output=True,
            check=True,
            timeout=600,
        )
        seconds = _children_time() - began
        with h5py.File(f"{folder}/job.task1.out.run1.h5") as file:
            found = file["simulation/realizations/0/clones/0/results"]
            scalars = {name: group for name, group in found.items() if not group["mean/value"].shape}
            means = {name: group["mean/value"][()] for name, group in scalars.items()}
            series = {name: _series(scalars[name]) for name in ("Energy", "Cluster size") if name in scalars}
    return Run(seconds, means, series)


@functools.cache
def lattice_seconds(shape, coupling, update):
    """The time in which it flips the worth of one lattice, without measuring and without its set-up."""
    lattices = 10_000_000 // math.prod(shape)
    long, short = (run(shape, coupling, update, 4, 1, discard).seconds for discard in (1 + lattices, 1))
    return (long - short) / lattices


def _series(group):
    """The last bin is stored apart. The others hold sums."""
    count, sums = int(group["count"][()]), group["timeseries/data"]
    size = int(sums.attrs["binsize"])
    last = count - size * len(sums)
    rest = (group["sum"][()] - sums[()].sum()) / max(last, 1)
    return np.concatenate([np.repeat(sums[()] / size, size), np.full(last, rest)])


def _children_time():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
