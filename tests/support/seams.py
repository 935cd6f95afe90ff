"""The torus with one antiperiodic seam."""

import numpy as np

import ferrospin as fs


def antiperiodic(side, coupling):
    graph = fs.lattice((side, side))
    rows = graph.edges // side
    return fs.Ising(graph, coupling=np.where(rows[:, 0] > rows[:, 1], -1, 1), temperature=1 / coupling)
