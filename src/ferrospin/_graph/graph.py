"""The canonical graph, and the one door through which every other form becomes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ferrospin import _checks, _extras, _limits
from ferrospin._graph import edge_tables, geometry, libraries, matrices, values
from ferrospin._graph.attributes import Origin
from ferrospin._graph.derived import derived
from ferrospin._graph.geometry import Lattice
from ferrospin._graph.pairs import Parts, number_pairs, warn_of_gaps
from ferrospin._graph.tables import as_table

__all__ = ["Graph", "Origin", "adopt", "as_graph"]


class Graph:
    """An immutable multigraph.

    Parameters
    ----------
    edges : array of shape (m, 2), or iterable of pairs
        Taken literally: a repeated pair is a parallel edge, and loops stay. Numbers are vertex
        numbers, from 0. Anything else hashable is a label; labels are numbered as they first appear.
    n : int, optional
        The number of vertices. Without it, a number that no edge uses gets a warning.
    weights : array of shape (m,), {pair: value} dict, Series or str, optional
        A string names a column, if ``edges`` is a table.
    labels : sequence, optional
        ``labels[i]`` names vertex ``i``. All must differ.

    Examples
    --------
    >>> g = fs.Graph([("a", "b"), ("b", "c")], weights=[1.0, 0.5])
    >>> g.n, g.m, g.labels
    (3, 2, ('a', 'b', 'c'))
    """

    __module__ = "ferrospin"
    __slots__ = ("_derived", "_edges", "_labels", "_lattice", "_n", "_origin", "_weights")
    _weights: NDArray[np.float64] | None

    def __init__(
        self,
        edges: ArrayLike | Iterable[tuple[Hashable, Hashable]],
        n: int | None = None,
        weights: values.Given | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        _checks.uninitialised(self, "_edges")
        _refuse_other_forms(edges)
        table, ends = as_table(edges), edges
        if table is not None and len(table.names) > 2 and weights is not None:
            ends = edge_tables.table_pairs(table, weights if isinstance(weights, str) else None)
        pairs, names = number_pairs(ends, None if labels is None else _distinct(labels))
        needed = int(pairs.max()) + 1 if len(pairs) else 0
        if n is None and names is None:
            warn_of_gaps(pairs, needed)
        if n is None:
            n = needed if names is None else len(names)
        n = _checks.integer("n", n)
        _limits.VERTICES.check(n, "the graph has")
        if names is not None and len(names) != n:
            raise ValueError(f"n is {n}, but there are {len(names)} labels. List every vertex in labels=.")
        if needed > n:
            row = int(pairs.max(axis=1).argmax())
            hint = " Numbers in edges are positions in labels." if names is not None else ""
            raise ValueError(f"edge {row} names vertex {needed - 1}, but there are {n} vertices.{hint}")
        self.__setstate__((pairs, n, None, names, None))
        if weights is not None:
            given = values.numbers("weights", weights, self, "edge", edges)
            self._weights = _frozen(np.full(self.m, given) if isinstance(given, float) else given)
            self._origin = Origin(weights if isinstance(weights, str) else None)

    @classmethod
    def _from_parts(cls, parts: Parts) -> Graph:
        graph = cls(parts.edges, parts.n, parts.weights, parts.labels)
        graph._origin = Origin(None if parts.weights is None else parts.weight, keys=parts.keys)
        return graph

    def __getstate__(self) -> tuple[Any, ...]:
        weight, _, keys = self._origin
        recipe = self._lattice and tuple(self._lattice)
        return self._edges, self._n, self._weights, self._labels, recipe, weight, None, keys

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._edges: NDArray[np.int32] = _frozen(state[0])
        self._n: int = state[1]
        self._weights = None if state[2] is None else _frozen(state[2])
        self._labels: Sequence[Hashable] | NDArray[np.integer[Any]] | None = state[3]
        self._lattice: Lattice | None = None
        if recipe := state[4]:  # release 0.1 kept only the sides
            whole = isinstance(recipe[0], tuple)
            self._lattice = Lattice(*recipe) if whole else geometry.recover(recipe, self._edges)
        self._origin = Origin(*state[5:])
        self._derived: dict[Hashable, Any] = {}

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._n

    @property
    def m(self) -> int:
        """The number of edges, with loops and parallel edges."""
        return len(self._edges)

    @property
    def edges(self) -> NDArray[np.int32]:
        """The read-only ``(m, 2)`` array of vertex numbers, in the order given."""
        return self._edges

    @property
    def weights(self) -> NDArray[np.float64] | None:
        """The read-only ``(m,)`` array of weights, or ``None``."""
        return self._weights

    @property
    def labels(self) -> Sequence[Hashable]:
        """The name of each vertex: a tuple, or ``range(n)`` if the vertices have only numbers."""
        if self._labels is None:
            return range(self._n)
        if isinstance(self._labels, np.ndarray):
            return derived(self, _integer_labels)
        return self._labels

    @property
    def shape(self) -> tuple[int, ...] | None:
        """On a lattice, the shape of a state as an image. Otherwise ``None``.

        It has the sides, and for kagome, bcc and fcc a last axis over the sites of a cell.
        """
        return None if self._lattice is None else self._lattice.shape

    @property
    def positions(self) -> NDArray[np.float64] | None:
        """On a lattice, the ``(n, d)`` coordinates, with nearest neighbours 1 apart. Otherwise ``None``."""
        return None if self._lattice is None else _frozen(derived(self, geometry.positions))

    @property
    def displacements(self) -> NDArray[np.float64] | None:
        """On a lattice, the ``(m, d)`` steps from each edge's first end to its second. Otherwise ``None``.

        An edge across a periodic boundary is as short as any other.

        Examples
        --------
        >>> g = fs.lattice((8, 8))
        >>> anisotropic = fs.Ising(g, coupling=np.where(g.displacements[:, 0], 0.3, 0.6))
        """
        return None if self._lattice is None else _frozen(derived(self, geometry.displacements))

    @property
    def windings(self) -> NDArray[np.int32] | None:
        """On a lattice, how often each edge crosses each axis's boundary, as ``(m, d)``. Otherwise ``None``.

        A crossing counts +1 forwards and -1 backwards.

        Examples
        --------
        >>> g = fs.lattice((8, 8))
        >>> antiperiodic = fs.Ising(g, coupling=np.where(g.windings[:, 0], -1, 1), temperature=2.5)
        """
        return None if self._lattice is None else _frozen(derived(self, geometry.windings))

    def subgraph(self, keep: Any) -> Graph:
        """Some of the vertices and all the edges between them, in their order here.

        Labels, weights and geometry stay, so on a lattice the other sites become vacancies.

        Parameters
        ----------
        keep : mask or iterable of labels
            A boolean for each vertex, which on a lattice may be an array of its shape. Or the labels to
            keep, which on a lattice may be sites such as ``(row, column)``.

        Examples
        --------
        >>> fs.Graph([("a", "b"), ("b", "c")]).subgraph(["c", "b"]).labels
        ('b', 'c')
        >>> diluted = fs.lattice((8, 8)).subgraph(np.random.default_rng(1).random((8, 8)) < 0.8)
        """
        kept = values.subset("keep", keep, self)
        if kept.all():
            return self
        vertices, rows = np.flatnonzero(kept), np.flatnonzero(kept[self.edges[:, 0]] & kept[self.edges[:, 1]])
        labels: Any = vertices
        if isinstance(self._labels, np.ndarray):
            labels = self._labels[vertices]
        elif self._labels is not None:
            labels = tuple(self._labels[vertex] for vertex in vertices.tolist())
        edges = (np.cumsum(kept, dtype=np.int32) - 1).take(self.edges.take(rows, axis=0))
        weights = None if self.weights is None else self.weights[rows]
        graph = adopt(edges, len(vertices), weights, labels, self._lattice)
        graph._origin = self._origin.within(vertices, rows)
        return graph

    @classmethod
    def from_adjacency(cls, a: Any) -> Graph:
        """The graph of a symmetric or triangular matrix, dense or SciPy sparse.

        Entries are weights, and the diagonal is ignored. Asymmetry beyond rounding is an error.

        Examples
        --------
        >>> fs.Graph.from_adjacency([[0, 0.5], [0.5, 0]]).weights
        array([0.5])
        """
        return cls._from_parts(matrices.from_adjacency(a))

    @classmethod
    def from_networkx(cls, g: Any, weight: str | None = "weight") -> Graph:
        """An undirected NetworkX graph, with its node order, labels, isolated nodes and parallel edges.

        ``weight`` names the edge attribute to read. An edge that lacks it weighs 1.
        """
        return cls._from_parts(libraries.from_networkx(g, weight))

    @classmethod
    def from_igraph(cls, g: Any, weight: str | None = "weight") -> Graph:
        """An undirected igraph graph. The vertex attribute ``name`` gives the labels, if all differ."""
        return cls._from_parts(libraries.from_igraph(g, weight))

    @classmethod
    def from_rustworkx(cls, g: Any, weight: str | None = "weight") -> Graph:
        """A rustworkx ``PyGraph``.

        Node payloads are the labels if they are hashable and all differ; otherwise node indices are.
        An edge's weight is its payload, if a number, or that mapping's entry ``weight``.
        """
        return cls._from_parts(libraries.from_rustworkx(g, weight))

    def to_networkx(self) -> Any:
        """A ``networkx.Graph``, or a ``MultiGraph`` if there are parallel edges."""
        networkx = _extras.require("networkx", "networkx")
        simple = len(np.unique(np.sort(self.edges, axis=1), axis=0)) == self.m
        result = networkx.Graph() if simple else networkx.MultiGraph()
        labels = self.labels
        result.add_nodes_from(labels)
        weights = self.weights
        data = [{}] * self.m if weights is None else [{"weight": w} for w in weights.tolist()]
        rows = zip(self.edges.tolist(), data, strict=True)
        result.add_edges_from((labels[u], labels[v], attributes) for (u, v), attributes in rows)
        return result

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}{'' if self._weights is None else ', weighted'})"


def adopt(
    edges: NDArray[np.int32],
    n: int,
    weights: NDArray[np.float64] | None = None,
    labels: tuple[Hashable, ...] | NDArray[np.integer[Any]] | None = None,
    lattice: Lattice | None = None,
) -> Graph:
    """A graph on valid C-ordered arrays that nobody else will change: no check and no copy.

    Integer labels may stay an array, which is far smaller than a tuple.
    """
    graph = Graph.__new__(Graph)
    graph.__setstate__((edges, n, weights, labels, lattice))
    return graph


def as_graph(source: Any, weight: str | None = "weight") -> Graph:
    """Whatever a user may pass as a graph. ``weight`` names the attribute to read from other libraries'."""
    if weight is not None and not isinstance(weight, str):
        raise TypeError(
            f"weight must be the name of an attribute, or None to ignore weights, not "
            f"{type(weight).__name__}. Values go in Graph(edges, weights=...)."
        )
    if isinstance(source, Graph):
        return source
    if library := libraries.library_of(source):
        return Graph._from_parts(libraries.LIBRARIES[library](source, weight))
    if table := as_table(source):
        return Graph._from_parts(edge_tables.from_table(table, weight))
    return Graph.from_adjacency(source) if matrices.is_matrix(source) else Graph(source)


