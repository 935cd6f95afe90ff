"""The one problem that every model makes, and all that reductions and engines know of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _limits
from ferrospin._graph.graph import Graph, adopt
from ferrospin._graph.values import Values
from ferrospin._models.all_pairs import AllPairs
from ferrospin._models.totals import mend_sums, shortfalls

_LARGEST_RATE = 1e100  # as binding as infinity, but its sums and squares are numbers


class SpinProblem(NamedTuple):
    """One of q colours on each vertex; or, for any real q, the random-cluster model of the same edges.

    An edge is *satisfied* if its ends agree, or for a negative coupling if they differ. Each one that is not
    takes its *rate*, |coupling| / scale, off a state's log weight, and a field acts like an edge to its
    colour. A satisfied edge is a bond with chance p = 1 - exp(-rate). Weights are relative to the *floor*,
    at which each vertex has its cheapest colour and each free link counts as satisfied. So a state's log
    weight is minus its ``site_costs``, less the rates of the ``free_links`` that it leaves unsatisfied.

    Couplings are divided by the scale last, so that huge ones can cancel before they overflow.
    """

    graph: Graph  #: its weights mean nothing here
    coupling: Values  #: one number if all edges are alike
    scale: float
    q: float
    field: tuple[Values, ...] = ()  #: for each colour from 0; the others have none
    fixed: Mapping[int, int] = {}  #: the colours of some vertices
    pairs: AllPairs | None = None  #: couplings beside those of ``graph``. Only ``lean_problem`` gives any.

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

    def favoured(self) -> int | None:
        """The colour to which every field and fixed vertex pulls, if there is one; 0 if nothing pulls.

        A field for each colour must leave all the others alike, and its lead over them must not overflow.
        """
        colours = set(self.fixed.values())
        if len(self.field) == 1 and self.q == 2:
            colours |= {colour for colour, sign in enumerate((1, -1)) if np.any(sign * self.field[0] > 0)}
        elif self.field:
            table = np.array(self.field).reshape(len(self.field), -1)
            with np.errstate(over="ignore"):
                leads = (table - table.min(axis=0)).max(axis=1, initial=0)
            if np.isinf(leads).any():
                return None
            colours |= set(np.flatnonzero(leads).tolist())
        return None if len(colours) > 1 else next(iter(colours), 0)

    def lead(self) -> NDArray[np.float64]:
        """Each vertex's field for colour 0, less that for colour 1."""
        first, second, *_ = (*self.field, 0.0, 0.0)
        return np.full(self.graph.n, first - second if self.q > 1 else 0.0, np.float64)

    def links(self) -> NDArray[np.int32]:
        """The numbers of the edges that are not loops."""
        return np.flatnonzero(self.graph.edges[:, 0] != self.graph.edges[:, 1]).astype(np.int32)

    def free_links(self) -> NDArray[np.int32]:
        """The numbers of the edges that join two different free vertices."""
        (u, v), free = self.graph.edges.T, self.pinned() == 0
        return np.flatnonzero((u != v) & free[u] & free[v]).astype(np.int32)

    def site_costs(self) -> NDArray[np.float64]:
        """The rate that each colour costs each vertex, with the pull of its fixed neighbours: ``(n, q)``.

        The least in a row is 0. A fixed vertex's other colours cost infinity, and so may a free one's.
        """
        n, q = self.graph.n, int(self.q)
        _limits.OUTPUT.check(32 * n * q, f"working out the costs of {q:,} colours at each vertex needs")
        table, colour = np.zeros((n, q)), np.full(n, -1)
        for index, field in enumerate(self.field):
            table[:, index] = field
        colour[list(self.fixed)] = list(self.fixed.values())
        ends, fixed = self.graph.edges, colour >= 0
        edge, side = np.nonzero(~fixed[ends] & fixed[ends[:, ::-1]])
        pull = np.broadcast_to(self.coupling, self.graph.m)[edge]
        costs = shortfalls(table, ends[edge, side], colour[ends[edge, 1 - side]], pull, self.scale)
        costs[fixed] = np.inf
        costs[fixed, colour[fixed]] = 0
        return costs

    def pinned(self) -> NDArray[np.int8]:
        """+1 for a vertex that is fixed at colour 0, -1 for one fixed at another, and 0 for a free one."""
        spins = np.zeros(self.graph.n, np.int8)
        spins[list(self.fixed)] = [-1 if colour else 1 for colour in self.fixed.values()]
        return spins

    def net_field(self) -> NDArray[np.float64]:
        """Of an Ising problem: on each free vertex, with its fixed neighbours' pull; 0 on a fixed one."""
        graph, total = self.graph, self.lead()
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
        # Fields take in the pull of fixed vertices, so that huge ones cancel before they are capped.
        graph, links = self.graph, self.free_links() if self.field else self.links()
        field = tuple(-np.minimum(self.site_costs(), _LARGEST_RATE).T) if self.field else ()
        rate = np.clip(self.rate(), -_LARGEST_RATE, _LARGEST_RATE)
        if len(links) < graph.m:
            graph, rate = adopt(graph.edges[links], graph.n), rate[links] if rate.ndim else rate
        return self._replace(graph=graph, coupling=rate if rate.ndim else float(rate), scale=1.0, field=field)
