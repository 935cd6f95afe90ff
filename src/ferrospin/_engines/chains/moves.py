"""Which sweeps a chain makes."""

from typing import NamedTuple

import numpy as np

from ferrospin._engines.chains.wiring import Wiring, wire
from ferrospin._engines.kernels import Alternating, HeatBath, Markov, Reflection, SwendsenWang
from ferrospin._models.model import Model, needing_spins, problem_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.standard import standard_form, with_ghost
from ferrospin._seeds import Seed

UPDATES = ("auto", "swendsen-wang", "heat-bath")


class Moves(NamedTuple):
    """The sweeps of one model, prepared once for any number of chains."""

    problem: SpinProblem  #: on the model's own vertices, and then the ghost if there is one
    free_clusters: bool  #: given the bonds, every cluster but the ghost's may take any colour
    clusters: bool
    heat_bath: bool
    wiring: Wiring | None

    @property
    def name(self) -> str:
        return "swendsen-wang" if self.clusters else "heat-bath"

    def updates(self) -> int:
        """Those of edges and of vertices in a sweep."""
        return self.clusters * self.problem.graph.m + (
            len(self.wiring.free) if self.wiring and self.heat_bath else 0
        )

    def ceiling(self) -> float:
        """No state has a greater excess."""
        if self.wiring and not self.free_clusters:
            return float(self.wiring.strengths().sum())
        return float(np.broadcast_to(np.abs(self.problem.coupling), self.problem.graph.m).sum())

    def chain(self, seed: Seed) -> tuple[Markov, Markov]:
        """A new chain, and the part of it that ends each sweep."""
        parts: list[Markov] = []
        if self.wiring and self.heat_bath:
            parts.append(HeatBath(self.wiring, seed))
        if self.clusters:
            mirrored = None if self.free_clusters else self.wiring
            parts.append(Reflection(mirrored, seed) if mirrored else SwendsenWang(self.problem, seed))
        return parts[0] if len(parts) == 1 else Alternating(*parts), parts[-1]


def moves_of(model: Model, update: str = "auto") -> Moves:
    """Under frustration one cluster soon spans the graph, and only single vertices can still move."""
    ferromagnet = not standard_form(model).frustration
    heat_bath = update == "heat-bath" or (update == "auto" and not ferromagnet)
    free_clusters = ferromagnet or needing_spins(model, "a chain").signed
    problem = with_ghost(model) if free_clusters else problem_of(model)
    wiring = wire(problem) if heat_bath or not free_clusters else None
    return Moves(problem, free_clusters, update != "heat-bath", heat_bath, wiring)
