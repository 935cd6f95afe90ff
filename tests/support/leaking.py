"""Makes many calls, some failing and some interrupted, and prints what is left in memory after them.

The arguments are the number of calls, and the bytes to lose on purpose in each.
"""

import copy
import ctypes
import gc
import json
import pickle
import random
import signal
import sys
import threading
from collections import Counter
from functools import partial

import numpy as np

import ferrospin as fs
from support.calls import CALLS, THREADED, plain

LIBC = ctypes.CDLL(None)


class _Heap(ctypes.Structure):
    _fields_ = tuple(
        (name, ctypes.c_int)
        for name in ("arena", "a", "b", "c", "mapped", "d", "e", "used", "free", "f")  # struct mallinfo
    )


def in_use():
    """Bytes from the C allocator, Python's small blocks, and threads."""
    sys._clear_type_cache()
    gc.collect()
    LIBC.mallinfo.restype = _Heap
    heap = LIBC.mallinfo()
    return np.array([heap.used + heap.mapped, sys.getallocatedblocks(), threading.active_count()])


def use_objects(graph):
    forest = fs.DynamicConnectivity(graph.n)
    for edge in graph.edges.tolist():
        forest.insert(*edge)
    for each in (forest, fs.Sampler(plain(graph), 1), fs.Chain(plain(graph), 1)):
        copy.deepcopy(pickle.loads(pickle.dumps(each)))
    forest.delete(0, 0)


def workload():
    """Pairs of a weight and a call that takes a graph. Slow calls are made less often."""
    # Only a graph this wide reaches the samplers behind these three.
    wide, sampled = np.column_stack(np.triu_indices(24, 1)), ("log_partition", "reliability", "unreliability")
    return [
        *((1 if name in sampled else 20, partial(call, size=2)) for name, call in CALLS.items()),
        *((1, partial(call, size=2, workers=2)) for call in THREADED.values()),
        (0.2, lambda _: CALLS["log_partition"](fs.Graph(wide), 1)),
        *((0.2, lambda _, p=p: fs.reliability(wide, p, 0.5, rng=1)) for p in (0.8, 0.95)),
        *((0.2, lambda _, p=p: fs.unreliability(wide, p, 0.3, rng=1)) for p in (0.5, 0.7, 0.8)),
        (0.2, lambda _: fs.reliability([(0, 1), (1, 2), (2, 0)], 0.1, 0.9, 0.9, "paper", rng=1)),
        (20, use_objects),
        (20, lambda graph: fs.sample(fs.Potts(graph, 50, coupling=2), 9, rng=1, max_sweeps=1)),
        (20, lambda graph: fs.estimate(plain(graph), 2, observables=[lambda _: {}["failing"]])),
        (20, lambda graph: fs.Chain(plain(graph), spins=[7] * graph.n)),
    ]


def attempt(call, delay):
    """How the call ended, if it is interrupted after `delay` seconds; 0 means never."""
    graph = fs.lattice((4, 4))
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, delay)
            call(graph)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        return "interrupted"
    except (ValueError, KeyError, fs.NotCoalescedError):
        return "failed"
    return "finished"


def main(count, lost):
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    weights, calls = zip(*workload(), strict=True)
    rng, endings = random.Random(0), Counter()
    for call in calls * 2:  # imports and caches
        attempt(call, 0)
    before = in_use()
    for _ in range(count):
        delay = 10 ** rng.uniform(-5, -2.5) if rng.random() < 0.3 else 0
        endings[attempt(rng.choices(calls, weights)[0], delay)] += 1
        if lost:
            LIBC.malloc(lost)
    growth = dict(zip(("bytes", "blocks", "threads"), (in_use() - before).tolist(), strict=True))
    print(json.dumps({**endings, **growth}))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
