"""The paper's contraction, as a reduction, and the bound on its error."""

import math

import numpy as np

from ferrospin._graph.values import Values
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.contraction.blocks import Blocks, strong_blocks, too_weak
from ferrospin._reduce.kernels import Unmerge
from ferrospin._reduce.reduction import Reduction

_HUGE = 700.0  # exp overflows soon after


def capacity(rate: Values, q: float) -> Values:
    """-log(1 - rho), for rho = p / (p + q (1 - p)): a cut is closed with chance exp(-its total) at most."""
    if isinstance(rate, float):
        return math.log1p(math.expm1(rate) / q) if rate < _HUGE else max(rate - math.log(q), 0.0)
    exact = np.log1p(np.expm1(np.minimum(rate, _HUGE)) / q)
    return np.where(rate < _HUGE, exact, np.maximum(rate - math.log(q), 0.0))


def capacity_threshold(n: int, eta: float) -> float:
    """log(2 n^5 / eta): the least capacity of a cut in a set that may be contracted."""
    ratio = 2 * (n or 1.0) ** 5.0 / eta
    return math.log(ratio) if ratio < math.inf else capacity_threshold(n, 1.0) - math.log(eta)


def contraction_error(n: int, eta: float) -> float:
    """A bound on the total-variation error, in spins and bonds together, of contracting at that threshold.

    Karger's count of cuts shows that a strong set of h vertices falls apart with probability at most
    2 h^4 exp(-threshold). The sets are disjoint, so their h^4 add up to n^4 at most. Contraction keeps
    the weight of each state in which they all hold and raises no other, so it errs by no more than this.
    """
    return eta / n or eta


def find_blocks(problem: SpinProblem, eta: float, strengths: str) -> Blocks | None:
    """The blocks of a ferromagnet's vertices that may be contracted, if there are any."""
    graph, coupling = problem.graph, problem.coupling
    rate = (coupling if isinstance(coupling, float) else float(coupling.max(initial=0))) / problem.scale
    # Most calls end here, since no capacity is above its rate and the threshold is above log(1 / eta).
    if too_weak(graph, rate, -math.log(eta)):
        return None
    threshold = capacity_threshold(graph.n, eta)
    if too_weak(graph, float(capacity(rate, problem.q)), threshold):  # saves a logarithm for each edge
        return None
    return strong_blocks(graph, capacity(problem.rate(), problem.q), threshold, strengths)


def contract(problem: SpinProblem, eps: float, strengths: str = "auto") -> Reduction | None:
    """Merge the strong blocks, at an error of at most ``eps``. An ``eps`` of 0 allows none."""
    blocks = find_blocks(problem, eps, strengths) if eps else None
    if blocks is None:
        return None
    count, block = blocks
    return Reduction(problem.merged(block, count), Unmerge(block), 0.0, contraction_error(len(block), eps))
