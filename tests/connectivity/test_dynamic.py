"""``DynamicConnectivity`` and the levelled forests under it, against a search of the graph itself."""

import copy
import itertools
import math
import pickle
import random
import subprocess
import sys
import threading
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import ferrospin as fs
from support.children import needs_glibc
from support.enumeration import clusters
from support.probes import probes


class Naive:
    """Each vertex holds the set that is its component. A deletion searches from both ends in turn."""

    def __init__(self, n):
        self.neighbours = [Counter() for _ in range(n)]
        self.component = [{v} for v in range(n)]
        self.n_components = n

    def insert(self, u, v):
        self.neighbours[u][v] += 1
        self.neighbours[v][u] += 1
        small, large = sorted((self.component[u], self.component[v]), key=len)
        if small is not large:
            large |= small
            self.relabel(small, large, -1)

    def delete(self, u, v):
        for a, b in ((u, v), (v, u)):
            self.neighbours[a][b] -= 1
            if not self.neighbours[a][b]:
                del self.neighbours[a][b]
        near, far = ({u}, [u]), ({v}, [v])
        while u != v and near[1]:
            frontier = {w for x in near[1] for w in self.neighbours[x]} - near[0]
            if not frontier.isdisjoint(far[0]):
                return
            near[0].update(frontier)
            if not frontier:
                self.component[u] -= near[0]
                self.relabel(near[0], near[0], 1)
                return
            near, far = far, (near[0], frontier)

    def relabel(self, vertices, component, change):
        for v in vertices:
            self.component[v] = component
        self.n_components += change


def toggles(pairs, count, chance, rng):
    """Edges come and go at random, and each is present with this chance."""
    present = [False] * len(pairs)
    while count:
        e, wanted = int(rng.random() * len(pairs)), rng.random() < chance
        if present[e] != wanted:
            present[e] = wanted
            count -= 1
            yield wanted, *pairs[e]


def multigraph(count, rng):
    return 24, toggles([(rng.randrange(24), rng.randrange(24)) for _ in range(120)], count, 0.25, rng)


def percolation(count, rng):
    return 32 * 32, toggles(fs.lattice((32, 32)).edges.tolist(), count, 0.5, rng)


