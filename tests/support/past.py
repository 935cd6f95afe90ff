"""Coupling from the past as Propp and Wilson wrote it: slow, obvious, and on the engine's random numbers."""

import math
from fractions import Fraction

import numpy as np

from support.probes import probes


class PlainSweeps:
    """Random-cluster Glauber sweeps by graph search. A state is the set of open edges, without loops."""

    def __init__(self, problem, seed, index):
        self.seed, self.index = seed, index
        self.order = probes.sweep_order(problem.graph)
        self.ends = problem.graph.edges.tolist()
        self.arcs = [[] for _ in range(problem.graph.n)]
        for e, (u, v) in enumerate(self.ends):
            self.arcs[u].append((e, v))
            self.arcs[v].append((e, u))
        self.p = [-math.expm1(-rate) for rate in np.broadcast_to(problem.rate(), len(self.ends))]
        self.rho = [p / (p + problem.q * (1 - p)) for p in self.p]

    def connected(self, state, u, v):
        seen, stack = {u}, [u]
        while stack and v not in seen:
            for e, w in self.arcs[stack.pop()]:
                if e in state and w not in seen:
                    seen.add(w)
                    stack.append(w)
        return v in seen

    def draws(self, before):
        """The edges of the sweep that is ``before`` sweeps before the last, each with its r."""
        words = np.empty(len(self.order), np.uint64)
        probes.update_words(self.seed, self.index, before, words)
        return zip(self.order, (Fraction(word, 2**64) for word in words.tolist()), strict=True)

    def update(self, state, e, r):
        state.discard(e)
        if r < self.rho[e] or (r < self.p[e] and self.connected(state, *self.ends[e])):
            state.add(e)

    def from_depth(self, depth):
        """What the all-closed and all-open states have become by now."""
        lower, upper = set(), set(self.order)
        for before in reversed(range(depth)):
            for e, r in self.draws(before):
                self.update(lower, e, r)
                self.update(upper, e, r)
        return lower, upper

    def sample(self):
        depth = 1
        while True:
            lower, upper = self.from_depth(depth)
            if lower == upper:
                return lower
            depth *= 2

    def meeting_step(self, first):
        """Steps until the chains meet, going forwards from the sweep ``first`` sweeps before the last."""
        lower, upper, steps = set(), set(self.order), 0
        while lower != upper:
            for e, r in self.draws(first - steps // len(self.order)):
                if lower != upper:
                    self.update(lower, e, r)
                    self.update(upper, e, r)
                    steps += 1
        return steps
