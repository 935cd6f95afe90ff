"""The one problem that every model makes, and all that reductions and engines know of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import Graph, adopt
from ferrospin._graph.values import Values
from ferrospin._models.totals import mend_sums

_LARGEST_RATE = 1e100  # as binding as infinity, but its sums and squares are numbers


class SpinProblem(NamedTuple):
    """One of q colours on each vertex; or, for any real q, the random-cluster model of the same edges.

    An edge is *satisfied* if its ends agree, or for a negative coupling if they differ. Each one that is not
    takes its *rate*, |coupling| / scale, off a state's log weight, and a field acts like an edge to its
    colour. A satisfied edge is a bond with chance p = 1 - exp(-rate). Weights are relative to the *floor*,
    at which each vertex follows its net field and each other edge but a loop counts as satisfied.

    Couplings are divided by the scale last, so that huge ones can cancel before they overflow.
    """

    graph: Graph  #: its weights mean nothing here
    coupling: Values  #: one number if all edges are alike
    scale: float
    q: float
    field: tuple[Values, ...] = ()  #: for each colour from 0; the others have none
    fixed: Mapping[int, int] = {}  #: the colours of some vertices

    @property
    def ghost(self) -> int | None:
        """Once fields have become edges, the vertex that those lead to."""
        return next(reversed(list(self.fixed)), None)

    def rate(self) -> Values:
        """With the coupling's sign. It may be infinite."""
        if isinstance(self.coupling, float):
            return self.coupling / self.scale
        with np.errstate(over="ignore"):
            return self.coupling / self.scale

    def is_symmetric(self) -> bool:
        """Whether all colours are alike."""
        return not self.field and not self.fixed

    def has_negative_couplings(self) -> bool:
        return (self.coupling if isinstance(self.coupling, float) else self.coupling.min(initial=0)) < 0

    def links(self) -> NDArray[np.int32]:
        """The numbers of the edges that are not loops."""
        return np.flatnonzero(self.graph.edges[:, 0] != self.graph.edges[:, 1]).astype(np.int32)

    def pinned(self) -> NDArray[np.int8]:
        """+1 for a vertex that is fixed at colour 0, -1 for one fixed at another, and 0 for a free one."""
        spins = np.zeros(self.graph.n, np.int8)
        spins[list(self.fixed)] = [-1 if colour else 1 for colour in self.fixed.values()]
        return spins

    def net_field(self) -> NDArray[np.float64]:
        """Towards colour 0, on each free vertex, with the pull of its fixed neighbours; 0 on a fixed one."""
        graph = self.graph
        total = np.full(graph.n, self.field[0] if self.field else 0.0, np.float64)
        if self.fixed:
            pinned, (u, v) = self.pinned(), graph.edges.T
            with np.errstate(over="ignore", invalid="ignore"):
                on_u, on_v = self.coupling * pinned[v], self.coupling * pinned[u]
                terms = np.concatenate([on_u, on_v, total])
                total += np.bincount(u, on_u, graph.n) + np.bincount(v, on_v, graph.n)
                mend_sums(total, np.concatenate([u, v, np.arange(graph.n, dtype=np.int32)]), terms)
            total[pinned != 0] = 0
            if np.isnan(total).any():
                label = graph.labels[int(np.isnan(total).argmax())]
                raise ValueError(
                    f"the couplings from vertex {label!r} to fixed vertices are too large to add up"
                )
        return total

    def merged(self, block: NDArray[np.int32], count: int) -> SpinProblem:
        """Each of ``count`` blocks becomes one vertex. The ghost's block is the new ghost."""
        fixed = {} if self.ghost is None else {int(block[self.ghost]): 0}
        return self._replace(graph=adopt(block[self.graph.edges], count), fixed=fixed)

    def in_rates(self) -> SpinProblem:
        """The same weights with a scale of 1, finite couplings, and no loops."""
        graph, links = self.graph, self.links()
        rate = np.clip(self.rate(), -_LARGEST_RATE, _LARGEST_RATE)
        if len(links) < graph.m:
            graph, rate = adopt(graph.edges[links], graph.n), rate[links] if rate.ndim else rate
        return self._replace(graph=graph, coupling=rate if rate.ndim else float(rate), scale=1.0)
