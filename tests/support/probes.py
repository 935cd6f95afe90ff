"""``probes``: the extension in tests/probes, compiled against the source's declarations when first needed.

Run as a program it only builds, which serves a cross-compiler too.
"""

import hashlib
import importlib.machinery
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES, DECLARATIONS = ROOT / "tests" / "probes", ROOT / "src"
SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")
FLAGS = [
    "-O1",
    "-g0",
    "-ffp-contract=off",
    *["-fsanitize=address,undefined", "-fno-sanitize-recover"] * SANITIZED,
]
SUFFIX = os.environ.get("SETUPTOOLS_EXT_SUFFIX", importlib.machinery.EXTENSION_SUFFIXES[0])
SETUP = f"""
from Cython.Build import cythonize
from setuptools import Extension, setup

flags = {[] if sys.platform == "win32" else FLAGS}
folders = [{str(DECLARATIONS)!r}]
module = Extension("probes", ["probes.pyx"], folders, extra_compile_args=flags, extra_link_args=flags)
directives = dict(language_level=3, cdivision=True, boundscheck=False, auto_pickle=False)
directives |= dict(binding=False, freethreading_compatible=True)
shared = dict(shared_utility_qualified_name="ferrospin._cython_runtime")  # quicker than a copy of it
setup(ext_modules=cythonize(module, include_path=folders, compiler_directives=directives, **shared))
"""


def _built():
    inputs = sorted([*SOURCES.glob("*.pyx"), *DECLARATIONS.rglob("*.pxd"), *DECLARATIONS.rglob("*.h")])
    digest = hashlib.sha256(b"".join([SETUP.encode(), *map(Path.read_bytes, inputs)])).hexdigest()[:16]
    target = ROOT / "build" / "probes" / digest / f"probes{SUFFIX}"
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        # Several test processes may build at once, so each has a folder of its own.
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            shutil.copytree(SOURCES, folder, dirs_exist_ok=True)
            command, plain = [sys.executable, "-c", SETUP, "build_ext", "-i"], os.environ | {"LD_PRELOAD": ""}
            done = subprocess.run(command, cwd=folder, env=plain, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
            os.replace(Path(folder, target.name), target)
    return target


_spec = importlib.util.spec_from_file_location("probes", _built())
if __name__ != "__main__":
    probes = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(probes)
