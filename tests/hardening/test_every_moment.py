"""Whenever Ctrl-C comes, it arrives as itself, leaves no thread, and leaves no lock held."""

import importlib.util
import signal

import pytest

from support.children import run_module

SHARED = ["threads", "early_stop", "progress", "thread_pool", "sampler", "chain", "fresh_graph"]


def interrupted(mode, cases):
    counts = dict(line.split() for line in run_module("tripping", mode, *cases))
    assert list(counts) == cases
    return min(map(int, counts.values()))


@pytest.mark.slow
def test_an_interrupt_at_each_line():
    assert interrupted("lines", [*SHARED, "process_pool"]) > 0


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="needs Dask")
def test_an_interrupt_at_each_line_leaves_a_dask_client_usable():
    assert interrupted("lines", ["dask"]) > 0


@pytest.mark.slow
def test_a_second_interrupt_at_each_call_of_the_clean_up():
    assert interrupted("twice", SHARED) > 0


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_interrupts_at_random_moments():
    assert run_module("tripping", "random", 1000) == ["1000"]
