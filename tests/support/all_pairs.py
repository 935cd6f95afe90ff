"""Truths about graphs that join every pair: sums over images, and the complete graph's closed form."""

import itertools

import numpy as np
from scipy.special import gammaincc, gammaln, softmax

import ferrospin as fs


def stored(graph):
    """The same graph with its edges in an array."""
    return fs.Graph(graph.edges, graph.n, graph.weights)


def ewald(shape, sigma, displacement):
    """The sum of r^-(d + sigma) over the images, split between real and reciprocal space. sigma < 2."""
    sides, d = np.array(shape, float), len(shape)
    a, split = (d + sigma) / 2, np.pi / sides.prod() ** (2 / d)
    cells = np.array(list(itertools.product(range(-12, 13), repeat=d)))
    squares = ((displacement + cells * sides) ** 2).sum(axis=1)
    waves = 2 * np.pi * cells[cells.any(axis=1)] / sides
    x, b = (waves**2).sum(axis=1) / (4 * split), sigma / 2
    # The integral of t^(b - 1) exp(-x / t) from 0 to 1.
    tails = (np.exp(-x) - x**b * np.exp(gammaln(1 - b)) * gammaincc(1 - b, x)) / b
    far = np.pi ** (d / 2) * split**b / sides.prod() * (1 / b + tails @ np.cos(waves @ displacement))
    return (gammaincc(a, split * squares) / squares**a).sum() + far / np.exp(gammaln(a))


def up_chances(n, coupling, field=0.0):
    """The chance of 0 to n spins up, on the complete graph at temperature 1."""
    up = np.arange(n + 1)
    total = 2.0 * up - n
    return softmax(coupling * total**2 / 2 + field * total - gammaln(up + 1) - gammaln(n - up + 1))
