"""Where the sites of a lattice lie, and which of them are joined.

A graph on a lattice keeps only the recipe. Its labels are its sites, as flat indices in the lattice's shape
and in ascending order, so they also tell the vacancies. All else is worked out from those on request.

Every site lies on a rectangular grid, with a spacing for each axis. Distances are compared, and
displacements summed, in whole steps of that grid: equal ones are equal to the bit, and a zero is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ferrospin._graph.graph import Graph

Integers: TypeAlias = NDArray[np.integer[Any]]

#: As ``neighbours``: the edges are not the recipe's, and each takes the shortest way round.
ANY_PAIRS = 0
_MOST_NEIGHBOURS = 100_000


class Cell(NamedTuple):
    """A kind of lattice, in steps of its grid."""

    vectors: Any  #: from a cell to the next, along each axis
    basis: Any  #: where a site of each sort lies in its cell
    squares: Any  #: the square of the grid's spacing along each axis, times ``nearest``
    nearest: int  #: the square of the distance between nearest neighbours, in the same units

    @property
    def spacing(self) -> NDArray[np.float64]:
        return np.asarray(np.sqrt(np.divide(self.squares, self.nearest)))


_CUBE = [(2, 0, 0), (0, 2, 0), (0, 0, 2)]
#: All but "square", which has any dimension. A honeycomb's cell is one site, whose sort is its parity.
CELLS = {
    "triangular": Cell([(2, 0), (-1, 1)], [(0, 0)], (1, 3), 4),
    "honeycomb": Cell([(3, 0), (0, 1)], [(0, 0), (-1, 0)], (1, 3), 4),
    "kagome": Cell([(4, 0), (2, 2)], [(0, 0), (2, 0), (1, 1)], (1, 3), 4),
    "bcc": Cell(_CUBE, [(0, 0, 0), (1, 1, 1)], (1, 1, 1), 3),
    "fcc": Cell(_CUBE, [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)], (1, 1, 1), 2),
}
#: The kinds with one site in a cell, whose states are plain images.
SIMPLE_KINDS = ("square", "triangular", "honeycomb")


class Lattice(NamedTuple):
    """The arguments of ``lattice``, once checked."""

    sides: tuple[int, ...]
    periodic: tuple[bool, ...]
    kind: str = "square"
    neighbours: int = 1

    @property
    def shape(self) -> tuple[int, ...]:
        return self.sides if self.kind in SIMPLE_KINDS else (*self.sides, len(CELLS[self.kind].basis))

    @property
    def cell(self) -> Cell:
        return _cell(self.kind, len(self.sides))

    @property
    def vectors(self) -> NDArray[np.float64]:
        """In each row, the true step from a cell to the next along that axis."""
        return np.asarray(self.cell.vectors * self.cell.spacing)

    @property
    def most_edges(self) -> int:
        """How many edges it has if every axis is periodic."""
        steps = sum(map(len, _shells(self.kind, len(self.sides), self.neighbours)))
        return math.prod(self.sides) * steps // (2 if self.kind == "honeycomb" else 1)


class Step(NamedTuple):
    """An edge that leaves every site of one sort."""

    sort: int
    cells: tuple[int, ...]  #: how far it moves along each axis
    other: int  #: the sort of its second end


def lattice_of(graph: Graph) -> Lattice:
    """For a graph that is known to have one."""
    assert graph._lattice is not None
    return graph._lattice


def sites_of(graph: Graph) -> Integers | None:
    """Each vertex's flat index in ``graph.shape``, or ``None`` if that is its own number."""
    return None if graph._labels is None else np.asarray(graph._labels)


def cells_of(graph: Graph) -> Integers:
    """Each vertex's cell, as a row of indices."""
    return _indices(graph)[:, : len(lattice_of(graph).sides)]


def as_images(graph: Graph, rows: NDArray[Any], vacant: Any) -> NDArray[Any]:
    """The last axis, which runs over the vertices, in the lattice's shape."""
    shape, sites = lattice_of(graph).shape, sites_of(graph)
    if sites is not None:
        whole = np.full((*rows.shape[:-1], math.prod(shape)), vacant, rows.dtype)
        whole[..., sites] = rows
        rows = whole
    return rows.reshape(*rows.shape[:-1], *shape)


