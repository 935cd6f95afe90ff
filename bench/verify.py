"""Test every sampler and estimator against an independent truth, and write docs/verification.md.

    python bench/verify.py [--quick] [SECTION ...]

Each section replaces its own table as it ends. The exit status is 1 if any test fails.
It needs the ``test`` extra, a C compiler and dieharder.
"""

import argparse
import os
import pkgutil
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "verification.md"
QUICK_EFFORT = 0.01

SECTIONS = {
    "enumeration": "enumerated:default_method",
    "other-methods": "enumerated:other_methods",
    "block-at-once": "at_once:at_once",
    "tori": "tori:tori",
    "arrivals": "arrivals:arrivals",
    "unstored": "unstored:unstored",
    "elimination": "elimination:elimination",
    "rejection": "rejection:rejection",
    "blocks": "blocks:blocks",
    "contraction": "contraction:contraction",
    "independence": "independence:independence",
    "estimates": "estimates:estimates",
    "observables": "observables:observables",
    "scans": "scans:scans",
    "mcmc": "mcmc:mcmc",
    "fitting": "fitting:fitting",
    "reliability": "reliability:reliability",
    "generator": "generator:generator",
    "faults": "faults:faults",
    "calibration": "calibration:calibration",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="\n".join(SECTIONS))
    parser.add_argument("--quick", action="store_true", help="a small part of the work; writes nothing")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")

    sys.path.insert(0, str(ROOT / "tests"))
    from verification import page

    failures = 0
    for name in arguments.sections or SECTIONS:
        page.check_markers(PAGE, name)
        print(f"## {name}", flush=True)
        section, rows = pkgutil.resolve_name(f"verification.{SECTIONS[name]}"), []
        started, spent = time.monotonic(), cpu_seconds()
        for row in section(QUICK_EFFORT if arguments.quick else 1.0):
            rows.append(row)
            print(page.line(row), flush=True)
        print(f"{time.monotonic() - started:.0f} s, {cpu_seconds() - spent:.0f} s of CPU\n", flush=True)
        failures += sum(not row.passed for row in rows)
        if not arguments.quick:
            page.write(PAGE, name, rows)
    print(f"{failures} failed" if failures else "all passed")
    return 1 if failures else 0


def cpu_seconds():
    """Of this process and its children."""
    return sum(os.times()[:4])


if __name__ == "__main__":
    sys.exit(main())
