"""What the models have in common."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._errors import NotFerromagneticError
from ferrospin._graph import values
from ferrospin._graph.graph import Graph
from ferrospin._graph.values import Given, Values
from ferrospin._models.bonds import BondProblem


class Model:
    """An immutable distribution on a graph."""

    __slots__ = ("_graph",)
    _graph: Graph

    @property
    def graph(self) -> Graph:
        """The graph, as a ``Graph`` whatever form it was given in."""
        return self._graph

    def _bond_problem(self) -> BondProblem:
        """Raises ``NotFerromagneticError`` if there is none."""
        raise NotImplementedError


class SpinModel(Model):
    """A model with a spin or a colour on each vertex."""

    __slots__ = ("_coupling", "_fixed", "_offset", "_temperature")
    _coupling: Values  # times the weights, and not divided by the temperature
    _temperature: float
    _offset: float
    _fixed: dict[int, int]  # by vertex number
    _colours: int
    _spin_type: np.dtype[Any]

    @property
    def offset(self) -> float:
        """The constant in H."""
        return self._offset

    def energy(self, spins: Given) -> Any:
        """H of one state, of shape ``(n,)``, or of each in an array of shape ``(..., n)``.

        A dict, a Series or a table's columns are matched by label, and on a lattice an image by site.
        """
        states = self._check_states(spins, "spins")
        shape = states.shape[:-1]
        energies = self._energies(states.reshape(int(np.prod(shape)), self._graph.n))
        return energies.reshape(shape) if shape else float(energies[0])

    def _check_states(self, spins: Given, name: str) -> NDArray[Any]:
        """States that a user gave, as a C-ordered array of the model's spin type."""
        states = values.states(name, spins, self._graph)
        if states.dtype.kind not in "iuf":
            raise TypeError(f"{name} must be numbers, not {states.dtype}")
        if states.shape[-1:] != (self._graph.n,):
            raise ValueError(
                f"{name} must have one value per vertex ({self._graph.n}) along its last axis, "
                f"but has shape {states.shape}"
            )
        allowed = self._allows(states)
        if not allowed.all():
            at = np.unravel_index(allowed.argmin(), states.shape)
            label = self._graph.labels[at[-1]]
            raise ValueError(f"{name} has {states[at]} at vertex {label!r}, but {self._spin_rule()}")
        return np.ascontiguousarray(states, self._spin_type)

    def _check_fixed(self, fixed: Mapping[Hashable, int] | None) -> dict[int, int]:
        if fixed is None:
            return {}
        pinned = values.by_vertex("fixed", fixed, self._graph)
        for vertex, value in pinned.items():
            if not self._allows(np.float64(value)):
                label = self._graph.labels[vertex]
                raise ValueError(f"fixed[{label!r}] is {value:.15g}, but {self._spin_rule()}")
        return {vertex: int(value) for vertex, value in pinned.items()}

    def _allows(self, values: Any) -> Any:
        """Which of the numbers are spins of this model."""
        raise NotImplementedError

    def _spin_rule(self) -> str:
        raise NotImplementedError

    def _energies(self, states: NDArray[Any]) -> NDArray[np.float64]:
        """H of each row of a C-ordered array of the model's spin type."""
        raise NotImplementedError

    def _magnetizations(self, states: NDArray[Any]) -> NDArray[np.float64]:
        raise NotImplementedError


def check_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be an Ising, Potts or RandomCluster, not {type(model).__name__}. "
            "For a graph, pass Ising(graph, coupling=...)."
        )
    return model


def ferromagnet(model: Model, caller: str) -> BondProblem:
    """The model's bond problem, for a caller that cannot do without one."""
    try:
        return model._bond_problem()
    except NotFerromagneticError as error:
        raise NotFerromagneticError(f"{caller} needs a ferromagnet, and {error}") from None


def refuse_keywords(model: str, keywords: Mapping[str, object]) -> None:
    if "beta" in keywords:
        paper = " For the paper's beta, P ~ beta^(agreeing edges), pass activity=beta." * (model == "Ising")
        raise TypeError(
            f"{model} has no beta=, which means different things to different people. "
            f"For an inverse temperature pass temperature=1/beta (or coupling=beta).{paper}"
        )
    raise TypeError(f"{model}() got an unexpected keyword argument {next(iter(keywords))!r}")


def scaled(values: Values, factor: float, temperature: float) -> Values:
    """``factor * values / temperature``, which may overflow to infinity."""
    if isinstance(values, float):
        return values / temperature * factor
    with np.errstate(over="ignore"):
        return values / temperature * factor


def describe(values: Values) -> str:
    if isinstance(values, float):
        return f"{values:.6g}"
    return f"[{values.min():.6g} to {values.max():.6g}]" if len(values) else "[]"


def pinned_sites(n: int, fixed: Mapping[int, int]) -> tuple[NDArray[np.int32], int]:
    """Numbers for the free vertices, in order, and the next number, which all fixed vertices share."""
    free = np.ones(n, bool)
    free[list(fixed)] = False
    ghost = n - len(fixed)
    return np.where(free, np.cumsum(free) - 1, ghost).astype(np.int32), ghost
