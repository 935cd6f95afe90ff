"""Updates of blocks and of Potts spins from their definitions: slow, and on the engines' random numbers."""

import math

import numpy as np
from scipy.special import logsumexp

from support.enumeration import all_states
from support.probes import probes

_WORD, _FOR_UPDATES, _FOR_REFINEMENT = 2**64, 0, 1


def _bits(seed, index, purpose, time, place):
    key, tweak = probes.philox_output(seed[0], index, seed[1] ^ purpose)
    return probes.philox_output(key, time, place | tweak % 2**32 << 32)


def _words(seed, index, time):
    """xoshiro256++, as ``open_sequence`` starts it."""
    a, b, c, d = (word for place in (0, 1) for word in _bits(seed, index, _FOR_UPDATES, time, place))

    def rotated(word, by):
        return (word << by | word >> 64 - by) % _WORD

    while True:
        yield (rotated((a + d) % _WORD, 23) + a) % _WORD
        c, d = c ^ a, d ^ b
        a, b, c, d = a ^ d, b ^ c, c ^ (b << 17) % _WORD, rotated(d, 45)


class PlainUpdates:
    """Each method takes a row of colours from so many sweeps back to the present."""

    def __init__(self, problem, seed, index):
        self.seed, self.index, self.costs = seed, index, problem.site_costs()
        links = problem.free_links()
        self.u, self.v = problem.graph.edges[links].T
        self.rate = np.broadcast_to(problem.rate(), problem.graph.m)[links]

    def log_weights(self, state, vertices):
        """With each choice of colours for these vertices, along an axis for each."""
        q = self.costs.shape[1]
        states = np.tile(state, (q ** len(vertices), 1))
        states[:, vertices] = all_states(len(vertices), range(q))
        fields = -self.costs[vertices, states[:, vertices]].sum(axis=1)
        return (fields + (states[:, self.u] == states[:, self.v]) @ self.rate).reshape((q,) * len(vertices))

    def by_blocks(self, state, sweeps, blocks):
        state = np.array(state)
        for time in range(sweeps, 0, -1):
            words = _words(self.seed, self.index, time)
            for block in blocks:
                logs = self.log_weights(state, block)
                for v in block:
                    uniform = ((next(words) >> 12) + 0.5) / 2**52
                    state[v] = uniform < math.exp(logsumexp(logs[1]) - logsumexp(logs))
                    logs = logs[state[v]]
        return state

    def by_single_spins(self, state, sweeps):
        state, (n, q) = np.array(state), self.costs.shape
        for time in range(sweeps, 0, -1):
            words = _words(self.seed, self.index, time)
            for v in range(n):
                cells = b"".join(next(words).to_bytes(8, "little") for _ in range(0, q, 8))[:q]
                rest = [_bits(self.seed, self.index, _FOR_REFINEMENT, time * q + c, v)[0] for c in range(q)]
                uniforms = (np.array(list(cells)) + np.array(rest, float) / _WORD) / 256
                state[v] = np.argmax(self.log_weights(state, [v]) - np.log(-np.log(uniforms)))
        return state
