"""Which problems single spins and blocks serve, and at what cost."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.kernels import (
    SAMPLES_ABREAST,
    Blocks,
    Carver,
    ColourSets,
    SingleSpin,
    strengths_and_pulls,
)
from ferrospin._engines.plan import Options, Plan
from ferrospin._engines.spins.block_tables import block_tables, flips_of
from ferrospin._engines.spins.free_part import free_part, links_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.reduction import Reduction

_MOST_COLOURS = 4096
_MOST_COSTS = 2**26  # half a GiB
_MOST_BLOCKED = 2**22  # vertices and links, which take about a GiB
_MOST_STRENGTH = 2.0**20  # up to here, a sum of rates is rounded by about 1e-10
_MOST_INFLUENCE = 0.9

#: The most vertices and table entries of a block, in each cover of the survey. The first covers everything.
COVERS = (*[(113, 2**13)] * 2, *[(160, 2**14)] * 2, *[(200, 2**15)] * 2, *[(256, 2**16)] * 2)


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
    strength, _ = strengths_and_pulls(problem)
    if refusal := _too_strong(strength):
        return refusal
    tables = cache(partial(block_tables, problem, strength))
    surveyed: list[Carver] = []

    def make_kernel() -> Blocks:
        return Blocks(reduction, options.max_sweeps, tables(), covers, 96 * (size + 2**12), surveyed)

    return Plan(make_kernel, 256 * size, 0.0, setup=2048 * size, abreast=SAMPLES_ABREAST)


def plan_single_spins(reduction: Reduction, options: Options) -> Plan | str:
    problem, graph = reduction.problem, reduction.problem.graph
    if _has_only_a_ghost(problem):
        return Plan(partial(SingleSpin, reduction, options.max_sweeps), 32 * graph.n + 8 * graph.m, 0.0)
    if refusal := _too_many_colours(problem) or _too_strong(strengths_and_pulls(problem)[0]):
        return refusal
    part, cost = cache(partial(free_part, problem)), (64 + 8 * problem.q) * graph.n + 16 * graph.m
    return Plan(lambda: ColourSets(reduction, options.max_sweeps, part()), cost, 0.0)


def surely_quick(problem: SpinProblem) -> bool:
    """Whether single spins are proven to meet in about 10 log n sweeps or fewer.

    An update leaves a vertex undecided with a chance of at most its *slope* times the sum of |rate| over its
    links to undecided vertices. The slope is min(q / 4, 1), or in a strong field twice the most chance that
    the colours other than the cheapest can have. So if the slope times the sum over all its links is at most
    0.9 for every vertex, each is undecided after t sweeps with a chance of at most 0.9 ** t.
    """
    if _too_many_colours(problem):
        return False
    strength, pull = strengths_and_pulls(problem)
    doubtful = strength > _MOST_INFLUENCE / min(problem.q / 4, 1)
    if not doubtful.any():
        return True
    if problem.is_symmetric() or _too_strong(strength):
        return False
    # Each other colour has a chance of at most exp(strength - gap), with the gap between the two least costs.
    gap = np.abs(pull) if _has_only_a_ghost(problem) else np.partition(problem.site_costs(), 1)[:, 1]
    margin, strength = (gap - strength)[doubtful], strength[doubtful]
    return bool(
        margin.min() > 0 and (margin >= np.log(2 * (problem.q - 1) / _MOST_INFLUENCE * strength)).all()
    )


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


def _too_strong(strength: NDArray[np.float64]) -> str:
    if strength.max(initial=0) <= _MOST_STRENGTH:
        return ""
    return "some couplings are about a million times the temperature, so rounding would lose weaker terms"
