"""A small model of each kind that has spins, with its states and their exact weights."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

import ferrospin as fs
from support.enumeration import all_states, codes, ising_log_weights, potts_log_weights, spin_codes
from support.graphs import SMALL, complete


class Enumerated(NamedTuple):
    model: Any
    states: np.ndarray
    log_weights: np.ndarray  # -H / T, and -inf where a fixed vertex disagrees
    temperature: float
    q: int | None  # None for an Ising model
    symmetric: bool

    @property
    def chances(self):
        return softmax(self.log_weights)

    def codes(self, rows):
        return spin_codes(rows) if self.q is None else codes(rows, self.q)


def ising(n, edges, coupling, field=0.0, fixed=None, temperature=1.25):
    coupling, field = np.asarray(coupling, float), np.asarray(field, float)
    model = fs.Ising(fs.Graph(edges, n), coupling=coupling, field=field, fixed=fixed, temperature=temperature)
    logs = ising_log_weights(n, edges, coupling / temperature, field / temperature, fixed)
    return Enumerated(model, all_states(n), logs, temperature, None, not (field.any() or fixed))


def potts(n, edges, q, coupling, fixed=None, temperature=1.25, field=0.0):
    coupling, field = np.asarray(coupling, float), np.asarray(field, float)
    graph = fs.Graph(edges, n)
    model = fs.Potts(graph, q, coupling=coupling, field=field, fixed=fixed, temperature=temperature)
    logs = potts_log_weights(n, edges, q, coupling / temperature, fixed, field / temperature)
    return Enumerated(model, all_states(n, range(q)), logs, temperature, q, not (field.any() or fixed))


_GRID, _MESSY = SMALL["2x3 grid"], SMALL["loops and parallels"]

FERROMAGNETS = {
    "zero field": ising(*SMALL["K5"], 0.3),
    "unequal couplings": ising(*_MESSY, [0.3, 0.9, 0.2, 0.4, 0.0, 0.6, -0.7]),
    "several words of edges": ising(5, complete(5) * 15, 0.02),
    "several unequal words": ising(5, complete(5) * 15, np.linspace(0, 0.04, 150)),
    "field": ising(*_GRID, 0.4, [-0.3, 0, -0.1, 0, -0.5, 0]),
    "fixed": ising(*SMALL["K5"], 0.3, fixed={1: -1}),
    "antiferromagnet": ising(*_GRID, -0.5),
    "disguised with a fixed spin": ising(*_GRID, -0.5, [0.2, 0, 0, 0, 0, 0], {4: 1}),
    "potts": potts(*SMALL["K4"], 3, 0.7),
    "potts with a fixed colour": potts(*_MESSY, 4, [0.3, 0.9, 0.2, 0.4, 1.1, 0.6, 0.7], {1: 2}),
    "two-colour potts": potts(*SMALL["bowtie"], 2, 0.8, {0: 1, 4: 1}),
}
FRUSTRATED = {
    "frustrated": ising(*SMALL["K4"], -0.3),
    "opposed fields": ising(*_GRID, 0.4, [0.5, 0, -0.4, 0.2, 0, -0.3]),
    "opposed fixed spins": ising(*_GRID, 0.5, fixed={0: 1, 5: -1}),
}
MODELS = FERROMAGNETS | FRUSTRATED

_LEANINGS = np.random.default_rng(1).normal(0, 0.6, (6, 3))

#: Potts models that are no ferromagnets.
GENERAL_POTTS = {
    "a field for each colour": potts(*SMALL["K4"], 3, 0.5, field=[0.4, 0, -0.3]),
    "a field for each vertex and colour": potts(*_GRID, 3, 0.6, field=_LEANINGS),
    "mixed fixed colours": potts(*_GRID, 3, 0.7, {0: 2, 5: 1}),
    "a field against a fixed colour": potts(*SMALL["K4"], 3, 0.5, {1: 2}, field=[0.4, 0.1, 0]),
    "potts antiferromagnet": potts(*SMALL["K4"], 3, -0.6),
    "two colours with a field": potts(*_GRID, 2, 0.5, {2: 1}, field=_LEANINGS[:, :2]),
    "everything at once": potts(
        *_MESSY, 4, [0.3, -0.9, 0.2, 0.4, 0.0, 0.6, -0.7], {1: 2}, field=[0.2, -0.5, 0, 0.4]
    ),
}