def edges_of(lattice: Lattice, sites: Integers | None = None) -> NDArray[np.int32]:
    """The edges between the sites: shell by shell, and within a shell in order of their first ends."""
    shells = []
    for _, ends, present in _tables(lattice, sites):
        whole = ends.view(np.int64).reshape(-1)  # a mask picks single numbers far faster than rows
        shells.append(whole if present.all() else whole[present.reshape(-1)])
    return (shells[0] if len(shells) == 1 else np.concatenate(shells)).view(np.int32).reshape(-1, 2)


def positions(graph: Graph) -> NDArray[np.float64]:
    return np.asarray(_on_grid(graph) * lattice_of(graph).cell.spacing)


def displacements(graph: Graph) -> NDArray[np.float64]:
    lattice, grid, (u, v) = lattice_of(graph), _on_grid(graph), graph.edges.T
    periods = np.multiply(lattice.cell.vectors, np.reshape(lattice.sides, (-1, 1)))
    return np.asarray((grid[v] - grid[u] + graph.windings @ periods) * lattice.cell.spacing)


def windings(graph: Graph) -> NDArray[np.int32]:
    lattice, cells, (u, v) = lattice_of(graph), cells_of(graph), graph.edges.T
    if lattice.neighbours == ANY_PAIRS:
        turns = np.rint((cells[u] - cells[v]) / lattice.sides) * lattice.periodic
    else:
        moves = [
            np.array([step.cells for step in steps], np.int32)[np.flatnonzero(present) % len(steps)]
            for steps, _, present in _tables(lattice, sites_of(graph))
        ]
        turns = (cells[u] + np.concatenate(moves)) // np.array(lattice.sides, np.int32)
    return np.ascontiguousarray(turns, np.int32)


