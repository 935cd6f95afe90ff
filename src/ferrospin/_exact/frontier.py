"""log Z of a narrow random-cluster model, edge by edge."""

import math
from collections import defaultdict

_MOST_PARTITIONS = 2000  # at one time
_MOST_STEPS = 100_000  # of a partition past an edge: about a second


def sum_over_bonds(ends: list[list[int]], rates: list[float], q: float) -> float | None:
    """log Z of a random-cluster model with no isolated vertex and no zero rate, for any real q.

    ``None`` if it would be slow. Edges are decided one at a time. All that the rest can feel is how the
    clusters so far divide the vertices that have edges both behind and ahead, so the weights are kept by
    that partition.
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
