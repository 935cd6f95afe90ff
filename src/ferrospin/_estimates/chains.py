"""The job of running independent chains, each from a sample of its own."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.chains.moves import Moves
from ferrospin._engines.kernels import BUDGET
from ferrospin._engines.plan import Options
from ferrospin._estimates.kernels import SWEEPS, Tally
from ferrospin._models.model import Model
from ferrospin._models.problem import SpinProblem
from ferrospin._parallel.jobs import Steps, Workers, split, uncounted
from ferrospin._parallel.kernels import Progress, closing
from ferrospin._parallel.run import check_workers, run_parts
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.draws import Draws
from ferrospin._seeds import RngLike, Seed, draw_seed
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.intervals import Floats

METHODS = ("exact", "mcmc")
_MOST_CHAINS = 2**47  # keeps the sums of cubes in `Counts` within 64 bits
_MOST_HELD = 2**24  # bytes in the outcome of a part
_MOST_OBSERVED = 256  # chains in a part, when a caller's observables may be large arrays

Observable: TypeAlias = Callable[[NDArray[Any]], ArrayLike]
#: Runs the chains from some number on, which have these colours to start from, and gives what it tallied.
Measure: TypeAlias = Callable[[Moves, Seed, int, NDArray[np.uint32]], Steps[Any]]


class Outcome(NamedTuple):
    """What a part gives."""

    tallied: Any
    observed: dict[str, list[Floats]]  #: each observable's values on the starts
    first_start: NDArray[Any]
    r_hat: float | None  #: of the starts, unless they are exact


def estimate_from(
    summary: Iterable[Any], r_hat: float | None, method: str = "independent chains"
) -> Estimate:
    """From a value, low, high and standard error. Starts that have an ``r_hat`` were not exact."""
    value, low, high, stderr = summary
    return Estimate(value, low, high, stderr, False, method if r_hat is None else "mcmc", False, r_hat=r_hat)


class ChainOptions(NamedTuple):
    """The arguments that all averages share."""

    size: int | None
    delta: float
    seed: Seed
    workers: Workers
    progress: bool
    starts: Options


def check_options(
    size: int | None,
    delta: float,
    method: str,
    steps: int | None,
    rng: RngLike,
    workers: Workers,
    max_sweeps: int | None,
    progress: bool,
) -> ChainOptions:
    if size is not None and (size := _checks.integer("size", size, 0, _MOST_CHAINS)) < 2:
        raise ValueError(f"size must be at least 2, not {size}: the interval comes from how chains differ")
    delta, workers = _checks.fraction("delta", delta), check_workers(workers)
    starts = check_starts(method, steps, max_sweeps)
    return ChainOptions(size, delta, draw_seed(rng), workers, bool(progress), starts)


def check_starts(method: str, steps: int | None, max_sweeps: int | None) -> Options:
    """How the starts of chains are drawn."""
    _checks.choice("method", method, METHODS)
    if method == "exact" and steps is not None:
        raise ValueError("steps= is the length of the runs of method='mcmc'. Pass that too, or leave it out.")
    if method == "mcmc" and max_sweeps is not None:
        raise ValueError("max_sweeps caps exact samples. For method='mcmc' pass steps=.")
    steps = None if steps is None else _checks.integer("steps", steps, 1)
    return Options(method=method, steps=steps, max_sweeps=_checks.max_sweeps(max_sweeps))


def stay(problem: SpinProblem, sweeps: int) -> int:
    """The sweeps for which a broken bond or a flipped cluster lasts: until a draw of the right colour."""
    return min(math.ceil(problem.q), sweeps)


@dataclass(frozen=True)
class Chains:
    """A `Job` whose units are chains. Chain i starts from sample i."""

    draws: Draws
    moves: Moves
    measure: Measure
    sweeps: int
    held: int  #: the bytes of a chain's outcome
    observables: Mapping[str, Observable]
    dtype: np.dtype[Any] | None  #: of the states that observables get, if not their own

    def __call__(self, part: range) -> Steps[Outcome]:
        rows, spins = (yield from uncounted(self.draws(part))), self.draws.spins
        starts = np.asarray(rows.spins if spins else rows.bonds)
        colours = spins.colours(starts) if spins else starts.astype(np.uint32)
        if self.moves.ground is not None:
            colours ^= self.moves.ground
        observed = {}
        for name, observable in self.observables.items():
            observed[name] = yield from observe(name, observable, starts, self.dtype)
        tallied = yield from self.measure(self.moves, self.draws.seed, part.start, colours)
        return Outcome(tallied, observed, starts[0].copy(), self.draws.plan.r_hat)

    def parts(self, size: int, workers: Workers) -> Iterator[range]:
        most = self.draws.share(size, workers, 1 + self.sweeps / SWEEPS)
        most = min(most, _MOST_HELD // (self.held + 1) + 1, _MOST_OBSERVED if self.observables else most)
        return split(0, size, most)


def starts_of(model: Model, size: int, options: ChainOptions) -> Draws:
    # Contraction may change any start at all with a chance that is negligible beside delta.
    eps = min(1e-9, options.delta * 1e-4 / size)
    return draws_of(model, options.starts._replace(eps=eps), options.seed)


def chains_job(
    model: Model,
    moves: Moves,
    size: int,
    options: ChainOptions,
    measure: Measure,
    sweeps: int = SWEEPS,
    held: int = 0,
    observables: Mapping[str, Observable] | None = None,
    dtype: np.dtype[Any] | None = None,
) -> Chains:
    """For ``size`` chains, if they could end in time."""
    what, advice = f"size={size} asks for {size * sweeps:,} sweeps", "Lower size, raise workers"
    _limits.check_duration(size * sweeps * moves.seconds(), what, advice, options.workers, size)
    return Chains(starts_of(model, size, options), moves, measure, sweeps, held, observables or {}, dtype)


def run_chains(job: Chains, options: ChainOptions) -> Generator[Outcome, None, None]:
    """Yield the outcome of each part, in order. Parts depend on ``workers``: combine them exactly."""
    size = options.size or 0
    with (
        Progress(options.progress, size, "chains") as progress,
        closing(run_parts(job, job.parts(size, options.workers), options.workers, progress)) as outcomes,
    ):
        yield from outcomes


def counted(make_tally: Callable[..., Tally], *arguments: Any) -> Steps[Any]:
    """A `Measure`, once it has the first argument."""
    tally = make_tally(*arguments)
    while not tally.done:
        yield tally.run(BUDGET)
    return tally.result


def observe(
    name: str, observable: Observable, states: NDArray[Any], dtype: np.dtype[Any] | None
) -> Steps[list[Floats]]:
    """A caller's function of each state."""
    states.flags.writeable, values = False, []
    for row in states:
        state = np.asarray(row, dtype)
        state.flags.writeable = False
        values.append(_check_value(name, observable(state)))
        yield 0
    return values


def stacked(name: str, values: list[Floats], shape: tuple[int, ...] | None = None) -> Floats:
    """``shape`` is that of the function's earlier values, if it had any."""
    shape = values[0].shape if shape is None else shape
    for value in values:
        if value.shape != shape:
            raise ValueError(f"the observable {name!r} returned shape {shape}, and then {value.shape}")
    return np.array(values)


def _check_value(name: str, value: ArrayLike) -> Floats:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the observable {name!r} must return real numbers, not {value!r}")
    if not np.isfinite(array).all():
        raise ValueError(f"the observable {name!r} must return finite numbers, not {value!r}")
    return array.astype(np.float64)
