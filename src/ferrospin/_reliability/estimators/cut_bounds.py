"""Bounds from the capacities of cuts, in a simple, connected network whose vertices do not fail."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ferrospin._reliability.log_scale import log_add, log_loss_at, log_positive, log_sum
from ferrospin._reliability.network import Network

# Room for rounding. A cut's capacity is an exponent, so this costs a few percent.
_CUT_SLACK = 0.05
# The spectrum takes cubic time and cannot be interrupted. At a lower mean degree, disjoint paths are quicker.
_MOST_SPECTRAL, _SPECTRAL_DEGREE = 2000, 12


def least_cut(network: Network) -> float:
    """A lower bound on every cut, within 0.05 of the smallest (Nagamochi and Ibaraki). Needs ``ranked()``."""
    least = bound = math.inf
    while network.graph.n > 1:
        least = min(least, float(network.degrees().min()))
        slack = min(_CUT_SLACK, least / 100)
        bound = min(bound, least - slack)
        # No cut between an edge's ends is below the capacity that its later end had gathered by then.
        order = np.argsort(network.graph.edges[:, 1], kind="stable")
        later, capacity = network.graph.edges[order, 1], network.capacity[order]
        running = np.cumsum(capacity)
        gathered = running - (running - capacity)[np.searchsorted(later, later)]
        tied = np.zeros(len(order), bool)
        tied[order] = gathered >= least - slack / 2
        tied[order[-1]] = True  # it gathers a whole degree, whatever the rounding
        network = network.contracted(tied).ranked()
    return bound


def cut_bounds(network: Network) -> Iterator[tuple[float, float, float]]:
    """A guess at the logarithm of the loss, and bounds below and above it. Later ones are tighter and dearer.

    Below is Bonferroni's bound on isolated terminals. Above is their mean number, plus the chances of all
    cuts whose smaller side has s >= 2 vertices. Let I be the mean number of isolated vertices. Such a side
    keeps at most s (s - 1) times the largest capacity inside, so these add up to at most I^s / s! times exp
    of that. In an expander, that is needed only for small s: by Fiedler's bound, each of the cuts is at least
    gap * s (n - s) / n.
    """
    n, degrees, largest = network.graph.n, network.degrees(), float(network.capacity.max())
    isolated = log_sum(-degrees[network.terminals()])
    low = log_loss_at(isolated + log_positive(1 - math.exp(min(isolated + largest, 1.0)) / 2))
    sizes = np.arange(2, n // 2 + 1, dtype=np.float64)
    factorials = np.cumsum(np.log(sizes))
    by_size = sizes * log_sum(-degrees) - factorials + sizes * (sizes - 1) * largest

    def bounds(cuts: NDArray[np.float64]) -> tuple[float, float, float]:
        high = log_loss_at(log_add(isolated, log_sum(cuts)))
        return min(max(isolated, low), high), low, high

    yield bounds(by_size)
    if n <= _MOST_SPECTRAL and network.graph.m >= _SPECTRAL_DEGREE * n / 2:
        expanding = sizes * math.log(n) - factorials - _spectral_gap(network) * sizes * (n - sizes) / n
        yield bounds(np.minimum(by_size, expanding))


def _spectral_gap(network: Network) -> float:
    """The Laplacian's second eigenvalue, rounded down by far more than its error."""
    laplacian = np.diag(network.degrees())
    u, v = network.graph.edges.T
    laplacian[u, v] = laplacian[v, u] = -network.capacity
    spectrum = np.linalg.eigvalsh(laplacian)
    return math.floor(64 * float(spectrum[1] - 1e-9 * spectrum[-1])) / 64
