"""Interrupts calls at chosen moments, checks what each leaves behind, and prints how many were made.

python -m support.tripping lines [CASE ...]     at each line in turn, the standard library's too
python -m support.tripping twice [CASE ...]     at each call and return, and again during the clean-up
python -m support.tripping random COUNT         by a timer, at random moments of threaded calls
"""

import contextlib
import faulthandler
import gc
import inspect
import io
import itertools
import multiprocessing
import random
import signal
import sys
import threading
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import ferrospin as fs
from support.calls import fingerprint
from support.clusters import local_dask
from support.jobs import first_results

PATIENCE = 60  # seconds for a step that takes milliseconds, after which it counts as a hang
MODEL = fs.Ising(fs.lattice((4, 4)), coupling=0.3)
TRIANGLE = fs.Graph([(0, 1), (1, 2), (2, 0)])
CASES = {}


def case(function):
    """A case yields a call, and a check that all it used is still sound."""
    CASES[function.__name__] = contextlib.contextmanager(function)


def elsewhere(function):
    """The result on another thread, which would wait for a re-entrant lock that this one still held."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


def repeatable(call):
    expected = fingerprint(call())

    def check():
        assert fingerprint(elsewhere(call)) == expected

    return call, check


def sampling(workers, **options):
    return repeatable(lambda: fs.sample(MODEL, 3, rng=1, workers=workers, **options).spins)


@case
def threads():
    yield sampling(2)


@case
def estimate():
    yield repeatable(lambda: fs.estimate(MODEL, 4, rng=1, workers=2)["energy"].value)


@case
def reliability():
    yield repeatable(lambda: fs.reliability(TRIANGLE, 0.1, 0.9, 0.9, "paper", rng=1, workers=2).value)


@case
def early_stop():
    """The parts have no end, so only closing ends the threads."""
    yield repeatable(partial(first_results, 3))


@case
def progress():
    with contextlib.redirect_stderr(io.StringIO()):
        yield sampling(2, progress=True)


@case
def thread_pool():
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(threading.Barrier(2).wait, [PATIENCE] * 2))  # so that it has all its threads
        yield sampling(pool)


@case
def process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield sampling(pool)


@case
def dask():
    gc.disable()  # or the cluster's own finalisers would run on this thread, at any line
    with local_dask(1) as client:
        yield repeatable(lambda: fs.sample(MODEL, 1, rng=1, workers=client).spins)
    gc.enable()


@case
def sampler():
    shared, drawn = fs.Sampler(MODEL, 1, workers=2), []

    def check():
        """No sample was skipped, and none is given twice."""
        start = 2 * len(drawn)
        drawn.append(elsewhere(partial(shared.draw, 2)))
        assert fingerprint(drawn[-1].spins) == fingerprint(fs.sample(MODEL, 2, rng=1, start=start).spins)

    # Without a Python frame of its own, so that no interrupt comes between the draw and the append.
    draws = map(drawn.append, map(shared.draw, itertools.repeat(2)))
    yield partial(next, draws), check


@case
def chain():
    shared, twin = fs.Chain(MODEL, 1), fs.Chain(MODEL, 1)

    def check():
        twin.step(shared._kernel.sweeps - twin._kernel.sweeps)
        assert fingerprint(elsewhere(partial(shared.run, 2)).spins) == fingerprint(twin.run(2).spins)

    yield lambda: (shared.step(2), shared.run(2), shared.__getstate__()), check


@case
def fresh_graph():
    """What a graph keeps is worked out during the call, or else during the check."""
    models = []
    call, same = repeatable(lambda: fs.sample(models[-1] if models else MODEL, 2, rng=1).spins)

    def check():
        same()
        models[:] = [fs.Ising(fs.Graph(MODEL.graph.edges), coupling=0.3)]

    yield call, check


class Trial:
    """One call, and the interrupts that it gets."""

    def __init__(self):
        self.raised, self.lost, self.closes_late = 0, [], False

    def trip(self, frame):
        self.raised += 1
        raise KeyboardInterrupt

    def run(self, call, arm, disarm):
        """Whether the call was interrupted. If so it must say so, and have left no thread."""
        faulthandler.dump_traceback_later(PATIENCE, exit=True, file=sys.__stderr__)
        sys.unraisablehook = lambda lost: self.lost.append(f"{lost.exc_type} in {lost.object}")
        before, arrived = own_threads(), False
        try:
            try:
                arm()
                call()
            finally:
                disarm()
        except KeyboardInterrupt:
            arrived = True
            assert self.closes_late or own_threads() == before, own_threads()
        assert not self.lost, self.lost
        assert arrived == (self.raised > 0)
        assert own_threads() == before, own_threads()
        return arrived


def own_threads():
    """Dask starts and ends threads of its own as it likes."""
    return {thread for thread in threading.enumerate() if not thread.name.startswith(("Dask", "asyncio"))}


def place(frame, event):
    return frame.f_code, frame.f_lasti if event == "c_return" else frame.f_lineno, event


def watch(call, trial, hooks):
    """Run the trial. `hooks` maps `settrace` or `setprofile` to a function of a frame and an event."""

    def wrap(install):
        def hook(frame, event, _):
            # Hooks also see a call when a generator is closed, but no handler runs then.
            resumed = event == "call" and frame.f_code.co_flags & inspect.CO_GENERATOR
            if frame.f_globals is not globals() and not resumed:
                hooks[install](frame, event)
            return hook

        return hook

    def arm():
        for install in hooks:
            install(wrap(install))

    def disarm():
        for install in hooks:
            install(None)

    return trial.run(call, arm, disarm)


def moments(install, events, call):
    """The first and the last time that the call comes to each place."""
    visits = Counter()
    watch(call, Trial(), {install: lambda frame, event: visits.update([place(frame, event)])})
    return [(at, visit) for at, count in visits.items() if at[-1] in events for visit in {1, count}]


def trip_at(trial, target, visit):
    visits = itertools.count(1)
    return lambda frame, event: place(frame, event) == target and next(visits) == visit and trial.trip(frame)


def trip_again(trial, later):
    calls = itertools.count(1)
    return lambda frame, event: (
        trial.raised and event == "call" and next(calls) == later and trial.trip(frame)
    )


def at_each_line(call, check):
    for moment in moments(sys.settrace, ["line"], call):
        check()
        trial = Trial()
        trial.closes_late = True  # unlike a signal, a tracer can raise between a block and its `__exit__`
        yield watch(call, trial, {sys.settrace: trip_at(trial, *moment)})


def twice_at_each_call(call, check):
    """Python runs handlers at these moments. A hook that raises is removed, so it takes two hooks."""
    for moment in moments(sys.setprofile, ["call", "c_return"], call):
        for later in itertools.count(1):
            check()
            trial = Trial()
            hooks = {sys.setprofile: trip_at(trial, *moment), sys.settrace: trip_again(trial, later)}
            yield watch(call, trial, hooks)
            if trial.raised < 2:
                break


def at_random(count):
    rng = random.Random(0)
    names = ["threads", "estimate", "reliability", "progress", "thread_pool"]
    for name in names:
        with CASES[name]() as (call, check):
            for _ in range(count // len(names)):
                yield interrupt_after(call, 10 ** rng.uniform(-4.5, -2.5))
            check()


def interrupt_after(call, delay):
    trial = Trial()

    def repeat():
        while not trial.raised:
            call()

    signal.signal(signal.SIGALRM, lambda _, frame: trial.trip(frame))
    timer = partial(signal.setitimer, signal.ITIMER_REAL)
    return trial.run(repeat, partial(timer, delay), partial(timer, 0))


def main(mode, *arguments):
    if mode == "random":
        print(sum(at_random(int(*arguments))))
        return
    for name in arguments or CASES:
        with CASES[name]() as (call, check):
            call()  # imports and caches
            check()
            count = sum({"lines": at_each_line, "twice": twice_at_each_call}[mode](call, check))
            check()
        print(name, count, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
