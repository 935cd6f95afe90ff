"""``sample`` and ``Sampler``."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._engines.plan import Options
from ferrospin._models.model import Model
from ferrospin._parallel.jobs import Workers, split
from ferrospin._parallel.kernels import ForkWarning, Numbers, Progress
from ferrospin._parallel.run import check_workers
from ferrospin._sampling.choose import draws_of
from ferrospin._sampling.samples import Samples
from ferrospin._seeds import RngLike, draw_seed

_FORKED = (
    "this Sampler was copied by a fork, so every copy draws the same samples. Make a Sampler in each "
    "process, or use workers=. If the same samples are what you want, pass rng=."
)


def sample(
    model: Model,
    size: int = 1,
    *,
    rng: RngLike = None,
    eps: float = 1e-9,
    method: str = "exact",
    scan: str = "sweep",
    steps: int | None = None,
    bonds: bool = False,
    workers: Workers = 1,
    start: int = 0,
    max_sweeps: int | None = None,
    progress: bool = False,
    engine: str | None = None,
) -> Samples:
    """Draw independent samples of a model.

    Each is within ``error_bound`` of the model's distribution in total variation. By default that is 0,
    or at most ``eps`` if the graph has parts so strongly connected that they were contracted.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
    size : int
    rng : None, int, numpy.random.Generator, ...
        What ``numpy.random.default_rng`` takes. Sample ``i`` depends on the seed and ``start + i`` alone,
        within one version of ferrospin. A passed generator advances.
    eps : float
        The error allowed. With ``method="exact"``, 0 turns contraction off.
    method : {"exact", "mcmc", "glauber", "jerrum-sinclair"}
        Exact samples; a tempered run for each sample, with no proof; the paper's fixed number of Glauber
        steps; or the baseline, for which no bound is explicit.
    scan : {"sweep", "random"}
        The order in which ``"exact"`` visits edges. ``"random"`` is much slower, and has the paper's
        bound on its running time.
    steps : int, optional
        The sweeps of ``"mcmc"``, or the steps of the last two. ``error_bound`` is ``None`` unless the
        proof covers it.
    bonds : bool
        Also return the open edges.
    workers : int, concurrent.futures.Executor or Dask Client
        A number of threads; -1 for all cores.
    start : int
        The number of the first sample.
    max_sweeps : int, optional
        How far back ``"exact"`` may start. By default there is no cap. Under one, ``error_bound`` leaves
        out a bias of up to the chance of ``NotCoalescedError``.
    progress : bool
        Show a bar on stderr.
    engine : str, optional
        Insist on one of the values of ``Samples.engine``. By default the model and the options decide.

    Raises
    ------
    NotCoalescedError
        No exact engine can draw the model in a reasonable time; ``method="mcmc"`` is then the way on.
        Or a sample reached ``max_sweeps``. Do not catch that and draw again, which would bias the samples.
    NotFerromagneticError
        The options need a ferromagnet, and the model is frustrated.

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((16, 16)), temperature=2.269185)
    >>> samples = fs.sample(model, 100, rng=1)
    >>> samples.spins.shape, samples.error_bound
    ((100, 256), 0.0)
    """
    size = _checks.integer("size", size)
    first, workers = _checks.integer("start", start), check_workers(workers)
    draws = draws_of(model, (eps, method, scan, steps, bonds, max_sweeps, engine), draw_seed(rng))
    if not progress:
        return draws.collect(first, size, workers)
    with Progress(True, size, "samples") as bar:
        return draws.collect(first, size, workers, bar)


class Sampler:
    """A model prepared once, for drawing samples many times. The options are those of ``sample``.

    Successive draws continue the sequence that ``sample`` gives for the same seed. Any number of threads
    may draw at once, and each gets a run of its own. A sampler can be pickled, and the copy goes on from
    the same place; an executor in ``workers`` is left behind. A fork makes such a copy too, which warns
    at its first draw if no ``rng`` was given.

    Examples
    --------
    >>> model = fs.Ising(fs.lattice((8, 8)), coupling=0.4)
    >>> sampler = fs.Sampler(model, rng=1)
    >>> first, second = sampler.draw(2), sampler.draw(3)
    >>> np.array_equal(second.spins, fs.sample(model, 5, rng=1).spins[2:])
    True
    """

    __module__ = "ferrospin"
    __slots__ = ("_draws", "_fork_warning", "_numbers", "_progress", "_workers")

    def __init__(
        self,
        model: Model,
        rng: RngLike = None,
        *,
        eps: float = 1e-9,
        method: str = "exact",
        scan: str = "sweep",
        steps: int | None = None,
        bonds: bool = False,
        workers: Workers = 1,
        start: int = 0,
        max_sweeps: int | None = None,
        progress: bool = False,
        engine: str | None = None,
    ) -> None:
        self._workers = check_workers(workers)
        self._numbers = Numbers(_checks.integer("start", start))
        self._progress = bool(progress)
        self._fork_warning = ForkWarning(_FORKED if rng is None else None)
        self._draws = draws_of(model, (eps, method, scan, steps, bonds, max_sweeps, engine), draw_seed(rng))

    def __getstate__(self) -> tuple[Any, ...]:
        workers = self._workers if type(self._workers) is int else 1
        draws = self._draws
        return (draws.model, draws.options._asdict(), draws.seed), self._numbers.next, self._progress, workers

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        (model, options, seed), first, self._progress, self._workers = state
        self._draws = draws_of(model, Options(**options), seed)
        self._numbers, self._fork_warning = Numbers(first), ForkWarning()

    def draw(self, size: int = 1, out: NDArray[Any] | None = None) -> Samples:
        """The next ``size`` samples.

        ``out``, of shape ``(size, n)`` and the model's spin type, is filled and becomes the result's
        ``spins`` (for a ``RandomCluster``: ``(size, m)``, bool, ``bonds``). A draw that fails or is
        interrupted does not move the sampler on, unless another thread has drawn meanwhile.
        """
        size = _checks.integer("size", size)
        return self._draw_next(size, Progress(self._progress, size, "samples"), out)

    def batches(self, size: int, batch: int) -> Iterator[Samples]:
        """The next ``size`` samples, ``batch`` at a time, so that memory does not grow with ``size``."""
        return self._stream(_checks.integer("size", size), _checks.integer("batch", batch, 1))

    def _stream(self, size: int, batch: int) -> Iterator[Samples]:
        with Progress(self._progress, size, "samples") as progress:
            for part in split(0, size, batch):
                yield self._draw_next(len(part), nullcontext(progress))

    def _draw_next(
        self, size: int, bar: AbstractContextManager[Progress], out: NDArray[Any] | None = None
    ) -> Samples:
        self._fork_warning.check()
        taker = object()
        try:
            first = self._numbers.take(size, taker)
            with bar as progress:
                if out is None:
                    return self._draws.collect(first, size, self._workers, progress)
                return self._draw_into(out, first, size, progress)
        except BaseException:
            self._numbers.give_back(taker)
            raise

    def _draw_into(self, out: NDArray[Any], first: int, size: int, progress: Progress) -> Samples:
        """``out`` is the user's, and may have any strides."""
        graph, spins = self._draws.model.graph, self._draws.spins
        shape, dtype = ((size, graph.m), np.dtype(bool)) if spins is None else ((size, graph.n), spins.dtype)
        if not isinstance(out, np.ndarray) or out.dtype != dtype:
            found = getattr(out, "dtype", type(out).__name__)
            raise TypeError(f"out must be a NumPy array of {dtype}, not {found}")
        if out.shape != shape:
            raise ValueError(f"out must have shape {shape}, not {out.shape}")
        if not out.flags.writeable:
            raise ValueError("out is read-only")
        samples = self._draws.collect(first, size, self._workers, progress, out if out.flags.carray else None)
        samples._measure_now()
        if not out.flags.carray:
            out[...] = np.asarray(samples)
            setattr(samples, "bonds" if spins is None else "spins", out)
        return samples

    def __repr__(self) -> str:
        return f"Sampler({self._draws.model!r}, method={self._draws.method!r}, next={self._numbers.next})"
