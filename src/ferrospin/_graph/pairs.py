"""From the pairs a user writes to an array of vertex numbers."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._errors import warn

_NUMBERS = (int, float, np.integer, np.floating)


class Parts(NamedTuple):
    """A graph of another form, taken apart: the arguments of ``Graph``, and what it remembers."""

    edges: Any
    n: int | None
    weights: Any
    labels: Sequence[Hashable] | None
    weight: str | None = None
    keys: tuple[Hashable, ...] | None = None


def number_pairs(
    edges: Any, labels: Sequence[Hashable] | None
) -> tuple[NDArray[np.int32], Sequence[Hashable] | None]:
    """A fresh ``(m, 2)`` array, and the labels: those given, or else those met in the pairs."""
    if hasattr(edges, "__array__"):
        _checks.unmasked("edges", edges)
        array = np.asarray(edges)
        if array.size == 0 and array.shape[0:1] == (0,):
            return np.empty((0, 2), np.int32), labels
        if array.ndim != 2 or array.shape[1] != 2:
            raise ValueError(
                f"edges must have shape (m, 2), not {array.shape}. "
                "Weights go in Graph(edges, weights=...). For an adjacency matrix use Graph.from_adjacency."
            )
        if array.dtype.kind in "iuf":
            return _vertex_numbers(array), labels
        if array.dtype.kind not in "OUS":
            raise TypeError(f"edges must hold vertex numbers or labels, not {array.dtype}")
        edges = array.tolist()
    ends = _flatten(edges)
    if all(issubclass(kind, _NUMBERS) for kind in set(map(type, ends))):
        return _vertex_numbers(np.array(ends).reshape(-1, 2)), labels
    if isinstance(edges, (set, frozenset)):
        raise TypeError(
            "edges is a set of labelled pairs, whose order changes from one process to the next, and a "
            "seed's samples with it. Pass sorted(edges)."
        )
    return number_labels(ends, labels)


def warn_of_gaps(pairs: NDArray[np.int32], n: int) -> None:
    """Numbers from 1, or ids, bring vertices that the user may never have meant."""
    used = np.zeros(n, bool)
    used[pairs] = True
    if count := n - int(np.count_nonzero(used)):
        first = np.flatnonzero(~used[: pairs.size + 5])[:5].tolist()
        listed = ", ".join(map(str, first)) + f" and {count - 5:,} more" * (count > 5)
        warn(
            f"vertices are numbered from 0, and no edge uses {listed}: each is an isolated vertex. If that "
            f"is meant, pass Graph(edges, n={n}). If not, renumber them, or pass the ids as strings."
        )


def _flatten(edges: Any) -> list[Any]:
    # A dict's values would be dropped unseen. NetworkX's view of edges is a mapping too, but also a set.
    has_values = isinstance(edges, Mapping) and not isinstance(edges, Set)
    if has_values or isinstance(edges, (str, bytes)) or not isinstance(edges, Iterable):
        hint = " To read a file use read_graph." if isinstance(edges, str) or hasattr(edges, "open") else ""
        raise TypeError(f"edges must be pairs of vertices, not {type(edges).__name__}.{hint}")
    ends: list[Any] = []
    most = _limits.EDGES.value
    for row, pair in enumerate(edges):
        try:
            u, v = pair if type(pair) is tuple else _in_order(pair)
        except (TypeError, ValueError):
            raise ValueError(
                f"edge {row} is {pair!r}, not a pair of vertices. Weights go in Graph(edges, weights=...)."
            ) from None
        if row >= most:
            _limits.EDGES.check(row + 1, "the graph has at least")
        ends += u, v
    return ends


def _in_order(pair: Any) -> Any:
    """The ends of a pair, in an order that is the same in every process. Text has none."""
    if isinstance(pair, (set, frozenset)):
        return sorted(pair, key=repr)
    return () if isinstance(pair, (str, bytes)) else pair


def _vertex_numbers(array: NDArray[Any]) -> NDArray[np.int32]:
    _limits.EDGES.check(len(array), "the graph has")
    if array.size:
        if array.dtype.kind == "f":
            _refuse(array, ~np.isfinite(array) | (array != np.floor(array)), "a whole number")
        if array.min() < 0:
            _refuse(array, array < 0, "0 or more")
        largest = int(array.max())
        if largest >= _limits.VERTICES.value:
            refusal = _limits.VERTICES.refusal(largest + 1, f"vertex number {largest} implies")
            raise ValueError(
                f"{refusal} If the numbers are ids with gaps, pass them as strings, or renumber."
            )
    return np.array(array, dtype=np.int32, order="C")


def _refuse(array: NDArray[Any], wrong: NDArray[np.bool_], rule: str) -> None:
    if wrong.any():
        row = int(wrong.any(axis=1).argmax())
        raise ValueError(f"edge {row} is {tuple(array[row].tolist())}, but a vertex number must be {rule}")


def is_missing(label: Any) -> bool:
    """None, or what is not equal to itself: NaN, NaT, and pandas's NA, which declines to say."""
    try:
        return label is None or bool(label != label)
    except TypeError:
        return True


def number_labels(
    ends: list[Any], labels: Sequence[Hashable] | None
) -> tuple[NDArray[np.int32], Sequence[Hashable]]:
    try:
        met = dict.fromkeys(ends)
    except TypeError as error:
        raise TypeError(f"vertex labels must be hashable ({error})") from None
    for label in met:
        if type(label) is not str and is_missing(label):
            place = next(place for place, end in enumerate(ends) if end is label)
            raise ValueError(f"edge {place // 2} has a missing end ({label})")
    if labels is None:
        labels = tuple(met)
    number = {label: vertex for vertex, label in enumerate(labels)}
    try:
        return np.fromiter(map(number.__getitem__, ends), np.int32, len(ends)).reshape(-1, 2), labels
    except KeyError as error:
        label = error.args[0]
        raise ValueError(f"edge {ends.index(label) // 2} names {label!r}, which is not in labels") from None
