"""A ferromagnet on an unstored graph, as kernels and chains need it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.arrivals.torus import Torus, torus_of
from ferrospin._engines.kernels import FukuiTodo, Source
from ferrospin._graph.values import Values
from ferrospin._models.all_pairs import AllPairs
from ferrospin._models.model import Model, cuts_of, lean_problem, prepared
from ferrospin._models.problem import SpinProblem
from ferrospin._seeds import Seed

_MOST_EXCESS = 1e120  # its square is still a number
_MOST_OBSERVED = 2**26  # arrivals in a sweep that cannot pause
_ARRIVALS_A_SITE = 8  # a cold sweep may end after so few


class PairSweeps(NamedTuple):
    """Fukui-Todo sweeps."""

    model: Model
    problem: SpinProblem  #: from ``lean_with_ghost``
    pairs: AllPairs

    def chain(self, seed: Seed) -> FukuiTodo:
        return FukuiTodo(self.problem, Source(lean_problem(self.model), torus_for(self.model)), seed)

    def observer(self, seed: Seed) -> FukuiTodo | None:
        """It counts the bonds and clusters of any colours that it is given, unless those are too many."""
        if self.arrivals() > _MOST_OBSERVED:
            return None
        own = lean_problem(self.model)._replace(q=2, field=(), fixed={})
        return FukuiTodo(own, Source(own, torus_for(self.model)), seed, True)

    def rate(self) -> Values:
        return self.pairs.coupling / self.problem.scale

    def arrivals(self) -> int:
        """About how many pairs a sweep tries."""
        return prepared(self.model, _arrivals)

    def fewest_arrivals(self) -> int:
        return min(self.arrivals(), _ARRIVALS_A_SITE * self.pairs.n)

    def ceiling(self) -> float:
        """No state has a greater excess."""
        pull = np.abs(np.atleast_1d(self.problem.coupling))
        with np.errstate(over="ignore"):
            total = self.pairs.total() + float(pull[np.isfinite(pull)].sum())
        return min(total / self.problem.scale, _MOST_EXCESS)

    def excesses(self, colours: NDArray[np.uint32]) -> NDArray[np.float64]:
        """(H - floor) / T of each row."""
        problem = self.problem
        astray = colours.take(problem.graph.edges[:, 0], axis=1) != problem.has_negative_couplings()
        with np.errstate(over="ignore"):
            total = cuts_of(self.model)(colours) + np.where(astray, np.abs(problem.coupling), 0).sum(axis=1)
            return np.asarray(np.minimum(total / problem.scale, _MOST_EXCESS))


def torus_for(model: Model) -> Torus:
    """Its pairs, which samples and chains share."""
    return prepared(model, _torus)


def _torus(model: Model) -> Torus:
    problem = lean_problem(model)
    assert problem.pairs is not None
    return torus_of(np.broadcast_to(problem.pairs.coupling, problem.pairs.shape), problem.scale)


def _arrivals(model: Model) -> int:
    return round(-model.graph.n * float(np.expm1(-torus_for(model).rates).sum()))
