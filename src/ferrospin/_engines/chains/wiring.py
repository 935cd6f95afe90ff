"""A problem as the arrays that moves of single vertices read.

Invariants:
- A vertex's *pull* towards a colour is the sum of the signed rates of its links to free neighbours of that
  colour. It is a whole number of the vertex's own ``unit``, so it can be kept up to date for ever with no
  drift, and does not depend on the way by which a state was reached.
- A unit is a power of two, about 2^-60 of the vertex's rates in all: finer than a sum of doubles.
- A fixed vertex has no arcs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import adjacency
from ferrospin._engines.spins.free_part import links_of
from ferrospin._models.problem import SpinProblem

_LARGEST_RATE = 1e100
_BITS = 60
_ARCS_PER_UPDATE = 8  # what costs as much as one unit of budget


class Wiring(NamedTuple):
    first: NDArray[np.int32]  #: the arcs of v are ``first[v]`` up to ``first[v + 1]``
    neighbour: NDArray[np.int32]
    weight: NDArray[np.int64]  #: an arc's rate, in the neighbour's unit
    unit: NDArray[np.float64]
    total: NDArray[np.int64]  #: of a vertex's pulls
    best: NDArray[np.int64]  #: its pull towards its own colour if all its links are satisfied
    cost: NDArray[np.float64]  #: the site costs, all finite
    free: NDArray[np.int32]  #: the vertices that are not fixed
    cheapest: NDArray[np.uint32]  #: a colour that costs each vertex nothing
    symmetric: bool

    def blank_state(self) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
        """New colours and pulls, with every free vertex at colour 0."""
        n, q = self.cost.shape
        colour, pull = self.cheapest.copy(), np.zeros((n, 1 if q == 2 else q), np.int64)
        colour[self.free] = 0
        if q != 2:
            pull[:, 0] = self.total
        return colour, pull

    def sweep_cost(self) -> float:
        """Roughly, in units of budget."""
        n, q = map(int, self.cost.shape)
        return 16 + 2 * n * (q - 1) + len(self.neighbour) / _ARCS_PER_UPDATE

    def strengths(self) -> NDArray[np.float64]:
        """The most by which a change of each free vertex can move the excess."""
        links = (2 * self.best - self.total) * self.unit
        return np.asarray((links + self.cost.max(axis=1, initial=0))[self.free])


def wire(problem: SpinProblem) -> Wiring:
    n, links, cost = problem.graph.n, links_of(problem), np.minimum(problem.site_costs(), _LARGEST_RATE)
    first, neighbour, link = adjacency(links.graph)
    rate = links.rate.clip(-_LARGEST_RATE, _LARGEST_RATE)[link]
    unit = np.ldexp(1.0, np.frexp(np.bincount(neighbour, np.abs(rate), n) + 1e-100)[1] - _BITS)
    weight = np.rint(rate / unit[neighbour]).astype(np.int64)
    total, best = np.zeros((2, n), np.int64)
    np.add.at(total, neighbour, weight)
    np.add.at(best, neighbour, np.maximum(weight, 0))
    free, cheapest = np.flatnonzero(problem.pinned() == 0), cost.argmin(axis=1)
    vertices = free.astype(np.int32), cheapest.astype(np.uint32)
    return Wiring(first, neighbour, weight, unit, total, best, cost, *vertices, problem.is_symmetric())
