"""The one way to run a job, whatever ``workers`` is."""

from collections.abc import Generator, Iterable

from ferrospin import _checks
from ferrospin._parallel.jobs import Job, R, Ticks, Workers, finish
from ferrospin._parallel.kernels import SILENT, Progress, relayed

_MOST_THREADS = 4096


def check_workers(workers: Workers) -> Workers:
    """A positive thread count, or the executor itself."""
    if hasattr(workers, "submit"):
        if isinstance(workers, type):
            raise TypeError(f"workers is the class {workers.__name__}. Pass an instance of it.")
        return workers
    count = _checks.integer("workers", workers, -(2**63), _MOST_THREADS)
    if count == -1:
        from ferrospin._parallel.cores import usable_cores

        return usable_cores()
    if count < 1:
        raise ValueError(f"workers must be a thread count, -1 for all cores, or an executor, not {count}")
    return count


def run_parts(
    job: Job[R], parts: Iterable[range], workers: Workers, progress: Progress = SILENT
) -> Generator[R, None, None]:
    """Yield the job's result for each part, in order. ``workers`` comes from ``check_workers``.

    Only a few parts run ahead, so ``parts`` may be endless. Wrap the call in ``kernels.closing``:
    closing it stops the workers. For a result that does not depend on ``workers``, the parts must not
    either, unless the caller's way of combining them is exact.
    """
    if workers == 1:
        for part in parts:
            yield finish(job(part), progress.advance)
    else:
        yield from relayed(_elsewhere(job, parts, workers), progress.advance)


def _elsewhere(job: Job[R], parts: Iterable[range], workers: Workers) -> Ticks[R]:
    """All of this runs in shelter, the imports too, so none of it need reckon with Ctrl-C."""
    if isinstance(workers, int):
        from ferrospin._parallel.threads import on_threads

        yield from on_threads(job, parts, workers)
    else:
        from ferrospin._parallel.executors import on_executor

        yield from on_executor(job, parts, workers)
