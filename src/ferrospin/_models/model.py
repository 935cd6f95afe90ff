"""What the models have in common, and the functions through which the rest of the package knows them."""

from __future__ import annotations

import copy
import copyreg
from collections.abc import Callable, Hashable, Mapping
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ferrospin import _checks
from ferrospin._graph import values
from ferrospin._graph.graph import Graph, adopt, as_graph
from ferrospin._graph.unstored import Unstored, for_each_edge, has_kernel, with_edges
from ferrospin._graph.values import Given, Values
from ferrospin._models.all_pairs import AllPairs, Cuts
from ferrospin._models.couplings import TimesKernel, check_couplings
from ferrospin._models.problem import SpinProblem
from ferrospin._models.sums import edge_sums
from ferrospin._models.totals import signed_total

T = TypeVar("T")
M = TypeVar("M", bound="Model")
S = TypeVar("S", bound="SpinModel")

_IF_ABSENT = {"_field": 0.0, "_binary": False}  # from the pickles of earlier versions


class Spins:
    """What a model with spins adds to its problem: how its states are written, and how they are measured."""

    __slots__ = ("_model", "dtype", "q", "shift", "signed")

    def __init__(self, model: SpinModel) -> None:
        self._model, self.dtype, self.q = model, model._spin_type, model._colours
        self.signed = model._signed  #: colours 0 and 1 are the spins +1 and -1
        self.shift = model._shift()  #: otherwise, the spin of colour 0; the rest follow round

    @property
    def binary(self) -> bool:
        """Whether the spins -1 and +1 stand for variables of 0 and 1."""
        return self.signed and self._model._binary

    @property
    def temperature(self) -> float:
        return self._model.temperature

    def check(self, states: Given, name: str) -> NDArray[Any]:
        """A user's states, as a C-ordered array of ``dtype``."""
        return self._model._check_states(states, name)

    def energies(self, states: NDArray[Any]) -> NDArray[np.float64]:
        """Of each row of such an array."""
        return self._model._energies(states)

    def magnetizations(self, states: NDArray[Any]) -> NDArray[np.float64]:
        return self._model._magnetizations(states)

    def floor(self, wanted: Values | None = None) -> float:
        """H at the problem's floor."""
        return self._model._floor(wanted)

    def colours(self, states: Any) -> NDArray[np.uint32]:
        colours = (
            np.less(states, 0) if self.signed else np.subtract(states, self.shift, dtype=np.int64) % self.q
        )
        return np.asarray(colours, np.uint32)

    def of_colour(self, colour: int) -> int:
        return 1 - 2 * colour if self.signed else (colour + self.shift) % self.q


class Model:
    """An immutable distribution on a graph."""

    __slots__ = ("_graph", "_prepared")
    _graph: Graph
    _prepared: dict[Hashable, Any]
    _SETTINGS: tuple[str, ...]  # the properties that ``_take`` sets

    def _take_graph(self, graph: Any, weight: str | None) -> None:
        _checks.uninitialised(self, "_graph")
        self._graph, self._prepared = as_graph(graph, weight), {}

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        names = copyreg._slotnames(type(self))  # type: ignore[attr-defined]
        slots = {name: getattr(self, name) for name in names if name != "_prepared" and hasattr(self, name)}
        return getattr(self, "__dict__", None), slots

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        """A slot may have come, or gone, since the pickle was made."""
        slots = {
            name: value for name, value in {**_IF_ABSENT, **state[1]}.items() if hasattr(type(self), name)
        }
        for name, value in {**(state[0] or {}), **slots, "_prepared": {}}.items():
            setattr(self, name, value)

    @property
    def graph(self) -> Graph:
        """The graph, as a ``Graph`` whatever form it was given in."""
        return self._graph

    def replace(self: M, **changes: Any) -> M:
        """A model like this one, with new values for some of its properties, such as ``temperature``.

        The graph stays, with the work that was done on it. Its weights do not multiply a new ``coupling``,
        and a new ``fixed`` takes the place of the old.

        Examples
        --------
        >>> fs.Ising(fs.lattice((4, 4)), temperature=2).replace(temperature=3, field=0.1)
        Ising(Graph(n=16, m=32), coupling=1, temperature=3, field=0.1)
        """
        for name in changes:
            if name not in self._SETTINGS:
                known = ", ".join(f"{setting}=" for setting in self._SETTINGS)
                raise TypeError(f"{type(self).__name__}.replace takes {known}, but not {name}=")
        model = copy.copy(self)
        model._take(self._graph, None, self._settings(changes))
        return model

    def _settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return {name: changes[name] if name in changes else getattr(self, name) for name in self._SETTINGS}

    def _take(self, source: Any, weight: str | None, given: Mapping[str, Any]) -> None:
        """Check and keep the settings. ``source`` is the graph as the user gave it."""
        raise NotImplementedError

    def _problem(self) -> SpinProblem:
        raise NotImplementedError

    def _lean_problem(self) -> SpinProblem:
        return self._problem()

    def _spins(self) -> Spins | None:
        return None


