"""Each package imports only those before it, and only two know what kinds of model there are."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src" / "ferrospin"
FILES = sorted(path for path in SOURCE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd"))
# The first column of the manual's table of packages, a row for each layer.
TABLE = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Layers")[1].split("\n## ")[0]
ROWS = re.findall(r"(?m)^\| (`.*?`) \|", TABLE)
LAYER = {name: row for row, cell in enumerate(ROWS) for name in re.findall(r"`(\w+)[\w./]*`", cell)}
IMPORT = re.compile(r"(?m)^ *from ferrospin(?:\.(\w+)[\w.]*)? c?import ([\w, ]*)")
# A saved file holds a model's own arguments. The other two are the ways in: they name every layer.
KNOW_MODELS, ENTRANCES = ("_models", "_storage"), ("__init__", "_old_names")
MODELS_OWN = re.compile(
    r"isinstance\([^)]*\b(Ising|Potts|RandomCluster|SpinModel)\b"
    r"|model\._(?!_)|\._(coupling|field|fixed|temperature|offset|problem|spin_type)\b(?<!self\._problem)"
)


def package_of(path):
    return path.relative_to(SOURCE).parts[0].partition(".")[0]


def imports_from_above(package, text):
    names = {
        name
        for module, listed in IMPORT.findall(text)
        for name in ([module] if module else listed.split(", "))
    }
    return {name for name in names if LAYER.get(name, 0) > LAYER[package]}


@pytest.mark.parametrize("package", sorted({*map(package_of, FILES)} - {*ENTRANCES}))
def test_a_package_keeps_to_its_layer(package):
    for path in (path for path in FILES if package_of(path) == package):
        text = path.read_text("utf-8")
        assert not imports_from_above(package, text), path
        assert package in KNOW_MODELS or not MODELS_OWN.search(text), path


def test_the_checks_see_a_breach():
    assert imports_from_above("_models", "    from ferrospin._engines.kernels cimport Kernel") == {"_engines"}
    assert imports_from_above("_graph", "from ferrospin import _checks, plot") == {"plot"}
    assert MODELS_OWN.search("isinstance(model, (int, Potts))") and MODELS_OWN.search("model._energies(x)")
