"""The Ising model."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks, _limits
from ferrospin._graph import values
from ferrospin._graph.graph import Graph
from ferrospin._graph.tables import is_instance
from ferrospin._graph.unstored import with_edges
from ferrospin._graph.values import Given, Values
from ferrospin._models.model import SpinModel, refuse_keywords
from ferrospin._models.problem import SpinProblem
from ferrospin._models.sums import field_sums


class Ising(SpinModel):
    """Spins of +1 or -1 on a graph, with P(s) proportional to exp(-H(s) / temperature), where ::

        H(s) = - sum_e coupling_e * weight_e * s_u * s_v - sum_v field_v * s_v + offset

    Parameters
    ----------
    graph : Graph, edge array, matrix, table of edges, or NetworkX, igraph or rustworkx graph
    coupling : float, array of shape (m,), {pair: value} dict, Series or str, optional
        Labelled values are matched by label, and a string names a column or an attribute of the graph.
    temperature : float, optional
        Give ``coupling``, ``temperature`` or both; the other is 1.
    activity : float, optional
        Instead of both: P is proportional to activity^(agreeing edges), the paper's beta. The coupling is
        log(activity) / 2, and the offset makes exp(-H) that weight.
    field : float, array of shape (n,), {label: value} dict, Series or str
        Likewise. On a lattice it may have the lattice's shape.
    fixed : {label: +1 or -1} dict, optional
        Spins to condition on. On a lattice a key may be a site, such as ``(row, column)``.
    offset : float
        A constant in H. It changes energies and log Z, and no probability.
    weight : str or None
        The edge attribute of another library's graph. ``None`` ignores all weights.

    Examples
    --------
    >>> model = fs.Ising([(0, 1), (1, 2)], coupling=0.5, field={2: 0.25})
    >>> model.energy([1, 1, -1])
    0.25
    """

    __module__ = "ferrospin"
    __slots__ = ("_binary",)
    _SETTINGS = ("coupling", "temperature", "field", "fixed", "offset")
    _apart = -1
    _signed = True
    _colours = 2
    _spin_type = np.dtype(np.int8)

    def __init__(
        self,
        graph: Any,
        *,
        coupling: Given | None = None,
        temperature: float | None = None,
        activity: float | None = None,
        field: Given = 0.0,
        fixed: Mapping[Hashable, int] | None = None,
        offset: float = 0.0,
        weight: str | None = "weight",
        **refused: NoReturn,
    ) -> None:
        if refused:
            refuse_keywords("Ising", refused)
        self._take_graph(graph, weight)
        if activity is not None:
            if coupling is not None or temperature is not None:
                raise ValueError("give activity= alone: it sets both the coupling and the temperature")
            coupling = math.log(_checks.positive("activity", activity)) / 2
        elif coupling is None and temperature is None:
            raise TypeError("give coupling=, temperature= or both, or else activity=")
        self._offset, self._binary = 0.0, False
        self._take(
            graph,
            weight,
            {
                "coupling": coupling,
                "temperature": temperature,
                "field": field,
                "fixed": fixed,
                "offset": offset,
            },
        )
        if activity is not None:
            pairs = self._pairs()
            self._offset -= pairs.total() if pairs else _total(self.coupling, self._graph.m)

    @classmethod
    def from_bqm(
        cls, bqm: Any, temperature: float = 1.0, *, fixed: Mapping[Hashable, int] | None = None
    ) -> Ising:
        """The Boltzmann distribution of a dimod binary quadratic model. H is the model's own energy.

        The variables become the labels. For a ``BINARY`` model, spin +1 stands for 1 and -1 for 0,
        and ``fixed`` takes 0 and 1.
        """
        if not is_instance(bqm, "dimod", "BinaryQuadraticModel"):
            raise TypeError(f"bqm must be a dimod.BinaryQuadraticModel, not {type(bqm).__name__}")
        labels = list(bqm.variables)
        linear, (u, v, quadratic), offset = bqm.to_numpy_vectors(labels)
        graph = Graph(np.column_stack([u, v]), labels=labels)
        # In double precision, whatever the model's own type is.
        coupling = -_checks.reals("the quadratic biases", quadratic, graph.m, "edge")
        field = -_checks.reals("the linear biases", linear, graph.n, "vertex")
        offset = _checks.real("the offset", offset)
        if binary := bqm.vartype.name == "BINARY":
            coupling, field, shift = _binary_to_spins(graph, coupling, field)
            offset += shift
        model = cls(graph, coupling=coupling, temperature=temperature, field=field)
        return model._converted(offset, binary, fixed)

    @classmethod
    def from_binary(
        cls,
        weights: Any,
        thresholds: Given,
        *,
        temperature: float = 1.0,
        fixed: Mapping[Hashable, int] | None = None,
    ) -> Ising:
        """The model of 0/1 variables with P(x) ~ exp(sum_{i<j} w_ij x_i x_j + sum_i t_i x_i).

        ``weights`` is a symmetric or triangular matrix, or a weighted ``Graph``. Spin +1 stands for 1 and
        -1 for 0; ``Samples.to_binary`` converts back. exp(-H) is the weight above, whose exponent
        ``temperature`` divides. ``fixed`` and ``condition`` take 0 and 1.

        Examples
        --------
        >>> fs.Ising.from_binary([[0, 2], [2, 0]], [0.5, -1]).energy([1, 1])
        -1.5
        """
        graph = weights if isinstance(weights, Graph) else Graph.from_adjacency(weights)
        threshold = values.numbers("thresholds", thresholds, graph, "vertex", graph)
        weight = np.ones(with_edges(graph).m) if graph.weights is None else graph.weights
        coupling, field, offset = _binary_to_spins(graph, weight, threshold)
        model = cls(graph, coupling=coupling, temperature=temperature, field=field, weight=None)
        return model._converted(offset, True, fixed)

    def _converted(self, offset: float, binary: bool, fixed: Mapping[Hashable, int] | None) -> Ising:
        self._offset, self._binary = offset, binary
        self._fixed = self._check_fixed("fixed", fixed)
        return self

    def to_binary(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """``(weights, thresholds)``: the symmetric matrix and the vector of the same H in 0/1 variables.

        They follow ``graph.labels``. Neither is divided by the temperature, and fixed vertices keep their
        rows, so ``from_binary`` gives the distribution back if it gets ``temperature`` and ``fixed`` too.

        Examples
        --------
        >>> weights, thresholds = fs.Ising([(0, 1)], coupling=0.5).to_binary()
        >>> weights.tolist(), thresholds.tolist()
        ([[0.0, 2.0], [2.0, 0.0]], [-1.0, -1.0])
        """
        n = self._graph.n
        _limits.OUTPUT.check(8 * n * n, f"a matrix of weights for {n:,} vertices needs")
        u, v = np.sort(self._graph.edges).T
        weights, weight = np.zeros((n, n)), 4 * np.where(u == v, 0.0, self.coupling)
        np.add.at(weights, (u, v), weight)
        weights[v, u] = weights[u, v]
        return weights, 2 * self._field - (np.bincount(u, weight, n) + np.bincount(v, weight, n)) / 2

    def _check_field(self, field: Given, source: Any) -> Values:
        return values.numbers("field", field, self._graph, "vertex", source)

    def _check_pinned(self, name: str, pinned: dict[int, float]) -> dict[int, int]:
        if not self._binary:
            return super()._check_pinned(name, pinned)
        # -1 means 0 too, so that ``fixed`` and sampled spins can be passed back.
        for vertex, value in pinned.items():
            if value not in (-1, 0, 1):
                raise ValueError(
                    f"{name}[{self._graph.labels[vertex]!r}] is {value:.15g}, but a variable is 0 or 1"
                )
        return {vertex: 1 if value > 0 else -1 for vertex, value in pinned.items()}

    def _problem_on(self, graph: Graph, coupling: Values) -> SpinProblem:
        # An edge's two states are twice its coupling apart in H, and so are a spin's in its field.
        scale = self._temperature / 2 or self._temperature
        field = () if isinstance(self._field, float) and not self._field else (self._field,)
        fixed = self._fixed and {vertex: int(spin < 0) for vertex, spin in self._fixed.items()}
        return SpinProblem(graph, coupling, scale, 2.0, field, fixed)

    def _cheapest(self, problem: SpinProblem) -> NDArray[np.int8]:
        return np.where((problem.net_field() < 0) | (problem.pinned() < 0), np.int8(-1), np.int8(1))

    def _field_terms(self, state: NDArray[np.int8]) -> tuple[Values, NDArray[np.int8]]:
        return self._field, state

    def _allows(self, values: Any) -> Any:
        return (values == 1) | (values == -1)

    def _spin_rule(self) -> str:
        return "a spin is +1 or -1"

    def _energies(self, states: NDArray[np.int8]) -> NDArray[np.float64]:
        energies = self._offset - self._edge_sums(states)
        if not isinstance(self._field, float):
            energies -= field_sums(states, self._field)
        elif self._field:
            energies -= self._field * states.sum(axis=1, dtype=np.int32)
        return energies

    def _magnetizations(self, states: NDArray[np.int8]) -> NDArray[np.float64]:
        means: NDArray[np.float64] = states.sum(axis=1, dtype=np.int32) / max(self._graph.n, 1)
        return means

    def __repr__(self) -> str:
        return f"Ising({self._graph!r}, {self._describe()})"


def _binary_to_spins(
    graph: Graph, weight: NDArray[np.float64], threshold: Values
) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """The couplings, fields and offset for H = - sum w x x' - sum t x, where x = (1 + s) / 2."""
    coupling, ends = weight / 4, graph.edges.ravel()
    pull = np.repeat(coupling, 2)
    field = np.add(threshold / 2, np.bincount(ends, pull, graph.n), dtype=np.float64)
    # A field that is only the rounding error of its sum would have a random sign, and so turn a
    # zero-field ferromagnet into a model with opposed fields.
    rounding = np.bincount(ends, np.abs(pull), graph.n) * np.bincount(ends, None, graph.n) * 2.0**-52
    field[np.abs(field) <= rounding] = 0
    return coupling, field, 0.0 - _total(coupling, graph.m) - _total(threshold, graph.n) / 2


def _total(values: Values, count: int) -> float:
    return values * count if isinstance(values, float) else float(values.sum())
