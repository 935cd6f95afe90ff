"""The models among which a fit chooses, as linear algebra.

A state's log weight is the product of the *parameters*, couplings first, with its *statistics*. A block of
states has *features* of shape (vertices, channels, rows): one channel for an Ising spin, or an indicator for
each Potts colour. An edge's statistic is the product of its ends' features, summed over the channels.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ferrospin._connectivity.kernels import adjacency
from ferrospin._graph.graph import Graph, adopt
from ferrospin._models.ising import Ising
from ferrospin._models.potts import Potts

Array: TypeAlias = NDArray[np.float64]

_BLOCK = 2**16  # features, which then stay in the cache
_DENSE = 32  # entries of a full matrix that cost as much as an edge does


class Family:
    """``q`` is ``None`` for Ising. ``ends`` lists each pair once, and ``weights`` adds up its edges'."""

    def __init__(self, graph: Graph, q: int | None, couplings: str, fields: str | None) -> None:
        self.q, self.couplings, self.fields, self.n = q, couplings, fields, graph.n
        self.ends, self.weights = _simplified(graph)
        self.m, self.channels = len(self.ends), q or 1
        #: Of the models. A loop, or one of two parallel edges, cannot have a coupling of its own.
        self.graph = graph if couplings == "shared" or self.m == graph.m else with_pairs(self.ends, graph)
        #: The channels that have a field, their number, and the number of vertices that have their own.
        self.free = slice(1 if q else 0, self.channels if fields else 0)
        self.width = len(range(self.channels)[self.free])
        self.sites = self.n if fields == "each" else 1
        self.first_field = self.m if couplings == "each" else 1
        self.size = self.first_field + self.sites * self.width
        self.dense = self.n**2 <= _DENSE * self.m
        self.first_arc, self.neighbour, self.pair = adjacency(adopt(self.ends, self.n))
        self._shared = self._matrix(self.weights) if couplings == "shared" else None
        self._latest: tuple[Array, Array] = np.empty(0), np.empty(0)
        self._strengths = self._at_vertices(np.abs(self.weights))

    def by_pair(self, parameters: Array) -> Array:
        """The coupling of each pair."""
        return parameters[: self.m] if self._shared is None else parameters[0] * self.weights

    def by_site(self, parameters: Array) -> Array:
        """The field of each vertex and channel."""
        fields = np.zeros((self.n, self.channels))
        fields[:, self.free] = parameters[self.first_field :].reshape(self.sites, -1)
        return fields

    def shaped(self, parameters: Array) -> tuple[Any, Any]:
        """The couplings and the fields as a user gives them to a model."""
        fields = self.by_site(parameters) if self.q else self.by_site(parameters)[:, 0]
        couplings = parameters[: self.m] if self._shared is None else parameters[0]
        return couplings, fields if self.fields == "each" else fields[0] if self.fields else 0.0

    def join(self, by_pair: Array, by_site: Array) -> Array:
        """The transpose of ``by_pair`` and ``by_site``."""
        return self._joined(by_pair if self.couplings == "each" else (self.weights @ by_pair)[None], by_site)

    def reach(self, step: Array) -> Array:
        """How far a change of the parameters can move the field that each vertex feels."""
        sizes = np.abs(step)
        pulls = self._at_vertices(sizes[: self.m]) if self._shared is None else sizes[0] * self._strengths
        return np.asarray(pulls + self.by_site(sizes).max(axis=1))

    def model(self, parameters: Array) -> Ising | Potts:
        given = dict(zip(("coupling", "field"), self.shaped(parameters), strict=True))
        given["weight"] = None if self._shared is None else "weight"
        return Potts(self.graph, self.q, **given) if self.q else Ising(self.graph, **given)

    def features(self, states: NDArray[Any]) -> Iterator[Array]:
        """A block at a time."""
        rows = max(_BLOCK // (self.n * self.channels), 512 if self.dense else 1)
        for first in range(0, len(states), rows):
            block = np.ascontiguousarray(states[first : first + rows].T)[:, None]
            yield (block == np.arange(self.q)[:, None] if self.q else block).astype(np.float64)

    def linear(self, parameters: Array) -> tuple[Any, Array]:
        """The matrix of couplings, or the shared one, and the fields, for ``pull``."""
        couplings = self._matrix(parameters) if self._shared is None else parameters[0]
        return couplings, self.by_site(parameters)[..., None]

    def pull(self, couplings: Any, fields: Array, features: Array) -> Array:
        """The log weight that each channel of a vertex gains from its field and its neighbours."""
        pull: Array = (
            _times(couplings, features) if self._shared is None else couplings * self._near(features)
        )
        pull += fields
        return pull

    def by_row(self, left: Array, features: Array, edge_share: float) -> Array:
        """``(parameters, rows)``: the derivatives of the sum of ``left`` times ``pull``.

        That counts each edge from both ends, so the statistics are ``by_row(features, features, 0.5)``.
        """
        if self._shared is not None:
            couplings = np.einsum("vcr,vcr->r", left, self._near(features))[None]
        else:
            u, v = self.ends.T
            couplings = np.einsum("ecr,ecr->er", left[u], features[v])
            couplings += couplings if left is features else np.einsum("ecr,ecr->er", left[v], features[u])
        return self._joined(edge_share * couplings, left)

    def total(self, blocks: Iterable[tuple[Array, Array]], edge_share: float) -> Array:
        """``by_row``, summed over the rows of all blocks."""
        if not self.dense or self._shared is not None:
            return np.asarray(sum(self.by_row(*block, edge_share).sum(axis=1) for block in blocks))
        products, by_site, (u, v) = np.zeros((self.n, self.n)), np.zeros((self.n, self.channels)), self.ends.T
        for left, features in blocks:
            products += left.reshape(self.n, -1) @ features.reshape(self.n, -1).T
            by_site += left.sum(axis=2)
        return self.join(edge_share * (products[u, v] + products[v, u]), by_site)

    def statistics(self, states: NDArray[Any]) -> Iterator[Array]:
        """``(parameters, rows)``, a block at a time."""
        return (self.by_row(block, block, 0.5) for block in self.features(states))

    def _near(self, features: Array) -> Array:
        """The weighted sums over neighbours. One state is one block, so the latest block's are kept."""
        if features is not self._latest[0]:
            self._latest = features, _times(self._shared, features)
        return self._latest[1]

    def _joined(self, couplings: Array, by_site: Array) -> Array:
        fields = by_site[:, self.free] if self.fields == "each" else by_site[:, self.free].sum(axis=0)
        return np.concatenate([couplings, fields.reshape(self.size - self.first_field, *by_site.shape[2:])])

    def _at_vertices(self, by_pair: Array) -> Array:
        return np.asarray(np.bincount(self.ends.ravel(), np.repeat(by_pair, 2), self.n), np.float64)

    def _matrix(self, couplings: Array) -> Any:
        matrix = sparse.csr_array((couplings[self.pair], self.neighbour, self.first_arc), (self.n, self.n))
        return matrix.toarray() if self.dense else matrix


def with_pairs(ends: NDArray[np.int32], graph: Graph) -> Graph:
    """Other edges on the same vertices."""
    return adopt(np.ascontiguousarray(ends), graph.n, labels=graph._labels)  # type: ignore[arg-type]


def _times(matrix: Any, features: Array) -> Array:
    return np.reshape(matrix @ features.reshape(len(features), -1), features.shape)


def _simplified(graph: Graph) -> tuple[NDArray[np.int32], Array]:
    """The edges without loops and repeats, in their own order, and the total weight of each."""
    u, v = graph.edges.T
    links = np.flatnonzero(u != v)
    keys = np.minimum(u, v).astype(np.int64) * graph.n + np.maximum(u, v)
    if len(links) == graph.m and np.diff(np.sort(keys)).all():
        return graph.edges, np.ones(graph.m) if graph.weights is None else graph.weights
    _, first, pair = np.unique(keys[links], return_index=True, return_inverse=True)
    weights = np.bincount(pair, None if graph.weights is None else graph.weights[links], len(first))
    order = np.argsort(first)
    return graph.edges[links[first[order]]], weights[order].astype(np.float64)
