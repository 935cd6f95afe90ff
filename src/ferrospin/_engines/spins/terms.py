"""The couplings of the single-spin engine, made safe to add up."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import adjacency
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem

_LARGEST_TERM = 2.0**960  # no sum of such terms overflows
_LOWEST_SCALE = 2.0**-901  # no variate underflows
_LARGE_TERM = 128  # above this rate, rounding could lose a small term that matters


def safe_terms(problem: SpinProblem) -> tuple[tuple[NDArray[np.int32], ...], NDArray[np.float64], float]:
    """The adjacency, its edges' couplings and their scale, in a unit and an order that suit a sum."""
    graph, terms = problem.graph, np.nan_to_num(np.broadcast_to(problem.coupling, problem.graph.m))
    largest = float(np.abs(terms).max(initial=0.0))
    unit = max(problem.scale, largest / _LARGEST_TERM)
    if largest / unit > _LARGE_TERM:
        # Large terms are added first, so that small ones survive where the large ones cancel.
        order = np.argsort(-np.abs(terms), kind="stable")
        graph, terms = adopt(graph.edges[order], graph.n), terms[order]
    return adjacency(graph), terms / unit, max(problem.scale / unit, _LOWEST_SCALE)
