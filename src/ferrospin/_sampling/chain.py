"""``Chain``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._engines.kernels import BUDGET, Recording, SwendsenWang
from ferrospin._engines.plan import Options
from ferrospin._graph.values import Given
from ferrospin._models.model import Model, Spins, needing_spins
from ferrospin._parallel.sharing import ForkWarning, Lock
from ferrospin._reduce.standard import with_ghost
from ferrospin._sampling.choose import draws_of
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


class Chain:
    """A Swendsen–Wang chain that starts from an exact sample, and so needs no burn-in.

    Every state has the model's distribution, within the ``error_bound`` of the start. Successive states
    are **dependent**. Frustrated models work too, though their chains may move slowly.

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
        As for ``sample``; it caps the search for the start.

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
    __slots__ = ("_edges", "_error_bound", "_fork_warning", "_kernel", "_lock", "_model", "_seed", "_spins")

    def __init__(
        self,
        model: Model,
        rng: RngLike = None,
        spins: Given | None = None,
        *,
        max_sweeps: int | None = None,
    ) -> None:
        _checks.uninitialised(self, "_model")
        needing_spins(model, "Chain")
        if spins is not None:
            self.__setstate__((model, draw_seed(rng), None, spins, 0))
        else:
            draws = draws_of(model, Options(max_sweeps=max_sweeps), draw_seed(rng))
            start = np.asarray(draws.collect(0, 1))[0]
            self.__setstate__((model, draws.seed, draws.plan.error_bound, start, 0))
        self._fork_warning = ForkWarning(_FORKED if rng is None else None)

    def __getstate__(self) -> tuple[Any, ...]:
        spins, sweeps = self._lock.holding(lambda: (self.spins, self._kernel.sweeps))
        return self._model, self._seed, self._error_bound, spins, sweeps

    def __setstate__(self, state: tuple[Model, Seed, float | None, Given, int]) -> None:
        model, seed, error_bound, spins, sweeps = state
        self._spins, problem = needing_spins(model, "Chain"), with_ghost(model)
        start = _check_start(model, self._spins, problem.fixed, spins)
        self._model, self._seed, self._error_bound, self._edges = model, seed, error_bound, problem.graph.m
        self._lock, self._fork_warning = Lock(_TORN), ForkWarning()
        self._kernel = SwendsenWang(problem, seed)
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

        The result's ``method`` is ``"swendsen-wang"``, which marks its rows as dependent. Its
        ``error_bound`` holds for each row alone, and is ``None`` if the chain was given its start.
        """
        model, size = self._model, _checks.integer("size", size)
        _limits.OUTPUT.check(size * (model.graph.n * self._spins.dtype.itemsize + 8), f"size={size} needs")
        thin = _checks.integer("thin", thin, 1, _MOST_SWEEPS // max(size, self._edges, 1))
        self._check_duration(size * thin)
        work = np.full(size, thin * self._edges, np.int64)
        self._fork_warning.check()
        spins = self._lock.holding(self._record, size, thin)
        return Samples(model, spins, None, work, "swendsen-wang", self._error_bound, self._seed, 0)

    def _check_duration(self, sweeps: int) -> None:
        seconds = sweeps * sweep_seconds(self._model)
        if seconds > 1:  # a loop over single sweeps should not pay for reading the limit
            _limits.check_duration(seconds, f"that is {sweeps:,} sweeps", "Ask for fewer")

    def _record(self, size: int, thin: int) -> NDArray[Any]:
        states = np.empty((size, self._model.graph.n), self._spins.dtype)
        self._move(size, thin, states)
        return states

    def _move(self, size: int, thin: int, states: NDArray[Any] | None) -> None:
        recording = Recording(self._kernel, size, thin, states, self._spins)
        while not recording.done:
            recording.run(BUDGET)

    def __repr__(self) -> str:
        return f"Chain({self._model!r}, sweeps={self._kernel.sweeps})"


def sweep_seconds(model: Model) -> float:
    """The least time that a Swendsen–Wang sweep could take."""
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
