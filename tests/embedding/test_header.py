"""Importing, errors, threads and the binary interface."""

import ctypes
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._embedding import table
from support.alarms import interrupted_after
from support.children import needs_glibc
from support.embedding import SIGNATURES, CSampler, Probe, Status

HEADER, PXD = (Path(fs.get_include(), name).read_text() for name in ("ferrospin.h", "ferrospin_capi.pxd"))


@pytest.fixture
def fresh(api, tmp_path):
    """A second module in this process, which has not imported yet."""
    return Probe(shutil.copy(api.path, tmp_path), load=False)


def test_the_header_the_pxd_and_the_probe_name_the_same_things():
    def names(text):
        return set(re.findall(r"\bferrospin_(\w+)\(", text))

    assert names(HEADER) == names(PXD) == {"import", *SIGNATURES}
    numbers = {name: int(value) for name, value in re.findall(r"FERROSPIN_(\w+) = (-?\d+)", HEADER)}
    assert numbers == {status.name: status.value for status in Status}
    assert set(re.findall(r"FERROSPIN_(\w+)", PXD)) == {*numbers, "API_VERSION", "NO_BUDGET"}


def test_calls_before_the_import_return_an_error(fresh):
    for name, (result, *arguments) in SIGNATURES.items():
        if name not in ("check", "message"):
            assert getattr(fresh, name)(*[0] * len(arguments)) == (result and Status.NOT_IMPORTED)
    assert b"ferrospin_import" in fresh.message(Status.NOT_IMPORTED)
    fresh.load()
    assert CSampler(fresh, 2, [(0, 1)], 0.1).status == Status.OK


def test_only_an_older_table_is_refused(fresh):
    contents = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    version = ctypes.c_int.from_address(contents(table.capsule, b"ferrospin_table"))
    assert version.value == 1
    try:
        version.value = 0
        with pytest.raises(ImportError, match=r"needs version 1 .* has version 0\. Upgrade"):
            fresh.load()
        assert fresh.connectivity_n_components(None) == Status.NOT_IMPORTED
        version.value = 2
        fresh.load()
        assert fresh.connectivity_n_components(None) == Status.NULL_POINTER
    finally:
        version.value = 1


def test_a_missing_ferrospin_is_an_import_error(fresh, monkeypatch):
    monkeypatch.setitem(sys.modules, table.__name__, None)
    with pytest.raises(ImportError, match="ferrospin"):
        fresh.load()


def test_each_status_has_its_own_message_and_exception(api):
    assert len({api.message(status) for status in [*Status, -99]}) == len(Status) + 1
    check = Probe(api.path, gil=True).check
    assert [check(status) for status in (0, 1, 77)] == [0, 1, 77]
    kinds = {"NO_MEMORY": MemoryError, "NO_EDGE": KeyError}
    kinds |= dict.fromkeys(["NOT_IMPORTED", "EXCEPTION", "UNFINISHED"], RuntimeError)
    for status in Status:
        if status < 0:
            with pytest.raises(kinds.get(status.name, ValueError)) as caught:
                check(status)
            assert caught.value.args == (api.message(status).decode(),)


def test_a_python_exception_reaches_the_caller(api, monkeypatch):
    held = Probe(api.path, gil=True)
    monkeypatch.setenv("FERROSPIN_MAX_VERTICES", "many")
    with pytest.raises(ValueError, match="FERROSPIN_MAX_VERTICES must be a number"):
        CSampler(held, 2, [(0, 1)], 0.1)
    with pytest.raises(ValueError, match="FERROSPIN_MAX_VERTICES must be a number"):
        held.connectivity_create(ctypes.byref(ctypes.c_void_p()), 2)
    assert api.library.live_on_thread(np.zeros(3, np.int8).ctypes) == Status.EXCEPTION


def test_a_signal_ends_a_long_creation(api):
    held, edges, handle = Probe(api.path, gil=True), fs.lattice((1500, 1500)).edges, ctypes.c_void_p()
    with interrupted_after(0.02):
        held.sampler_create(ctypes.byref(handle), 1500**2, len(edges), edges, np.ones(1), 1, None, 0, 1)
    assert not handle


THREADS = """
import faulthandler
faulthandler.dump_traceback_later(60, exit=True)
held, path_graph = Probe(path, gil=True), [(0, 1), (1, 2)]
expected = fs.sample(fs.Ising(path_graph, coupling=0.4, field=0.1), rng=5, eps=0, start=3).spins[0]

# This thread keeps the GIL until the other has finished.
sampler, spins = CSampler(held, 3, path_graph, 0.0, 0.0, seed=5), np.zeros(3, np.int8)
print(held.library.work_on_thread(sampler.handle, new_graph(held, 100), spins.ctypes))
print(np.array_equal(spins, expected))

spins[:] = 0
print(Probe(path).library.live_on_thread(spins.ctypes), np.array_equal(spins, expected))
held.library.free_at_exit(sampler.handle)
sampler.handle = None
"""


def test_foreign_threads_work_without_the_gil_and_a_global_can_outlive_python(api):
    assert api.run(THREADS) == ["0", "True", "0", "True"]


MEMORY = """
import itertools, resource
api = Probe(path)
graph, other = new_graph(api, 2000), c_void_p()
CSampler(api, 2, [(0, 1)], 0.1).draw()
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**23, resource.getrlimit(resource.RLIMIT_AS)[1]))

# Memory runs out at a different allocation for each size, and none of them may leak.
print(*{CSampler(api, int(n), [], 0.1, 0.1).status for n in np.geomspace(3e5, 3e7, 30)})
print(*{api.connectivity_create(byref(other), int(n)) for n in np.geomspace(3e5, 3e7, 30)})
print(*{CSampler(api, 20_000, [], 0.1, 0.1).status for _ in range(30)})
for pair in itertools.combinations(range(2000), 2):
    if status := api.connectivity_insert(graph, *pair):
        break
print(status, api.connectivity_delete(graph, *pair), api.connectivity_delete(graph, 0, 1))
print(api.connectivity_insert(graph, *pair), api.connectivity_n_components(graph))
"""


@needs_glibc
def test_running_out_of_memory_is_a_status(api):
    full, ok = Status.NO_MEMORY, Status.OK
    assert list(map(int, api.run(MEMORY))) == [full, full, ok, full, Status.NO_EDGE, ok, ok, 1]
