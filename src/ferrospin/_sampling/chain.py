"""``Chain``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.chains.moves import UPDATES, moves_of
from ferrospin._engines.kernels import BUDGET, Recording
from ferrospin._engines.plan import Options
from ferrospin._errors import NotCoalescedError, warn
from ferrospin._graph.values import Given
from ferrospin._models.model import Model, Spins, needing_spins
from ferrospin._parallel.kernels import ForkWarning, Lock
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.draws import Draws
from ferrospin._sampling.samples import Samples
from ferrospin._seeds import RngLike, Seed, draw_seed

_MOST_SWEEPS = 2**62  # in one call, so that the kernel's 64-bit count cannot wrap
_FORKED = (
    "this Chain was copied by a fork, so every copy goes through the same states. Make a Chain in each "
    "process. If the same states are what you want, pass rng=."
)
_TORN = (
    "this Chain was copied by a fork while another thread was using it, so its state may be half a sweep. "
    "Fork when no thread is using it, or send the process a pickled copy."
)


class _Origin(NamedTuple):
    """What never changes about a chain. The defaults are for pickles that lack them."""

    model: Model
    seed: Seed
    error_bound: float | None
    update: str = "swendsen-wang"
    r_hat: float | None = None


class Chain:
    """A Markov chain that starts from an exact sample, and so needs no burn-in.

    Every state has the model's distribution, within the ``error_bound`` of the start. Successive states
    are **dependent**. If no exact engine can draw the model, the chain warns and starts from a sample of
    ``method="mcmc"``. Nothing is then proven, and ``error_bound`` is ``None``.

    A chain can be pickled at any time, and the copy goes on with the same bits. Threads that share one
    take turns. After Ctrl-C it stands at its last whole sweep. A copy made by a fork warns when it first
    moves if no ``rng`` was given, and raises ``RuntimeError`` if another thread was using the chain.

    Parameters
    ----------
    model : Ising or Potts
    rng : None, int, numpy.random.Generator, ...
        As for ``sample``, whose first sample for the same seed is the start.
    spins : array of shape (n,), {label: spin} dict or Series, optional
        A start of your own. Nothing is then proven about the states.
    max_sweeps : int, optional
        As for ``sample``; it caps the search for the start, which is then exact or an error.
    update : {"auto", "swendsen-wang", "heat-bath"}
        A sweep recolours whole clusters, or draws each vertex in turn given its neighbours. ``"auto"`` is the
        first for a ferromagnet, and both, one after the other, for any other model.

    Examples
    --------
    >>> chain = fs.Chain(fs.Ising(fs.lattice((16, 16)), temperature=2.269185), rng=1)
    >>> chain.step(10)
    >>> chain.spins.shape
    (256,)
    >>> chain.run(100, thin=5)
    Samples(100 x 256 spins, method='swendsen-wang', error_bound=0)
    """

    __module__ = "ferrospin"
    __slots__ = ("_fork_warning", "_kernel", "_lock", "_moves", "_origin", "_spins")

    def __init__(
        self,
        model: Model,
        rng: RngLike = None,
        spins: Given | None = None,
        *,
        max_sweeps: int | None = None,
        update: str = "auto",
    ) -> None:
        _checks.uninitialised(self, "_origin")
        needing_spins(model, "Chain")
        update, seed = _checks.choice("update", update, UPDATES), draw_seed(rng)
        if spins is not None:
            self._start(_Origin(model, seed, None, update), spins, 0)
        else:
            draws = _starts(model, max_sweeps, seed)
            origin = _Origin(model, seed, draws.plan.error_bound, update, draws.plan.r_hat)
            self._start(origin, np.asarray(draws.collect(0, 1))[0], 0)
        self._fork_warning = ForkWarning(_FORKED if rng is None else None)

    def __getstate__(self) -> tuple[Any, ...]:
        spins, sweeps = self._lock.holding(lambda: (self.spins, self._kernel.sweeps))
        return *self._origin[:3], spins, sweeps, *self._origin[3:]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        model, seed, error_bound, spins, sweeps, *rest = state
        self._start(_Origin(model, seed, error_bound, *rest), spins, sweeps)

    def _start(self, origin: _Origin, spins: Given, sweeps: int) -> None:
        self._spins, self._moves = needing_spins(origin.model, "Chain"), moves_of(origin.model, origin.update)
        start = _check_start(origin.model, self._spins, self._moves.problem.fixed, spins)
        self._origin, self._lock, self._fork_warning = origin, Lock(_TORN), ForkWarning()
        self._kernel, _ = self._moves.chain(origin.seed)
        self._kernel.load(self._spins.colours(start), sweeps)

    @property
    def spins(self) -> NDArray[Any]:
        """A copy of the present state, of shape ``(n,)``."""
        state: NDArray[Any] = self._lock.holding(self._record, 1, 0)[0]
        return state

    def step(self, sweeps: int = 1) -> None:
        """Move on by so many sweeps."""
        sweeps = _checks.integer("sweeps", sweeps, 0, _MOST_SWEEPS)
        self._check_duration(sweeps)
        self._fork_warning.check()
        self._lock.holding(self._move, 1, sweeps, None)

    def run(self, size: int, thin: int = 1) -> Samples:
        """Move on by ``size * thin`` sweeps, and return the state after every ``thin`` of them.

        The result's ``method`` is ``"swendsen-wang"``, or ``"heat-bath"`` for that ``update``, which marks
        its rows as dependent. Its ``error_bound`` holds for each row alone, and is ``None`` unless the start
        was exact.
        """
        model, seed, error_bound, _, r_hat = self._origin
        size, updates = _checks.integer("size", size), self._moves.updates()
        _limits.OUTPUT.check(size * (model.graph.n * self._spins.dtype.itemsize + 8), f"size={size} needs")
        thin = _checks.integer("thin", thin, 1, _MOST_SWEEPS // max(size, updates, 1))
        self._check_duration(size * thin)
        work = np.full(size, thin * updates, np.int64)
        self._fork_warning.check()
        spins = self._lock.holding(self._record, size, thin)
        return Samples(model, spins, None, work, self._moves.name, error_bound, seed, 0, r_hat=r_hat)

    def _check_duration(self, sweeps: int) -> None:
        seconds = sweeps * sweep_seconds(self._origin.model)
        if seconds > 1:  # a loop over single sweeps should not pay for reading the limit
            _limits.check_duration(seconds, f"that is {sweeps:,} sweeps", "Ask for fewer")

    def _record(self, size: int, thin: int) -> NDArray[Any]:
        states = np.empty((size, self._origin.model.graph.n), self._spins.dtype)
        self._move(size, thin, states)
        return states

    def _move(self, size: int, thin: int, states: NDArray[Any] | None) -> None:
        recording = Recording(self._kernel, size, thin, states, self._spins)
        while not recording.done:
            recording.run(BUDGET)

    def __repr__(self) -> str:
        return f"Chain({self._origin.model!r}, sweeps={self._kernel.sweeps})"


def _starts(model: Model, max_sweeps: int | None, seed: Seed) -> Draws:
    """A refusal comes before anything is drawn, and depends on the model alone, so going on adds no bias."""
    try:
        return draws_of(model, Options(max_sweeps=max_sweeps), seed)
    except NotCoalescedError as refusal:
        if max_sweeps is not None:
            raise
        warn(f'this Chain starts from a sample of method="mcmc", so nothing is proven about it: {refusal}')
    return draws_of(model, Options(method="mcmc"), seed)


def sweep_seconds(model: Model) -> float:
    """The least time that a sweep could take."""
    return (model.graph.n + model.graph.m + 32) * 5e-10


def _check_start(model: Model, spins: Spins, fixed: Mapping[int, int], given: Given) -> NDArray[Any]:
    start, graph = spins.check(given, "spins"), model.graph
    if start.ndim != 1:
        raise ValueError(f"spins must be one state, of shape ({graph.n},), but has shape {start.shape}")
    for vertex, colour in fixed.items():
        if vertex < graph.n and start[vertex] != (spin := spins.of_colour(colour)):
            label = graph.labels[vertex]
            raise ValueError(
                f"spins has {start[vertex]} at vertex {label!r}, which the model fixes at {spin}"
            )
    return start
