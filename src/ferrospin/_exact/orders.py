"""The order in which a problem's vertices are summed out, and which components are too wide for one."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._connectivity.kernels import adjacency, components
from ferrospin._exact.kernels import Search, Tree
from ferrospin._graph.derived import derived
from ferrospin._graph.graph import Graph, adopt
from ferrospin._models.problem import SpinProblem

_MOST_COLOURS = 2**15  # a single link is then a table of the most terms allowed
_MOST_SITE_WEIGHTS = 2**24


class Order(NamedTuple):
    """For the graph of some links, in which a fixed vertex is a component of its own."""

    component: NDArray[np.int32]  #: of each vertex
    entries: NDArray[np.float64]  #: in all the tables of each component; infinite if it is too wide
    tree: Tree | None  #: if none is too wide


def narrow_vertices(problem: SpinProblem) -> NDArray[np.bool_]:
    """The free vertices whose components can be summed out."""
    if not has_few_colours(problem):
        return np.zeros(problem.graph.n, bool)
    order = order_of(problem, binding_links(problem))
    narrow: NDArray[np.bool_] = np.isfinite(order.entries)[order.component] & (problem.pinned() == 0)
    return narrow


def has_few_colours(problem: SpinProblem) -> bool:
    """Whether q is whole, and small enough for a weight for each colour at each vertex."""
    q = problem.q
    return q == int(q) and (q <= 2 or q <= min(_MOST_COLOURS, _MOST_SITE_WEIGHTS / max(problem.graph.n, 1)))


def binding_links(problem: SpinProblem) -> NDArray[np.bool_]:
    """A mask of the free links whose coupling is not 0."""
    u, v = problem.graph.edges.T
    binding: NDArray[np.bool_] = (u != v) & (problem.coupling != 0)
    if problem.fixed:
        free = problem.pinned() == 0
        binding &= free[u] & free[v]
    return binding


def order_of(problem: SpinProblem, links: NDArray[np.bool_]) -> Order:
    """For a mask of the edges. The latest is kept with the graph, so new couplings need no new search."""
    graph, key = problem.graph, (problem.q, np.packbits(links).tobytes())
    kept = derived(graph, _latest_order)
    found_for, order = kept[0]
    if found_for != key:
        order = find_order(graph if links.all() else adopt(graph.edges[links], graph.n), int(problem.q))
        kept[0] = key, order
    return Order(*order)


def find_order(graph: Graph, q: int) -> Order:
    count, component = components(graph.n, graph.edges)
    arcs, vertices = adjacency(graph), np.argsort(component, kind="stable").astype(np.int32)
    # One colour gives tables of one entry at any width, but scopes are listed, so it goes as two do.
    entries = Search(arcs, max(q, 2)).arrange(
        vertices, np.bincount(component, minlength=count).astype(np.int32)
    )
    return Order(component, entries, Tree(arcs, vertices, q) if np.isfinite(entries).all() else None)


def _latest_order(graph: Graph) -> list[tuple[Any, Any]]:
    return [(None, None)]