class SpinModel(Model):
    """A model with a spin or a colour on each vertex."""

    __slots__ = ("_coupling", "_field", "_fixed", "_offset", "_temperature")
    _coupling: Values | TimesKernel  # times the weights, and not divided by the temperature
    _field: Values  # 0.0 if there is none
    _temperature: float
    _offset: float
    _fixed: dict[int, int]  # by vertex number
    _colours: int
    _spin_type: np.dtype[Any]
    _signed: bool
    _binary: bool  # only if signed
    _apart: int  # what multiplies a coupling whose ends differ

    def _take(self, source: Any, weight: str | None, given: Mapping[str, Any]) -> None:
        self._coupling, self._temperature = check_couplings(
            self._graph, source, given["coupling"], given["temperature"], weight
        )
        field = self._check_field(given["field"], source)
        self._field = field if isinstance(field, float) or field.any() else 0.0
        self._fixed = self._check_fixed("fixed", given["fixed"])
        if "offset" in given and given["offset"] is not self._offset:  # contraction may make that infinite
            self._offset = _checks.real("offset", given["offset"])

    def _settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Couplings that are not stored stay so, even if they were built and are passed back."""
        same = "coupling" not in changes or (
            isinstance(self._coupling, TimesKernel)
            and isinstance(given := changes["coupling"], np.ndarray)
            and given.shape == (self._graph.m,)
            and np.array_equal(given, self.coupling)
        )
        return super()._settings({**changes, "coupling": self._coupling} if same else changes)

    @property
    def coupling(self) -> Values:
        """Each edge's coefficient in H, with its weight multiplied in. One number if all are equal."""
        return read_only(self._edge_couplings())

    def _edge_couplings(self) -> Values:
        return prepared(self, _built_couplings) if isinstance(self._coupling, TimesKernel) else self._coupling

    def _pairs(self) -> AllPairs | None:
        """The couplings, if the graph is unstored and they were given as one number."""
        unstored = isinstance(self._graph, Unstored) and not isinstance(self._coupling, np.ndarray)
        return prepared(self, _all_pairs) if unstored else None

    def _problem(self) -> SpinProblem:
        return self._problem_on(with_edges(self._graph), self._edge_couplings())

    def _lean_problem(self) -> SpinProblem:
        if (pairs := self._pairs()) is None:
            return self._problem()
        return self._problem_on(adopt(np.empty((0, 2), np.int32), pairs.n), 0.0)._replace(pairs=pairs)

    def _problem_on(self, graph: Graph, coupling: Values) -> SpinProblem:
        raise NotImplementedError

    def _edge_sums(self, states: NDArray[Any]) -> NDArray[np.float64]:
        """What the couplings take off the H of each row."""
        if (pairs := self._pairs()) is None:
            return edge_sums(states, self._graph.edges, self._edge_couplings(), self._apart)
        return pairs.total() - (1 - self._apart) * cuts_of(self)(states)

    @property
    def field(self) -> Values:
        """The field, as a number or an array in the order of the vertices. 0 if there is none."""
        return read_only(self._field)

    @property
    def temperature(self) -> float:
        """What H is divided by."""
        return self._temperature

    @property
    def fixed(self) -> Mapping[Hashable, int]:
        """The spin or colour of each fixed vertex, by label."""
        labels = self._graph.labels
        return MappingProxyType({labels[vertex]: value for vertex, value in self._fixed.items()})

    @property
    def offset(self) -> float:
        """The constant in H."""
        return self._offset

    def condition(self: S, evidence: Mapping[Hashable, int]) -> S:
        """The model with more vertices fixed. H stays, so its Z over this model's is the evidence's chance.

        A model that was made from 0/1 variables takes 0 and 1.

        Raises
        ------
        ValueError
            The evidence contradicts a vertex that is already fixed.

        Examples
        --------
        >>> dict(fs.Potts([("a", "b"), ("b", "c")], 3, coupling=1, fixed={"a": 0}).condition({"c": 1}).fixed)
        {'a': 0, 'c': 1}
        """
        found = self._check_fixed("evidence", evidence)
        for vertex, value in found.items():
            if self._fixed.get(vertex, value) != value:
                raise ValueError(
                    f"the evidence contradicts the model, which fixes {self._graph.labels[vertex]!r} at "
                    "another value, so its probability is 0. Use replace(fixed=...) to change that value."
                )
        model = copy.copy(self)
        model._fixed = self._fixed | found
        return model

    def energy(self, spins: Given) -> Any:
        """H of one state, of shape ``(n,)``, or of each in an array of shape ``(..., n)``.

        A dict, a Series or a table's columns are matched by label, and on a lattice an image by site.
        """
        states = self._check_states(spins, "spins")
        shape = states.shape[:-1]
        energies = self._energies(states.reshape(int(np.prod(shape)), self._graph.n))
        return energies.reshape(shape) if shape else float(energies[0])

    def _spins(self) -> Spins:
        return Spins(self)

    def _shift(self) -> int:
        return 0

    def _floor(self, wanted: Values | None = None) -> float:
        """``wanted`` has the signs by which edges count as satisfied, if not those of their own couplings."""
        if wanted is None and (colour := lean_ferromagnet(self)) is not None:
            spin = needing_spins(self, "a floor").of_colour(colour)
            return float(self._energies(np.full((1, self._graph.n), spin, self._spin_type))[0])
        (u, v), problem = self._graph.edges.T, self._problem()
        state, free = self._cheapest(problem), problem.free_links()
        agree = state[u] == state[v]
        agree[free] = (
            np.broadcast_to(problem.coupling if wanted is None else wanted, self._graph.m)[free] >= 0
        )
        field, signs = self._field_terms(state)
        return signed_total(
            (self._offset, np.ones(1, np.int8)),
            (problem.coupling, np.where(agree, np.int8(-1), np.int8(-self._apart))),
            (field, -signs),
        )

    def _describe(self) -> str:
        field = f", field={describe(self._field)}" if np.any(self._field) else ""
        fixed = f", {len(self._fixed)} fixed" if self._fixed else ""
        return f"coupling={self._describe_coupling()}, temperature={self._temperature:.6g}{field}{fixed}"

    def _describe_coupling(self) -> str:
        """On a long-range torus, one number may be a factor of the weights or may stand in their place."""
        if isinstance(coupling := self._coupling, TimesKernel):
            return f"{coupling.factor:.6g}"
        return describe(coupling) + ", weight=None" * has_kernel(self._graph)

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

    def _check_fixed(self, name: str, fixed: Mapping[Hashable, int] | None) -> dict[int, int]:
        return {} if fixed is None else self._check_pinned(name, values.by_vertex(name, fixed, self._graph))

    def _check_pinned(self, name: str, pinned: dict[int, float]) -> dict[int, int]:
        allowed = self._allows(np.array(list(pinned.values())))
        if not allowed.all():
            vertex, value = list(pinned.items())[allowed.argmin()]
            raise ValueError(
                f"{name}[{self._graph.labels[vertex]!r}] is {value:.15g}, but {self._spin_rule()}"
            )
        return {vertex: int(value) for vertex, value in pinned.items()}

    def _check_field(self, field: Given, source: Any) -> Values:
        raise NotImplementedError

    def _cheapest(self, problem: SpinProblem) -> NDArray[Any]:
        """A state in which each vertex has a site cost of 0, up to the shift of all colours."""
        raise NotImplementedError

    def _field_terms(self, state: NDArray[Any]) -> tuple[Values, NDArray[np.int8]]:
        """Values and signs, whose products add up to what the field takes off a state's H."""
        raise NotImplementedError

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


