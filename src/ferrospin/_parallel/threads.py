"""A job's parts on threads."""

import itertools
from collections import deque
from collections.abc import Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Any

from ferrospin._parallel.jobs import TICK_SECONDS, Job, R, Ticks, finish
from ferrospin._parallel.kernels import NO_THREAD

PARTS_AHEAD = 4  # per thread: enough to hide uneven parts, and a bound on the results held


class _Threads(ThreadPoolExecutor):
    def submit(self, /, *call: Any, **options: Any) -> Future[Any]:
        try:
            return super().submit(*call, **options)
        except RuntimeError as error:
            if "start new thread" not in str(error):
                raise
            raise MemoryError(NO_THREAD) from error


def on_threads(job: Job[R], parts: Iterable[range], count: int) -> Ticks[R]:
    """The threads live only as long as the call, so that ``fork`` finds none."""
    with _Threads(count, thread_name_prefix="ferrospin") as pool:
        yield from on_thread_pool(job, parts, pool, count)


def on_thread_pool(job: Job[R], parts: Iterable[range], pool: Executor, count: int) -> Ticks[R]:
    """Once this has ended or been closed, no part is running."""
    abandoned = Event()
    finished: deque[int] = deque()

    def report(units: int) -> None:
        # Signals reach the main thread only, so workers learn of Ctrl-C here.
        if abandoned.is_set():
            raise CancelledError
        finished.append(units)

    futures = (pool.submit(finish, job(part), report) for part in parts)
    pending: deque[Future[R]] = deque()
    try:
        pending.extend(itertools.islice(futures, PARTS_AHEAD * count))
        while pending:
            done = wait([pending[0]], TICK_SECONDS).done or pending[0].cancelled()
            results = [pending.popleft().result()] if done else []
            pending.extend(itertools.islice(futures, len(results)))
            yield sum(finished.popleft() for _ in range(len(finished))), results
    finally:
        abandoned.set()
        wait([future for future in pending if not future.cancel()])
