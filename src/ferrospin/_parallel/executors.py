"""A job's parts on the caller's executor or Dask client, which is left open and usable."""

import itertools
import queue
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ferrospin._parallel.dispatch import DaskDispatcher, PoolDispatcher, pool_size
from ferrospin._parallel.jobs import TICK_SECONDS, Job, R, Ticks
from ferrospin._parallel.remote import Done, Lacking
from ferrospin._parallel.threads import PARTS_AHEAD, on_thread_pool


def on_executor(job: Job[R], parts: Iterable[range], executor: Any) -> Ticks[R]:
    """Results come in order, and so do errors: that of a part which the caller never reaches is dropped."""
    if isinstance(executor, ThreadPoolExecutor):
        return on_thread_pool(job, parts, executor, pool_size(executor))
    return _on_processes(job, iter(parts), executor)


class _Task:
    """One part, from its first submission until its result is handed on."""

    __slots__ = ("future", "outcome", "part")

    def __init__(self, part: range) -> None:
        self.part = part
        self.future: Any = None
        self.outcome: Done | Exception | None = None

    def take_future(self) -> Any:
        """Its callback refers to the task. That cycle would leave it to the collector, on any thread."""
        future, self.future = self.future, None
        return future


def _on_processes(job: Job[R], parts: Iterator[range], executor: Any) -> Ticks[R]:
    is_dask = any(kind.__module__ == "distributed.client" for kind in type(executor).__mro__)
    dispatcher = (DaskDispatcher if is_dask else PoolDispatcher)(job, executor)
    pending: deque[_Task] = deque()
    answered: queue.Queue[_Task] = queue.Queue()

    def submit(task: _Task, lacking: Lacking | None = None) -> None:
        task.future = dispatcher.submit(task.part, lacking)
        task.future.add_done_callback(lambda _: answered.put(task))

    def receive() -> int:
        """Take in an answer, if one comes within a tick. Returns the units that it finished."""
        try:
            task = answered.get(timeout=TICK_SECONDS)
        except queue.Empty:
            return 0
        future = task.take_future()
        try:
            answer = future.result()
        except Exception as error:
            answer = error
        if is_dask:
            future.release()
        if isinstance(answer, Lacking):
            submit(task, answer)
        else:
            task.outcome = answer
        return answer.units if isinstance(answer, Done) else 0

    try:
        while True:
            for part in itertools.islice(parts, max(0, PARTS_AHEAD * dispatcher.threads() - len(pending))):
                pending.append(_Task(part))
                submit(pending[-1])
            if not pending:
                return
            outcome = pending[0].outcome
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is not None:
                pending.popleft()
                yield 0, [outcome.result]
            else:
                yield receive(), []
    finally:
        dispatcher.close([task.take_future() for task in pending if task.future is not None])
