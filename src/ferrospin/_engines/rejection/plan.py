"""From a frustrated problem to the ferromagnet that its attempts are drawn from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.kernels import Rejection, SweepScan
from ferrospin._engines.plan import Options, Plan
from ferrospin._graph.graph import adopt
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.blocks import common_value
from ferrospin._reduce.ghost import one_ghost_serves
from ferrospin._reduce.reduction import Reduction

_CERTAIN = 1e100


class Relaxed(NamedTuple):
    """Z of the problem is the ferromagnet's, times the chance of acceptance, times exp(``log_factor``)."""

    ferromagnet: SpinProblem
    #: For each of its edges, how far the first end's colour should be after the second's.
    offset: NDArray[np.int32]
    log_factor: float


def relax(problem: SpinProblem) -> Relaxed | str:
    """Or why it cannot be done. What a vertex gains by a colour, over its worst, is an edge to one ghost."""
    graph, links = problem.graph, problem.free_links()
    rate = np.broadcast_to(problem.rate(), graph.m)
    offset = np.zeros(graph.m, np.int32)
    offset[links] = rate[links] < 0
    if problem.q != 2 and offset.any():
        return "a Potts coupling is negative"
    if problem.is_symmetric():
        # The same graph, so that the work done on it is shared.
        strength = np.abs(rate)
        return Relaxed(SpinProblem(graph, common_value(strength) or strength, 1.0, problem.q), offset, 0.0)
    costs, free = np.minimum(problem.site_costs(), _CERTAIN), problem.pinned() == 0
    gains = costs.max(axis=1, keepdims=True) - costs
    vertex, colour = np.nonzero(gains)
    ends = np.concatenate([graph.edges[links], np.column_stack([vertex, np.full_like(vertex, graph.n)])])
    rates = np.concatenate([np.abs(rate[links]), gains[vertex, colour]])
    ferromagnet = SpinProblem(
        adopt(ends.astype(np.int32), graph.n + 1), rates, 1.0, problem.q, (), {graph.n: 0}
    )
    # At its best colour a vertex still leaves its other edges to the ghost unsatisfied.
    unsatisfied = float(np.sort(gains[free], axis=1)[:, :-1].sum())
    return Relaxed(ferromagnet, np.concatenate([offset[links], colour]).astype(np.int32), unsatisfied)


def plan_rejection(reduction: Reduction, options: Options, kernel: type[Rejection] = Rejection) -> Plan | str:
    """Nothing is contracted: that error would grow by one over the chance of acceptance."""
    problem = reduction.problem
    if one_ghost_serves(problem) and not problem.has_negative_couplings():
        return "the model is a ferromagnet, so there is nothing to reject"
    relaxed = relax(problem)
    if isinstance(relaxed, str):
        return relaxed
    ferromagnet, offset, _ = relaxed

    def make_kernel() -> Rejection:
        attempts = SweepScan(Reduction(ferromagnet), options.max_sweeps)
        return kernel(reduction, attempts, ferromagnet.graph.edges, offset)

    return Plan(make_kernel, 64 * ferromagnet.graph.m + ferromagnet.graph.n, 0.0)
