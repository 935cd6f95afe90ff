"""Faults planted one at a time in a copy of the source, and the tests that catch them."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import ferrospin as fs
from verification.checks import require
from verification.planted import FAULTS

_ROOT = Path(__file__).resolve().parents[2]
_SECONDS = 1800  # for one command, in case a fault makes a sampler run for ever
_PYTEST = ["-m", "pytest", "--exitfirst", "--quiet", "--tb=no", "-rf", "-p", "no:cacheprovider"]


class Verdict(NamedTuple):
    fault: str
    quick_test: str | None
    statistical_test: str | None
    on_this_page: str

    HEADINGS = (
        "fault",
        "first quick test to fail",
        "first statistical quick test to fail",
        "a test of this page",
    )
    false_alarm = 0

    @property
    def passed(self):
        return bool(self.quick_test or self.statistical_test)

    def cells(self):
        tests = (f"`{test.split('/')[-1]}`" if test else "none" for test in self[1:3])
        return self.fault, *tests, self.on_this_page


def faults(effort):
    # Even a quick run notices a patch that no longer applies.
    for fault in FAULTS:
        fault.patched(_ROOT / "src" / "ferrospin")
    for fault in FAULTS if effort == 1 else FAULTS[-1:]:
        with tempfile.TemporaryDirectory() as folder:
            yield _verdict(fault, Path(folder))


def _verdict(fault, folder):
    _build(fault, folder)
    found = [_first_failure(folder, tests) for tests in (fault.quick_tests, fault.statistical_tests)]
    code = f"from verification.planted import FAULTS; print(FAULTS[{FAULTS.index(fault)}].sharp_verdict())"
    return Verdict(fault.name, *found, _python(folder, "-c", code).stdout.strip())


def _build(fault, folder):
    """The copy takes its compiled modules from the package in use, and builds only the engines again."""
    source, installed = folder / "src" / "ferrospin", Path(fs.__file__).parent
    shutil.copytree(_ROOT / "src" / "ferrospin", source, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    for module in installed.rglob("*.so"):
        shutil.copy(module, source / module.relative_to(installed))
    for name in "setup.py", "pyproject.toml", "README.md":
        shutil.copy(_ROOT / name, folder)
    (source / fault.file).write_text(fault.patched(source), "utf-8")
    if not fault.file.endswith(".py"):
        for stub in list(source.rglob("*.pyi")):
            if stub.parent.name != "_engines":
                stub.unlink()
        _python(folder, "setup.py", "--quiet", "build_ext", "--inplace")
    imported = _python(folder, "-c", "import ferrospin; print(ferrospin.__file__)").stdout
    require(imported.startswith(str(source)), f"the faulty copy is hidden by {imported}")


def _first_failure(folder, tests):
    """A test that fails with the fault and passes without it, or None."""
    run = _python(folder, *_PYTEST, *tests, cwd=_ROOT, statuses=(0, 1))
    if run.returncode == 0:
        return None
    failed = re.search(r"^FAILED (.*?)(?: - .*)?$", run.stdout, re.MULTILINE)
    require(failed, f"pytest failed, but no test did:\n{run.stdout}")
    _python(None, *_PYTEST, failed[1], cwd=_ROOT)
    return failed[1]


def _python(folder, *arguments, cwd=None, statuses=(0,)):
    """Run with the copy in ``folder``, or else with the package in use."""
    package = folder / "src" if folder else Path(fs.__file__).parents[1]
    path = os.pathsep.join(map(str, [package, _ROOT / "tests", _ROOT / "bench"]))
    run = subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd or folder,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=_SECONDS,
    )
    require(run.returncode in statuses, f"python {' '.join(arguments)} failed:\n{run.stdout}{run.stderr}")
    return run
