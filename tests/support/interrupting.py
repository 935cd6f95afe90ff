"""Sends this process a real SIGINT during each long call, and prints those that stop cleanly."""

import faulthandler
import os
import signal
import threading
import time
from functools import partial

import pytest

import ferrospin as fs
from support.calls import CALLS, THREADED, fingerprint

PATIENCE = 30  # seconds for each; undisturbed, all but `sparsify` and `edge_strengths` take much longer
CASES = [(name, {}) for name in CALLS] + [(name, {"workers": 5}) for name in THREADED]


def interrupt(call):
    """Repeat the call until a SIGINT, sent once it has had some processor time, ends it."""
    threads, due = threading.enumerate(), time.process_time() + 0.06

    def send():
        while time.process_time() < due:
            time.sleep(0.005)
        os.kill(os.getpid(), signal.SIGINT)

    sender = threading.Thread(target=send)
    faulthandler.dump_traceback_later(PATIENCE, exit=True)
    with pytest.raises(KeyboardInterrupt):
        sender.start()
        while True:
            call()
    sender.join()
    assert threading.enumerate() == threads


def interrupt_objects():
    """Each goes on from where an undisturbed one would."""
    model = fs.Ising(fs.lattice((30, 30)), coupling=0.44)
    for workers in (1, 5):
        sampler = fs.Sampler(model, 1, workers=workers)
        interrupt(partial(sampler.draw, 10**6))
        assert fingerprint(sampler.draw(3)) == fingerprint(fs.sample(model, 3, rng=1))
    chain, twin = fs.Chain(model, 1), fs.Chain(model, 1)
    interrupt(partial(chain.step, 10**9))
    twin.step(chain._kernel.sweeps)
    assert fingerprint(chain.run(3)) == fingerprint(twin.run(3))


def main():
    graph = fs.lattice((24, 24))
    expected = {name: fingerprint(call(graph, 1)) for name, call in CALLS.items()}
    for name, options in CASES:
        interrupt(partial(CALLS[name], graph, 10**7, **options))
        assert fingerprint(CALLS[name](graph, 1, **options)) == expected[name], name
        print(name, options, flush=True)
    interrupt_objects()
    print("objects")


if __name__ == "__main__":
    main()
