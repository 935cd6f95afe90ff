"""The package as a whole: its names, and what importing it costs."""

import ast
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import ferrospin as fs

FOLDER = Path(fs.__file__).parent
# Whatever is public stays public: a name may be added here, and never removed.
PUBLIC = {
    *("Graph", "lattice", "complete", "long_range", "read_graph", "Ising", "Potts", "RandomCluster"),
    *("sample", "Samples", "load", "Sampler", "Chain"),
    *("sparsify", "edge_strengths", "DynamicConnectivity", "mixing_steps", "coupling_time", "even_subgraphs"),
    *("Estimate", "estimate", "marginals", "correlations", "log_partition", "reliability", "unreliability"),
    "probabilities",
    *("temperature_scan", "Scan", "crossing"),
    *("fit", "Fit"),
    *("importance", "likely_cuts", "served"),
    *("GraphFormatError", "NotFerromagneticError", "NotCoalescedError", "get_include"),
}


def test_public_names_are_exactly_the_promised_ones():
    assert sorted(fs.__all__) == sorted(PUBLIC)
    assert set(dir(fs)) == PUBLIC | {"__version__"}
    assert {name for name in vars(fs) if not name.startswith("_")} <= PUBLIC | {"plot", "dimod", "native"}
    with pytest.raises(AttributeError, match="no attribute 'Isling'"):
        _ = fs.Isling


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_public_name_is_documented_and_pickles_as_itself(name):
    thing = getattr(fs, name)
    assert thing.__name__ == name and thing.__doc__
    assert pickle.loads(pickle.dumps(thing)) is thing
    if isinstance(thing, type):
        assert thing.__module__ == "ferrospin"


def test_type_checkers_are_told_each_name_s_true_home():
    *imports, listing = ast.parse((FOLDER / "__init__.pyi").read_text()).body
    assert ast.literal_eval(listing.value) == fs.__all__
    told = {alias.asname: node.module for node in imports for alias in node.names}
    homes = {**fs._HOMES, "__version__": "_version"}
    assert told == {
        **{name: f"ferrospin.{home}" for name, home in homes.items()},
        **dict.fromkeys(fs._SUBMODULES, "ferrospin"),
    }
    assert (FOLDER / "py.typed").exists()


def test_nothing_heavier_than_numpy_is_loaded_even_after_sampling():
    script = """
import sys
import numpy.random
before = set(sys.modules)
import ferrospin as fs
assert "ferrospin._sampling" not in sys.modules
from ferrospin import *
model = fs.Ising(fs.lattice((4, 4)), coupling=0.3)
fs.sample(model, 4, rng=1, workers=2).energy, fs.estimate(model, 50, rng=1), fs.reliability(model.graph, 0.1)
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stderr
    # Cython and the standard library register a few modules under private names.
    loaded = {name for name in run.stdout.split() if not name.startswith("_")}
    assert loaded - {"numpy", "cython_runtime"} == {"ferrospin"}
