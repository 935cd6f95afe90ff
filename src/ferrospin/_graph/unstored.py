"""``complete`` and ``long_range``: graphs that join every pair of vertices, and store no edge."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _limits
from ferrospin._graph.derived import derived
from ferrospin._graph.geometry import ANY_PAIRS, Lattice
from ferrospin._graph.graph import Graph, Origin, _frozen
from ferrospin._graph.lattices import check_sides
from ferrospin._graph.rounding import alike

_FEW_PAIRS = 2**17
_WITHOUT_EDGES = (
    "No edges are needed for energies, nor for sample, Sampler, Chain, estimate, temperature_scan, "
    "probabilities, marginals and the correlations of given pairs, with their default methods and no bonds. "
    "Those take an Ising or Potts model whose coupling is one number, not negative, and whose fields and "
    "fixed vertices all favour one spin or colour."
)


def complete(n: int) -> Graph:
    """The graph that joins every pair of ``n`` vertices, without storing its edges.

    A ferromagnet on it is sampled in memory that is linear in ``n``. ``edges`` is built on request, in the
    order of ``numpy.triu_indices(n, 1)``, as long as ``m`` is within the limit on edges.

    Examples
    --------
    >>> graph = fs.complete(100_000)
    >>> graph.m
    4999950000
    >>> fs.Ising(graph, coupling=1 / graph.n).energy(np.ones(graph.n))
    -49999.5
    """
    n = _checks.integer("n", n)
    _limits.VERTICES.check(n, "the graph has")
    return Unstored(n)


def long_range(
    shape: int | Sequence[int], sigma: float | None = None, *, kernel: ArrayLike | None = None
) -> Graph:
    """A torus with every pair of sites joined, by a weight that depends on their displacement.

    Like ``complete`` it stores no edges, and builds ``edges`` and ``weights`` on request. Its vertices are
    numbered as those of ``lattice``.

    Parameters
    ----------
    shape : int or sequence of int
        Sites along each of the d axes.
    sigma : float, optional
        Positive. A pair's weight is the sum of r^-(d + sigma) over all its periodic images, to near rounding.
    kernel : array of that shape, optional
        Instead of ``sigma``: the sites x and y have the weight ``kernel[y - x]``. It must be even, so that
        ``kernel[-i, -j]`` equals ``kernel[i, j]``, and not negative. The entry at the origin is ignored.

    Examples
    --------
    >>> fs.long_range((1024, 1024), 1.0).m
    549755289600
    >>> fs.long_range(4, kernel=[0, 1, 0.25, 1]).weights
    array([1.  , 0.25, 1.  , 1.  , 0.25, 1.  ])
    """
    sides = check_sides(shape)
    _limits.VERTICES.check(n := math.prod(sides), "the torus has")
    if (sigma is None) == (kernel is None):
        raise TypeError("give sigma or kernel=" + ", but not both" * (kernel is not None))
    if kernel is None:
        return Unstored(n, sides, _checks.positive("sigma", sigma))
    return Unstored(n, sides, _check_kernel(kernel, sides))


# Pickles name these two, and nothing private.
complete.__module__ = long_range.__module__ = "ferrospin"


class Unstored(Graph):
    """A graph whose edges are the pairs u < v, in order. On a torus, ``decay`` is its sigma or its kernel."""

    __slots__ = ("_decay",)

    def __init__(
        self, n: int, sides: tuple[int, ...] = (), decay: float | NDArray[np.float64] | None = None
    ) -> None:
        _checks.uninitialised(self, "_n")
        self._n, self._decay, self._labels, self._origin, self._derived = n, decay, None, Origin(), {}
        self._lattice = Lattice(sides, (True,) * len(sides), "square", ANY_PAIRS) if sides else None

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._decay, np.ndarray):
            return partial(long_range, kernel=self._decay), (self.shape,)
        return (complete, (self._n,)) if self._decay is None else (long_range, (self.shape, self._decay))

    @property
    def m(self) -> int:
        return self._n * (self._n - 1) // 2

    @property
    def edges(self) -> NDArray[np.int32]:
        return derived(self, _pairs)

    @property
    def weights(self) -> NDArray[np.float64] | None:
        return None if self._decay is None else derived(self, _weights)

    _edges, _weights = edges, weights

    def __repr__(self) -> str:
        if self._decay is None:
            return f"complete({self._n})"
        decay = f"sigma={self._decay:.6g}" if isinstance(self._decay, float) else "kernel=..."
        return f"long_range({self.shape}, {decay})"


def with_edges(graph: Graph) -> Graph:
    """The same graph, for work that needs its edges. A refusal comes before anything is sized by ``m``."""
    _ = graph.edges
    return graph


def has_many_pairs(graph: Graph) -> bool:
    """Whether it is unstored, and too large for its edges to be built just to try another way."""
    return isinstance(graph, Unstored) and graph.m > min(_FEW_PAIRS, _limits.EDGES.value)


def has_kernel(graph: Graph) -> bool:
    return isinstance(graph, Unstored) and graph._decay is not None


def kernel_of(graph: Graph) -> NDArray[np.float64]:
    """A long-range torus's weight for each displacement, with 0 at the origin."""
    return derived(graph, _kernel)


