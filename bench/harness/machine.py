"""What a run was made on. No path, user or host name is recorded."""

import contextlib
import datetime
import os
import platform
import subprocess
from importlib import metadata

import ferrospin as fs
from ferrospin._engines.kernels import HAS_VECTORS

PACKAGES = ("numpy", "pandas", "peapods", "mcising", "dwave-samplers", "openjij", "pyalps", "graphillion")


def describe(cpu):
    """``cpu`` is pytest-benchmark's description of the processor."""
    compiler = subprocess.run(["cc", "--version"], capture_output=True, text=True, check=True).stdout
    versions = {"ferrospin": fs.__version__, "Python": platform.python_version()}
    for package in PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "date": datetime.date.today().isoformat(),
        "processor": cpu.get("brand_raw", platform.machine()),
        "cores": os.cpu_count(),
        "vectors": bool(HAS_VECTORS),
        "system": f"{platform.system()} {platform.machine()}",
        "compiler": compiler.splitlines()[0],
        "versions": versions,
    }
