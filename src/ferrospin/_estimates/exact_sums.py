"""Partition functions of narrow graphs without loops. Each function returns ``None`` if it would be slow."""

import heapq
import math
from collections import defaultdict

import numpy as np

from ferrospin._statistics.intervals import Floats

_LARGEST_TABLE = 2**22
_MOST_ENTRIES = 2**25  # in all the tables: about a second
_MOST_PARTITIONS = 2000  # at one time
_MOST_STEPS = 100_000  # of a partition past an edge: about a second


def sum_over_colours(n: int, ends: list[list[int]], rates: list[float], q: int) -> float | None:
    """log sum of exp(-|rate| for each unsatisfied edge), by summing out one vertex at a time.

    An edge is satisfied if its ends agree, or for a negative rate if they differ.
    """
    order = _elimination_order(n, ends, q)
    if order is None:
        return None
    turn = {vertex: place for place, vertex in enumerate(order)}
    # A term is a table of log weights with an axis for each of its turns, in order. It waits for the first.
    waiting: list[list[tuple[list[int], Floats]]] = [[] for _ in order]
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


def sum_over_bonds(ends: list[list[int]], rates: list[float], q: float) -> float | None:
    """log Z of a random-cluster model with no isolated vertex and no zero rate, for any real q.

    Edges are decided one at a time. All that the rest can feel is how the clusters so far divide the
    vertices that have edges both behind and ahead, so the weights are kept by that partition.
    """
    edges = sorted(zip(ends, rates, strict=True), key=lambda edge: sorted(edge[0], reverse=True))
    last = {v: index for index, (pair, _) in enumerate(edges) for v in pair}
    frontier: list[int] = []
    weights: dict[tuple[int, ...], float] = {(): 0.0}
    spent = 0
    for index, (pair, rate) in enumerate(edges):
        spent += len(weights)
        if len(weights) > _MOST_PARTITIONS or spent > _MOST_STEPS:
            return None
        arrivals = [v for v in pair if v not in frontier]
        fresh = tuple(range(len(frontier), len(frontier) + len(arrivals)))
        frontier += arrivals
        u, v = map(frontier.index, pair)
        staying = [place for place, vertex in enumerate(frontier) if last[vertex] > index]
        terms = defaultdict(list)
        for old, weight in weights.items():
            apart = old + fresh
            joined = tuple(apart[u] if block == apart[v] else block for block in apart)
            for blocks, chance in ((apart, -rate), (joined, math.log(-math.expm1(-rate)))):
                names: dict[int, int] = {}
                partition = tuple(names.setdefault(blocks[place], len(names)) for place in staying)
                terms[partition].append(weight + chance + (len(set(blocks)) - len(names)) * math.log(q))
        weights = {partition: _log_sum(each) for partition, each in terms.items()}
        frontier = [frontier[place] for place in staying]
    return weights[()]


def _log_sum(logs: list[float]) -> float:
    top = max(logs)
    return top + math.log(sum(math.exp(log - top) for log in logs)) if top > -math.inf else top
