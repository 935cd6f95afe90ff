"""Running out of memory, and giving it back. bench/scaling.py has a longer search for leaks."""

import json

import pytest

from support.calls import CALLS
from support.children import needs_glibc, run_module

pytestmark = needs_glibc
COUNT = 3000
MOST_BYTES = 32 * COUNT  # one smallest allocation a call; the caches of NumPy and glibc take far less


@pytest.mark.slow
def test_every_call_raises_memory_error_until_it_has_room_for_the_right_answer():
    from support.starving import ALLOCATOR

    failures = dict(line.split(": ") for line in run_module("starving", **ALLOCATOR))
    assert list(failures) == list(CALLS)
    assert min(map(int, failures.values())) > 0


@pytest.mark.slow
def test_calls_that_finish_fail_or_are_interrupted_leak_nothing():
    found = json.loads(run_module("leaking", COUNT, 0)[0])
    assert min(found["finished"], found["failed"], found["interrupted"]) > COUNT / 100
    assert found["bytes"] < MOST_BYTES
    assert found["blocks"] < COUNT / 4
    assert found["threads"] == 0


@pytest.mark.slow
def test_a_small_leak_would_show():
    assert json.loads(run_module("leaking", COUNT // 10, 500)[0])["bytes"] > MOST_BYTES