def _all_pairs(model: Model) -> AllPairs:
    assert isinstance(model, SpinModel)
    graph, coupling = model.graph, model._coupling
    if isinstance(coupling, TimesKernel):
        coupling = coupling.by_displacement(graph)
    return AllPairs(np.shape(coupling) or (graph.n,), coupling)


def _built_couplings(model: Model) -> Values:
    coupling = prepared(model, _all_pairs).coupling
    return coupling if isinstance(coupling, float) else for_each_edge(model.graph, coupling)


def _cuts(model: Model) -> Cuts:
    return Cuts(prepared(model, _all_pairs), needing_spins(model, "an energy").q)


def check_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be an Ising, Potts or RandomCluster, not {type(model).__name__}. "
            "For a graph, pass Ising(graph, coupling=...)."
        )
    return model


def problem_of(model: Model) -> SpinProblem:
    return check_model(model)._problem()


def lean_problem(model: Model) -> SpinProblem:
    """``problem_of``, for a caller that heeds ``pairs``, which then has an unstored graph's couplings."""
    return check_model(model)._lean_problem()


def lean_ferromagnet(model: Model) -> int | None:
    """If the lean problem has pairs, and one colour everywhere is its floor, that colour."""
    if not isinstance(check_model(model).graph, Unstored) or not isinstance(model, SpinModel):
        return None
    pairs = model._pairs()
    return (
        None if pairs is None or not pairs.m or pairs.at_a_vertex() < 0 else model._lean_problem().favoured()
    )


