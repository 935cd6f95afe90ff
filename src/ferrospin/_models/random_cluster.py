"""The random-cluster model."""

from typing import Any

import numpy as np

from ferrospin import _checks
from ferrospin._graph import values
from ferrospin._models.model import Model, describe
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

    def __init__(self, graph: Any, p: values.Given, q: float = 2.0) -> None:
        self._take_graph(graph, None)
        self._p = values.probabilities("p", p, self._graph, "edge", graph)
        self._q = _checks.real("q", q)
        if self._q < 1:
            raise ValueError(f"q must be at least 1, not {q}: below 1 the chains are not monotone")

    def _problem(self) -> SpinProblem:
        with np.errstate(divide="ignore"):
            rate = 0.0 - np.log1p(-self._p)
        return SpinProblem(self._graph, rate if np.ndim(rate) else float(rate), 1.0, self._q)

    def __repr__(self) -> str:
        return f"RandomCluster({self._graph!r}, p={describe(self._p)}, q={self._q:.6g})"
