"""Regular lattices."""

import math
from collections.abc import Sequence

import numpy as np

from ferrospin import _checks, _limits
from ferrospin._graph.geometry import CELLS, Lattice, closes, edges_of
from ferrospin._graph.graph import Graph, adopt

KINDS = ("square", *CELLS)
_MOST_AXES = 30


def lattice(
    shape: int | Sequence[int],
    periodic: bool | Sequence[bool] = True,
    kind: str = "square",
    *,
    neighbours: int = 1,
) -> Graph:
    """A lattice with its vertices in C order, so that ``spins.reshape(graph.shape)`` is the picture.

    Parameters
    ----------
    shape : int or sequence of int
        Vertices along each axis; for kagome, bcc and fcc, conventional cells.
    periodic : bool, or one per axis
        A periodic side of 2 has two parallel edges, and one of 1 has a loop.
    kind : {"square", "triangular", "honeycomb", "kagome", "bcc", "fcc"}
        ``"square"`` has any dimension. ``"triangular"`` adds the diagonal from (i, j) to
        (i + 1, j + 1). ``"honeycomb"`` is a brick wall: it keeps the edge from (i, j) to (i + 1, j)
        only where i + j is even, so its periodic sides must be even. ``"kagome"`` has two sides, and 3
        sites in a cell. ``"bcc"`` and ``"fcc"`` have three sides, and 2 and 4 sites in a cell.
    neighbours : int
        How many shells of neighbours to join: 2 adds the next-nearest. The edges come shell by shell.

    Examples
    --------
    >>> fs.lattice((4, 4))
    Graph(n=16, m=32)
    >>> fs.lattice((3, 3), periodic=False).m
    12
    >>> fs.lattice((4, 4), kind="kagome").shape
    (4, 4, 3)
    """
    recipe = check_recipe(shape, periodic, kind, neighbours)
    return adopt(edges_of(recipe), math.prod(recipe.shape), lattice=recipe)


def check_recipe(shape: object, periodic: object, kind: object, neighbours: object) -> Lattice:
    """The arguments of ``lattice``, if they describe one within the limits."""
    sides = check_sides(shape)
    wraps, kind = _wraps(periodic, len(sides)), _checks.choice("kind", kind, KINDS)
    recipe = Lattice(sides, wraps, kind, _checks.integer("neighbours", neighbours, 1))
    if kind in CELLS and (axes := len(CELLS[kind].vectors)) != len(sides):
        raise ValueError(f"the {kind} lattice has {'two' if axes == 2 else 'three'} sides, not {len(sides)}")
    if not closes(recipe):
        raise ValueError(f"the periodic sides of a honeycomb lattice must be even, not {sides}")
    _limits.VERTICES.check(math.prod(recipe.shape), "the lattice has")
    _limits.EDGES.check(recipe.most_edges, "the lattice has up to")
    return recipe


def check_sides(shape: object) -> tuple[int, ...]:
    sides = tuple(_checks.integer("a side of shape", side, 1) for side in _listed(shape))
    if not 1 <= len(sides) <= _MOST_AXES:
        raise ValueError(f"shape must have 1 to {_MOST_AXES} sides, not {len(sides)}")
    return sides


def _listed(value: object) -> list[object]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


def _wraps(periodic: object, axes: int) -> tuple[bool, ...]:
    flags = _listed(periodic)
    if not all(isinstance(flag, (int, np.bool_, np.integer)) and flag in (0, 1) for flag in flags):
        raise TypeError(f"periodic must be True, False or one of them per axis, not {periodic!r}")
    if np.ndim(periodic) == 0:  # type: ignore[arg-type]
        flags *= axes
    if len(flags) != axes:
        raise ValueError(f"periodic has {len(flags)} entries, but the lattice has {axes} axes")
    return tuple(map(bool, flags))