def cuts_of(model: Model) -> Cuts:
    """For a model whose lean problem has pairs."""
    return prepared(model, _cuts)


def spins_of(model: Model) -> Spins | None:
    """``None`` for a model that has only bonds."""
    return check_model(model)._spins()


def needing_spins(model: Model, caller: str) -> Spins:
    spins = spins_of(model)
    if spins is None:
        raise TypeError(
            f"{caller} needs spins, and a {type(model).__name__} has none. Pass an Ising or Potts model, "
            "or draw bonds with sample()."
        )
    return spins


def prepared(model: M, prepare: Callable[[M], T]) -> T:
    """``prepare(model)``, kept as long as the model. A pickle leaves it behind."""
    known = check_model(model)._prepared
    value: T = known[prepare] if prepare in known else known.setdefault(prepare, prepare(model))
    return value


def refuse_keywords(model: str, keywords: Mapping[str, object]) -> None:
    if "beta" in keywords:
        paper = " For the paper's beta, P ~ beta^(agreeing edges), pass activity=beta." * (model == "Ising")
        raise TypeError(
            f"{model} has no beta=, which means different things to different people. "
            f"For an inverse temperature pass temperature=1/beta (or coupling=beta).{paper}"
        )
    raise TypeError(f"{model}() got an unexpected keyword argument {next(iter(keywords))!r}")


def read_only(values: Values) -> Values:
    """An array that has been through a pickle could otherwise be written to."""
    return values if isinstance(values, float) else np.broadcast_to(values, values.shape)


def describe(values: Values) -> str:
    if isinstance(values, float):
        return f"{values:.6g}"
    return f"[{values.min():.6g} to {values.max():.6g}]" if len(values) else "[]"
