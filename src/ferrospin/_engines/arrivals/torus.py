"""Couplings between all pairs of a torus's sites, in memory that is linear in the sites."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Torus(NamedTuple):
    """Each site x, in C order, has an edge to x + d for each of the ``steps`` d."""

    shape: NDArray[np.int32]
    steps: NDArray[np.int32]  #: each as the site that it leads to from the origin
    rates: NDArray[np.float64]  #: for each step


def torus_of(kernel: NDArray[np.float64], scale: float) -> Torus:
    """The pair of x and x + d has the rate ``kernel[d] / scale``. The kernel is even, and gives the shape."""
    site = np.arange(kernel.size, dtype=np.int32)
    opposite = site.reshape(kernel.shape)[np.ix_(*(-np.arange(side) for side in kernel.shape))].ravel()
    steps = site[(site > 0) & (site <= opposite) & (kernel.ravel() > 0)]
    with np.errstate(over="ignore"):
        rates = kernel.ravel()[steps] / scale
    # A step that is its own opposite joins each pair from both ends.
    rates[opposite[steps] == steps] /= 2
    return Torus(np.array(kernel.shape, np.int32), steps, rates)
