"""The job of drawing numbered samples, and of gathering them from any workers."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._engines.kernels import BUDGET
from ferrospin._engines.plan import Options, Plan
from ferrospin._errors import NotCoalescedError
from ferrospin._models.model import Model, Spins
from ferrospin._parallel.jobs import Steps, Workers, split
from ferrospin._parallel.kernels import SILENT, Progress, closing
from ferrospin._parallel.pool import Pool
from ferrospin._parallel.run import run_parts
from ferrospin._sampling.pilot import Wait
from ferrospin._sampling.samples import Samples
from ferrospin._seeds import Seed

_PART_BYTES = 1 << 24
_BUDGETS_PER_PART = 2
_BUDGETS_PER_REMOTE_PART = 64  # about a second, to outweigh the cost of a task

_Arrays = tuple[NDArray[Any] | None, NDArray[np.bool_] | None, NDArray[np.int64]]  # the fields of Rows


class Rows(NamedTuple):
    """C-ordered arrays with a row per sample."""

    spins: NDArray[Any] | None
    bonds: NDArray[np.bool_] | None
    work: NDArray[np.int64]

    def slice(self, first: int, end: int) -> "Rows":
        return Rows(*(None if array is None else array[first:end] for array in self))  # type: ignore[arg-type]


class Draws:
    """A `Job` whose units are samples. ``draws_of`` makes one, and makes it again from a pickle."""

    __slots__ = (
        "_cause",
        "_kernels",
        "_maker",
        "engine",
        "method",
        "model",
        "options",
        "plan",
        "seed",
        "spins",
    )

    def __init__(
        self,
        model: Model,
        spins: Spins | None,
        options: Options,
        seed: Seed,
        method: str,
        engine: str,
        plan: Plan,
        cause: str,
        maker: Callable[..., "Draws"],
    ) -> None:
        """``cause`` says why samples may be slow, unless they are known not to be."""
        self.model, self.options, self.seed, self.spins = model, options, seed, spins
        self.method, self.engine, self.plan, self._cause = method, engine, plan, cause
        self._maker, self._kernels = maker, Pool(plan.make_kernel)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._maker, (self.model, self.options, self.seed, self.engine, self.plan.remake)

    def __call__(self, part: range) -> Steps[Rows]:
        rows = self._new_rows(len(part))
        yield from self._fill(part.start, rows)
        return Rows(*rows)

    def collect(
        self, first: int, size: int, workers: Workers = 1, progress: Progress = SILENT, out: Any = None
    ) -> Samples:
        """``size`` samples from number ``first``. ``out`` is a C-ordered array for the states."""
        rows = self._new_rows(size, out)
        if type(workers) is not int:
            self._fill_remotely(first, Rows(*rows), workers, progress)
        elif workers > 1 and size > 1:
            self._fill_on_threads(first, Rows(*rows), workers, progress)
        else:
            self._check_duration(size, workers)
            for finished in self._fill(first, rows):
                progress.advance(finished)
        plan = self.plan
        return Samples(
            self.model, *rows, self.method, plan.error_bound, self.seed, first, self.engine, plan.r_hat
        )

    def stream(
        self, first: int, size: int, workers: Workers, progress: Progress
    ) -> Generator[Rows, None, None]:
        """The same samples a part at a time, in order. Closing this stops the workers."""
        self._check_duration(size, workers)
        return run_parts(self, split(first, size, self.share(size, workers)), workers, progress)

    def row_bytes(self) -> int:
        graph = self.model.graph
        if self.spins is None:
            return graph.m + 8
        return graph.n * self.spins.dtype.itemsize + graph.m * self.options.bonds + 8

    def part_size(self, budgets: float = _BUDGETS_PER_PART) -> int:
        """How many samples take about that many kernel budgets, within a bound on their memory."""
        enough = max(int(budgets * BUDGET / (self.plan.cost + 64)), self.plan.abreast)
        return max(1, min(enough, _PART_BYTES // self.row_bytes()))

    def share(self, size: int, workers: Workers, cost: float = 1) -> int:
        """The length of each part, when ``workers`` share ``size`` units of ``cost`` samples each."""
        if type(workers) is int:
            return max(1, min(self.part_size(_BUDGETS_PER_PART / cost), -(-size // workers)))
        return min(self.part_size(_BUDGETS_PER_REMOTE_PART / cost), size // 16 + 1)

    def _check_duration(self, size: int, workers: Workers) -> None:
        if self.plan.check_duration:
            self.plan.check_duration(size, workers)

    def _new_rows(self, size: int, out: Any = None) -> _Arrays:
        graph = self.model.graph
        if size > 1:
            _limits.OUTPUT.check(size * self.row_bytes(), f"size={size} (batches() streams instead) needs")
        work = np.empty(size, np.int64)
        if self.spins is None:
            return None, np.empty((size, graph.m), bool) if out is None else out, work
        spins = np.empty((size, graph.n), self.spins.dtype) if out is None else out
        return spins, np.empty((size, graph.m), bool) if self.options.bonds else None, work

    def _fill(self, first: int, rows: _Arrays) -> Steps[None]:
        kernel = self._kernels.take()
        kernel.aim(self.seed, first, rows, self.spins)
        wait = Wait(self._slow) if self._cause else None
        while not kernel.done:
            first += (finished := kernel.run())
            if finished:
                wait = None
            elif wait:
                wait.check()
            yield finished
        if kernel.stuck:
            cause = self._cause and f"That may be because {self._cause} "
            raise NotCoalescedError(
                f"sample {first} did not coalesce from max_sweeps={self.options.max_sweeps} sweeps back. "
                f"{cause}Raise max_sweeps and keep the seed. Do not catch this error and draw again: "
                "samples that pass a cap are biased by up to the chance of this error."
            )
        self._kernels.give_back(kernel)

    def _slow(self) -> str:
        return f"the engine {self.engine!r} is still at work on an exact sample, since {self._cause}"

    def _fill_on_threads(self, first: int, rows: Rows, threads: int, progress: Progress) -> None:
        def fill_part(part: range) -> Steps[None]:
            return self._fill(first + part.start, rows.slice(part.start, part.stop))

        size = len(rows.work)
        self._check_duration(size, threads)
        with closing(
            run_parts(fill_part, split(0, size, self.share(size, threads)), threads, progress)
        ) as parts:
            for _ in parts:
                pass

    def _fill_remotely(self, first: int, rows: Rows, executor: Workers, progress: Progress) -> None:
        row = 0
        with closing(self.stream(first, len(rows.work), executor, progress)) as parts:
            for part in parts:
                for whole, piece in zip(rows, part, strict=True):
                    if whole is not None and piece is not None:
                        whole[row : row + len(part.work)] = piece
                row += len(part.work)