def _refuse_other_forms(edges: object) -> None:
    """Some of these iterate as pairs that are not their edges: the nodes of a NetworkX grid, for one."""
    if isinstance(edges, Graph):
        raise TypeError("edges must be pairs of vertices, not Graph. Pass its edges, n and weights.")
    form = "adjacency" if matrices.is_sparse(edges) else libraries.library_of(edges)
    if form is not None:
        raise TypeError(
            f"edges must be pairs of vertices, not {type(edges).__name__}. Use Graph.from_{form}."
        )


def _distinct(labels: Iterable[Hashable]) -> tuple[Hashable, ...]:
    if isinstance(labels, (str, bytes, set, frozenset)) or not isinstance(labels, Iterable):
        raise TypeError(f"labels must be a sequence with one name per vertex, not {type(labels).__name__}")
    if isinstance(labels, range):
        _limits.VERTICES.check(len(labels), "labels names")
    names = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    try:
        repeated = len(set(names)) < len(names)
    except TypeError as error:
        raise TypeError(f"vertex labels must be hashable ({error})") from None
    if repeated:
        raise ValueError(f"the label {Counter(names).most_common(1)[0][0]!r} names more than one vertex")
    return names


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A view that cannot be made writeable again. Kernels trust these arrays."""
    array.flags.writeable = False
    return np.asarray(memoryview(array).toreadonly())  # type: ignore[arg-type, unused-ignore]


def _integer_labels(graph: Graph) -> tuple[Hashable, ...]:
    return tuple(np.asarray(graph._labels).tolist())
