"""The job of running independent chains, each from a sample of its own."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._engines import plan
from ferrospin._engines.chains.moves import Moves
from ferrospin._engines.kernels import BUDGET
from ferrospin._estimates.kernels import SWEEPS, Tally
from ferrospin._models.model import Model, needing_spins
from ferrospin._models.problem import SpinProblem
from ferrospin._parallel.jobs import Steps, Workers, split, uncounted
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._parallel.run import check_workers, run_parts
from ferrospin._sampling.chain import sweep_seconds
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import RngLike, Seed, draw_seed
from ferrospin._statistics.estimate import Estimate

METHODS = ("exact", "mcmc")
_MOST_CHAINS = 2**47  # keeps the sums of cubes in `Pairs` within 64 bits
_SAMPLES_PER_CHAIN = 2  # a chain's sweeps cost about as much again as its start
_MOST_OBSERVED = 256  # chains in a part, when a caller's observables may be large arrays

Observable: TypeAlias = Callable[[NDArray[Any]], ArrayLike]


class Outcome(NamedTuple):
    """What a part gives."""

    tallied: Any
    observed: dict[str, list[NDArray[np.float64]]]  #: each observable's values on the starts
    first_start: NDArray[Any]
    r_hat: float | None  #: of the starts, unless they are exact

    def estimate(self, summary: Iterable[Any]) -> Estimate:
        """From the value, low, high and standard error of this part and all the others."""
        value, low, high, stderr = summary
        method = "independent chains" if self.r_hat is None else "mcmc"
        return Estimate(value, low, high, stderr, False, method, False, r_hat=self.r_hat)


class Options(NamedTuple):
    """The arguments that all averages share."""

    size: int | None
    delta: float
    seed: Seed
    workers: Workers
    progress: bool
    starts: plan.Options


def check_options(
    size: int | None, delta: float, rng: RngLike, workers: Workers, progress: bool, **starts: Any
) -> Options:
    """``starts`` is for ``check_starts``."""
    if size is not None and (size := _checks.integer("size", size, 0, _MOST_CHAINS)) < 2:
        raise ValueError(f"size must be at least 2, not {size}: the interval comes from how chains differ")
    delta, workers, checked = _checks.fraction("delta", delta), check_workers(workers), check_starts(**starts)
    return Options(size, delta, draw_seed(rng), workers, bool(progress), checked)


def check_starts(method: str, steps: int | None, max_sweeps: int | None) -> plan.Options:
    """How the starts of chains are drawn."""
    _checks.choice("method", method, METHODS)
    if method == "exact" and steps is not None:
        raise ValueError("steps= is the length of the runs of method='mcmc'. Pass that too, or leave it out.")
    if method == "mcmc" and max_sweeps is not None:
        raise ValueError("max_sweeps caps exact samples. For method='mcmc' pass steps=.")
    steps = None if steps is None else _checks.integer("steps", steps, 1)
    return plan.Options(method=method, steps=steps, max_sweeps=_checks.max_sweeps(max_sweeps))


def stay(problem: SpinProblem) -> int:
    """The sweeps for which a broken bond or a flipped cluster lasts: until a draw of the right colour."""
    return min(int(problem.q), SWEEPS)


@dataclass(frozen=True)
class Chains:
    """A `Job` whose units are chains. Chain i starts from sample i."""

    draws: Draws
    moves: Moves
    make_tally: Callable[..., Tally]
    observables: Mapping[str, Observable]
    dtype: np.dtype[Any] | None  #: of the states that observables get, if not their own

    def __call__(self, part: range) -> Steps[Outcome]:
        spins = np.asarray((yield from uncounted(self.draws(part))).spins)
        colours = needing_spins(self.draws.model, "a chain").colours(spins)
        tally = self.make_tally(self.moves, self.draws.seed, part.start, colours)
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
        return Outcome(tally.result, observed, spins[0].copy(), self.draws.plan.r_hat)


def starts_of(model: Model, size: int, options: Options) -> Draws:
    # Contraction may change any start at all with a chance that is negligible beside delta.
    eps = min(1e-9, options.delta * 1e-4 / size)
    return draws_of(model, options.starts._replace(eps=eps), options.seed)


def run_chains(
    model: Model,
    moves: Moves,
    size: int,
    options: Options,
    make_tally: Callable[..., Tally],
    observables: Mapping[str, Observable],
    dtype: np.dtype[Any] | None = None,
) -> Generator[Outcome, None, None]:
    """Yield the outcome of each part, in order. Parts depend on ``workers``: combine them exactly."""
    workers = options.workers
    seconds, what = size * SWEEPS * sweep_seconds(model), f"size={size} asks for {size * SWEEPS:,} sweeps"
    _limits.check_duration(seconds, what, "Lower size, raise workers", workers, size)
    draws = starts_of(model, size, options)
    most = draws.share(size, workers, _SAMPLES_PER_CHAIN)
    parts = split(0, size, min(most, _MOST_OBSERVED) if observables else most)
    job = Chains(draws, moves, make_tally, observables, dtype)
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
