"""The expiry forest against lists of edges that are searched afresh for each question."""

import itertools
import random

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from support.probes import probes

LAST_TICK = 2**32 - 1


def highest_connected(n, edges):
    """For each vertex, the highest that it can reach."""
    neighbours = [[] for _ in range(n)]
    for u, v, _ in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    top = [None] * n
    for start in reversed(range(n)):
        stack = [start]
        while stack:
            v = stack.pop()
            if top[v] is None:
                top[v] = start
                stack += neighbours[v]
    return top


class Checked:
    """The forests beside their edges. The second has every edge of the first, as in the sampler."""

    def __init__(self, n, now=0, forests=probes.ForestPair):
        self.n, self.forests, self.edges, self.operations = n, forests(n), ([], []), 0
        self.forests.now = now

    def insert(self, u, v, life, where):
        until = min(self.forests.now + life, LAST_TICK)
        if where == "together" and u != v:
            self.forests.insert_in_both(u, v, until)
        else:
            self.forests.insert(u, v, until, True)
            if where != "second":
                self.forests.insert(u, v, until, False)
        for edges in self.edges[where == "second" :]:
            edges.append((u, v, until))
        self.operations += 1

    def wait(self, ticks):
        self.forests.now = min(self.forests.now + ticks, LAST_TICK)

    def live(self):
        now = self.forests.now
        self.edges = tuple([edge for edge in edges if edge[2] > now] for edges in self.edges)
        return self.edges

    def rebase(self, origin):
        elapsed = self.forests.now - origin
        self.edges = tuple([(u, v, until - elapsed) for u, v, until in edges] for edges in self.live())
        assert self.forests.rebase(origin).tolist() == highest_connected(self.n, self.edges[0])

    def ask(self, pairs):
        first, second = (highest_connected(self.n, edges) for edges in self.live())
        forests = self.forests
        for u, v in pairs:
            truth = first[u] == first[v], second[u] == second[v]
            assert (forests.connected(u, v, False), forests.connected(u, v, True)) == truth
            assert u == v or forests.connected_in_both(u, v) == sum(truth)
        self.operations += len(pairs)


# Each gives a round's edges, in order. Sorted numbers are the worst priorities: they make deep trees.
PATTERNS = {
    "random": lambda n, rng: [(rng.randrange(n), rng.randrange(n)) for _ in range(n // 2)],
    "rising path": lambda n, rng: [(v, v + 1) for v in range(n - 1)],
    "falling path": lambda n, rng: [(v, v - 1) for v in range(n - 1, 0, -1)],
    "lowest hub": lambda n, rng: [(0, v) for v in rng.sample(range(n), n // 2)],
    "highest hub": lambda n, rng: [(n - 1, v) for v in range(n)],
    "nested": lambda n, rng: [(v, n - 1 - v + side) for v in range(1, n // 2) for side in (0, 1)],
    "parallel": lambda n, rng: [(rng.randrange(n), rng.randrange(n)) for _ in range(n // 8 + 1)] * 4,
}
# How long the i-th of a round's edges lasts.
LIVES = [
    lambda i, n, rng: n,
    lambda i, n, rng: i + 1,
    lambda i, n, rng: n - i,
    lambda i, n, rng: 1 + rng.getrandbits(2),
    lambda i, n, rng: 1 + int(3 * n * rng.random()),
]


def churn(checked, patterns, operations, rng):
    n, wheres = checked.n, ("together", "together", "apart", "second")
    while checked.operations < operations:
        edges, life = PATTERNS[rng.choice(patterns)](n, rng), rng.choice(LIVES)
        for i, ((u, v), where) in enumerate(zip(edges, rng.choices(wheres, k=len(edges)), strict=True)):
            checked.insert(u, v, life(i, n, rng), where)
        checked.wait(rng.choice([0, 1, 2, n // 2, n - 1, n]))
        vertices = rng.choices(range(n), k=n // 2 + 1)
        checked.ask([*zip(vertices, reversed(vertices), strict=True), *edges[::2]])
        if checked.forests.now == LAST_TICK or rng.random() < 0.03:
            checked.rebase(rng.randint(0, checked.forests.now))
        if rng.random() < 0.01:
            checked.wait(max(rng.choice([2**31, LAST_TICK]) - 2 * n - checked.forests.now, 0))


@pytest.mark.slow
@pytest.mark.parametrize("patterns", [*([name] for name in PATTERNS), list(PATTERNS)], ids="+".join)
def test_a_million_operations_in_all_agree_with_search(patterns):
    for n, operations in [(5, 5_000), (40, 60_000), (600, 60_000)]:
        churn(Checked(n), patterns, operations, random.Random(n))


def test_edges_that_last_one_tick_too_long_are_caught():
    class Late(probes.ForestPair):
        def insert_in_both(self, u, v, until):
            super().insert_in_both(u, v, min(until + 1, LAST_TICK))

    with pytest.raises(AssertionError):
        churn(Checked(40, forests=Late), ["random"], 60_000, random.Random(0))


N = 7
VERTICES = st.integers(0, N - 1)


class Machine(RuleBasedStateMachine):
    @initialize(now=st.sampled_from([0, 2**31 - 4, LAST_TICK - 12]))
    def start(self, now):
        self.checked = Checked(N, now)

    @rule(
        u=VERTICES, v=VERTICES, life=st.integers(1, 8), where=st.sampled_from(["together", "apart", "second"])
    )
    def insert(self, u, v, life, where):
        self.checked.insert(u, v, life, where)

    @rule(walk=st.lists(st.tuples(VERTICES, st.integers(1, 8)), min_size=2, max_size=8))
    def insert_a_walk(self, walk):
        for (u, life), (v, _) in itertools.pairwise(walk):
            self.checked.insert(u, v, life, "together")

    @rule(ticks=st.integers(1, 3))
    def wait(self, ticks):
        self.checked.wait(ticks)

    @rule(origin=st.integers(0, LAST_TICK))
    def rebase(self, origin):
        self.checked.rebase(min(origin, self.checked.forests.now))

    @invariant()
    def every_pair_is_right(self):
        self.checked.ask(list(itertools.product(range(N), repeat=2)))


TestStateMachine = Machine.TestCase
TestStateMachine.settings = settings(max_examples=30, stateful_step_count=25)