def oldest_first(count, rng, n=48):
    """The oldest edge of a window is nearly always in the spanning forest."""
    pairs = [(rng.randrange(n), rng.randrange(n)) for _ in range(count // 2 + n)]
    slide = (((False, *old), (True, *new)) for old, new in zip(pairs, pairs[n:], strict=False))
    return n, itertools.chain(((True, *pair) for pair in pairs[:n]), itertools.chain.from_iterable(slide))


def nested_halves(count, rng, n=32):
    """A complete graph is halved again and again, which drives edges to the highest levels."""
    pairs = sorted(itertools.combinations(range(n), 2), key=lambda pair: -(pair[0] ^ pair[1]).bit_length())
    rounds = (
        [(True, *pair) for pair in rng.sample(pairs, len(pairs))] + [(False, *pair) for pair in pairs]
        for _ in range(math.ceil(count / 2 / len(pairs)))
    )
    return n, itertools.chain.from_iterable(rounds)


def ladder(count, rng, length=300):
    """Long paths make deep splay trees, and a ring's replacement is far from the cut."""
    rails = [(v, (v + 2) % (2 * length)) for v in range(2 * length)]
    rungs = [(v, v + 1) for v in range(0, 2 * length, 20)]
    return 2 * length, toggles(rails + rungs, count, 0.98, rng)


def replay(n, updates, allowance, rng):
    """Check the answers after each update, and give the structure."""
    graph, truth = fs.DynamicConnectivity(n), Naive(n)
    if allowance is not None:
        probes.set_allowance(graph, allowance)
    for inserting, u, v in updates:
        if inserting:
            graph.insert(u, v)
            truth.insert(u, v)
        else:
            graph.delete(u, v)
            truth.delete(u, v)
        w = int(rng.random() * n)
        assert graph.n_components == truth.n_components
        assert graph.connected(u, w) == (w in truth.component[u])
        assert graph.component_size(w) == len(truth.component[w])
    return graph


# Each count runs three times, and each update brings two queries: 1.1 million operations in all.
WORKLOADS = {
    multigraph: 40_000,
    percolation: 25_000,
    oldest_first: 30_000,
    nested_halves: 25_000,
    ladder: 3000,
}


@pytest.mark.slow
@pytest.mark.parametrize("allowance", [None, 2, 0])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_agrees_with_a_naive_structure(workload, allowance):
    rng = random.Random(allowance or 1)
    n, updates = workload(WORKLOADS[workload], rng)
    height = probes.height(replay(n, updates, allowance, rng))
    assert height <= math.log2(n) + 1
    assert allowance != 0 or height > 1


def test_a_flickering_bridge_costs_polylogarithmic_time():
    # Without levels, each deletion would look through all the edges of a clique.
    size, flickers = 150, 5000
    graph = fs.DynamicConnectivity(2 * size)
    for u, v in itertools.combinations(range(size), 2):
        graph.insert(u, v)
        graph.insert(size + u, size + v)
    for _ in range(flickers):
        graph.insert(0, size)
        graph.delete(0, size)
    updates = size * (size - 1) + 2 * flickers
    assert graph.n_components == 2
    assert probes.height(graph) > 1
    assert probes.effort(graph) < 2 * updates * math.log2(2 * size) ** 2 < flickers * size**2 / 10


class Machine(RuleBasedStateMachine):
    N = 8
    vertices = st.integers(0, N - 1)

    @initialize(allowance=st.sampled_from([0, 1, 100]))
    def start(self, allowance):
        self.graph, self.edges = fs.DynamicConnectivity(self.N), []
        probes.set_allowance(self.graph, allowance)

    @rule(pairs=st.lists(st.tuples(vertices, vertices), min_size=1, max_size=5))
    def insert(self, pairs):
        for pair in pairs:
            self.graph.insert(*pair)
        self.edges += pairs

    @precondition(lambda self: self.edges)
    @rule(which=st.integers(0, 1000))
    def delete(self, which):
        v, u = self.edges.pop(which % len(self.edges))
        self.graph.delete(u, v)

    @rule(u=vertices, v=vertices)
    def delete_absent(self, u, v):
        if (u, v) not in self.edges and (v, u) not in self.edges:
            with pytest.raises(KeyError, match=f"no edge between {u} and {v}"):
                self.graph.delete(u, v)

    @rule()
    def pickle(self):
        self.graph = pickle.loads(pickle.dumps(self.graph))
        probes.set_allowance(self.graph, 0)

    @invariant()
    def agrees(self):
        label = clusters(self.N, self.edges)
        assert self.graph.n_components == len(set(label))
        for u, v in itertools.product(range(self.N), repeat=2):
            assert self.graph.connected(u, v) is (label[u] == label[v])
        assert [self.graph.component_size(v) for v in range(self.N)] == [label.count(x) for x in label]


TestMachine = Machine.TestCase
TestMachine.settings = settings(max_examples=20, stateful_step_count=30)


def test_a_long_path_and_a_star_need_no_stack():
    n = 100_000
    for ends in (lambda v: (v - 1, v), lambda v: (0, v)):
        graph = fs.DynamicConnectivity(n)
        for v in range(1, n):
            graph.insert(*ends(v))
        assert graph.connected(0, n - 1) and graph.component_size(1) == n
        for v in range(1, n):
            graph.delete(*ends(v))
        assert graph.n_components == n


def test_strided_pairs_are_all_told_apart():
    graph, stride = fs.DynamicConnectivity(2**18), 2**11
    pairs = list(itertools.combinations(range(0, 2**18, stride), 2))
    for u, v in pairs:
        graph.insert(u, v)
    assert graph.component_size(0) == 2**18 // stride
    for u, v in pairs:
        graph.delete(v, u)
    assert graph.n_components == 2**18


def test_a_copy_is_independent_and_keeps_the_counts():
    graph = fs.DynamicConnectivity(3)
    for pair in [(0, 1), (1, 0), (2, 2)]:
        graph.insert(*pair)
    twin = copy.copy(graph)
    twin.delete(2, 2)
    twin.delete(0, 1)
    assert twin.connected(0, 1)
    twin.delete(0, 1)
    assert (twin.n_components, graph.n_components) == (3, 2)
    assert repr(graph) == "<DynamicConnectivity: 3 vertices, 2 components>"


@pytest.mark.parametrize("row", [(0, 3, 1), (-1, 0, 1), (0, 1, 0)])
def test_a_corrupt_pickle_is_refused(row):
    with pytest.raises(ValueError, match=r"vertices are 0 to 2|count"):
        fs.DynamicConnectivity(1).__setstate__((3, np.array([row])))


@pytest.mark.parametrize("method", ["insert", "delete", "connected"])
def test_bad_vertices_are_named(method):
    call = getattr(fs.DynamicConnectivity(4), method)
    for vertex in (4, -1, 2**70, np.int64(2**32)):
        with pytest.raises(ValueError, match=f"v is {vertex}, but the vertices are 0 to 3"):
            call(0, vertex)
    for vertex in ("a", 0.5, None, True):
        with pytest.raises(TypeError, match="u must be an integer"):
            call(vertex, 0)


def test_sizes_at_the_edges():
    assert fs.DynamicConnectivity(0).n_components == 0
    assert fs.DynamicConnectivity(np.int8(1)).component_size(np.uint64(0)) == 1
    with pytest.raises(ValueError, match="there are no vertices"):
        fs.DynamicConnectivity(0).component_size(0)
    with pytest.raises(ValueError, match="at least 0"):
        fs.DynamicConnectivity(-1)
    with pytest.raises(ValueError, match="1,000,000,000,000 vertices"):
        fs.DynamicConnectivity(10**12)


def test_threads_can_share_one():
    n, graph = 40, fs.DynamicConnectivity(40)

    class Vertex(int):
        """Converting it runs Python code, during which another thread may take over."""

    def churn(seed):
        rng = random.Random(seed)
        for _ in range(30):
            pairs = [(Vertex(rng.randrange(n)), Vertex(rng.randrange(n))) for _ in range(30)]
            for pair in pairs:
                graph.insert(*pair)
            found.append(all(copy.copy(graph).connected(*pair) for pair in pairs[:2]))
            for pair in pairs:
                graph.delete(*pair)

    found, interval = [], sys.getswitchinterval()
    threads = [threading.Thread(target=churn, args=(seed,)) for seed in range(4)]
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert found == [True] * 120
    assert graph.n_components == n


OUT_OF_MEMORY = """
import itertools, resource
import ferrospin as fs
from support.probes import probes

n = 1_000_000
graph = fs.DynamicConnectivity(n)
probes.set_allowance(graph, 0)
pairs = itertools.combinations(range(2000), 2)
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**24, resource.getrlimit(resource.RLIMIT_AS)[1]))
try:
    fs.DynamicConnectivity(n)
except MemoryError:
    print("refused")
try:
    for count, pair in enumerate(pairs):
        graph.insert(*pair)
except MemoryError:
    print("full")
# There is no room for a second level either, and deletions must go on without it.
for edge in itertools.islice(itertools.combinations(range(2000), 2), count):
    graph.delete(*edge)
graph.insert(*pair)
print(probes.height(graph), n - graph.n_components)
"""


@needs_glibc
def test_it_works_on_after_running_out_of_memory():
    command, tests = [sys.executable, "-c", OUT_OF_MEMORY], Path(__file__).parents[1]
    result = subprocess.run(command, cwd=tests, capture_output=True, text=True, timeout=60)
    assert result.stdout.split() == ["refused", "full", "1", "1"], result.stderr