def recover(sides: tuple[int, ...], edges: NDArray[np.int32]) -> Lattice:
    """The recipe of a lattice from release 0.1, which kept only its sides. Failing that, an open box."""
    n = math.prod(sides)
    if len(sides) == 2:
        ways = [(True, True), (False, False), (True, False), (False, True)]
        guesses = [Lattice(sides, way, kind) for kind in SIMPLE_KINDS for way in ways]
    else:
        guesses = [Lattice(sides, _periodic_axes(sides, edges))]
    for guess in guesses:
        lost = sum(n // side for side, wraps in zip(sides, guess.periodic, strict=True) if not wraps)
        possible = max(guess.most_edges - 2 * lost, n // 2 - 1) <= len(edges) <= guess.most_edges + 1
        if possible and closes(guess) and np.array_equal(edges_of(guess), edges):
            return guess
    return Lattice(sides, (False,) * len(sides), neighbours=ANY_PAIRS)


def closes(lattice: Lattice) -> bool:
    """Whether the pattern meets itself across each periodic boundary."""
    odd = any(wraps and side % 2 for side, wraps in zip(lattice.sides, lattice.periodic, strict=True))
    return not (odd and lattice.kind == "honeycomb")


def _periodic_axes(sides: tuple[int, ...], edges: NDArray[np.int32]) -> tuple[bool, ...]:
    """Of a square lattice. The last site's edges all cross a boundary. The first site's place the loops."""
    last, periodic = math.prod(sides) - 1, []
    firsts, lasts = edges[: len(sides)].tolist(), edges[-len(sides) :].tolist()
    for axis, side in enumerate(sides):
        if side == 1:
            periodic.append(firsts[:1] == [[0, 0]])
        else:
            periodic.append([last, last - (side - 1) * math.prod(sides[axis + 1 :])] in lasts)
        del firsts[: side > 1 or periodic[-1]]
    return tuple(periodic)


def _cell(kind: str, axes: int) -> Cell:
    return CELLS.get(kind) or Cell(np.eye(axes, dtype=int), [(0,) * axes], (1,) * axes, 1)


def _indices(graph: Graph) -> NDArray[np.int32]:
    sites = sites_of(graph)
    found = np.unravel_index(np.arange(graph.n) if sites is None else sites, lattice_of(graph).shape)
    return np.stack(found, axis=1, dtype=np.int32)


def _on_grid(graph: Graph) -> Integers:
    lattice, indices = lattice_of(graph), _indices(graph)
    cell, axes = lattice.cell, len(lattice.sides)
    sorts = indices.sum(axis=1) % 2 if lattice.kind == "honeycomb" else indices[:, axes:].sum(axis=1)
    return np.asarray(indices[:, :axes] @ np.array(cell.vectors, np.int64) + np.array(cell.basis)[sorts])


def _tables(
    lattice: Lattice, sites: Integers | None
) -> Iterator[tuple[list[Step], NDArray[np.int32], NDArray[np.bool_]]]:
    """For each shell its steps, the two ends of each step from each cell, and which of those are edges."""
    sides, periodic, kind, neighbours = lattice
    count = math.prod(lattice.shape)
    if sites is None:
        vertex = np.arange(count, dtype=np.int32)
    else:
        vertex = np.full(count, -1, np.int32)
        vertex[sites] = np.arange(len(sites))
    vertex = vertex.reshape(*sides, -1)
    sorts = vertex.shape[-1]
    for steps in _shells(kind, len(sides), neighbours):
        ends = np.empty((*sides, len(steps), 2), np.int32)
        present = np.ones((*sides, len(steps)), bool)
        for place, (sort, cells, other) in enumerate(steps):
            axes = [axis for axis, move in enumerate(cells) if move]
            ahead, back = vertex[..., other % sorts], [-cells[axis] for axis in axes]
            ends[..., place, 0] = vertex[..., sort % sorts]
            ends[..., place, 1] = np.roll(ahead, back, axes) if axes else ahead
            for axis, move in zip(axes, back, strict=True):
                if not periodic[axis]:
                    outside = slice(move, None) if move < 0 else slice(move)
                    np.moveaxis(present[..., place], axis, 0)[outside] = False
            if kind == "honeycomb":
                present[::2, 1 - sort :: 2, place] = present[1::2, sort::2, place] = False
        if sites is not None:
            present &= (ends[..., 0] >= 0) & (ends[..., 1] >= 0)
        yield steps, ends, present


@lru_cache(maxsize=16)
def _shells(kind: str, axes: int, count: int) -> list[list[Step]]:
    """The steps to each of the nearest shells. Of an edge's two ways, the one that goes forward is taken."""
    if kind == "square" and count == 1:
        return [[Step(0, tuple(int(other == axis) for other in range(axes)), 0) for axis in range(axes)]]
    cell, by_length = _cell(kind, axes), dict[int, list[Step]]()
    reach, inverse = min(max(cell.nearest, count), _MOST_NEIGHBOURS**2), np.linalg.inv(cell.vectors)
    while len(by_length) < count:
        by_length, (offsets, lengths) = {}, _ball(cell.squares, reach, count)
        for sort, other in np.ndindex(len(cell.basis), len(cell.basis)):
            apart = offsets + cell.basis[sort] - cell.basis[other]
            moves = np.rint(apart @ inverse).astype(int)
            is_site = (moves @ cell.vectors == apart).all(axis=1)
            if kind == "honeycomb":
                is_site &= (sort + moves.sum(axis=1)) % 2 == other
            for cells, length in zip(moves[is_site].tolist(), lengths[is_site].tolist(), strict=True):
                if (*cells, other) > (*[0] * axes, sort):
                    by_length.setdefault(length, []).append(Step(sort, tuple(cells), other))
        reach += reach // 4 + 1
    return [sorted(by_length[length], key=_order) for length in sorted(by_length)[:count]]


def _order(step: Step) -> tuple[Any, ...]:
    return step.sort, sum(map(abs, step.cells)), [-move for move in step.cells], step.other


def _ball(squares: tuple[int, ...], reach: int, count: int) -> tuple[Integers, Integers]:
    """The points of the grid whose squared length is at most ``reach``, and those squares."""
    points, lengths = np.zeros((1, 0), int), np.zeros(1, int)
    for square in squares:
        most = np.sqrt((reach - lengths) // square).astype(int)
        if (counts := 2 * most + 1).sum() > _MOST_NEIGHBOURS:
            raise ValueError(
                f"neighbours={count} reaches too far, past about {_MOST_NEIGHBOURS:,} points around each "
                "site. To join every pair, use long_range."
            )
        rows = np.repeat(np.arange(len(points)), counts)
        along = np.arange(len(rows)) - (counts.cumsum() - most - 1)[rows]
        points, lengths = np.column_stack([points[rows], along]), lengths[rows] + square * along**2
    return points, lengths
