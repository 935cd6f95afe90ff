"""What the caller asked for, and the running of trials on those terms."""

from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple

from ferrospin import _checks, _limits
from ferrospin._parallel.jobs import Job, R, Workers
from ferrospin._parallel.kernels import Progress
from ferrospin._parallel.run import check_workers, run_parts
from ferrospin._seeds import RngLike, Seed, draw_seed
from ferrospin._statistics.intervals import evidence_for

_SMALLEST_EPS = 1e-15
SECONDS_PER_UNIT = 5e-10  # on the low side, since it decides a refusal


class Request(NamedTuple):
    """``measure`` takes the logarithm of a loss to that of the answer."""

    measure: Callable[[float], float]
    eps: float
    delta: float
    seed: Seed
    workers: Workers
    progress: bool

    @property
    def evidence(self) -> float:
        return evidence_for(self.delta)

    def run(self, job: Job[R], parts: Iterable[range], total: int | None = None) -> Generator[R, None, None]:
        """Each part's sums, in order. Close it to stop."""
        with Progress(self.progress, total, "trials") as progress:
            yield from run_parts(job, parts, self.workers, progress)

    def check_work(self, trials: float, work_each: float) -> None:
        """Refuse a run that could not end."""
        _limits.check_duration(
            trials * work_each * SECONDS_PER_UNIT,
            f"eps={self.eps:g} would take about {trials:.0e} trials of {work_each:.0e} steps each",
            "The trials go as 1 / eps^2. Raise eps or workers",
            self.workers,
        )


def ask(
    measure: Callable[[float], float],
    eps: float,
    delta: float,
    rng: RngLike,
    workers: Workers,
    progress: bool,
) -> Request:
    eps, delta = _checks.fraction("eps", eps), _checks.fraction("delta", delta)
    if eps < _SMALLEST_EPS:
        raise ValueError(f"eps must be at least {_SMALLEST_EPS}, the precision of a float, not {eps}")
    workers = check_workers(workers)
    return Request(measure, eps, delta, draw_seed(rng), workers, bool(progress))
