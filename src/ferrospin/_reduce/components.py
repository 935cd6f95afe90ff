"""Part of a problem, which no free link joins to the rest."""

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import adopt
from ferrospin._graph.values import chosen
from ferrospin._models.problem import SpinProblem


def within(problem: SpinProblem, kept: NDArray[np.bool_]) -> SpinProblem:
    """The problem on a mask of vertices, in their order, with the edges among them."""
    if kept.all():
        return problem
    u, v = problem.graph.edges.T
    number, edges = np.cumsum(kept, dtype=np.int32) - 1, kept[u] & kept[v]
    return problem._replace(
        graph=adopt(number[problem.graph.edges[edges]], int(kept.sum())),
        coupling=chosen(problem.coupling, edges),
        field=tuple(chosen(field, kept) for field in problem.field),
        fixed={int(number[v]): colour for v, colour in problem.fixed.items() if kept[v]},
    )
