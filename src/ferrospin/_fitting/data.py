"""From whatever a user passes as data to a graph, and a row of spins or colours for each observation."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._formats.answers import number_of
from ferrospin._graph import values
from ferrospin._graph.graph import Graph, adopt, as_graph
from ferrospin._graph.labelled import labels_of, shape_of
from ferrospin._graph.labels import find_vertex, vertex_of
from ferrospin._graph.tables import as_table, counts_rows, is_instance
from ferrospin._models.model import needing_spins
from ferrospin._sampling.samples import Samples

_NOBODY = adopt(np.empty((0, 2), np.int32), 0, labels=())
_MOST_COLOURS = 2**15


class Data(NamedTuple):
    graph: Graph
    states: NDArray[Any]
    q: int | None  #: ``None`` for Ising spins
    binary: bool  #: they were given as 0 and 1


def read(data: Any, graph: Any, q: int | None) -> Data:
    binary = False
    if isinstance(data := _unwrapped(data), Samples):
        spins = needing_spins(data.model, "fit")
        q, binary = spins.q if q is None and not spins.signed else q, spins.binary
    q = None if q is None else _checks.integer("q", q, 2, _MOST_COLOURS)
    if (table := as_table(data)) is not None and len(set(table.names)) < len(table.names):
        raise ValueError(f"data has more than one column named {max(table.names, key=table.names.count)!r}")
    try:
        first = data[0] if isinstance(data, (list, tuple)) and data else data
        names = (labels_of(first, _NOBODY, -1) or [[]])[0]
        graph = _all_pairs(names, shape_of(data)) if graph is None else as_graph(graph)
        strangers = _are_strangers(names, graph)
        if strangers and graph._labels is not None:
            vertex_of(graph, names[0], "data")  # it raises, where other values would go by position
        array = values.states("data", data, graph)
    except ValueError as error:
        if "inhomogeneous" not in str(error):
            raise
        raise ValueError("the rows or columns of data must all have one length") from None
    if array.ndim not in (1, 2) or array.shape[-1] != graph.n:
        image = f", or be an image of shape {graph.shape}" if graph.shape else ""
        raise ValueError(
            f"data must have a column for each of the graph's {graph.n:,} vertices{image}, "
            f"but has shape {array.shape}"
        )
    if not array.size:
        raise ValueError(f"data is empty: it has shape {array.shape}")
    array = array.reshape(-1, graph.n)
    if strangers and len(set(names)) == graph.n and type(graph) is Graph and graph.shape is None:
        graph = Graph(graph.edges, graph.n, weights=graph.weights, labels=names)  # they went by position
    index = table.rows if table is not None and table.rows is not None and table.size == len(array) else None

    def place(row: int, column: int) -> str:
        if graph.shape and shape_of(data)[-1:] != (graph.n,):
            site = np.unravel_index(graph.labels[column], graph.shape)
            where = f"row {site[0]}, column {site[1]}" if len(site) == 2 else f"site {tuple(map(int, site))}"
            return f"data, {f'image {row}, ' * (len(array) > 1)}{where}"
        name = row if index is None else index[row : row + 1].tolist()[0]
        return f"data, row {name!r}, column {graph.labels[column]!r}"

    states, zeros = checked(array, q, place)
    return Data(graph, states, q, not q and (binary or zeros))


def checked(
    array: NDArray[Any], q: int | None, place: Callable[[int, int], str]
) -> tuple[NDArray[Any], bool]:
    """Spins or colours, and whether they were 0 and 1. ``place`` says where a row and column are."""

    def refuse(wrong: NDArray[np.bool_], cause: str) -> None:
        if wrong.any():
            row, column = map(int, np.unravel_index(wrong.argmax(), wrong.shape))
            more = f" There are {count:,} such cells." if (count := int(wrong.sum())) > 1 else ""
            found = array[row, column : column + 1].tolist()[0]
            raise ValueError(f"{place(row, column)}: {cause.format(repr(found).removesuffix('.0'))}{more}")

    numbers = array
    if array.dtype.kind in "OUT":
        numbers = np.frompyfunc(_number, 1, 1)(array.astype(object)).astype(np.float64)
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"data must hold numbers or truth values, not {array.dtype}")
    if numbers.dtype.kind == "f":
        refuse(np.isnan(numbers), "the value is missing. Drop the rows that have gaps, or fill them in.")
    if q:
        wrong = (numbers < 0) | (numbers > q - 1) | (numbers != np.round(numbers * 1))
        shifted = " If yours count from 1, subtract 1." * bool(numbers.min() == 1 and numbers.max() == q)
        refuse(wrong, f"found {{}}, but the colours are 0 to {q - 1}.{shifted}")
        return numbers.astype(np.min_scalar_type(-q)), False
    up, zero, down = numbers == 1, numbers == 0, numbers == -1
    binary = array.dtype == bool or bool(zero.any() and zero.sum() >= down.sum())
    known = "0 or 1" if binary else "+1 or -1" if down.any() else "0 or 1, or else +1 or -1"
    cause = f"found {{}}, but the values must be {known}. Recode it, or for colours from 0 pass q=."
    refuse(~(up | (zero if binary else down)), cause)
    return np.ascontiguousarray(2 * up.view(np.int8) - 1), binary


def _unwrapped(data: Any) -> Any:
    """A sparse matrix as an array, and an array of records as its columns."""
    if isinstance(data, (str, bytes)) or hasattr(data, "__fspath__"):
        raise TypeError(
            "data must be an array, a table or Samples. Read a file first, as with pandas.read_csv."
        )
    if is_instance(data, "scipy.sparse", "sparray", "spmatrix"):
        _limits.OUTPUT.check(math.prod(data.shape) * data.dtype.itemsize, "the data in full need")
        return data.toarray()
    if isinstance(data, np.ndarray) and data.dtype.names:
        for name in data.dtype.names:
            _checks.unmasked(f"data[{name!r}]", data[name])
        return {name: data[name] for name in data.dtype.names}
    return data


def _are_strangers(names: list[Any], graph: Graph) -> bool:
    """Whether the columns have names, and none is a vertex's."""
    if counts_rows(names) or any(find_vertex(graph, name) is not None for name in names):
        return False
    return set(map(str, names)).isdisjoint(map(str, graph.labels))


def _number(cell: Any) -> float:
    """NaN for what is missing, and infinity for what is no answer."""
    if isinstance(cell, (float, np.floating)):
        return float(cell)
    return number_of(str(cell).strip())


def _all_pairs(names: list[Any], shape: tuple[int, ...]) -> Graph:
    if not names and len(shape) not in (1, 2):
        raise ValueError(
            "data must have a row for each observation, all of one length, and a column for each variable. "
            "For images, pass their lattice as the graph."
        )
    n = len(names) or shape[-1]
    _limits.EDGES.check(n * (n - 1) // 2, f"with no graph, all pairs of {n:,} variables make")
    return Graph(np.transpose(np.triu_indices(n, 1)), n, labels=None if counts_rows(names) else names)
