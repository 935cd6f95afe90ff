"""From ``coupling=``, ``temperature=`` and ``weight=`` to a coupling for each edge."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._errors import warn
from ferrospin._graph import values
from ferrospin._graph.attributes import numeric_attributes
from ferrospin._graph.graph import Graph
from ferrospin._graph.unstored import has_kernel, kernel_of
from ferrospin._graph.values import Given, Values

_LIKE_A_WEIGHT = r"(?i)weight|coupling|strength|interaction|^(j|j_?ij|w)$"


class TimesKernel(NamedTuple):
    """Stands for this multiple of a long-range torus's weights, which are not stored."""

    factor: float

    def by_displacement(self, graph: Graph) -> Values:
        """One number if all are equal."""
        with np.errstate(over="ignore"):
            product = self.factor * kernel_of(graph)
        if not np.isfinite(product).all():
            raise ValueError(f"coupling times weight must be finite, but {self.factor} times some overflows")
        others = product.ravel()[1:]
        return product if (others != product.flat[-1]).any() else float(product.flat[-1])


def check_couplings(
    graph: Graph,
    source: Any,
    coupling: Given | TimesKernel | None,
    temperature: float | None,
    weight: str | None,
) -> tuple[Values | TimesKernel, float]:
    """The couplings times the weights, and the temperature. Either may be left out, and is then 1."""
    if coupling is None and temperature is None:
        raise TypeError("give coupling=, temperature= or both")
    found = coupling if isinstance(coupling, TimesKernel) else _weighted(graph, source, coupling, weight)
    return found, 1.0 if temperature is None else _checks.positive("temperature", temperature)


def _weighted(graph: Graph, source: Any, coupling: Given | None, weight: str | None) -> Values | TimesKernel:
    found = 1.0 if coupling is None else values.numbers("coupling", coupling, graph, "edge", source)
    if weight is not None:
        _warn_of_idle_name(graph, weight)
        if has_kernel(graph) and isinstance(found, float):
            return TimesKernel(found)
        if source is not graph and graph._weights is None and isinstance(found, float):
            _warn_of_unread_numbers(source, coupling is None)
        if graph._weights is not None and not _names_weights(coupling, found, graph):
            found = _times_weights(found, graph._weights)
    if not isinstance(found, float) and len(found) and (found == found[0]).all():
        found = float(found[0])
    return found


def _names_weights(coupling: Given | None, found: Values, graph: Graph) -> bool:
    named = isinstance(coupling, str) and coupling.lower() == (graph._origin.weight or "weight").lower()
    return named and bool(np.all(found == graph._weights))


def _times_weights(coupling: Values, weights: NDArray[np.float64]) -> Values:
    with np.errstate(over="ignore"):
        product = _checks.reals("coupling times weight", coupling * weights, len(weights), "edge")
    if np.array_equal(coupling, weights) and not np.array_equal(coupling, product):
        warn(
            "coupling= has the same values as the graph's weights, which multiply it, so each is squared. "
            "Pass coupling=1 to use the weights once, or weight=None to ignore them."
        )
    return product


def _warn_of_idle_name(graph: Graph, weight: str) -> None:
    if weight != "weight" and graph.m and weight.lower() != (graph._origin.weight or "").lower():
        used = (
            "its own weights are used"
            if has_kernel(graph) or graph._weights is not None
            else "it has no weights"
        )
        warn(
            f"weight={weight!r} has no effect, since the graph was not read with it: {used}. "
            f"Pass weight={weight!r} where the graph is made, as in read_graph(path, weight={weight!r})."
        )


def _warn_of_unread_numbers(source: Any, no_coupling: bool) -> None:
    """They may be the couplings if their name says so, or if nothing else could be."""
    names = numeric_attributes(source)
    for name in names:
        if re.search(_LIKE_A_WEIGHT, str(name)) or (no_coupling and len(names) == 1):
            return warn(
                f"the edges have numbers named {name!r}, which are not read as weights. "
                f"Pass weight={name!r} to use them, or weight=None to ignore them."
            )
