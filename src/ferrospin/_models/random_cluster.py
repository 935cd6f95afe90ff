"""The random-cluster model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ferrospin import _checks
from ferrospin._graph import values
from ferrospin._graph.unstored import with_edges
from ferrospin._models.model import Model, describe, read_only
from ferrospin._models.problem import SpinProblem


class RandomCluster(Model):
    """Open and closed edges, with weight prod_open p * prod_closed (1 - p) * q^clusters.

    Samples have ``bonds`` and no spins. The graph's weights are ignored.

    Parameters
    ----------
    graph : Graph, or anything that ``Ising`` takes
    p : float, or one per edge like the ``coupling`` of ``Ising``
        From 0 to 1.
    q : float
        Any real number from 1 up. 1 is percolation, and 2 the bonds of the Ising model.

    Examples
    --------
    >>> fs.sample(fs.RandomCluster(fs.lattice((4, 4)), p=0.5, q=1.5), 3, rng=1).bonds.shape
    (3, 32)
    """

    __module__ = "ferrospin"
    __slots__ = ("_p", "_q")
    _SETTINGS = ("p", "q")

    def __init__(self, graph: Any, p: values.Given, q: float = 2.0) -> None:
        self._take_graph(graph, None)
        self._take(graph, None, {"p": p, "q": q})

    @property
    def p(self) -> values.Values:
        """One number for all edges, or one for each."""
        return read_only(self._p)

    @property
    def q(self) -> float:
        """The weight of a cluster."""
        return self._q

    def _take(self, source: Any, weight: str | None, given: Mapping[str, Any]) -> None:
        self._p = values.probabilities("p", given["p"], self._graph, "edge", source)
        self._q = _checks.real("q", given["q"])
        if self._q < 1:
            raise ValueError(f"q must be at least 1, not {given['q']}: below 1 the chains are not monotone")

    def _problem(self) -> SpinProblem:
        with np.errstate(divide="ignore"):
            rate = 0.0 - np.log1p(-self._p)
        return SpinProblem(with_edges(self._graph), rate if np.ndim(rate) else float(rate), 1.0, self._q)

    def __repr__(self) -> str:
        return f"RandomCluster({self._graph!r}, p={describe(self._p)}, q={self._q:.6g})"
