"""Which sweeps a chain makes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._engines.chains.wiring import Wiring, wire
from ferrospin._engines.chains.wolff_plan import WolffPlan, plan_wolff, worth_a_pilot
from ferrospin._engines.kernels import (
    Alternating,
    ChayesMachta,
    HeatBath,
    Markov,
    Reflection,
    SwendsenWang,
    Wolff,
)
from ferrospin._engines.unstored import PairSweeps
from ferrospin._models.model import Model, lean_problem, prepared, problem_of, spins_of
from ferrospin._models.problem import SpinProblem
from ferrospin._reduce.gauge import ground_state, in_gauge
from ferrospin._reduce.standard import ferromagnet, standard_form, with_ghost
from ferrospin._reduce.unstored import lean_with_ghost
from ferrospin._seeds import Seed

UPDATES = ("auto", "swendsen-wang", "wolff", "heat-bath")


class Moves(NamedTuple):
    """The sweeps of one model, prepared once for any number of chains."""

    problem: SpinProblem  #: on the model's own vertices, and then the ghost if there is one
    own: SpinProblem  #: on the model's own graph
    free_clusters: bool  #: given the bonds, every cluster but the ghost's may take any colour
    clusters: bool = True
    heat_bath: bool = False
    wiring: Wiring | None = None
    wolff: WolffPlan | None = None
    on_bonds: bool = False  #: the state is a colour for each edge, which is 1 for a bond
    ground: NDArray[np.uint32] | None = None  #: if given, the chain's colours are the model's xor these
    pairs: PairSweeps | None = None  #: on an unstored graph. The two problems then lack its edges.

    @property
    def name(self) -> str:
        return "wolff" if self.wolff else "swendsen-wang" if self.clusters else "heat-bath"

    @property
    def surveyable(self) -> bool:
        """Whether the rare flips from a state can be listed."""
        return self.free_clusters and not self.on_bonds

    def updates(self) -> int:
        """Those of edges and of vertices in a sweep."""
        if self.pairs:
            return self.problem.graph.m + self.pairs.arrivals()
        return self.clusters * self.problem.graph.m + (
            len(self.wiring.free) if self.wiring and self.heat_bath else 0
        )

    def seconds(self) -> float:
        """The least time that a sweep could take."""
        arrivals = self.pairs.fewest_arrivals() if self.pairs else 0
        return (self.problem.graph.n + self.problem.graph.m + arrivals + 32) * 5e-10

    def ceiling(self) -> float:
        """No state has a greater excess."""
        if self.pairs:
            return self.pairs.ceiling()
        if self.wiring and not self.free_clusters:
            return float(self.wiring.strengths().sum())
        return float(np.broadcast_to(np.abs(self.problem.coupling), self.problem.graph.m).sum())

    def chain(self, seed: Seed) -> tuple[Markov, Markov]:
        """A new chain, and the part of it that ends each sweep, which has a colour for each vertex."""
        if self.pairs:
            return (chain := self.pairs.chain(seed)), chain
        if self.on_bonds:
            clusters = _bonds_of(self.own, seed)
            return ChayesMachta(clusters, self.own.q, seed), clusters
        parts: list[Markov] = []
        if self.wiring and self.heat_bath:
            parts.append(HeatBath(self.wiring, seed))
        if self.wolff:
            parts.append(Wolff(self.wolff, seed))
        elif self.clusters:
            mirrored = None if self.free_clusters else self.wiring
            parts.append(Reflection(mirrored, seed) if mirrored else SwendsenWang(self.problem, seed))
        return parts[0] if len(parts) == 1 else Alternating(*parts), parts[-1]

    def bonds(self, last: Markov, seed: Seed, listed: bool = True) -> SwendsenWang:
        """What has the bonds of the model's own edges: ``last`` itself, or else a chain to observe it.

        Unless they are to be ``listed``, it may have only their number and their clusters.
        """
        if self.pairs:
            counter = None if listed else self.pairs.observer((seed[0] ^ 1, seed[1]))
            return counter or _bonds_of(problem_of(self.pairs.model), seed)
        if isinstance(last, SwendsenWang) and self.problem.graph is self.own.graph:
            return last
        return _bonds_of(self.own, seed)

    def surveyor(self, last: Markov, seed: Seed) -> SwendsenWang:
        """The same for the bonds of ``problem``."""
        return last if isinstance(last, SwendsenWang) else SwendsenWang(self.problem, (seed[0] ^ 2, seed[1]))


def moves_of(model: Model, update: str = "auto", staggered: bool = False) -> Moves:
    """``staggered`` chains run in the gauge in which a ferromagnet's ground state has colour 0."""
    lean = lean_with_ghost(model) if update in ("auto", "swendsen-wang") and not staggered else None
    if lean and lean.pairs:
        return Moves(lean, lean_problem(model), True, pairs=PairSweeps(model, lean, lean.pairs))
    moves = prepared(model, _default_moves)
    if moves.on_bonds and update not in ("auto", "swendsen-wang"):
        raise ValueError(f"update={update!r} moves spins, and a {type(model).__name__} has none")
    if update == "wolff":
        ferromagnet(model, "update='wolff'")
        moves = moves._replace(wolff=prepared(model, _wolff_plan))
    if staggered:
        ferromagnet(model, "staggered=True")
        moves = _staggered(moves)
    if update == "heat-bath":
        return moves._replace(clusters=False, heat_bath=True, wiring=moves.wiring or wire(moves.problem))
    return moves if update == "auto" else moves._replace(heat_bath=False)


def most_efficient(model: Model, staggered: bool = False) -> Moves:
    """For averages of spins."""
    moves = moves_of(model, "auto", staggered)
    if moves.pairs:
        return moves
    if moves.surveyable and worth_a_pilot(moves.problem) and prepared(model, _wolff_plan).is_best():
        return moves_of(model, "wolff", staggered)
    return moves


def _default_moves(model: Model) -> Moves:
    """Under frustration one cluster soon spans the graph, and only single vertices can still move."""
    own, spins = problem_of(model), spins_of(model)
    if spins is None:
        return Moves(own, own, True, on_bonds=True)
    if not standard_form(model).frustration:
        return Moves(with_ghost(model), own, True)
    problem = with_ghost(model) if spins.signed else own
    return Moves(problem, own, spins.signed, heat_bath=True, wiring=wire(problem))


def _wolff_plan(model: Model) -> WolffPlan:
    return plan_wolff(prepared(model, _default_moves).problem)


def _staggered(moves: Moves) -> Moves:
    ground = ground_state(moves.problem)
    problem, own = in_gauge(moves.problem, ground), in_gauge(moves.own, ground[: moves.own.graph.n])
    wolff = moves.wolff and moves.wolff._replace(ground=np.zeros_like(ground))
    return moves._replace(problem=problem, own=own, wolff=wolff, ground=ground[: own.graph.n])


def _bonds_of(own: SpinProblem, seed: Seed) -> SwendsenWang:
    """It draws bonds for any colours that it is given, on a seed of its own, and then tosses for clusters."""
    return SwendsenWang(own._replace(q=2, field=(), fixed={}), (seed[0] ^ 1, seed[1]))
