"""What a forked process finds in the samplers, chains and locks that it inherits."""

import multiprocessing
import sys
import threading
import warnings
from contextlib import contextmanager

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._parallel.kernels import Lock, Progress
from support.children import START_METHODS

pytestmark = [
    pytest.mark.skipif("fork" not in START_METHODS, reason="forks"),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]
MODEL = fs.Ising(fs.lattice((6, 6)), temperature=2.3)
MOVES = {
    "draw": (fs.Sampler, lambda sampler: sampler.draw(2)),
    "batches": (fs.Sampler, lambda sampler: list(sampler.batches(2, 1))),
    "step": (fs.Chain, lambda chain: chain.step()),
    "run": (fs.Chain, lambda chain: chain.run(2)),
}


def in_fork(function):
    """What the function returns or raises in a forked process."""

    def answer():
        try:
            there.send(function())
        except Exception as error:
            there.send(error)

    here, there = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=answer)
    child.start()
    try:
        assert here.poll(60), "the child hangs"
        return here.recv()
    finally:
        child.kill()
        child.join()


@contextmanager
def paused_in(call):
    """Another thread is inside `call(pause)`, where that calls `pause`."""
    arrived, leave = threading.Event(), threading.Event()

    def pause(*_):
        if threading.current_thread() is thread:
            arrived.set()
            leave.wait()

    thread = threading.Thread(target=call, args=[pause])
    thread.start()
    try:
        assert arrived.wait(60)
        yield
    finally:
        leave.set()
        thread.join()


@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize("rng", [None, 1])
def test_a_forked_copy_warns_once_unless_it_was_seeded(name, rng):
    kind, move = MOVES[name]
    shared = kind(MODEL, rng)

    def warned(mover=shared):
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            move(mover)
            move(mover)
        return [(each.filename, "rng=" in str(each.message)) for each in seen]

    assert in_fork(warned) == ([(__file__, True)] if rng is None else [])
    assert in_fork(lambda: warned(kind(MODEL, rng))) == warned() == []


def test_a_chain_forked_in_the_middle_of_a_step_refuses_to_go_on():
    chain, twin = fs.Chain(MODEL, 1), fs.Chain(MODEL, 1)

    def step(pause):
        sys.setprofile(lambda frame, *_: frame.f_code.co_name == "_move" and pause())
        chain.step(3)

    with paused_in(step):
        for use in (chain.step, lambda: chain.spins, lambda: chain.run(1), chain.__getstate__):
            error = in_fork(use)
            assert isinstance(error, RuntimeError) and "another thread" in str(error)
    twin.step(3)
    np.testing.assert_array_equal(in_fork(lambda: chain.run(2).spins), twin.run(2).spins)


def test_a_sampler_forked_in_the_middle_of_a_draw_goes_on_after_it(monkeypatch):
    sampler = fs.Sampler(MODEL, 1)

    def draw(pause):
        monkeypatch.setattr(Progress, "advance", pause)
        sampler.draw(3)

    with paused_in(draw):
        found = in_fork(lambda: sampler.draw(2).spins)
    np.testing.assert_array_equal(found, fs.sample(MODEL, 5, rng=1).spins[3:])


def test_a_dynamic_graph_forked_in_the_middle_of_an_array_call_refuses_to_go_on():
    graph = fs.DynamicConnectivity(2)

    def insert(pause):
        sys.setprofile(lambda frame, *_: frame.f_code.co_name == "check_in" and pause())
        graph.insert(np.zeros(10**5, int), 1)

    with paused_in(insert):
        error = in_fork(lambda: graph.connected(0, 1))
    assert isinstance(error, RuntimeError) and "another thread" in str(error)
    assert in_fork(lambda: graph.connected(0, 1)) is True


def test_a_fork_frees_a_lock_that_another_thread_holds():
    lock = Lock()
    with paused_in(lock.holding):
        assert in_fork(lambda: lock.holding(abs, -1)) == 1


def test_the_thread_that_forks_keeps_its_lock():
    lock = Lock("torn")
    assert lock.holding(in_fork, lambda: lock.holding(abs, -1)) == 1
