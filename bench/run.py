"""Run the benchmarks, keep their figures in bench/results.json, and redraw docs/performance.md.

python bench/run.py                everything
python bench/run.py exact peers    these sections; the others keep their results
python bench/run.py --data FOLDER  with the real networks that its index.json lists
python bench/run.py --redraw       measure nothing
python bench/run.py --quick        try the suite at small sizes; writes only to build/bench
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness.machine import describe
from report.page import write_page

BENCH = Path(__file__).resolve().parent
DOCS = BENCH.parent / "docs"
SECTIONS = sorted(path.stem.removeprefix("test_") for path in BENCH.glob("test_*.py"))


def measure(section, quick):
    """One section's results, from a process of its own. None if a benchmark failed."""
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "benchmarks.json")
        command = [sys.executable, "-m", "pytest", "-q", "-rs", "--tb=short", BENCH / f"test_{section}.py"]
        command += ["--benchmark-quiet", f"--benchmark-json={output}", f"--benchmark-storage={folder}"]
        if subprocess.run(command + ["--quick"] * quick).returncode:
            return None
        found = json.loads(output.read_text() or "{}")  # empty if all were skipped
    records = {}
    for benchmark in found.get("benchmarks", []):
        name = benchmark["name"].partition("[")[0].removeprefix("test_")
        records.setdefault(name, []).append({**(benchmark["params"] or {}), **benchmark["extra_info"]})
    return {
        "machine": describe(found.get("machine_info", {}).get("cpu", {})),
        "seconds": round(time.perf_counter() - began),
        "load": round(os.getloadavg()[0], 1),
        # Five digits are more than any timing has.
        "records": json.loads(json.dumps(records), parse_float=lambda text: float(f"{float(text):.5g}")),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--redraw", action="store_true", help="use the kept results")
    parser.add_argument("--quick", action="store_true", help="small sizes, whose figures mean little")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="where the real networks are")
    options = parser.parse_args()
    if options.data:
        if not (options.data / "index.json").is_file():
            parser.error(f"there is no index.json in {options.data}")
        os.environ["FERROSPIN_TEST_DATA"] = str(options.data.resolve())
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)!r}. Choose from {', '.join(SECTIONS)}.")
    if options.redraw and options.sections:
        parser.error("--redraw measures nothing, so it takes no section.")

    scratch = BENCH.parent / "build" / "bench"
    kept, docs = (scratch / "results.json", scratch) if options.quick else (BENCH / "results.json", DOCS)
    (docs / "images").mkdir(parents=True, exist_ok=True)
    results, failed = json.loads(kept.read_text()) if kept.exists() else {}, []
    for section in [] if options.redraw else options.sections or SECTIONS:
        print(f"== {section}", flush=True)
        if (found := measure(section, options.quick)) is None:
            failed.append(section)
            continue
        results[section] = found
        unfinished = kept.with_suffix(".tmp")
        unfinished.write_text(json.dumps(dict(sorted(results.items())), indent=1) + "\n")
        unfinished.replace(kept)

    print(write_page(results, DOCS / "performance.md", docs))
    if failed:
        sys.exit(f"These sections failed, and keep their earlier results: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
