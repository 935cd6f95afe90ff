"""The job of running independent chains, each from an exact sample."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._engines import plan
from ferrospin._engines.kernels import BUDGET
from ferrospin._estimates.kernels import SWEEPS, Tally
from ferrospin._models.model import Model, needing_spins
from ferrospin._models.problem import SpinProblem
from ferrospin._parallel.jobs import Steps, Workers, split, uncounted
from ferrospin._parallel.progress import Progress
from ferrospin._parallel.run import check_workers, run_parts
from ferrospin._parallel.shelter import closing
from ferrospin._sampling.chain import sweep_seconds
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import RngLike, Seed, draw_seed

METHOD = "independent chains"
_MOST_CHAINS = 2**47  # keeps the sums of cubes in `Pairs` within 64 bits
_SAMPLES_PER_CHAIN = 2  # a chain's sweeps cost about as much again as its start
_MOST_OBSERVED = 256  # chains in a part, when a caller's observables may be large arrays

Observable: TypeAlias = Callable[[NDArray[Any]], ArrayLike]


class Outcome(NamedTuple):
    """What a part gives."""

    tallied: Any
    observed: dict[str, list[NDArray[np.float64]]]  #: each observable's values on the starts
    first_start: NDArray[Any]


class Options(NamedTuple):
    """The arguments that ``estimate``, ``marginals`` and ``correlations`` share."""

    size: int
    delta: float
    seed: Seed
    workers: Workers
    max_sweeps: int | None
    progress: bool


def check_options(
    size: int, delta: float, rng: RngLike, workers: Workers, max_sweeps: int | None, progress: bool
) -> Options:
    size = _checks.integer("size", size, 0, _MOST_CHAINS)
    if size < 2:
        raise ValueError(f"size must be at least 2, not {size}: the interval comes from how chains differ")
    delta, workers = _checks.fraction("delta", delta), check_workers(workers)
    max_sweeps = _checks.max_sweeps(max_sweeps)
    return Options(size, delta, draw_seed(rng), workers, max_sweeps, bool(progress))


def stay(problem: SpinProblem) -> int:
    """The sweeps for which a broken bond or a flipped cluster lasts: until a draw of the right colour."""
    return min(int(problem.q), SWEEPS)


@dataclass(frozen=True)
class Chains:
    """A `Job` whose units are chains. Chain i starts from sample i."""

    draws: Draws
    problem: SpinProblem
    make_tally: Callable[..., Tally]
    observables: Mapping[str, Observable]
    dtype: np.dtype[Any] | None  #: of the states that observables get, if not their own

    def __call__(self, part: range) -> Steps[Outcome]:
        spins = np.asarray((yield from uncounted(self.draws(part))).spins)
        colours = needing_spins(self.draws.model, "a chain").colours(spins)
        tally = self.make_tally(self.problem, self.draws.seed, part.start, colours)
        spins.flags.writeable = False
        observed: dict[str, list[NDArray[np.float64]]] = {name: [] for name in self.observables}
        for name, observable in self.observables.items():
            for start in spins:
                state = np.asarray(start, self.dtype)
                state.flags.writeable = False
                observed[name].append(_check_value(name, observable(state)))
                yield 0
        while not tally.done:
            yield tally.run(BUDGET)
        return Outcome(tally.result, observed, spins[0].copy())


def run_chains(
    model: Model,
    problem: SpinProblem,
    options: Options,
    make_tally: Callable[..., Tally],
    observables: Mapping[str, Observable],
    dtype: np.dtype[Any] | None = None,
) -> Generator[Outcome, None, None]:
    """Yield the outcome of each part, in order. Parts depend on ``workers``: combine them exactly."""
    size, workers = options.size, options.workers
    seconds, what = size * SWEEPS * sweep_seconds(model), f"size={size} asks for {size * SWEEPS:,} sweeps"
    _limits.check_duration(seconds, what, "Lower size, raise workers", workers, size)
    # Contraction may change any start at all with a chance that is negligible beside delta.
    eps = min(1e-9, options.delta * 1e-4 / size)
    draws = draws_of(model, plan.Options(eps, max_sweeps=options.max_sweeps), options.seed)
    most = draws.share(size, workers, _SAMPLES_PER_CHAIN)
    parts = split(0, size, min(most, _MOST_OBSERVED) if observables else most)
    job = Chains(draws, problem, make_tally, observables, dtype)
    with (
        Progress(options.progress, size, "chains") as progress,
        closing(run_parts(job, parts, workers, progress)) as outcomes,
    ):
        yield from outcomes


def _check_value(name: str, value: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the observable {name!r} must return real numbers, not {value!r}")
    if not np.isfinite(array).all():
        raise ValueError(f"the observable {name!r} must return finite numbers, not {value!r}")
    return array.astype(np.float64)
