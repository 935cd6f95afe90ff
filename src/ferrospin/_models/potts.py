"""The Potts model."""

from collections.abc import Hashable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._graph.colour_values import by_colour
from ferrospin._graph.graph import Graph
from ferrospin._graph.values import Given, Values
from ferrospin._models.model import SpinModel, prepared, refuse_keywords
from ferrospin._models.problem import SpinProblem
from ferrospin._models.sums import largest_counts

_BLOCK = 2**20  # colours whose fields are looked up at once


class Potts(SpinModel):
    """Colours 0 to q - 1 on a graph, with P(s) proportional to exp(-H(s) / temperature), where ::

        H(s) = - sum_e coupling_e * weight_e * [s_u == s_v] - sum_v field[v, s_v] + offset

    Parameters
    ----------
    graph : Graph, or anything that ``Ising`` takes
    q : int
    coupling : float, or one per edge as for ``Ising``, optional
    temperature : float, optional
        Give ``coupling``, ``temperature`` or both; the other is 1.
    field : array of shape (n, q) or (q,), {label: row} dict, table or str
        What each colour gains at each vertex. On a lattice it may have the lattice's shape and a last axis.
    fixed : {label: colour} dict, optional
        Vertices to condition on.
    weight : str or None
        As for ``Ising``.

    Examples
    --------
    >>> fs.Potts([(0, 1), (1, 2)], 3, coupling=1.5).energy([2, 2, 0])
    -1.5
    """

    __module__ = "ferrospin"
    __slots__ = ("_colours", "_spin_type")
    _SETTINGS = ("q", "coupling", "temperature", "field", "fixed")
    _apart = 0
    _signed = False

    def __init__(
        self,
        graph: Any,
        q: int,
        *,
        coupling: Given | None = None,
        temperature: float | None = None,
        field: Given = 0.0,
        fixed: Mapping[Hashable, int] | None = None,
        weight: str | None = "weight",
        **refused: NoReturn,
    ) -> None:
        if refused:
            refuse_keywords("Potts", refused)
        self._take_graph(graph, weight)
        self._offset = 0.0
        self._take(
            graph,
            weight,
            {"q": q, "coupling": coupling, "temperature": temperature, "field": field, "fixed": fixed},
        )

    @property
    def q(self) -> int:
        """The number of colours."""
        return self._colours

    def _take(self, source: Any, weight: str | None, given: Mapping[str, Any]) -> None:
        q = given["q"]
        if _checks.real("q", q) < 1:
            raise ValueError(f"q must be at least 1, not {q}")
        if q % 1:
            raise ValueError(f"q must be a whole number, not {q}. RandomCluster takes any real q >= 1.")
        self._colours = _checks.integer("q", q, 1, 2**31)
        self._spin_type = np.min_scalar_type(-self._colours)
        super()._take(source, weight, given)

    def _check_field(self, field: Given, source: Any) -> Values:
        return by_colour("field", field, self._graph, self._colours, source)

    def _is_plain(self) -> bool:
        """Whether it has no field, no negative coupling, and at most one fixed colour."""
        return (
            isinstance(self._field, float)
            and not prepared(self, Potts._repels)
            and len(set(self._fixed.values())) < 2
        )

    def _shift(self) -> int:
        """A ferromagnet's colours are turned round, so that its field and fixed vertices favour colour 0."""
        colour = prepared(self, Potts._favoured)
        return colour if colour and not prepared(self, Potts._repels) else 0

    def _favoured(self) -> int | None:
        return SpinProblem(self._graph, 0.0, 1.0, self._colours, self._columns(), self._fixed).favoured()

    def _repels(self) -> bool:
        return bool(np.any(np.less(self._coupling, 0)))

    def _columns(self) -> tuple[Values, ...]:
        field = self._field
        return () if isinstance(field, float) else tuple(field.T if field.ndim == 2 else field.tolist())

    def _problem_on(self, graph: Graph, coupling: Values) -> SpinProblem:
        shift, columns = self._shift(), self._columns()
        fixed = {vertex: colour - shift for vertex, colour in self._fixed.items()}
        columns = columns[shift:] + columns[:shift]
        if self._colours == 2 and not self._is_plain():
            # It must not pass for an Ising problem, whose vertices may be flipped and then merged.
            columns = columns or (0.0, 0.0)
        return SpinProblem(graph, coupling, self._temperature, float(self._colours), columns, fixed)

    def _cheapest(self, problem: SpinProblem) -> NDArray[Any]:
        if problem.is_symmetric() or self._is_plain():
            return np.zeros(self._graph.n, self._spin_type)
        return np.asarray(problem.site_costs().argmin(axis=1))

    def _field_terms(self, state: NDArray[Any]) -> tuple[Values, NDArray[np.int8]]:
        colours = (state + np.int64(self._shift())) % self._colours
        return self._field_at(colours), np.ones(self._graph.n, np.int8)

    def _field_at(self, states: NDArray[Any]) -> Values:
        """The field on each vertex for the colour that it has."""
        field = self._field
        if isinstance(field, float):
            return field
        return np.asarray(field[np.arange(self._graph.n), states] if field.ndim == 2 else field[states])

    def _allows(self, values: Any) -> Any:
        return (values >= 0) & (values <= float(self._colours - 1)) & (values == np.floor(values))

    def _spin_rule(self) -> str:
        return f"the colours are 0 to {self._colours - 1}"

    def _energies(self, states: NDArray[Any]) -> NDArray[np.float64]:
        energies = self._offset - self._edge_sums(states)
        if not isinstance(self._field, float):
            rows = max(_BLOCK // max(self._graph.n, 1), 1)
            for start in range(0, len(states), rows):
                energies[start : start + rows] -= np.sum(self._field_at(states[start : start + rows]), axis=1)
        return energies

    def _magnetizations(self, states: NDArray[Any]) -> NDArray[np.float64]:
        q, n = self._colours, self._graph.n
        if q == 1 or n == 0:
            return np.full(len(states), float(n > 0))
        # The kernel indexes by colour, and the caller may have written to the array.
        share = largest_counts(self._check_states(states, "spins"), q) / n
        return (q * share - 1) / (q - 1)

    def __repr__(self) -> str:
        return f"Potts({self._graph!r}, q={self._colours}, {self._describe()})"
