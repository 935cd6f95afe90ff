"""The table of observables: what each is made of, for ``estimate`` and for scans.

A *reading* is measured after each sweep. A *quantity* is a function of the means of some readings.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ferrospin._engines.chains.moves import moves_of
from ferrospin._estimates.chains import Observable
from ferrospin._graph.geometry import Lattice
from ferrospin._models.model import Model, Spins, needing_spins, spins_of
from ferrospin._reduce.standard import ferromagnet
from ferrospin._statistics.intervals import Floats, Summary
from ferrospin._storage.scans import Shapes

Means: TypeAlias = Mapping[str, Floats]

#: The readings of every model with spins. The excess is (H - floor) / T, at the table's temperature.
MOMENTS = (
    "excess", "excess_squared", "abs_m", "abs_m_squared", "m", "m_squared", "m_fourth", "best_m_squared",
)  # fmt: skip
#: Counts of bonds, of clusters, and of the vertices in the largest.
TOTALS = ("bonds", "clusters", "largest")
OF_SPINS = ("energy", "abs_magnetization", "specific_heat", "susceptibility", "abs_susceptibility", "binder")
_OF_BONDS = ("bond_density", "cluster_count", "largest_cluster")
_ON_A_LATTICE = ("correlation_length", "correlation_function", "structure_factor", "wrapping")
NAMES = (*OF_SPINS, *_OF_BONDS, "cluster_sizes", *_ON_A_LATTICE)
_ROUNDING = 1e-24  # of a wave's power in a uniform state, over that of the wave 0


class Quantity(NamedTuple):
    needs: tuple[str, ...]  #: the readings
    of: Callable[[Means, Any], Floats]  #: of their means at a temperature, with any leading axes
    limits: Callable[[Any], tuple[Any, Any]]  #: the least and the most that it can be at a temperature
    by: str = "energy"  #: or "bonds": how its readings are weighted at another temperature
    grain: Any = 0.0  #: what one bond, or a flip of two spins, can do to the first reading
    is_root: bool = False  #: its square is smooth near 0, and it is not

    def grains(self, shapes: Shapes) -> Floats:
        """What the slightest change of a state does to each column of its readings."""
        first, *others = map(math.prod, shapes.values())
        return np.append(np.broadcast_to(np.ravel(self.grain), first), np.zeros(sum(others)))

    def smoothed(self, values: Floats) -> Floats:
        """What an interval is found for: its values, or the signed squares of a root."""
        return values * abs(values) if self.is_root else values

    def restored(self, summary: Summary) -> Summary:
        """Its own summary, from that of the smoothed values."""
        value, low, high, stderr = summary
        if self.is_root:
            value, low, high, stderr = np.sqrt([value, low, high, stderr**2 / (4 * value + stderr + 1e-300)])
        return value, low, high, stderr


def own_reading(name: str) -> str:
    return f"own {name}"


def own_quantity(name: str) -> Quantity:
    """The mean of a caller's function."""
    return _mean(own_reading(name), -math.inf, math.inf)


