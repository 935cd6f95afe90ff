"""Slow, obvious fits, from a table of every state's statistics."""

import itertools

import numpy as np
from scipy import optimize, special

import ferrospin as fs
from support import torus


def all_pairs(n):
    return np.transpose(np.triu_indices(n, 1))


class Plain:
    """The arguments are those of ``fit``. Parameters are the couplings, then the fields but colour 0's."""

    def __init__(self, graph, couplings="each", fields="each", q=None):
        self.graph, self.options = graph, {"couplings": couplings, "fields": fields, "q": q}
        self.values = range(q) if q else (-1, 1)
        self.states = np.array(list(itertools.product(self.values, repeat=graph.n)))
        self.table = self.statistics(self.states)

    def statistics(self, states):
        (couplings, fields, q), (u, v) = self.options.values(), self.graph.edges.T
        pairs = states[:, u] == states[:, v] if q else states[:, u] * states[:, v]
        if couplings == "shared":
            pairs = (pairs * (1 if self.graph.weights is None else self.graph.weights)).sum(1, keepdims=True)
        sites = states[..., None] == np.arange(1, q) if q else states[..., None]
        sites = {"each": sites, "shared": sites.sum(axis=1), None: sites[:, :0]}[fields]
        return np.hstack([pairs, sites.reshape(len(states), -1)]).astype(float)

    def fit(self, data, **options):
        return fs.fit(data, self.graph, **self.options, **options)

    def flat(self, found, name="value"):
        fields = np.asarray(getattr(found.field, name))
        fields = [] if not self.options["fields"] else fields[..., 1:] if self.options["q"] else fields
        return np.append(getattr(found.coupling, name), fields)

    def draw(self, parameters, size, rng):
        return rng.choice(self.states, size, p=special.softmax(self.table @ parameters))

    def choices(self, data, method):
        """For each row and each term of its objective: the statistics of every alternative, less its own."""
        if method == "likelihood":
            return (self.table - self.statistics(data)[:, None])[:, None]
        others = np.broadcast_to(
            data[:, None, None], (len(data), self.graph.n, len(self.values), self.graph.n)
        )
        others = np.where(np.eye(self.graph.n, dtype=bool)[:, None], np.array(self.values)[:, None], others)
        table = self.statistics(others.reshape(-1, self.graph.n)).reshape(*others.shape[:3], -1)
        return table - self.statistics(data)[:, None, None]

    def maximum(self, data, method, penalty=0.0):
        """The parameters, and their standard errors: from the Hessian, or else a sandwich."""
        choices, size = self.choices(data, method), self.table.shape[1]

        def derivatives(parameters):
            chances = special.softmax(choices @ parameters, axis=2)[..., None]
            means = (chances * choices).sum(axis=2, keepdims=True)
            spread = (np.sqrt(chances) * (choices - means)).reshape(-1, size)
            return means.sum(axis=(1, 2)), spread.T @ spread + penalty * np.eye(size)

        best = optimize.root(
            lambda at: derivatives(at)[0].sum(axis=0) + penalty * at,
            np.zeros(size),
            jac=lambda at: derivatives(at)[1],
        ).x
        scores, hessian = derivatives(best)
        covariance = np.linalg.inv(hessian)
        if method != "likelihood":
            covariance = covariance @ scores.T @ scores @ covariance * len(data) / (len(data) - 1)
        return best, np.sqrt(np.diag(covariance))

    def has_maximum(self, data, method):
        """Whether every direction favours some alternative to the data, by a linear program."""
        rows = np.unique(self.choices(data, method).reshape(-1, self.table.shape[1]), axis=0)
        best = optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
        return best.fun > -1e-6 and np.linalg.matrix_rank(rows) == rows.shape[1]


def bond_sum(graph, state):
    u, v = np.ravel(state)[graph.edges.T].astype(int)
    return int(u @ v)


def kaufman_maximum(side, total):
    """The best coupling for a state of the torus with that ``bond_sum``, and its standard error."""
    best = optimize.brentq(
        lambda coupling: side**2 * torus.energy(side, coupling) + total, 0.01, 2, xtol=1e-9
    )
    return best, best / side / np.sqrt(torus.specific_heat(side, best))
