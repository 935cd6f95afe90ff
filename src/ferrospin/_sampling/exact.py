"""The default method: contraction, then coupling from the past."""

from collections.abc import Callable
from functools import partial

from ferrospin._dynamics.engine import Engine
from ferrospin._dynamics.glauber import RandomScan
from ferrospin._dynamics.links import links_of
from ferrospin._dynamics.plan import Plan
from ferrospin._dynamics.sweep_scan import SweepScan
from ferrospin._models.bonds import BondProblem
from ferrospin._reduce.contraction.contraction import contract

_TYPICAL_SWEEPS = 16
_FIRST_ORDER = (
    "For q > 4 in two dimensions and q > 2 in three the transition is first order, and coalescence takes "
    "exponentially long near it. "
)


def plan_exact(problem: BondProblem, eps: float, scan: str, max_sweeps: int | None) -> Plan:
    problem, error_bound = contract(problem, eps)
    m, advice = problem.graph.m, ""
    if problem.q > 2:
        max_sweeps, advice = max_sweeps or generous_cap(m), _FIRST_ORDER
    if scan == "sweep":
        engines: Callable[[], Engine] = partial(SweepScan, problem, max_sweeps)
    else:
        engines = partial(RandomScan, problem, links_of(problem.graph), max_sweeps)
    cost = _TYPICAL_SWEEPS * m + problem.graph.n
    return Plan("exact", engines, error_bound, cost, problem.site, None, max_sweeps, advice)


def generous_cap(m: int) -> int:
    """About 2^31 updates, and from 4096 to 2^20 sweeps."""
    return min(2**20, max(2**12, 2**31 // max(m, 1)))
