"""Programs written against a release keep working: its manual runs, and its calls and flags remain."""

import json
import runpy
from pathlib import Path

import pytest

from support.pages import run_page

HERE = Path(__file__).parent
record = runpy.run_path(str(HERE / "record.py"))
reference = runpy.run_path(str(HERE.parents[1] / "docs" / "build_reference.py"))


def released(pattern):
    return pytest.mark.parametrize("path", sorted(HERE.glob(pattern)), ids=lambda p: str(p.relative_to(HERE)))


def breaks(old, new):
    """The parameters that a call written for ``old`` could trip over in ``new``."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    broken = []
    for place, (name, kind, default) in enumerate(old):
        now = by_name.pop(name, None)
        moved = now is None or (kind != "KEYWORD_ONLY" and "VAR" not in kind and now[:2] != (place, kind))
        if moved or default not in (None, now[2]):
            broken.append(name)
    return broken + [
        name for name, (_, kind, default) in by_name.items() if default is None and "VAR" not in kind
    ]


@pytest.mark.slow
@released("*/manual/*.md")
def test_a_released_page_of_the_manual_still_runs(path, tmp_path):
    run = run_page(path, tmp_path)
    assert run.returncode == 0, run.stderr


@released("*/signatures.json")
def test_released_calls_and_flags_are_still_taken(path):
    calls, commands = record["signatures"](reference), record["flags"]()
    for name, old in json.loads(path.read_text()).items():
        if name.startswith("ferrospin "):
            flags = commands[name.split()[1]]
            assert all(set(choices) <= set(flags[flag]) for flag, choices in old.items()), name
        elif old is None:
            assert calls[name] is None, name
        else:
            assert not breaks(old, calls[name]), name


SIZE, RNG = ["size", "POSITIONAL_OR_KEYWORD", "1"], ["rng", "POSITIONAL_OR_KEYWORD", "None"]


@pytest.mark.parametrize(
    "new, broken",
    [
        ([SIZE, RNG, ["packed", "KEYWORD_ONLY", "False"]], []),
        ([SIZE], ["rng"]),
        ([RNG, SIZE], ["size", "rng"]),
        ([[*SIZE[:2], "2"], RNG], ["size"]),
        ([SIZE, ["rng", "KEYWORD_ONLY", "None"]], ["rng"]),
        ([SIZE, RNG, ["packed", "KEYWORD_ONLY", None]], ["packed"]),
    ],
)
def test_the_comparison_sees_each_kind_of_break(new, broken):
    assert breaks([SIZE, RNG], new) == broken
