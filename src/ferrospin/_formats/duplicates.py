"""Decides what a pair that is listed more than once means."""

from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.kernels import find_repeats
from ferrospin._formats.source import Source, shown
from ferrospin._graph.rounding import alike

POLICIES = ("keep", "merge", "sum", "error")

Rows = NDArray[np.int32]
Mask = NDArray[np.bool_]
Edges = tuple[NDArray[np.int32], NDArray[np.float64] | None]


class Repeats(Enum):
    """What the file itself says about repeated pairs."""

    UNDECLARED = auto()
    UNDIRECTED = auto()  # it lists each edge once, so a pair in both directions is suspect
    PARALLEL_ARCS = auto()  # a multigraph, which may list both directions
    PARALLEL_EDGES = auto()  # a multigraph that lists each edge once, unless every row has its reverse
    MATRIX = auto()  # if it is symmetric, its two halves are one listing
    SYMMETRIC = auto()  # a matrix that must be

    @classmethod
    def of(cls, directed: bool, multigraph: bool) -> "Repeats":
        if multigraph:
            return cls.PARALLEL_ARCS if directed else cls.PARALLEL_EDGES
        return cls.UNDECLARED if directed else cls.UNDIRECTED


class Listed(NamedTuple):
    source: Source
    ends: NDArray[np.int32]
    weights: NDArray[np.float64] | None
    labels: Sequence[Hashable] | NDArray[Any]
    line_of: Callable[[int], int]

    def arc(self, row: int, reverse: bool = False) -> str:
        u, v = (self.labels[end] for end in self.ends[row].tolist()[:: -1 if reverse else 1])
        return "->".join(shown(name) if isinstance(name, str) else str(name) for name in (u, v))

    def error(self, row: int, cause: str) -> Exception:
        return self.source.error(cause, self.line_of(row))

    def without(self, rows: Mask) -> Edges:
        kept = ~rows
        weights = None if self.weights is None else self.weights[kept]
        return self.ends.view(np.int64).ravel()[kept].view(np.int32).reshape(-1, 2), weights


def settle(listed: Listed, repeats: Repeats, policy: str | None) -> Edges:
    """The edges that the rows stand for, in the order of their first listing."""
    is_matrix = repeats in (Repeats.MATRIX, Repeats.SYMMETRIC)
    if policy == "keep" and not is_matrix:
        return listed.ends, listed.weights
    found = find_repeats(listed.ends)
    if found is None and repeats is not Repeats.SYMMETRIC:
        return listed.ends, listed.weights
    rows = np.arange(len(listed.ends), dtype=np.int32)
    first, opposite = found or (rows, np.zeros(len(rows), bool))
    later = first != rows
    del rows
    loop = listed.ends[:, 0] == listed.ends[:, 1]
    mirror = _equal_mirrors(listed, first, opposite)
    symmetric = _all_answered(mirror, loop)
    if repeats is Repeats.PARALLEL_EDGES and not symmetric:
        opposite = mirror = np.zeros(len(first), bool)
    elif not symmetric and policy != "merge":
        agreed = _reconcile(listed, first, opposite & ~mirror, is_matrix, repeats is Repeats.SYMMETRIC)
        opposite[agreed & later] = mirror[agreed & later] = True
        symmetric = _all_answered(mirror, loop | agreed)
    symmetric &= repeats is not Repeats.PARALLEL_EDGES
    if not symmetric or is_matrix or loop.all() or (opposite != mirror)[loop].any():
        # A loop listed twice is one edge only in a file that lists every edge from both ends.
        opposite, mirror = opposite & ~loop, mirror & ~loop
    if repeats is Repeats.SYMMETRIC and not symmetric and policy in (None, "error"):
        _refuse_unanswered(listed, first)

    halves = mirror if is_matrix and symmetric else np.zeros(len(later), bool)
    if policy == "keep":
        return listed.without(halves)
    if policy == "merge":
        return listed.without(later)
    if policy == "sum":
        return _summed(listed, first, later, halves)
    if np.count_nonzero(opposite) > np.count_nonzero(mirror):
        _refuse_conflict(listed, first, opposite, mirror)
    declared = policy is None and repeats in (Repeats.PARALLEL_ARCS, Repeats.PARALLEL_EDGES)
    if not declared and (later & ~mirror).any():
        _report_parallel(listed, first, later & ~mirror, policy)
    if repeats in (Repeats.UNDIRECTED, Repeats.PARALLEL_EDGES) and mirror.any() and not symmetric:
        row = int(mirror.argmax())
        cause = f"{listed.arc(row)} is also listed the other way round, and the two are read as one edge."
        listed.source.warn(f'{cause} Pass duplicates="keep" if they are parallel edges.', listed.line_of(row))
    return listed.without(mirror)


