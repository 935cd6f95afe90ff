"""What it costs to call ferrospin from Numba, and to hand arrays to ``DynamicConnectivity``."""

import ctypes
import subprocess
import sysconfig

import numpy as np
import pytest
from harness.timing import timed
from yardstick.yardstick import CRITICAL_2D

import ferrospin as fs
from ferrospin import native

CALLS = ("insert", "connected", "component_size", "delete")
LOOPS = """
#include <ferrospin.h>
#define LOOP(name, ...) \\
    void name(ferrospin_connectivity *graph, int64_t *u, int64_t *v, int64_t *out, int64_t count) { \\
        for (int64_t i = 0; i < count; i++) out[i] = ferrospin_connectivity_##name(graph, __VA_ARGS__); \\
    }
LOOP(insert, u[i], v[i]) LOOP(delete, u[i], v[i]) LOOP(connected, u[i], v[i]) LOOP(component_size, u[i])
int load(void) { return ferrospin_import(); }
"""


def test_jitted_draw(beside, quick):
    """Against the same samples in one batch."""
    numba = pytest.importorskip("numba")
    graph, size = fs.lattice((8, 8)), 200 if quick else 3000
    handle, coupling = np.zeros(1, np.uintp), np.array([CRITICAL_2D])
    out, edges = np.empty((size, graph.n), np.int8), graph.edges
    assert (
        native.sampler_create(handle.ctypes, graph.n, graph.m, edges.ctypes, coupling.ctypes, 1, 0, 0, 1) == 0
    )
    batch = fs.Sampler(fs.Ising(graph, coupling=CRITICAL_2D), 1, eps=0)

    @numba.njit
    def fill(sampler, out):
        for row in out:
            native.sampler_draw(sampler, row.ctypes, 0, 2**63 - 1)

    fill(handle.item(), out)
    assert np.array_equal(out, batch.draw(size).spins)
    beside(lambda _: fill(handle.item(), out), lambda: timed(batch.draw, size)[0] / size, 15, size)
    native.sampler_free(handle.item())


@pytest.fixture(scope="module")
def loops(tmp_path_factory):
    library = tmp_path_factory.mktemp("loops") / "loops.so"
    folders = ["-I", fs.get_include(), "-I", sysconfig.get_path("include")]
    command = ["cc", "-O3", "-shared", "-fPIC", *folders, "-x", "c", "-", "-o", library]
    subprocess.run(command, input=LOOPS, text=True, check=True)
    loaded = ctypes.CDLL(str(library))
    assert loaded.load() == 0
    return loaded


@pytest.mark.parametrize("side", [64, 256])
def test_array_calls(record, loops, quick, side):
    """Half of a torus's edges are inserted, as many pairs are asked about, and the edges are deleted."""
    lattice, rng = fs.lattice((side, side)), np.random.default_rng(1)
    count, handle = lattice.m // 2, ctypes.c_void_p()
    graph, out = fs.DynamicConnectivity(lattice.n), np.empty(count, np.int64)
    assert native.connectivity_create(ctypes.byref(handle), lattice.n) == 0

    def both(call, pairs):
        u, v = np.array(pairs.T, np.int64, order="C")
        in_c, _ = timed(getattr(loops, call), handle, u.ctypes, v.ctypes, out.ctypes, ctypes.c_int64(count))
        by_array, found = timed(getattr(graph, call), *[u, v][: 1 if call == "component_size" else 2])
        assert np.array_equal(out, np.zeros(count) if found is None else found)
        return by_array / count, in_c / count

    def one_round():
        edges, asked = rng.permutation(lattice.edges)[:count], rng.integers(lattice.n, size=(count, 2))
        return [*map(both, CALLS, (edges, asked, asked, rng.permutation(edges)))]

    def measure():
        one_round()  # the tables grow
        times = np.array([one_round() for _ in range(2 if quick else 2**19 // count)])
        ratios = dict(zip(CALLS, np.median(times[..., 0] / times[..., 1], axis=0), strict=True))
        return ratios | {"ratio": max(ratios.values()), "seconds": times[..., 0].mean()}

    record(measure)
    native.connectivity_free(handle)
