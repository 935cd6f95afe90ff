"""The plans of the exact engines for ferromagnets, whose only error is that of contraction."""

from functools import partial

from ferrospin._engines.kernels import Arrivals, Engine, RandomScan, Summed, expected_arrivals
from ferrospin._engines.plan import Options, Plan
from ferrospin._reduce.contraction.contraction import contract
from ferrospin._reduce.kernels import Sums
from ferrospin._reduce.low_degree import Removals, worthwhile_removals
from ferrospin._reduce.reduction import Reduction

#: Over all the sweeps of a sample, in updates of the sweep engine.
EDGE_COST, ARRIVAL_COST = 16, 64


def plan_bonds(kernel: type[Engine], reduction: Reduction, options: Options) -> Plan:
    if contracted := contract(reduction.problem, options.eps):
        reduction = reduction.followed_by(contracted)
    problem, graph = reduction.problem, reduction.problem.graph
    cost = ARRIVAL_COST * expected_arrivals(problem) if kernel is Arrivals else EDGE_COST * graph.m
    # The paper's bound on a random scan is for the graph as it is.
    if kernel is RandomScan or (removals := worthwhile_removals(problem)) is None:
        make = partial(kernel, reduction, options.max_sweeps)
    else:
        make = partial(summed, kernel, reduction, removals, options.max_sweeps)
    return Plan(make, cost + graph.n, reduction.error_bound)


def summed(kernel: type[Engine], reduction: Reduction, removals: Removals, max_sweeps: int | None) -> Engine:
    sums = Sums(removals, reduction.problem)
    return Summed(reduction, sums, kernel(Reduction(sums.core), max_sweeps))
