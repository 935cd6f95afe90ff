"""log Z of a narrow graph without loops, vertex by vertex."""

import heapq

import numpy as np
from numpy.typing import NDArray

_LARGEST_TABLE = 2**22
_MOST_ENTRIES = 2**25  # in all the tables: about a second


def sum_over_colours(n: int, ends: list[list[int]], rates: list[float], q: int) -> float | None:
    """log sum of exp(-|rate| for each unsatisfied edge), by summing out one vertex at a time.

    An edge is satisfied if its ends agree, or for a negative rate if they differ. ``None`` if the sum
    would be slow.
    """
    order = _elimination_order(n, ends, q)
    if order is None:
        return None
    turn = {vertex: place for place, vertex in enumerate(order)}
    # A term is a table of log weights with an axis for each of its turns, in order. It waits for the first.
    waiting: list[list[tuple[list[int], NDArray[np.float64]]]] = [[] for _ in order]
    for (u, v), rate in zip(ends, rates, strict=True):
        turns = sorted((turn[u], turn[v]))
        waiting[turns[0]].append((turns, np.where(np.eye(q, dtype=bool), min(rate, 0.0), min(-rate, 0.0))))
    total = 0.0
    for place, terms in enumerate(waiting):
        scope = sorted({place}.union(*(turns for turns, _ in terms)))
        table = np.zeros((q,) * len(scope))
        while terms:
            turns, term = terms.pop()
            table += term.reshape([q if each in turns else 1 for each in scope])
        summed = np.logaddexp.reduce(table, axis=0)
        if len(scope) > 1:
            waiting[scope[1]].append((scope[1:], summed))
        else:
            total += float(summed)
    return total


def _elimination_order(n: int, ends: list[list[int]], q: int) -> list[int] | None:
    """Least degree first. Summing out a vertex joins all its neighbours."""
    neighbours: dict[int, set[int]] = {v: set() for v in range(n)}
    for u, v in ends:
        neighbours[u].add(v)
        neighbours[v].add(u)
    heap = sorted((len(others), v) for v, others in neighbours.items())
    order, entries = [], 0
    while heap:
        degree, v = heapq.heappop(heap)
        if v not in neighbours or degree != len(neighbours[v]):
            continue
        entries += q ** (degree + 1)
        if q ** (degree + 1) > _LARGEST_TABLE or entries > _MOST_ENTRIES:
            return None
        order.append(v)
        others = neighbours.pop(v)
        for u in others:
            neighbours[u] |= others
            neighbours[u] -= {u, v}
            heapq.heappush(heap, (len(neighbours[u]), u))
    return order
