"""`likely_cuts`, by branch and bound over the two sides of a cut.

A cut is minimal if both its sides are connected. A *branch* holds the cuts with some vertices on given sides,
and a maximum flow finds the least of them. That one is reported if it is minimal. No other minimal cut of the
branch contains it, or contains the boundary of any of its pieces. So each of the rest moves an end of such a
boundary to the other side, and the branch is divided by the first end that moves.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._connectivity.kernels import components
from ferrospin._graph import values
from ferrospin._reliability.kernels import Flow, maximum_adjacency
from ferrospin._reliability.network import Mask, Network
from ferrospin._reliability.problem import Labels, read_problem
from ferrospin._reliability.reduce.core import join_blocks, joinable, separate_blocks
from ferrospin._reliability.reduce.lineage import Lineage

# Capacities become whole numbers from 1, so that flows are exact and no edge is free.
_UNITS = 2.0**34
_MOST_FRUITLESS = 20_000  # cuts in a row that are not minimal


class _Branch(NamedTuple):
    """The vertices below ``first`` are on the root's side, and ``first`` is on the far side."""

    bound: float
    unsolved: bool
    age: int
    first: int
    near: tuple[int, ...]
    far: tuple[int, ...]
    side: NDArray[np.int32] | None = None  #: the far side of its least cut, once that is known


def likely_cuts(
    graph: Any, failure: values.Given, count: int = 10, *, terminals: Labels | None = None
) -> list[tuple[NDArray[np.intp], float]]:
    """The most probable minimal cuts, in order: sets of edges that part the terminals, with none to spare.

    They are found exactly. Cuts whose probabilities agree to about nine digits count as tied.

    Parameters
    ----------
    graph, failure, terminals
        As for `reliability`.
    count : int
        How many. There are fewer only if no other cut can happen.

    Returns
    -------
    list of (array, float)
        The rows of ``graph.edges``, and the product of their failures. If the terminals are apart already,
        the one cut is empty.

    Examples
    --------
    >>> cuts = fs.likely_cuts([("a", "b"), ("b", "c"), ("c", "a")], [0.5, 0.25, 0.125], terminals=["a", "b"])
    >>> [(rows.tolist(), chance) for rows, chance in cuts]
    [([0, 1], 0.125), ([0, 2], 0.0625)]
    """
    count = _checks.integer("count", count, 0)
    problem = read_problem(graph, failure, terminals)
    _, whole, rows = problem.network()
    lineage = Lineage(rows)
    network = joinable(whole, lineage)
    if network is None:
        return [(np.empty(0, np.intp), 1.0)][:count]
    network = _whole_numbers(network, lineage)
    found = [
        np.flatnonzero(np.append(cut, False)[lineage.heir])
        for cut in itertools.islice(_in_order(network), count)
    ]
    found.sort(key=lambda rows: -math.fsum(np.log(problem.failure[rows])))
    return [(rows, math.prod(problem.failure[rows].tolist())) for rows in found]


def _whole_numbers(network: Network, lineage: Lineage) -> Network:
    """A simple network with the same minimal cuts that can happen, and its terminals numbered first."""
    count, number = components(network.graph.n, network.graph.edges[network.certain()])
    lineage.keep(np.not_equal(*number[network.graph.edges].T))
    network = network.renumbered(count, number)
    network = network._replace(capacity=np.round(network.capacity * _UNITS) + 1)
    blocks = separate_blocks(network, lineage)[1]
    network = join_blocks(blocks, np.ones(blocks.graph.n, bool))
    order = np.lexsort([maximum_adjacency(network.arcs(), 0), ~network.terminals()])
    network = network.renumbered(len(order), np.argsort(order).astype(np.int32))
    lineage.merge(network)
    return network.simple()


def _in_order(network: Network) -> Iterator[Mask]:
    """The edges of each minimal cut. A branch waits under its parent's bound until its turn to be solved."""
    edges, flow, ages = network.graph.edges, Flow(network.arcs()), itertools.count(-1, -1)
    backward = np.bincount(edges[:, 1], network.capacity, network.graph.n).tolist()
    heap = [_Branch(backward[v], True, v, v, (), (v,)) for v in range(1, int(network.terminals().sum()))]
    heapq.heapify(heap)
    found = fruitless = 0
    while heap:
        branch = heapq.heappop(heap)
        if branch.side is None:
            flow.sinks[list(branch.near)] = True
            least = flow.least_cut(list(branch.far), branch.first, math.inf)
            flow.sinks[list(branch.near)] = False
            heapq.heappush(heap, branch._replace(bound=least, unsolved=False, side=flow.source_side()))
            continue
        far = np.zeros(network.graph.n, bool)
        far[branch.side] = True
        cut = np.not_equal(*far[edges].T)
        count, piece = components(network.graph.n, edges[~cut])
        if count == 2:
            yield cut
            found, fruitless = found + 1, 0
        elif (fruitless := fruitless + 1) > _MOST_FRUITLESS:
            raise ValueError(
                f"after {found} minimal cuts came over {_MOST_FRUITLESS:,} that are not minimal, "
                f"and the search gave up. Pass count={found}."
            )
        elif not _can_connect(network, branch):
            continue
        ends = edges[cut]
        boundary = ends[(piece[ends] == np.bincount(piece[ends].ravel()).argmin()).any(axis=1)]
        for near_side, far_side in _divided(branch, boundary.ravel().tolist(), far):
            heapq.heappush(heap, _Branch(branch.bound, True, next(ages), branch.first, near_side, far_side))


def _divided(branch: _Branch, ends: list[int], far: Mask) -> Iterator[tuple[tuple[int, ...], ...]]:
    """The near and far vertices of each part: one end moves, and those before it stay."""
    sides, placed = [branch.near, branch.far], {*branch.near, *branch.far}
    for v in dict.fromkeys(ends):
        if v >= branch.first and v not in placed:
            yield ((*sides[0], v), sides[1]) if far[v] else (sides[0], (*sides[1], v))
            sides[int(far[v])] += (v,)


def _can_connect(network: Network, branch: _Branch) -> bool:
    """Whether the vertices given for each side can be joined without those of the other."""
    edges, near, far = network.graph.edges, [*range(branch.first), *branch.near], list(branch.far)
    for own, others in (near, far), (far, near):
        barred = np.zeros(network.graph.n, bool)
        barred[others] = True
        piece = components(network.graph.n, edges[~barred[edges].any(axis=1)])[1][own]
        if (piece != piece[0]).any():
            return False
    return True
