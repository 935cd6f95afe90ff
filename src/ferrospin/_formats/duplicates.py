"""Decides what a pair that is listed more than once means."""

from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._formats.kernels import find_repeats
from ferrospin._formats.source import Source, shown

POLICIES = ("keep", "merge", "sum", "error")

Edges = tuple[NDArray[np.int32], NDArray[np.float64] | None]


class Repeats(Enum):
    """What the file itself says about repeated pairs."""

    UNDECLARED = auto()
    UNDIRECTED = auto()  # it lists each edge once, so a pair in both directions is suspect
    PARALLEL_ARCS = auto()  # a multigraph, which may list both directions
    PARALLEL_EDGES = auto()  # a multigraph that lists each edge once, so again both directions are suspect
    MATRIX = auto()  # if it is symmetric, its two halves are one listing
    SYMMETRIC = auto()  # a matrix that must be


class Listed(NamedTuple):
    ends: NDArray[np.int32]
    weights: NDArray[np.float64] | None
    labels: Sequence[Hashable] | NDArray[Any]
    line_of: Callable[[int], int]

    def arc(self, row: int, reverse: bool = False) -> str:
        u, v = (self.labels[end] for end in self.ends[row].tolist()[:: -1 if reverse else 1])
        return "->".join(shown(name) if isinstance(name, str) else str(name) for name in (u, v))

    def without(self, rows: NDArray[np.bool_]) -> Edges:
        kept = ~rows
        weights = None if self.weights is None else self.weights[kept]
        return self.ends.view(np.int64).ravel()[kept].view(np.int32).reshape(-1, 2), weights


def settle(source: Source, listed: Listed, repeats: Repeats, policy: str | None) -> Edges:
    """The edges that the rows stand for, in the order of their first listing."""
    as_listed = listed.ends, listed.weights
    is_matrix = repeats in (Repeats.MATRIX, Repeats.SYMMETRIC)
    if policy == "keep" and not is_matrix:
        return as_listed
    found = find_repeats(listed.ends)
    if found is None and repeats is not Repeats.SYMMETRIC:
        return as_listed
    rows = np.arange(len(listed.ends), dtype=np.int32)
    first, opposite = found or (rows, np.zeros(len(rows), bool))
    later = first != rows
    del rows
    loop = listed.ends[:, 0] == listed.ends[:, 1]
    mirror = _equal_mirrors(listed, first, opposite)
    symmetric = 2 * np.count_nonzero(mirror & ~loop) == np.count_nonzero(~loop)
    symmetric &= repeats is not Repeats.PARALLEL_EDGES
    if not symmetric or is_matrix or loop.all() or (opposite != mirror)[loop].any():
        # A loop listed twice is one edge only in a file that lists every edge from both ends.
        opposite, mirror = opposite & ~loop, mirror & ~loop
    if repeats is Repeats.SYMMETRIC and not symmetric and policy in (None, "error"):
        _refuse_unanswered(source, listed, first)

    halves = mirror if is_matrix and symmetric else np.zeros(len(later), bool)
    if policy == "keep":
        return listed.without(halves)
    if policy == "merge":
        return listed.without(later)
    if policy == "sum":
        return _summed(source, listed, first, later, halves)
    if np.count_nonzero(opposite) > np.count_nonzero(mirror):
        _refuse_conflict(source, listed, first, opposite, mirror)
    _report_parallel(source, listed, first, later & ~mirror, repeats, policy)
    if repeats in (Repeats.UNDIRECTED, Repeats.PARALLEL_EDGES) and mirror.any() and not symmetric:
        row = int(mirror.argmax())
        source.warn(
            f"{listed.arc(row)} is also listed the other way round, and the two are read as one edge. "
            'Pass duplicates="keep" if they are parallel edges.',
            listed.line_of(row),
        )
    return listed.without(mirror)


def _equal_mirrors(
    listed: Listed, first: NDArray[np.int32], opposite: NDArray[np.bool_]
) -> NDArray[np.bool_]:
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


def _refuse_unanswered(source: Source, listed: Listed, first: NDArray[np.int32]) -> None:
    excess = np.bincount(first, np.sign(listed.ends[:, 1] - listed.ends[:, 0]), len(first))
    if excess.any():
        row = int((excess != 0).argmax())
        raise source.error(
            f"{listed.arc(row)} and {listed.arc(row, reverse=True)} are not listed equally often, "
            'so the graph is directed or damaged. Pass duplicates="merge" to take either as an edge.',
            listed.line_of(row),
        )


def _refuse_conflict(
    source: Source,
    listed: Listed,
    first: NDArray[np.int32],
    opposite: NDArray[np.bool_],
    mirror: NDArray[np.bool_],
) -> None:
    assert listed.weights is not None
    short = np.bincount(first[opposite], minlength=len(first)) > np.bincount(
        first[mirror], minlength=len(first)
    )
    row = int((short[first] & opposite & ~mirror).argmax())
    reverse = (listed.ends == listed.ends[row, ::-1]).all(axis=1)
    other = int((reverse & (listed.weights != listed.weights[row])).argmax())
    weights = " and ".join(repr(float(listed.weights[at])).removesuffix(".0") for at in (other, row))
    raise source.error(
        f"the arcs {listed.arc(other)} (line {listed.line_of(other)}) and {listed.arc(row)} have different "
        f'weights ({weights}). Pass duplicates="merge" to keep the first, "sum" to add them, "keep" for '
        "parallel edges, or weight=None to ignore weights.",
        listed.line_of(row),
    )


def _report_parallel(
    source: Source,
    listed: Listed,
    first: NDArray[np.int32],
    parallel: NDArray[np.bool_],
    repeats: Repeats,
    policy: str | None,
) -> None:
    if not parallel.any() or (policy is None and repeats in (Repeats.PARALLEL_ARCS, Repeats.PARALLEL_EDGES)):
        return
    row = int(parallel.argmax())
    found = f"{listed.arc(row)} repeats the pair of line {listed.line_of(int(first[row]))}"
    remedy = 'Pass duplicates="keep" for parallel edges, or "merge" or "sum" for one edge a pair.'
    if policy == "error":
        raise source.error(f"{found}. {remedy}", listed.line_of(row))
    total = np.count_nonzero(parallel)
    source.warn(f"{found}, and is read as a parallel edge ({total:,} in all). {remedy}", listed.line_of(row))


def _summed(
    source: Source,
    listed: Listed,
    first: NDArray[np.int32],
    later: NDArray[np.bool_],
    ignored: NDArray[np.bool_],
) -> Edges:
    if listed.weights is None and not (later & ~ignored).any():
        return listed.without(later)
    weights = np.where(ignored, 0.0, 1.0 if listed.weights is None else listed.weights)
    totals = np.bincount(first, weights, len(first)).astype(np.float64, copy=False)
    if not np.isfinite(totals).all():
        row = int(np.isfinite(totals).argmin())
        raise source.error(f"the sum of the weights of {listed.arc(row)} is too large.", listed.line_of(row))
    return listed._replace(weights=totals).without(later)
