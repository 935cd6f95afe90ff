"""The small steps of the exact reductions, against plain Python."""

import math
from collections import defaultdict

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._reliability.log_scale import log_sum
from ferrospin._reliability.network import Network


@pytest.mark.parametrize("rows", [0, 1, 10, 200])
def test_parallel_edges_merge_into_sorted_pairs(rows):
    rng = np.random.default_rng(rows)
    edges = np.array([rng.choice(7, 2, replace=False) for _ in range(rows)], int).reshape(-1, 2)
    capacity, totals = rng.choice([0, 0.5, 3, math.inf], rows, p=[0.3, 0.3, 0.35, 0.05]), defaultdict(float)
    for ends, own in zip(edges.tolist(), capacity, strict=True):
        totals[min(ends), max(ends)] += own
    simple = Network(fs.Graph(edges, n=7), capacity).simple()
    merged = zip(map(tuple, simple.graph.edges.tolist()), simple.capacity, strict=True)
    assert list(merged) == sorted(totals.items())


@pytest.mark.parametrize("terms", [0, 1, 2, 16, 17, 100])
def test_few_and_many_logarithms_add_without_underflow(terms):
    logs = np.append(np.log(np.arange(1, terms + 1)) - 5000, -math.inf)
    truth = math.log(terms * (terms + 1) / 2) - 5000 if terms else -math.inf
    assert log_sum(logs) == pytest.approx(truth, rel=1e-14)
