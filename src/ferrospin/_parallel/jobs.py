"""What a job is."""

from collections.abc import Callable, Generator, Iterator
from contextvars import ContextVar, copy_context
from typing import Any, TypeAlias, TypeVar

from ferrospin._parallel.kernels import closing

R = TypeVar("R")

#: Work in progress. It yields every few hundredths of a second, each time the number of units (samples,
#: trials) finished since the last, and returns its result. Ctrl-C takes effect at the yields.
Steps: TypeAlias = Generator[int, None, R]

#: ``job(part)`` does the units numbered in ``part``. The result depends on nothing else, so it is the
#: same on any thread or machine. A job can be pickled, and called from several threads at once.
Job: TypeAlias = Callable[[range], Steps[R]]

#: Parts that are running elsewhere. Within every ``TICK_SECONDS`` it yields the number of units finished
#: since the last yield, and the next part's result if that is ready. Closing it stops the work.
Ticks: TypeAlias = Generator[tuple[int, list[R]], None, None]
TICK_SECONDS = 0.02

#: A thread count, or an executor.
Workers: TypeAlias = Any

_report: ContextVar[Callable[[int], object]] = ContextVar("report", default=int)


def split(first: int, count: int, most: int) -> Iterator[range]:
    """``count`` units from ``first``, in parts of at most ``most``."""
    end = first + count
    return (range(start, min(start + most, end)) for start in range(first, end, most))


def finish(steps: Steps[R], report: Callable[[int], object] = int) -> R:
    """Run to the end on this thread, passing each yield to ``report``."""
    return copy_context().run(_finish, steps, report)


def _finish(steps: Steps[R], report: Callable[[int], object]) -> R:
    _report.set(report)
    try:
        while True:
            report(next(steps))
    except StopIteration as end:
        result: R = end.value
        return result
    finally:
        steps.close()


def check_in() -> None:
    """What a yield of 0 would do, for a kernel that cannot pause. It raises if the job was abandoned."""
    _report.get()(0)


def uncounted(steps: Steps[R]) -> Steps[R]:
    """The same work, with none of its units reported."""
    with closing(steps):
        try:
            while True:
                next(steps)
                yield 0
        except StopIteration as end:
            result: R = end.value
            return result