def _all_answered(mirror: Mask, exempt: Mask) -> bool:
    return bool(2 * np.count_nonzero(mirror & ~exempt) == np.count_nonzero(~exempt))


def _reconcile(listed: Listed, first: Rows, unequal: Mask, is_matrix: bool, has_zeros: bool) -> Mask:
    """The rows of the pairs whose two directions differ by rounding alone, which are given one weight.

    In a matrix, repeated entries add up, and what faces a 0 may be all rounding.
    """
    (u, v), weights = listed.ends.T, listed.weights
    if weights is None or not (unequal.any() or has_zeros):
        return np.broadcast_to(False, len(first))
    listings, clashes = np.bincount(first), np.bincount(first, unequal)
    forward, backward = np.bincount(first, weights * (u < v)), np.bincount(first, weights * (u > v))
    doubtful = ((clashes > 0) & (is_matrix | (listings == 2))) | ((listings == 1) & has_zeros)
    agreed: Mask = (doubtful & alike(forward, backward, abs(weights).max() * is_matrix))[first] & (u != v)
    weights[agreed] = np.minimum(forward, backward)[first[agreed]]
    return agreed


def _equal_mirrors(listed: Listed, first: Rows, opposite: Mask) -> Mask:
    """The rows that answer an earlier one in the other direction with the same weight."""
    weights = listed.weights
    if weights is None:
        return opposite
    varied = np.zeros(len(first), bool)
    varied[first[weights != weights[first]]] = True
    if not varied.any():
        return opposite
    # Match those pairs again, each as (its first row, the weight's rank). Their loops get no mirror.
    rows = np.flatnonzero(varied[first])
    u, v = listed.ends[rows].T
    pair, weight = first[rows], len(first) + np.unique(weights[rows], return_inverse=True)[1]
    keys = np.column_stack([np.where(u < v, pair, weight), np.where(u < v, weight, pair)])
    found = find_repeats(keys.astype(np.int32))
    mirror = opposite.copy()
    mirror[rows] = found[1] if found else False
    return mirror


def _refuse_unanswered(listed: Listed, first: Rows) -> None:
    excess = np.bincount(first, np.sign(listed.ends[:, 1] - listed.ends[:, 0]), len(first))
    if excess.any():
        row = int((excess != 0).argmax())
        cause = f"{listed.arc(row)} and {listed.arc(row, reverse=True)} are not listed equally often"
        raise listed.error(row, f'{cause}, so the graph is directed or damaged. Pass duplicates="merge".')


def _refuse_conflict(listed: Listed, first: Rows, opposite: Mask, mirror: Mask) -> None:
    assert listed.weights is not None
    short = np.bincount(first, opposite) > np.bincount(first, mirror)
    row = int((short[first] & opposite & ~mirror).argmax())
    reverse = (listed.ends == listed.ends[row, ::-1]).all(axis=1)
    other = int((reverse & (listed.weights != listed.weights[row])).argmax())
    weights = " and ".join(repr(float(listed.weights[at])).removesuffix(".0") for at in (other, row))
    arcs = f"the arcs {listed.arc(other)} (line {listed.line_of(other)}) and {listed.arc(row)}"
    remedy = 'Pass duplicates="merge" to keep the first, "sum" to add them, "keep" for parallel edges'
    raise listed.error(row, f"{arcs} have different weights ({weights}). {remedy}, or weight=None.")


def _report_parallel(listed: Listed, first: Rows, parallel: Mask, policy: str | None) -> None:
    row = int(parallel.argmax())
    found = f"{listed.arc(row)} repeats the pair of line {listed.line_of(int(first[row]))}"
    remedy = 'Pass duplicates="keep" for parallel edges, or "merge" or "sum" for one edge a pair.'
    if policy == "error":
        raise listed.error(row, f"{found}. {remedy}")
    cause = f"{found}, and is read as a parallel edge ({np.count_nonzero(parallel):,} in all)."
    listed.source.warn(f"{cause} {remedy}", listed.line_of(row))


def _summed(listed: Listed, first: Rows, later: Mask, ignored: Mask) -> Edges:
    if listed.weights is None and not (later & ~ignored).any():
        return listed.without(later)
    weights = np.where(ignored, 0.0, 1.0 if listed.weights is None else listed.weights)
    totals = np.bincount(first, weights, len(first)).astype(np.float64, copy=False)
    if np.isinf(totals).any():
        row = int(np.isinf(totals).argmax())
        raise listed.error(row, f"the sum of the weights of {listed.arc(row)} is too large.")
    return listed._replace(weights=totals).without(later)
