"""``sparsify``: the contraction as a model that users can hold."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks
from ferrospin._connectivity.kernels import components
from ferrospin._models.merged import merged_model
from ferrospin._models.model import Model, problem_of, spins_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.blocks import RULES, Blocks, common_value, edges_needed
from ferrospin._reduce.contraction.contraction import (
    capacity,
    capacity_threshold,
    contraction_error,
    find_blocks,
)
from ferrospin._reduce.kernels import crossing
from ferrospin._reduce.pin import sites
from ferrospin._reduce.standard import ferromagnet


class Sparsified:
    """A contracted model, and the way back to the original's states. ``sparsify`` returns one."""

    __slots__ = ("_block", "_error_bound", "_flip", "_model", "_threshold")

    def __init__(
        self,
        model: Model,
        block: NDArray[np.int32],
        flip: NDArray[np.int8] | None,
        threshold: float,
        error_bound: float,
    ) -> None:
        block.flags.writeable = False
        self._model, self._block, self._flip = model, block, flip
        self._threshold, self._error_bound = threshold, error_bound

    def __reduce__(self) -> tuple[Any, ...]:
        return Sparsified, (self._model, self._block, self._flip, self._threshold, self._error_bound)

    @property
    def model(self) -> Any:
        """The model of the same kind with one vertex for each block; the original if nothing contracts."""
        return self._model

    @property
    def block(self) -> NDArray[np.int32]:
        """The vertex of ``model`` that holds each original vertex. Blocks go by their first vertices."""
        return self._block

    @property
    def threshold(self) -> float:
        """The paper's integer K if all edges are alike, and otherwise the capacity log(2 n^5 / eta)."""
        return self._threshold

    @property
    def error_bound(self) -> float:
        """The proven total-variation distance between lifted states and the original model's."""
        return self._error_bound

    def lift(self, spins: ArrayLike) -> NDArray[Any]:
        """The original model's state for each state of ``model``, along the last axis.

        A contracted ``RandomCluster`` keeps every edge in its place, those inside a block as loops. Its
        bonds are already the original's, and are returned as they are.
        """
        kind = spins_of(self._model)
        if kind is None:
            return _check_bonds(spins, self._model.graph.m)
        lifted = kind.check(spins, "spins").take(self._block, axis=-1)
        if self._flip is not None:
            lifted *= self._flip
        return lifted

    def __repr__(self) -> str:
        graph = self._model.graph
        return (
            f"Sparsified(n={len(self._block)} -> {graph.n}, m={graph.m}, "
            f"threshold={self._threshold:.6g}, error_bound={self._error_bound:.3g})"
        )


def sparsify(model: Model, eta: float, strengths: str = "auto") -> Sparsified:
    """Contract the parts of a ferromagnet that are so strongly connected that they almost never split.

    A lifted sample of the contracted model is within ``error_bound``, at most ``eta``, of the original
    distribution in total variation. ``sample`` does this by itself.

    Parameters
    ----------
    model : Ising, Potts or RandomCluster
    eta : float
        The error allowed, between 0 and 1.
    strengths : {"auto", "benczur-karger"}
        How to find the parts. ``"benczur-karger"`` is the paper's rule: contract the edges whose
        ``edge_strengths`` reach the threshold. ``"auto"`` contracts at least as much, and nearly always
        all that the proof allows.

    Returns
    -------
    Sparsified
        With ``model``, ``block``, ``threshold``, ``error_bound`` and ``lift(spins)``. A state of the
        contracted model has the same energy as its lift.

    Raises
    ------
    NotFerromagneticError
        If no flipping of vertices makes the model a ferromagnet.

    Examples
    --------
    >>> small = fs.sparsify(fs.Ising([(0, 1)] * 40 + [(1, 2)], activity=3.0), eta=0.01)
    >>> small.threshold, small.block.tolist(), small.model.graph.m
    (16, [0, 0, 1], 1)
    >>> small.lift([1, -1]).tolist()
    [1, 1, -1]
    """
    original = problem_of(model)
    eta = _checks.fraction("eta", eta)
    _checks.choice("strengths", strengths, RULES)
    problem, lift, *_ = ferromagnet(model)
    threshold, blocks = _shown_threshold(problem, eta), find_blocks(problem, eta, strengths)
    if blocks is None:
        return Sparsified(model, np.arange(model.graph.n, dtype=np.int32), None, threshold, 0.0)
    block, settled = _model_blocks(original, problem.ghost, blocks)
    flipped = lift.of_zeros()[: model.graph.n] if lift else np.zeros(0)
    sign = np.where(flipped, np.int8(-1), np.int8(1)) if flipped.any() else None
    merged, flip = merged_model(model, block, settled, crossing(model.graph.edges, block), sign)
    return Sparsified(merged, block, flip, threshold, contraction_error(problem.graph.n, eta))


def _shown_threshold(problem: SpinProblem, eta: float) -> float:
    threshold, rate = capacity_threshold(problem.graph.n, eta), common_value(problem.rate())
    if rate is None:
        return threshold
    each = float(capacity(rate, problem.q))
    return edges_needed(each, threshold) if each and threshold / each < math.inf else math.inf


def _model_blocks(
    original: SpinProblem, ghost: int | None, blocks: Blocks
) -> tuple[NDArray[np.int32], int | None]:
    """The block of each of the model's own vertices, and the block that holds the ghost, if any does."""
    count, block = blocks
    if ghost is None:
        return block, None
    # As components of the graph that ties each vertex to its block, they come in the vertices' order.
    n = original.graph.n
    _, number = components(
        n + count, np.column_stack([np.arange(n, dtype=np.int32), n + block[sites(original)]])
    )
    settled = int(number[n + block[ghost]])
    return number[:n], settled if settled <= number[:n].max() else None


def _check_bonds(bonds: ArrayLike, m: int) -> NDArray[np.bool_]:
    states = np.asarray(bonds)
    if states.dtype != bool:
        raise TypeError(f"a RandomCluster has no spins: lift its bonds, as booleans, not {states.dtype}")
    if states.shape[-1:] != (m,):
        raise ValueError(
            f"bonds must have one value per edge ({m}) along the last axis, but have shape {states.shape}"
        )
    return states.copy()