class Observables:
    """What ``observables=`` asks of a model, once checked.

    ``quantities`` has the usual ones, those that were named, and then the caller's ``functions``.
    """

    def __init__(self, model: Model, observables: object = None, staggered: bool = False) -> None:
        if staggered:
            needing_spins(model, "staggered=True")
            ferromagnet(model, "staggered=True")
        self._model, self.staggered, spins = model, bool(staggered), spins_of(model)
        if model.graph.n == 0:
            raise ValueError("averages are per vertex, and the graph has no vertices")
        moves = moves_of(model)
        self.temperature, self.floor = (spins.temperature, spins.floor()) if spins else (1.0, 0.0)
        self.ceiling = moves.ceiling() if spins else 0.0
        self._symmetric, self._q = moves.problem.is_symmetric(), spins.q if spins else 2
        self.lengths: Floats | None = None  #: round each periodic axis
        self.waves: Floats | None = None  #: the wave vectors of the correlation length, 0 first
        self.bond_rate: float | None = None  #: of all edges, if the weight of bonds depends on their number

        names, functions = _sorted_out(observables)
        self.quantities = self._of_spins(spins) if spins else {}
        for name in (*(() if spins else _OF_BONDS), *names):
            if name not in self.quantities:
                self.quantities[name] = self._named(name)
        for name, _ in functions:
            if name in self.quantities:
                raise ValueError(
                    f"two results would be named {name!r}; pass observables as {{new name: callable}}"
                )
            self.quantities[name] = own_quantity(name)
        self.functions = dict(functions)

    def _of_spins(self, spins: Spins) -> dict[str, Quantity]:
        n, floor, unit, ceiling = self._model.graph.n, self.floor, spins.temperature, self.ceiling
        return {
            "energy": Quantity(
                ("excess",),
                lambda x, _: (floor + unit * x["excess"]) / n,
                lambda _: (floor / n, (floor + unit * ceiling) / n),
            ),
            "abs_magnetization": _mean("abs_m", 0, 1),
            "specific_heat": Quantity(
                ("excess", "excess_squared"),
                lambda x, t: (x["excess_squared"] - x["excess"] ** 2) / n * (unit / t) ** 2,
                lambda t: (0, (ceiling * (unit / t)) ** 2 / 4 / n),
            ),
            "susceptibility": Quantity(
                ("m", "best_m_squared"),
                lambda x, t: n * (x["best_m_squared"] - x["m"] ** 2) / t,
                lambda t: (0, n / t),
            ),
            "abs_susceptibility": Quantity(
                ("abs_m", "abs_m_squared"),
                lambda x, t: n * (x["abs_m_squared"] - x["abs_m"] ** 2) / t,
                lambda t: (0, n / 4 / t),
            ),
            "binder": Quantity(
                ("m_squared", "m_fourth"),
                lambda x, _: 1 - x["m_fourth"] / (3 * x["m_squared"] ** 2),
                lambda _: (-math.inf, 1 - 1 / 3),
            ),
        }

    def _named(self, name: str) -> Quantity:
        if name not in NAMES:
            raise ValueError(f"there is no observable named {name!r}. The names are {', '.join(NAMES)}.")
        if name in OF_SPINS:
            raise ValueError(
                f"the observable {name!r} needs spins, and a {type(self._model).__name__} has none"
            )
        lattice = self._model.graph._lattice
        if name not in _ON_A_LATTICE or (lattice and name == "wrapping"):
            return self._of_bonds(name, lattice)
        if lattice is None:
            raise ValueError(
                f"the observable {name!r} needs a graph made by lattice(), or a subgraph of one. "
                "On any other graph, correlations() takes pairs of vertices."
            )
        return self._length(lattice) if name == "correlation_length" else self._over_torus(name, lattice)

    def _of_bonds(self, name: str, lattice: Lattice | None) -> Quantity:
        n, m, moves = self._model.graph.n, max(self._model.graph.m, 1), moves_of(self._model)
        if not moves.pairs:
            ferromagnet(self._model, f"the observable {name!r}")
        if self._symmetric and isinstance(rate := (moves.pairs or moves.own).rate(), float):
            self.bond_rate = abs(rate)
        counted = partial(_mean, by="bonds", grain=1)
        if lattice and name == "wrapping":
            return counted("wrapping", 0, np.array(lattice.periodic, float))
        if name == "cluster_sizes":
            return counted("sizes", 0, np.append(0, 1 / np.arange(1, n + 1)), n)
        if name == "bond_density":
            return counted("bonds", 0, 1, m)
        return counted("clusters" if name == "cluster_count" else "largest", 1 / n, 1, n)

    def _over_torus(self, name: str, lattice: Lattice) -> Quantity:
        if not all(lattice.periodic):
            raise ValueError(f"the observable {name!r} needs a lattice that is periodic along every axis")
        n = self._model.graph.n
        if name == "correlation_function":
            return _mean(name, -1, 1, grain=8 / math.prod(lattice.sides))
        grain = np.full(lattice.sides, 16 / n)
        grain.flat[0] = 8
        return _mean(name, 0, n, grain=grain)

    def _length(self, lattice: Lattice) -> Quantity:
        """If S(k) = S(0) / (1 + xi² k²), each axis's longest wave has S(0) - S(k) = xi² k² S(k)."""
        sides, axes = np.array(lattice.sides), np.logical_and(lattice.periodic, np.greater(lattice.sides, 1))
        if not axes.any():
            raise ValueError("the observable 'correlation_length' needs a lattice with a periodic axis")
        if self._q > 2 and not self._symmetric:
            raise ValueError(
                "the observable 'correlation_length' is not defined for a Potts model with a field or fixed "
                "vertices. 'correlation_function' is."
            )
        waves = (2 * math.pi * np.linalg.inv(lattice.vectors).T / sides[:, None])[axes]
        self.waves = np.vstack([np.zeros(len(sides)), waves])
        self.lengths = (sides * np.linalg.norm(lattice.vectors, axis=1))[axes]
        # On a lattice k² is (2 sin(k / 2))², which is exact for a chain.
        squares = (2 * np.sin(np.minimum(np.linalg.norm(waves, axis=1), math.pi) / 2)) ** 2

        def length(x: Means, _: Any) -> Floats:
            power = x["waves"]
            if "amplitudes" in needs:
                power = power - x["amplitudes"][..., ::2] ** 2 - x["amplitudes"][..., 1::2] ** 2
            whole, first = power[..., :1], power[..., 1:]
            first = np.where(first > _ROUNDING * abs(whole), first, 0)
            square = (whole - first).sum(axis=-1) / (squares * first).sum(axis=-1)
            return np.asarray(np.sign(square) * np.sqrt(abs(square)))

        needs = ("waves",) if self._symmetric or self._q == 1 else ("waves", "amplitudes")
        grain = np.append(0, np.full(len(waves), 16 / self._model.graph.n))
        return Quantity(needs, length, lambda _: (0, math.inf), grain=grain, is_root=True)


def _mean(reading: str, least: Any, most: Any, per: float = 1, **more: Any) -> Quantity:
    return Quantity((reading,), lambda x, _: x[reading] / per, lambda _: (least, most), **more)


def _sorted_out(observables: object) -> tuple[list[str], list[tuple[str, Observable]]]:
    """The names, and the caller's functions with theirs."""
    names: list[str] = []
    if observables is None:
        return names, []
    if isinstance(observables, Mapping):
        functions = list(observables.items())
    elif isinstance(observables, Iterable):
        listed = [observables] if isinstance(observables, str) else list(observables)
        names = [str(each) for each in listed if isinstance(each, str)]
        functions = [(getattr(f, "__name__", repr(f)), f) for f in listed if not isinstance(f, str)]
    else:
        raise TypeError(
            "observables must be a list of names and functions, or a {name: callable} dict, "
            f"not {type(observables).__name__}"
        )
    for _, function in functions:
        if not callable(function):
            raise TypeError(
                f"an observable must be a function of the spins, or a name in a list, not {function!r}"
            )
    return names, functions
