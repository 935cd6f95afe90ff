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
from ferrospin._graph.unstored import has_many_pairs
from ferrospin._graph.values import Given
from ferrospin._models.model import Model, Spins, needing_spins, spins_of
from ferrospin._parallel.kernels import ForkWarning, Lock
from ferrospin._reduce.standard import ferromagnet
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
    model : Ising, Potts or RandomCluster
    rng : None, int, numpy.random.Generator, ...
        As for ``sample``, whose first sample for the same seed is the start.
    spins : array of shape (n,), {label: spin} dict or Series, optional
        A start of your own. Nothing is then proven about the states.
    max_sweeps : int, optional
        As for ``sample``; it caps the search for the start, which is then exact or an error.
    update : {"auto", "swendsen-wang", "wolff", "heat-bath"}
        A sweep recolours all clusters; or single clusters of a ferromagnet, enough to recolour each vertex
        about twice; or draws each vertex in turn given its neighbours. ``"auto"`` is the first for a
        ferromagnet, and the last and then the first for any other model. A ``RandomCluster`` has only the
        first, in Chayes and Machta's form for any q.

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
    __slots__ = ("_fork_warning", "_kernel", "_last", "_lock", "_moves", "_origin", "_spins")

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
        update, seed = _checks.choice("update", update, UPDATES), draw_seed(rng)
        self._moves = moves_of(model, update)
        if spins is not None:
            needing_spins(model, "Chain(spins=...)")
            self._start(_Origin(model, seed, None, update), spins, 0)
        else:
            draws = _starts(model, max_sweeps, seed)
            origin = _Origin(model, seed, draws.plan.error_bound, update, draws.plan.r_hat)
            self._start(origin, np.asarray(draws.collect(0, 1))[0], 0)
        self._fork_warning = ForkWarning(_FORKED if rng is None else None)

    def __getstate__(self) -> tuple[Any, ...]:
        spins, sweeps = self._lock.holding(lambda: (self._record(1, 0)[0], self._kernel.sweeps))
        return *self._origin[:3], spins, sweeps, *self._origin[3:]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        model, seed, error_bound, spins, sweeps, *rest = state
        origin = _Origin(model, seed, error_bound, *rest)
        self._moves = moves_of(model, origin.update)
        self._start(origin, spins, sweeps)

    def _start(self, origin: _Origin, state: Any, sweeps: int) -> None:
        self._spins = spins = spins_of(origin.model)
        if spins:
            state = spins.colours(_check_start(origin.model, spins, self._moves.problem.fixed, state))
        self._origin, self._lock, self._fork_warning = origin, Lock(_TORN), ForkWarning()
        self._kernel, self._last = self._moves.chain(origin.seed)
        self._kernel.load(state, sweeps)

    @property
    def spins(self) -> Any:
        """A copy of the present state, of shape ``(n,)``. ``None`` for a ``RandomCluster``."""
        return self._lock.holding(self._record, 1, 0)[0] if self._spins else None

    def step(self, sweeps: int = 1) -> None:
        """Move on by so many sweeps."""
        sweeps = _checks.integer("sweeps", sweeps, 0, _MOST_SWEEPS)
        self._check_duration(sweeps)
        self._fork_warning.check()
        self._lock.holding(self._move, 1, sweeps, None)

    def run(self, size: int, thin: int = 1, *, bonds: bool = False) -> Samples:
        """Move on by ``size * thin`` sweeps, and return the state after every ``thin`` of them.

        The result's ``method`` is ``"swendsen-wang"``, or the ``update`` that was named, which marks its rows
        as dependent. Its ``error_bound`` holds for each row alone, and is ``None`` unless the start was
        exact. ``bonds`` is as for ``sample``, and does not change the spins.
        """
        model, seed, error_bound, _, r_hat = self._origin
        size, updates, spins = _checks.integer("size", size), self._moves.updates(), self._spins
        if bonds := bool(bonds) or not spins:
            ferromagnet(model, "bonds=True")
        row = (model.graph.n * spins.dtype.itemsize if spins else 0) + model.graph.m * bonds + 8
        _limits.OUTPUT.check(size * row, f"size={size} needs")
        thin = _checks.integer("thin", thin, 1, _MOST_SWEEPS // max(size, updates, 1))
        self._check_duration(size * thin)
        work = np.full(size, thin * updates, np.int64)
        opened = np.empty((size, model.graph.m), bool) if bonds and spins else None
        self._fork_warning.check()
        states = self._lock.holding(self._record, size, thin, opened)
        kept, opened = (states, opened) if spins else (None, states)
        return Samples(model, kept, opened, work, self._moves.name, error_bound, seed, 0, r_hat=r_hat)

    def _check_duration(self, sweeps: int) -> None:
        seconds = sweeps * self._moves.seconds()
        if seconds > 1:  # a loop over single sweeps should not pay for reading the limit
            _limits.check_duration(seconds, f"that is {sweeps:,} sweeps", "Ask for fewer")

    def _record(self, size: int, thin: int, bonds: NDArray[np.bool_] | None = None) -> NDArray[Any]:
        """Rows of spins, or of a ``RandomCluster``'s bonds."""
        graph, spins = self._origin.model.graph, self._spins
        states = np.empty((size, graph.n if spins else graph.m), spins.dtype if spins else np.int8)
        self._move(size, thin, states, bonds)
        return states if spins else states.view(bool)

    def _move(
        self, size: int, thin: int, states: NDArray[Any] | None, bonds: NDArray[np.bool_] | None = None
    ) -> None:
        observed = None if bonds is None else (bonds, self._moves.bonds(self._last, self._origin.seed))
        recording = Recording(self._kernel, size, thin, states, self._spins, None, observed)
        while not recording.done:
            recording.run(BUDGET)

    def __repr__(self) -> str:
        return f"Chain({self._origin.model!r}, sweeps={self._kernel.sweeps})"


def _starts(model: Model, max_sweeps: int | None, seed: Seed) -> Draws:
    """A refusal comes before anything is drawn, and depends on the model alone, so going on adds no bias."""
    try:
        return draws_of(model, Options(max_sweeps=max_sweeps), seed)
    except NotCoalescedError as refusal:
        if max_sweeps is not None or has_many_pairs(model.graph):
            raise
        warn(f'this Chain starts from a sample of method="mcmc", so nothing is proven about it: {refusal}')
    return draws_of(model, Options(method="mcmc"), seed)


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
