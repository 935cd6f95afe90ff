"""Getting a job to each worker once, so that a task need only name a range."""

import hashlib
import os
import pickle
import time
import warnings
from collections.abc import Callable
from typing import Any

from ferrospin import _extras
from ferrospin._parallel.jobs import Job
from ferrospin._parallel.remote import Done, Lacking, Parcel, do_part
from ferrospin._version import __version__

_RECOUNT_SECONDS = 2.0


class PoolDispatcher:
    """For any executor, which offers no way to address one worker.

    Tasks go without the job. A worker that lacks it says so, and the task goes again with the job. That
    worker has just become free, so it is the likely one to take the task.
    """

    def __init__(self, job: Job[Any], executor: Any) -> None:
        self._parcel, self._executor = _pack(job, pickle.dumps), executor
        self._tickets = 0  # tasks submitted so far
        self._last_parcel: dict[str, int] = {}  # the ticket of the last one meant for each worker

    def threads(self) -> int:
        return pool_size(self._executor)

    def submit(self, part: range, lacking: Lacking | None = None) -> Any:
        """A future of ``Done`` or ``Lacking``. ``lacking`` is the answer to the part's last try."""
        self._tickets += 1
        parcel = None
        # An answer to a task from before the worker's last parcel does not show that the parcel missed it.
        if lacking is not None and lacking.ticket > self._last_parcel.get(lacking.worker, 0):
            parcel, self._last_parcel[lacking.worker] = self._parcel, self._tickets
        return self._executor.submit(_pool_task, self._parcel.digest, parcel, part, self._tickets)

    def close(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class DaskDispatcher:
    """The job is the result of a task that all the others depend on, so Dask moves it to each worker.

    Unlike scattered data, such a result is made again if the workers that held it die.
    """

    def __init__(self, job: Job[Any], client: Any) -> None:
        parcel = _pack(job, _extras.require("cloudpickle", "dask").dumps)
        self._client = client
        self._threads, self._counted = 0, -_RECOUNT_SECONDS
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # its advice is to scatter
            self._parcel = client.submit(Parcel, *parcel, key=_new_key("ferrospin_job"))

    def threads(self) -> int:
        """Counted now and then, since a cluster may start empty and grow."""
        if not self._threads or time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self._threads = max(1, sum(self._client.nthreads().values()))
            self._counted = time.monotonic()
        return self._threads

    def submit(self, part: range, lacking: Lacking | None = None) -> Any:
        key = _new_key("ferrospin")
        # The key goes in as bytes: Dask would take the string for a reference to the task's own result.
        return self._client.submit(_dask_task, self._parcel, part, key.encode(), key=key)

    def close(self, futures: list[Any]) -> None:
        if self._client.status == "running":
            self._client.cancel([*futures, self._parcel])


def pool_size(executor: Any) -> int:
    """The interface has no such call, but the common executors have one of these attributes."""
    count = getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", None)
    return count if isinstance(count, int) else os.cpu_count() or 1


def _pack(job: Job[Any], dumps: Callable[[Any, int], bytes]) -> Parcel:
    try:
        data = dumps(job, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            f"the work cannot be sent to other processes ({error}). Define observables and the classes "
            "of labels at the top level of a module, or pass a number of threads as workers."
        ) from None
    return Parcel(hashlib.sha256(data).hexdigest(), __version__, data)


def _new_key(prefix: str) -> str:
    return f"{prefix}-{os.urandom(16).hex()}"


def _pool_task(digest: str, parcel: Parcel | None, part: range, ticket: int) -> Done | Lacking:
    return do_part(digest, parcel, part) or Lacking.here(ticket)


def _dask_task(parcel: Parcel, part: range, key: bytes) -> Done | None:
    # Dask cannot stop a running task. It marks it, and the task looks for the mark.
    tasks = _extras.require("distributed", "dask").get_worker().state.tasks
    name = key.decode()
    return do_part(parcel.digest, parcel, part, lambda: getattr(tasks.get(name), "state", "") == "cancelled")
