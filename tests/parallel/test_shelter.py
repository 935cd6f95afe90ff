"""Real signals, sent while the main thread waits for its workers."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._parallel import kernels
from ferrospin._parallel.kernels import Lock
from ferrospin._parallel.run import run_parts
from support.jobs import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
MODEL = fs.Ising(fs.lattice((4, 4)), coupling=0.3)


@pytest.fixture(autouse=True)
def _default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def ours():
    return [thread for thread in threading.enumerate() if thread.name.startswith("ferrospin")]


def interrupted_job(clean_up):
    def job(_):
        try:
            ctrl_c()
            while True:
                yield 0
        finally:
            clean_up()

    return job


def test_a_signal_waits_for_a_sheltered_call_and_then_arrives():
    done = []
    with pytest.raises(KeyboardInterrupt):
        kernels.sheltered(lambda: (ctrl_c(), threading.Event().wait(0.05), done.append(1)))
        wait_until(bool)
    assert (done, ours()) == ([1], [])


def test_a_second_ctrl_c_waits_for_the_workers_and_then_arrives():
    left = []

    def handler(*_):
        left.append(len(ours()))
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handler)
    job = interrupted_job(lambda: (ctrl_c(), threading.Event().wait(0.05)))
    with pytest.raises(KeyboardInterrupt):
        try:
            list(run_parts(job, [range(1)], 2))
        finally:
            wait_until(bool)
    assert left[0] > 0 and left[1:] == [0]


@pytest.mark.slow
def test_a_second_ctrl_c_gets_away_from_a_worker_that_is_stuck():
    free = threading.Event()
    try:
        with pytest.raises(KeyboardInterrupt):
            list(run_parts(interrupted_job(lambda: (ctrl_c(), free.wait())), [range(1)], 2))
        assert ours()
    finally:
        free.set()
    wait_until(lambda: not ours())


def test_a_handler_that_does_not_raise_runs_during_the_call_and_stays():
    heard = threading.Event()

    def handler(*_):
        heard.set()

    def job(_):
        ctrl_c()
        yield 0
        return heard.wait(60)

    signal.signal(signal.SIGINT, handler)
    assert list(run_parts(job, [range(1)], 2)) == [True]
    assert signal.getsignal(signal.SIGINT) is handler


def test_ctrl_c_ends_the_wait_for_a_lock():
    lock, held, free, handled = Lock(), threading.Event(), threading.Event(), threading.Event()

    def handler(_, frame):
        if frame.f_code is contend.__code__ and not handled.is_set():
            handled.set()
            raise KeyboardInterrupt

    def contend():
        lock.holding(pytest.fail, "two threads hold the lock")

    def hold():
        held.set()
        while not free.wait(0.02):
            ctrl_c()

    signal.signal(signal.SIGINT, handler)
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(lock.holding, hold)
            wait_until(held.is_set)
            with pytest.raises(KeyboardInterrupt):
                contend()
        finally:
            free.set()
    assert lock.holding(abs, -1) == 1


def test_other_threads_can_make_threaded_calls(capsys):
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda _: fs.sample(MODEL, 9, rng=1, workers=2, progress=True).spins, range(2))
    np.testing.assert_array_equal(list(found), [fs.sample(MODEL, 9, rng=1).spins] * 2)
    assert "9/9" in capsys.readouterr().err


def test_with_no_room_for_a_thread_a_bar_works_and_workers_are_refused(monkeypatch, capsys):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    fs.sample(MODEL, 9, progress=True)
    assert "9/9" in capsys.readouterr().err
    with pytest.raises(MemoryError, match="Pass fewer workers"):
        fs.sample(MODEL, 9, workers=2)


def test_a_run_that_is_never_closed_lets_the_process_end():
    program = """
from ferrospin._parallel.run import run_parts
kept = run_parts(lambda part: (0 for _ in part), [range(1)] * 100, 2)
next(kept)
"""
    child = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (child.returncode, child.stderr) == (0, b"")
