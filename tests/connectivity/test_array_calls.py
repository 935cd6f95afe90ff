"""Array calls of ``DynamicConnectivity``."""

import copy
import signal
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import ferrospin as fs
from support.children import needs_glibc, run_module
from support.enumeration import clusters

needs_timer = pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")


def contents(graph):
    return sorted(graph.__getstate__()[1].tolist()), graph.n_components


def path(n):
    graph = fs.DynamicConnectivity(n)
    graph.insert(range(n - 1), range(1, n))
    return graph


def test_answers_match_a_search_from_scratch():
    n, rng, edges = 40, np.random.default_rng(1), np.empty((0, 2), int)
    graph, everyone = fs.DynamicConnectivity(n), np.arange(n)
    for _ in range(50):
        new = rng.integers(n, size=(rng.integers(30), 2))
        graph.insert(*new.T)
        gone, edges = np.split(rng.permutation([*edges, *new]), [rng.integers(len(edges) + 1)])
        graph.delete(gone[:, 1], gone[:, 0])
        label = np.array(clusters(n, edges.tolist()))
        together = label[:, None] == label
        np.testing.assert_array_equal(graph.connected(everyone[:, None], everyone), together, strict=True)
        np.testing.assert_array_equal(graph.component_size(everyone), together.sum(axis=1))


@pytest.mark.parametrize("dtype", ["i1", "u8", ">i4", "f2", "f8", object])
def test_any_array_of_whole_numbers_will_do_and_is_left_alone(dtype):
    graph, given = fs.DynamicConnectivity(70_000), np.array([[3, 2], [1, 0]], dtype).T
    graph.insert(0, (1, 3))
    assert graph.component_size(given).tolist() == [[3, 3], [1, 3]]
    assert given.tolist() == [[3, 1], [2, 0]]


def test_empty_arrays_and_single_vertices():
    empty = fs.DynamicConnectivity(0)
    empty.insert([], [])
    assert empty.connected([], []).shape == (0,) and empty.component_size(np.empty((2, 0))).shape == (2, 0)
    assert path(2).connected(np.array(0), np.int8(1)) is True and path(2).component_size(1.0) == 2


@pytest.mark.parametrize("method", ["insert", "delete", "connected"])
@pytest.mark.parametrize(
    ("v", "kind", "message"),
    [
        ([1, 4], ValueError, r"v\[1\] is 4, but the vertices are 0 to 3"),
        ([[1], [-1]], ValueError, r"v\[1, 0\] is -1,"),
        (np.array([1, 2**64 - 1], np.uint64), ValueError, f"is {2**64 - 1},"),
        ([1, 2**32 + 2], ValueError, f"is {2**32 + 2},"),
        ([1, 2**70], ValueError, str(2**70)),
        ([1, np.inf], ValueError, "is inf,"),
        (7, ValueError, "v is 7,"),
        ([1, 2, 3], ValueError, r"shape \(2,\), which does not fit"),
        ([1, [2]], ValueError, "rows of different lengths"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        ([1, 2.5], TypeError, r"v\[1\] must be an integer"),
        ([1, np.nan], TypeError, r"v\[1\] must be an integer"),
        ([1, None], TypeError, r"v\[1\] must be an integer"),
        ([True, False], TypeError, r"v\[0\] must be an integer"),
        ({1, 2}, TypeError, "v must be an integer"),
        (np.broadcast_to(1, (2**40, 1)), ValueError, "FERROSPIN_MAX_OUTPUT"),
    ],
)
def test_a_bad_entry_is_named_and_nothing_changes(method, v, kind, message):
    graph = path(4)
    with pytest.raises(kind, match=message):
        getattr(graph, method)([0, 1], v)
    assert contents(graph) == contents(path(4))


@pytest.mark.parametrize(
    "next_use",
    [
        lambda graph: graph.connected(0, 3),
        lambda graph: graph.connected([0], [3])[0],
        lambda graph: graph.n_components == 1,
        lambda graph: copy.copy(graph).connected(0, 3),
        lambda graph: graph.delete(0, 1) is graph.insert([0], [1]),
    ],
)
def test_a_missing_edge_deletes_none(next_use):
    graph, u = path(4), np.array([0, 1, 2, 1])
    with pytest.raises(KeyError, match="between 1 and 0 left for pair 3"):
        graph.delete(u, [1, 2, 3, 0])
    u[:] = 3
    assert next_use(graph)
    assert contents(graph) == contents(path(4))


@contextmanager
def handler_within(graph, handle):
    """Calls `handle` once, on a signal that comes in the middle of an array call or of its undoing."""

    def handler(*_):
        try:
            graph._table.run(0, None)
        except RuntimeError:
            signal.setitimer(signal.ITIMER_REAL, 0)
            handle()

    before = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def ctrl_c():
    raise KeyboardInterrupt


@needs_timer
@pytest.mark.parametrize("method", ["insert", "delete", "connected"])
def test_ctrl_c_ends_a_call_and_nothing_changes(method):
    u, v = np.random.default_rng(1).integers(200, size=(2, 10**6))
    graph = fs.DynamicConnectivity(200)
    graph.insert(u, v)
    before = contents(graph)
    with pytest.raises(KeyboardInterrupt), handler_within(graph, ctrl_c):
        getattr(graph, method)(u, v)
    assert contents(graph) == before


@needs_timer
def test_ctrl_c_can_end_the_undoing_too():
    graph, u = path(2), np.zeros(3 * 10**6, np.int8)
    graph.insert(u, 1)
    before = contents(graph)
    with pytest.raises(KeyError):
        graph.delete(np.append(u, [0, 0]), 1)
    with pytest.raises(KeyboardInterrupt), handler_within(graph, ctrl_c):
        graph.connected(0, 1)
    assert contents(graph) == before


@needs_timer
def test_a_signal_handler_never_sees_half_a_call():
    graph = path(2)
    with pytest.raises(RuntimeError, match="signal handler"), handler_within(graph, graph.__getstate__):
        graph.insert(np.zeros(3 * 10**6, np.int8), 1)
    assert contents(graph) == contents(path(2))


@pytest.mark.slow
@needs_glibc
def test_running_out_of_memory_inserts_none():
    assert run_module("overfilling") == ["1999 [2, 2, 1]"]
