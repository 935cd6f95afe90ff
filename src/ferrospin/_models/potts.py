"""The ferromagnetic Potts model."""

from collections.abc import Hashable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._errors import NotFerromagneticError
from ferrospin._graph.values import Given
from ferrospin._models.couplings import check_couplings
from ferrospin._models.model import SpinModel, Spins, describe, refuse_keywords
from ferrospin._models.problem import SpinProblem
from ferrospin._models.sums import edge_sums, largest_counts


class Potts(SpinModel):
    """Colours 0 to q - 1 on a graph, with P(s) proportional to exp(-H(s) / temperature), where ::

        H(s) = - sum_e coupling_e * weight_e * [s_u == s_v] + offset

    Parameters
    ----------
    graph : Graph, or anything that ``Ising`` takes
    q : int
    coupling : float, or one per edge as for ``Ising``, optional
        Not negative.
    temperature : float, optional
        Give ``coupling``, ``temperature`` or both; the other is 1.
    fixed : {label: colour} dict, optional
        Vertices to condition on, all of one colour.
    weight : str or None
        As for ``Ising``.

    Examples
    --------
    >>> fs.Potts([(0, 1), (1, 2)], 3, coupling=1.5).energy([2, 2, 0])
    -1.5
    """

    __module__ = "ferrospin"
    __slots__ = ("_colours", "_spin_type")

    def __init__(
        self,
        graph: Any,
        q: int,
        *,
        coupling: Given | None = None,
        temperature: float | None = None,
        fixed: Mapping[Hashable, int] | None = None,
        weight: str | None = "weight",
        **refused: NoReturn,
    ) -> None:
        if refused:
            refuse_keywords("Potts", refused)
        self._take_graph(graph, weight)
        if _checks.real("q", q) < 1:
            raise ValueError(f"q must be at least 1, not {q}")
        if q % 1:
            raise ValueError(f"q must be a whole number, not {q}. RandomCluster takes any real q >= 1.")
        self._colours = _checks.integer("q", q, 1, 2**31)
        self._spin_type = np.min_scalar_type(-self._colours)
        self._coupling, self._temperature = check_couplings(self._graph, graph, coupling, temperature, weight)
        self._offset = 0.0
        self._fixed = self._check_fixed(fixed)
        self._refuse_opposition()

    def _refuse_opposition(self) -> None:
        couplings = np.atleast_1d(self._coupling)
        if (couplings < 0).any():
            edge = int((couplings < 0).argmax())
            raise NotFerromagneticError(
                f"a Potts coupling must not be negative, but is {couplings[edge]} at edge {edge}"
            )
        vertices = {colour: self._graph.labels[vertex] for vertex, colour in self._fixed.items()}
        if len(vertices) > 1:
            (one, u), (other, v), *_ = vertices.items()
            raise NotFerromagneticError(
                f"fixed vertices must share a colour, but {u!r} has {one} and {v!r} has {other}"
            )

    def _fixed_colour(self) -> int:
        return next(iter(self._fixed.values()), 0)

    def _problem(self) -> SpinProblem:
        fixed = dict.fromkeys(self._fixed, 0)
        return SpinProblem(self._graph, self._coupling, self._temperature, float(self._colours), (), fixed)

    def _spins(self) -> Spins:
        return self._spins_as(signed=False, shift=self._fixed_colour())

    def _allows(self, values: Any) -> Any:
        return (values >= 0) & (values <= float(self._colours - 1)) & (values == np.floor(values))

    def _spin_rule(self) -> str:
        return f"the colours are 0 to {self._colours - 1}"

    def _energies(self, states: NDArray[Any]) -> NDArray[np.float64]:
        return self._offset - edge_sums(states, self._graph.edges, self._coupling, 0.0)

    def _magnetizations(self, states: NDArray[Any]) -> NDArray[np.float64]:
        q, n = self._colours, self._graph.n
        if q == 1 or n == 0:
            return np.full(len(states), float(n > 0))
        # The kernel indexes by colour, and the caller may have written to the array.
        share = largest_counts(self._check_states(states, "spins"), q) / n
        return (q * share - 1) / (q - 1)

    def __repr__(self) -> str:
        fixed = f", {len(self._fixed)} fixed" if self._fixed else ""
        return (
            f"Potts({self._graph!r}, q={self._colours}, coupling={describe(self._coupling)}, "
            f"temperature={self._temperature:.6g}{fixed})"
        )
