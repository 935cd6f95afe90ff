"""An Ising model with signs, fields and fixed spins, as a bond problem.

A fixed vertex becomes a field on its neighbours, a field becomes an edge to a ghost vertex of spin +1, and
vertices are flipped until every edge is positive.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._errors import NotFerromagneticError
from ferrospin._graph.graph import Graph, adopt
from ferrospin._graph.values import Values
from ferrospin._models.bonds import BondProblem
from ferrospin._models.gauge import find_gauge
from ferrospin._models.model import pinned_sites, scaled
from ferrospin._models.totals import mend_sums

_MOST_NAMED = 12


class Reduction(NamedTuple):
    """Vertex v has spin ``sign[v]`` where its bond vertex has colour 0. ``None`` is +1 for all."""

    problem: BondProblem
    sign: NDArray[np.int8] | None


def pinned_spins(n: int, fixed: Mapping[int, int]) -> NDArray[np.int8]:
    """The spin of each fixed vertex, and 0 for each free one."""
    spins = np.zeros(n, np.int8)
    spins[list(fixed)] = list(fixed.values())
    return spins


def net_field(graph: Graph, coupling: Values, field: Values, fixed: Mapping[int, int]) -> NDArray[np.float64]:
    """The field on each free vertex, with the pull of its fixed neighbours; 0 on the fixed ones."""
    total = np.full(graph.n, field, np.float64)
    if fixed:
        pinned, (u, v) = pinned_spins(graph.n, fixed), graph.edges.T
        with np.errstate(over="ignore", invalid="ignore"):
            on_u, on_v = coupling * pinned[v], coupling * pinned[u]
            terms = np.concatenate([on_u, on_v, total])
            total += np.bincount(u, on_u, graph.n) + np.bincount(v, on_v, graph.n)
            mend_sums(total, np.concatenate([u, v, np.arange(graph.n, dtype=np.int32)]), terms)
        total[pinned != 0] = 0
        if np.isnan(total).any():
            label = graph.labels[int(np.isnan(total).argmax())]
            raise ValueError(f"the couplings from vertex {label!r} to fixed vertices are too large to add up")
    return total


def reduce_ising(
    graph: Graph, coupling: Values, temperature: float, field: Values, fixed: Mapping[int, int]
) -> Reduction:
    has_ghost = bool(fixed) or bool(np.any(field))
    bonds, site, ghost = graph, None, -1
    if has_ghost:
        site, ghost = pinned_sites(graph.n, fixed)
        pull = net_field(graph, coupling, field, fixed)
        pulled = np.flatnonzero(pull)
        ends = site[graph.edges]
        # The net field stands for an edge to a fixed vertex, so the edge itself becomes a loop.
        ends[(ends == ghost).any(axis=1)] = ghost
        to_ghost = np.column_stack([site[pulled], np.full(len(pulled), ghost, np.int32)])
        bonds = adopt(np.concatenate([ends, to_ghost]), ghost + 1)
        coupling = np.concatenate([np.broadcast_to(coupling, graph.m), pull[pulled]])

    sign = None
    if np.any(coupling < 0):
        sign, cycle = find_gauge(bonds, np.sign(np.broadcast_to(coupling, bonds.m)).astype(np.int8))
        if cycle:
            raise NotFerromagneticError(_describe_frustration(graph, cycle, site, ghost))
        sign = sign if site is None else sign[site]
    if fixed:
        pinned = pinned_spins(graph.n, fixed)
        sign = np.where(pinned != 0, pinned, 1 if sign is None else sign).astype(np.int8)
    strength = abs(coupling) if isinstance(coupling, float) else np.abs(coupling)
    return Reduction(BondProblem(bonds, scaled(strength, 2, temperature), 2.0, ghost, site), sign)


def _describe_frustration(graph: Graph, cycle: list[int], site: NDArray[np.int32] | None, ghost: int) -> str:
    vertex = np.arange(graph.n) if site is None else np.flatnonzero(site != ghost)
    names = [repr(graph.labels[vertex[v]]) for v in cycle if v != ghost]
    route = names if ghost in cycle else [*names, names[0]]
    if len(route) > _MOST_NAMED:
        route = [*route[: _MOST_NAMED - 3], f"({len(route) - _MOST_NAMED + 1} more)", *route[-2:]]
    if ghost in cycle:
        return (
            f"the model is not a ferromagnet: the fields on {names[0]} and {names[-1]} (counting their "
            f"fixed neighbours) are opposed along the path {' - '.join(route)}."
        )
    return (
        f"the model is not a ferromagnet: the cycle {' - '.join(route)} is frustrated, "
        "with an odd number of negative couplings."
    )
