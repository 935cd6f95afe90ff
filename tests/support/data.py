"""Real graph files, which live outside the repository. Tests that need them skip when they are absent."""

import os
from pathlib import Path

import pytest

FOLDER = Path(
    os.environ.get("FERROSPIN_TEST_DATA") or Path(__file__).resolve().parents[3] / "shared" / "data"
)


def data_file(name):
    if not (FOLDER / name).exists():
        pytest.skip(f"{name} is not available")
    return FOLDER / name
