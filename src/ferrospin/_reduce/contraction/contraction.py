"""The paper's contraction of a bond problem, and the bound on its error."""

import math

from ferrospin._models.bonds import BondProblem
from ferrospin._reduce.contraction.blocks import Blocks, strong_blocks, too_weak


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


def find_blocks(problem: BondProblem, eta: float, strengths: str) -> Blocks | None:
    """The blocks of bond vertices that may be contracted, if there are any."""
    graph, rate = problem.graph, problem.rate
    threshold = capacity_threshold(graph.n, eta)
    # Most calls end here, without a logarithm for each edge.
    strongest = problem if isinstance(rate, float) else problem._replace(rate=float(rate.max(initial=0)))
    if too_weak(graph, float(strongest.capacity()), threshold):
        return None
    return strong_blocks(graph, problem.capacity(), threshold, strengths)


def contract(problem: BondProblem, eta: float, strengths: str = "auto") -> tuple[BondProblem, float]:
    """The problem with its strong blocks merged, and the error of that, which is at most ``eta``.

    If nothing contracts, or ``eta`` is 0, these are the problem itself and 0.0.
    """
    blocks = find_blocks(problem, eta, strengths) if eta else None
    if blocks is None:
        return problem, 0.0
    count, block = blocks
    return problem.merged(block, count), contraction_error(len(block), eta)
