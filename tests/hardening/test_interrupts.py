"""Ctrl-C. How soon it takes effect is measured by bench/scaling.py."""

import sys
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

import ferrospin as fs
from ferrospin._graph.derived import derived
from ferrospin._parallel.jobs import finish
from support.children import run_module
from support.interrupting import CASES
from support.kernels import plan_of


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_sigint_ends_every_long_call_and_leaves_no_thread_and_no_damage():
    assert run_module("interrupting") == [*(f"{name} {options}" for name, options in CASES), "objects"]


@pytest.mark.parametrize("options", [{}, {"scan": "random"}, {"method": "jerrum-sinclair", "steps": 1}])
def test_a_worker_can_be_stopped_while_it_sets_up_an_engine(options):
    model = fs.Ising(fs.lattice((730, 730)), coupling=0.3)
    plan, made = plan_of(model, eps=0.1, **options), []

    def setting_up():
        made.append(plan.make_kernel())
        yield 1

    def abandon(_):
        raise CancelledError

    with ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(finish, setting_up(), abandon).exception(), CancelledError)
    assert not made


def test_threads_do_not_repeat_the_preparation_of_a_graph():
    graph, together, calls = fs.lattice((2, 2)), threading.Barrier(4), []

    def prepare(_):
        calls.append(None)
        threading.Event().wait(0.02)
        return len(calls)

    def ask(_):
        together.wait()
        return derived(graph, prepare)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(4))) == [1] * 4
