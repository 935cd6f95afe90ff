"""``ferrospin.native``, through plain ctypes and from Numba."""

import ctypes
import importlib.util
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin import native
from support.embedding import NO_BUDGET, Status, run
from support.pages import run_page

ROOT = Path(__file__).resolve().parents[2]
GRAPH = fs.lattice((5, 5))
needs_numba = pytest.mark.skipif(not importlib.util.find_spec("numba"), reason="needs Numba")


def as_ctype(declaration):
    plain = {"void": None, "int": ctypes.c_int, "int64_t": ctypes.c_int64, "uint64_t": ctypes.c_uint64}
    return ctypes.c_void_p if "*" in declaration else plain[declaration.split()[0]]


def test_it_has_the_header_s_functions_and_types_and_nothing_else():
    header = Path(fs.get_include(), "ferrospin.h").read_text()
    declared = re.findall(
        r"static inline (\w+) ferrospin_((?:sampler|connectivity)_\w+)\((.*?)\)", header, re.S
    )
    assert {name for name in vars(native) if name[0] != "_"} == {name for _, name, _ in declared}
    for result, name, arguments in declared:
        function = getattr(native, name)
        assert (function.restype, *function.argtypes) == tuple(map(as_ctype, [result, *arguments.split(",")]))


def every_sampler_call(edges, spins, bonds):
    """Valid both as Python and for Numba. Draws sample 7 at a coupling of 0.4 and a field of -0.1."""
    handle, number, values = np.zeros(1, np.uintp), np.zeros(1, np.uint64), np.array([0.2, 0.4, -0.1])
    n, m, coupling, field = len(spins), len(edges), values[1:], values[2:]
    created = native.sampler_create(handle.ctypes, n, m, edges.ctypes, values.ctypes, 1, values.ctypes, 1, 5)
    sampler = handle.item()
    statuses = [
        created,
        native.sampler_set_couplings(sampler, field.ctypes, 1),
        native.sampler_set_couplings(sampler, coupling.ctypes, 1),
        native.sampler_set_fields(sampler, field.ctypes, 1),
        native.sampler_seek(sampler, 7),
        native.sampler_draw(sampler, 0, 0, 1),
        native.sampler_draw(sampler, spins.ctypes, bonds.ctypes, NO_BUDGET),
        native.sampler_tell(sampler, number.ctypes),
    ]
    native.sampler_free(sampler)
    return statuses, number[0]


def every_connectivity_call():
    handle = np.zeros(1, np.uintp)
    created = native.connectivity_create(handle.ctypes, 5)
    graph = handle.item()
    results = [
        created,
        native.connectivity_insert(graph, 0, 1),
        native.connectivity_insert(graph, 1, 2),
        native.connectivity_insert(graph, 3, 2),
        native.connectivity_delete(graph, 0, 1),
        native.connectivity_delete(graph, 0, 1),
        native.connectivity_insert(graph, 0, 2**32),
        native.connectivity_connected(graph, 1, 3),
        native.connectivity_component_size(graph, 1),
        native.connectivity_n_components(0),
        native.connectivity_delete(graph, 1, 2),
        native.connectivity_n_components(graph),
    ]
    native.connectivity_free(graph)
    return results


@pytest.fixture(params=["ctypes", pytest.param("numba", marks=needs_numba)])
def compiled(request):
    if request.param == "ctypes":
        return lambda function: function
    return importlib.import_module("numba").njit(nogil=True)


def test_a_sample_is_that_of_python(compiled):
    spins, bonds = np.zeros(GRAPH.n, np.int8), np.zeros(GRAPH.m, bool)
    statuses, number = compiled(every_sampler_call)(GRAPH.edges, spins, bonds)
    assert (statuses, number) == ([0, Status.BAD_COUPLING, 0, 0, 0, Status.PAUSED, 0, 0], 8)
    truth = fs.sample(fs.Ising(GRAPH, coupling=0.4, field=-0.1), rng=5, eps=0, start=7, bonds=True)
    assert np.array_equal(spins, truth.spins[0]) and np.array_equal(bonds, truth.bonds[0])


def test_connectivity(compiled):
    expected = [0, 0, 0, 0, 0, Status.NO_EDGE, Status.BAD_VERTEX, 1, 3, Status.NULL_POINTER, 0, 4]
    assert compiled(every_connectivity_call)() == expected


def test_an_exception_in_a_create_function_is_raised_as_itself(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_VERTICES", "many")
    for call in (every_connectivity_call, lambda: every_sampler_call(GRAPH.edges, np.zeros(25), None)):
        with pytest.raises(ValueError, match="FERROSPIN_MAX_VERTICES must be a number"):
            call()


@pytest.mark.slow
@needs_numba
def test_the_example_runs_and_checks_its_own_answer():
    assert "mean strain" in run([sys.executable, ROOT / "examples" / "embedding" / "elastic_magnet.py"])


@pytest.mark.slow
@needs_numba
def test_the_manual_s_numba_blocks_run(tmp_path):
    text, page = (ROOT / "docs" / "embedding.md").read_text("utf-8"), tmp_path / "embedding.md"
    assert "```python numba" in text
    page.write_text(text.replace("```python\n", "```text\n").replace("```python numba", "```python"), "utf-8")
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stderr
