"""Which problems single spins and blocks serve, and at what cost."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from ferrospin._engines.kernels import Blocks, ColourSets, SingleSpin
from ferrospin._engines.plan import Options, Plan
from ferrospin._engines.spins.block_tables import block_tables, flips_of
from ferrospin._engines.spins.free_part import Links, costs_of, free_part, links_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction

_MOST_COLOURS = 4096
_MOST_COSTS = 2**26  # half a GiB
_MOST_BLOCKED = 2**22  # vertices and links, which take about a GiB
_MOST_STRENGTH = 2.0**20  # up to here, a sum of rates is rounded by about 1e-10
_MOST_INFLUENCE = 0.9

#: The most vertices and table entries of a block, in each cover of the survey. The first covers everything.
COVERS = ((61, 2**11), (128, 2**13), (200, 2**15), (256, 2**16), (256, 2**16), (512, 2**17), (512, 2**18))


def plan_blocks(
    reduction: Reduction, options: Options, *, covers: Sequence[tuple[int, int]] = COVERS
) -> Plan | str:
    problem = reduction.problem
    if problem.q != 2:
        return "blocks keep their order only with two colours"
    links = links_of(problem)
    size = links.graph.n + links.graph.m
    if size > _MOST_BLOCKED:
        return f"blocks for more than {_MOST_BLOCKED:,} vertices and edges would take too much memory"
    if flips_of(links) is None:
        return "the couplings among the free vertices are frustrated"
    if refusal := _too_strong(links):
        return refusal
    tables = cache(partial(block_tables, problem))

    def make_kernel() -> Blocks:
        return Blocks(reduction, options.max_sweeps, tables(), covers, most_cost=64 * size + 2**18)

    return Plan(make_kernel, 64 * size, 0.0, setup=128 * size)


def plan_single_spins(reduction: Reduction, options: Options) -> Plan | str:
    problem, graph = reduction.problem, reduction.problem.graph
    if _has_only_a_ghost(problem):
        return Plan(partial(SingleSpin, reduction, options.max_sweeps), 32 * graph.n + 8 * graph.m, 0.0)
    if refusal := _too_many_colours(problem) or _too_strong(links_of(problem)):
        return refusal
    part, cost = cache(partial(free_part, problem)), (64 + 8 * problem.q) * graph.n + 16 * graph.m
    return Plan(lambda: ColourSets(reduction, options.max_sweeps, part()), cost, 0.0)


def surely_quick(problem: SpinProblem) -> bool:
    """Whether single spins are proven to meet in about 10 log n sweeps or fewer.

    An update leaves a vertex undecided with a chance of at most its *slope* times the sum of |rate| over its
    links to undecided vertices. The slope bounds the sum of p (1 - p) over the colours' chances p, whatever
    the neighbours. So if slope times strength is at most 0.9 everywhere, then after t sweeps each vertex is
    undecided with a chance of at most 0.9 ** t.
    """
    if _too_many_colours(problem):
        return False
    strength = links_of(problem).strength
    doubtful = np.flatnonzero(strength * min(problem.q / 4, 1) > _MOST_INFLUENCE)
    if not len(doubtful):
        return True
    if problem.is_symmetric() or strength.max() > _MOST_STRENGTH:
        return False
    # All colours but the cheapest have a chance of at most (q - 1) exp(strength - the second least cost).
    strength, second = strength[doubtful], np.partition(costs_of(problem)[doubtful], 1)[:, 1]
    return bool((second - strength >= np.log(2 * (problem.q - 1) * strength / _MOST_INFLUENCE)).all())


def _has_only_a_ghost(problem: SpinProblem) -> bool:
    """Whether it has two colours, no field, and no fixed vertex but one of colour 0."""
    return problem.q == 2 and not problem.field and list(problem.fixed.values()) in ([], [0])


def _too_many_colours(problem: SpinProblem) -> str:
    n, q = problem.graph.n, problem.q
    if q != int(q) or q < 2:
        return f"single spins need a whole number of colours, from 2, and q is {q:g}"
    if q > _MOST_COLOURS:
        return f"each update of a single spin weighs every colour, and there are more than {_MOST_COLOURS:,}"
    if q > 2 and n * q > _MOST_COSTS * (64 if problem.is_symmetric() else 1):
        return f"{q:,.0f} colours for each of {n:,} vertices would take too much memory"
    return ""


def _too_strong(links: Links) -> str:
    if links.strength.max(initial=0) <= _MOST_STRENGTH:
        return ""
    return "some couplings are about a million times the temperature, so rounding would lose weaker terms"