def for_each_edge(graph: Graph, by_displacement: NDArray[np.float64]) -> NDArray[np.float64]:
    """From an array of a long-range torus's shape to one in the order of its edges."""
    _check_room(graph)
    values, first, axes = np.empty(graph.m), 0, tuple(range(by_displacement.ndim))
    for u, site in enumerate(np.ndindex(by_displacement.shape)):
        row = np.roll(by_displacement, site, axes).ravel()[u + 1 :]
        values[first : first + len(row)] = row
        first += len(row)
    return _frozen(values)


def _check_room(graph: Graph) -> None:
    if graph.m > _limits.EDGES.value:
        refusal = _limits.EDGES.refusal(graph.m, f"this needs the edges of {graph!r}, which has")
        raise ValueError(f"{refusal} {_WITHOUT_EDGES}")


def _pairs(graph: Graph) -> NDArray[np.int32]:
    _check_room(graph)
    edges, vertices, first = np.empty((graph.m, 2), np.int32), np.arange(graph.n, dtype=np.int32), 0
    for u in range(graph.n):
        rows = edges[first : first + graph.n - u - 1]
        rows[:, 0], rows[:, 1] = u, vertices[u + 1 :]
        first += len(rows)
    return _frozen(edges)


def _weights(graph: Graph) -> NDArray[np.float64]:
    _check_room(graph)
    return for_each_edge(graph, kernel_of(graph))


def _kernel(graph: Graph) -> NDArray[np.float64]:
    assert isinstance(graph, Unstored) and graph._decay is not None and graph.shape
    if isinstance(graph._decay, np.ndarray):
        return graph._decay
    from ferrospin._graph.image_sums import image_sums

    kernel = image_sums(graph.shape, graph._decay)
    if not np.isfinite(kernel).all():
        raise ValueError(f"sigma={graph._decay} is too small: the weights grow as 1 / sigma, and overflow")
    return _frozen(kernel)


def _check_kernel(given: ArrayLike, sides: tuple[int, ...]) -> NDArray[np.float64]:
    _checks.unmasked("kernel", given)
    try:
        kernel = np.asarray(given)
        if kernel.dtype.kind not in "biuf":
            raise TypeError(f"found {kernel.dtype}")
    except (TypeError, ValueError) as error:
        raise TypeError(f"kernel must be an array of real numbers ({error})") from None
    if kernel.shape != sides:
        raise ValueError(f"kernel must have the torus's shape, {sides}, but has shape {kernel.shape}")
    precision = float(np.finfo(kernel.dtype if kernel.dtype.kind == "f" else float).eps)
    kernel = np.array(kernel, np.float64, order="C")
    kernel.flat[0] = 0

    def entry(wrong: NDArray[np.bool_], sign: int = 1) -> str:
        index = tuple(sign * int(i) for i in np.unravel_index(wrong.argmax(), sides))
        return f"kernel{list(index)} is {kernel[index]:.15g}"

    if (wrong := ~np.isfinite(kernel)).any():
        raise ValueError(f"kernel must be finite, but {entry(wrong)}")
    if (wrong := kernel < 0).any():
        raise ValueError(f"kernel must not be negative, but {entry(wrong)}")
    mirrored = kernel[np.ix_(*(-np.arange(side) for side in sides))]
    if (wrong := ~alike(kernel, mirrored, kernel.max(), precision)).any():
        raise ValueError(
            f"kernel is uneven: {entry(wrong)}, but {entry(wrong, -1)}. It must be even, since both are the "
            "weight of one pair. If its origin is in the middle, pass numpy.fft.ifftshift(kernel)."
        )
    return _frozen(np.minimum(kernel, mirrored))
