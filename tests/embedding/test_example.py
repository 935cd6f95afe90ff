"""examples/embedding, built as its readers would build it."""

import importlib.machinery
import importlib.util
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from support.alarms import interrupted_after
from support.embedding import run

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "embedding"
pytestmark = pytest.mark.slow  # for the compiler


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy = tmp_path_factory.mktemp("example")
    for name in "setup.py", "fitting.pyx", "run.py":
        shutil.copy(EXAMPLE / name, copy)
    run([sys.executable, "setup.py", "build_ext", "--inplace"], copy, CFLAGS="-O0 -g0")
    return copy


@pytest.fixture(scope="module")
def fit_coupling(folder):
    spec = importlib.machinery.PathFinder.find_spec("fitting", [str(folder)])
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.fit_coupling


def test_it_runs_and_checks_its_own_answer(folder):
    assert "fitted coupling" in run([sys.executable, "run.py"], folder)


def test_its_loop_equals_the_same_loop_in_python(fit_coupling):
    graph = fs.lattice((8, 8))

    def draw(coupling, number):
        return fs.sample(fs.Ising(graph, coupling=coupling), rng=2, eps=0, start=number).spins[0]

    observed, coupling = draw(0.35, 1000), 0.0
    for step in range(40):
        target, drawn = (spins[graph.edges].prod(axis=1).mean() for spins in (observed, draw(coupling, step)))
        coupling = max(coupling + (target - drawn) / (step + 2), 0.0)
    assert fit_coupling(graph.edges, observed, 40, 2) == coupling > 0


def test_errors_become_exceptions(fit_coupling):
    with pytest.raises(ValueError, match="a vertex is not between"):
        fit_coupling(np.array([[0, 2]], np.int32), np.ones(2, np.int8), 1, 1)


def test_a_signal_ends_its_loop(fit_coupling):
    graph = fs.lattice((8, 8))
    with interrupted_after(0.05):
        fit_coupling(graph.edges, np.ones(graph.n, np.int8), 2**31 - 1, 1)
