"""Correlations over a whole torus, by Fourier transforms.

Sites of one *sort* lie at the same place in their cells. Each sort is a plain array, with 0 at a vacancy.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.geometry import Lattice, cells_of, sites_of
from ferrospin._graph.graph import Graph
from ferrospin._parallel.jobs import check_in
from ferrospin._statistics.intervals import Floats

Complexes = NDArray[np.complex128]


def correlation_shape(lattice: Lattice) -> tuple[int, ...]:
    """A step between cells, and for a cell of several sites the site at each end."""
    return (*lattice.shape, *lattice.shape[len(lattice.sides) :])


class Spectrum:
    """For states of ``q`` colours on a graph that lies on ``lattice``. With two, only the last bit counts."""

    def __init__(self, graph: Graph, lattice: Lattice, q: int) -> None:
        self._lattice, self._q, self._n = lattice, q, graph.n
        sides, cells, cell = lattice.sides, cells_of(graph), lattice.cell
        self._axes = tuple(range(-len(sides), 0))
        sites = np.arange(graph.n) if (known := sites_of(graph)) is None else known
        sorts = (cells.sum(axis=1) if lattice.kind == "honeycomb" else sites) % len(cell.basis)
        self._shape = (len(cell.basis), *sides)
        self._places = np.ravel_multi_index((sorts, *cells.T), self._shape)
        self._filled = self._power(np.ones((1, graph.n)))[0]
        self._pairs = np.rint(self._by_step(self._products(self._filled)))
        waves = np.stack(np.meshgrid(*map(np.fft.fftfreq, sides), indexing="ij"), -1)
        offsets = np.array(cell.basis) @ np.linalg.inv(cell.vectors)
        shift = np.moveaxis(np.exp(-2j * math.pi * waves @ offsets.T), -1, 0)
        self._phases = shift.conj()[:, None] * shift

    def power(self, colours: NDArray[np.uint32]) -> Complexes:
        """For each state, the transform of the products of spins, by their two sorts. It may be averaged."""
        if self._q <= 2:
            return self._power(1.0 - 2.0 * (colours & 1))
        total = np.zeros((len(colours), *self._filled.shape), complex)
        for colour in np.unique(colours):
            total += self._power(colours == colour)
            check_in()
        return np.asarray((self._q * total - self._filled) / (self._q - 1))

    def readings(self, power: Complexes) -> dict[str, Floats]:
        """A step that no two sites make has a correlation of NaN."""
        products = self._products(power)
        waves = (np.fft.fftn(products, axes=self._axes) * self._phases).real.sum(axis=(1, 2))
        correlations = self._by_step(products) / np.where(self._pairs, self._pairs, np.nan)
        return {"correlation_function": correlations, "structure_factor": waves / self._n}

    def _power(self, values: NDArray[Any]) -> Complexes:
        fields = np.zeros((len(values), math.prod(self._shape)))
        fields[:, self._places] = values
        waves = np.fft.rfftn(fields.reshape(-1, *self._shape), axes=self._axes)
        return waves.conj()[:, :, None] * waves[:, None]

    def _products(self, power: Complexes) -> Floats:
        return np.fft.irfftn(power, self._lattice.sides, self._axes)

    def _by_step(self, products: Floats) -> Floats:
        sorts = -len(self._axes) - 2, -len(self._axes) - 1
        if self._lattice.shape == self._lattice.sides:
            return np.asarray(products.sum(axis=sorts))
        return np.moveaxis(products, sorts, (-2, -1))
