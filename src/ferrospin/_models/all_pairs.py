"""The couplings of an unstored graph, and sums over its pairs that visit none of them."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.values import Values

_BLOCK = 2**18  # spins that are transformed at once
_FEW_COLOURS = 16  # so many are each given a pass, however rare
_PAIRS_A_SITE = 2  # looking up so many pairs costs as much as a site of a transform


class AllPairs(NamedTuple):
    """A coupling between every two of the vertices 0 to n - 1, which are the sites of a torus in C order."""

    shape: tuple[int, ...]
    coupling: Values  #: one number for all; or for each displacement, even, and 0 at the origin

    @property
    def n(self) -> int:
        return math.prod(self.shape)

    @property
    def m(self) -> int:
        return self.n * (self.n - 1) // 2

    def at_a_vertex(self) -> float:
        """The sum of one vertex's couplings."""
        if isinstance(self.coupling, float):
            return self.coupling * max(self.n - 1, 0)
        with np.errstate(over="ignore"):
            return float(self.coupling.sum())

    def total(self) -> float:
        return self.at_a_vertex() / 2 * self.n


class Cuts:
    """For each state, the sum of the couplings of the pairs whose colours differ.

    On a torus, the pairs that leave a set with the indicator x weigh sum_k (J(0) - J(k)) |x(k)|^2 / n, where
    J(k) and x(k) are Fourier transforms. A state's result does not depend on the states beside it.
    """

    def __init__(self, pairs: AllPairs, q: int) -> None:
        self._pairs, self._q = pairs, q
        if not isinstance(pairs.coupling, float):
            self._unit = float(np.abs(pairs.coupling).max())  # so that no transform overflows
            waves = np.fft.rfftn(pairs.coupling / self._unit).real
            self._gaps = (waves.flat[0] - waves) / pairs.n
            self._gaps[..., 1 : (pairs.shape[-1] + 1) // 2] *= 2  # for the waves that rfftn leaves out

    def __call__(self, states: NDArray[Any]) -> NDArray[np.float64]:
        cuts, rows = np.zeros(len(states)), _BLOCK // (self._pairs.n + 1) + 1
        if self._pairs.m:
            measure = self._by_counts if isinstance(self._pairs.coupling, float) else self._by_waves
            with np.errstate(over="ignore"):
                for first in range(0, len(states), rows):
                    cuts[first : first + rows] = measure(states[first : first + rows])
        return cuts

    def _by_counts(self, states: NDArray[Any]) -> Any:
        n = self._pairs.n
        if self._q <= _FEW_COLOURS:
            counts = np.array([np.count_nonzero(states == c, axis=1) for c in range(1, self._q)], np.int64)
            rest = n - counts.sum(axis=0)  # of colour 0, or of spin -1
            return self._pairs.coupling * ((n * n - rest**2 - (counts**2).sum(axis=0)) // 2)
        # In a sorted row, a vertex differs from all that come before its colour's first.
        ordered = np.sort(states, kind="stable")
        firsts = np.maximum.accumulate((ordered[:, 1:] != ordered[:, :-1]) * np.arange(1, n), axis=1)
        return self._pairs.coupling * firsts.sum(axis=1, dtype=np.int64)

    def _by_waves(self, states: NDArray[Any]) -> Any:
        if self._q == 2:
            return self._leaving(states == 1) * self._unit
        if self._q <= _FEW_COLOURS:
            return sum(self._leaving(states == colour) for colour in range(self._q)) / 2 * self._unit
        return [self._of_many_colours(state) for state in states]

    def _leaving(self, members: NDArray[np.bool_]) -> Any:
        shape, members = self._pairs.shape, members.reshape(-1, self._pairs.n)
        members = members != members[:, :1]  # the same cut, and exactly 0 for the set of all sites
        waves = np.fft.rfftn(members.reshape(-1, *shape), axes=range(1, len(shape) + 1))
        terms = np.square(waves.real, order="C")
        terms += np.square(waves.imag)
        terms *= self._gaps
        return terms.reshape(len(terms), -1).sum(axis=1)

    def _of_many_colours(self, state: NDArray[Any]) -> float:
        """Common colours get a transform each. The pairs inside a rare one are looked up."""
        pairs = self._pairs
        colours, place, counts = np.unique(state, return_inverse=True, return_counts=True)
        common = counts > math.sqrt(2 * _PAIRS_A_SITE * pairs.n)
        leaving = sum(self._leaving(state == colour)[0] for colour in colours[common])
        order = np.argsort(state, kind="stable")
        order = order[~common[place[order]]]
        weight, sites = (
            np.asarray(pairs.coupling) / self._unit,
            np.array(np.unravel_index(order, pairs.shape)),
        )
        leaving += weight.sum() * len(order)
        earlier, colour, gap = np.arange(len(order)), state[order], 0
        while len(earlier):
            gap += 1
            earlier = earlier[earlier + gap < len(order)]
            earlier = earlier[colour[earlier + gap] == colour[earlier]]
            leaving -= 2 * weight[tuple(sites[:, earlier + gap] - sites[:, earlier])].sum()
        return float(leaving / 2 * self._unit)
