"""What is worked out from a graph once, and kept with it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ferrospin._parallel.kernels import Lock

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

T = TypeVar("T")


def derived(graph: Graph, compute: Callable[[Graph], T]) -> T:
    """``compute(graph)``, worked out once and kept as long as the graph."""
    known = graph._derived
    if compute not in known:
        known.setdefault((compute, Lock), Lock()).holding(_keep, graph, compute)
    value: T = known[compute]
    return value


def _keep(graph: Graph, compute: Callable[[Graph], object]) -> None:
    if compute not in graph._derived:  # another thread may have had the lock first
        graph._derived[compute] = compute(graph)
