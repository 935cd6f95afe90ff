"""Arguments that are huge or odd, and objects that are handled roughly."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import ferrospin as fs
from ferrospin import _limits
from support.averages import by_chains
from support.calls import CALLS, fingerprint

GRAPH = fs.lattice((4, 4))
MODEL = fs.Ising(GRAPH, coupling=0.3, field=0.1)
EDGE = fs.Ising([(0, 1)], coupling=1, field=0.1)

SIZED = {
    "sample": lambda model, size: fs.sample(model, size, rng=1),
    "draw": lambda model, size: fs.Sampler(model, 1).draw(size),
    "batches": lambda model, size: next(fs.Sampler(model, 1).batches(size, size)),
    "coupling_time": lambda model, size: fs.coupling_time(model, size, 1),
    "even_subgraphs": lambda model, size: fs.even_subgraphs(fs.Ising(model.graph, coupling=1), size, rng=1),
    "run": lambda model, size: fs.Chain(model, 1).run(size),
    "estimate": lambda model, size: fs.estimate(model, size, rng=1),
    "marginals": lambda model, size: by_chains(fs.marginals)(model, size, rng=1),
    "correlations": lambda model, size: by_chains(fs.correlations)(model, size, rng=1),
}


@pytest.mark.parametrize("call", SIZED.values(), ids=SIZED)
def test_a_huge_size_is_refused(call):
    for model in (EDGE, MODEL):
        for size in (10**12, 1e12, np.int64(10**12)):
            with pytest.raises(ValueError, match=r"size=1000000000000 .*FERROSPIN_MAX_"):
                call(model, size)
        for size in (2**63 - 1, np.uint64(2**64 - 1), 10**400):
            with pytest.raises(ValueError, match=r"size|batch"):
                call(model, size)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fs.Chain(MODEL).step(10**15),
        lambda: fs.Chain(MODEL).run(10, thin=10**14),
        lambda: fs.coupling_time(fs.Ising(fs.lattice((200, 200)), coupling=0.3), 10**9),
        lambda: fs.Sampler(MODEL, method="jerrum-sinclair", steps=10**12).draw(1000),
    ],
)
def test_a_run_that_fits_in_memory_but_could_not_end_is_refused(call):
    with pytest.raises(ValueError, match=r"could not end in a day.*FERROSPIN_MAX_SECONDS"):
        call()


def test_the_time_allowed_is_shared_among_the_workers(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_SECONDS", "1")
    _limits.check_duration(3.5, "it is long", "Wait", workers=4)
    for options in ({"workers": 3}, {"workers": 4, "parts": 3}):
        with pytest.raises(ValueError, match="it is long, which could not end in 1 seconds"):
            _limits.check_duration(3.5, "it is long", "Wait", **options)


@pytest.mark.parametrize("call", SIZED.values(), ids=SIZED)
def test_numpy_scalars_do_not_overflow(call):
    expected = fingerprint(call(MODEL, 127))
    for size in (np.int8(127), np.uint64(127), np.float16(127), np.array(127, np.uint8)):
        assert fingerprint(call(MODEL, size)) == expected


@pytest.mark.parametrize("options", [{}, {"scan": "random"}, {"method": "glauber", "steps": 99}])
def test_sample_numbers_run_on_past_2_to_the_63(options):
    sampler = fs.Sampler(MODEL, 1, start=2**63 - 2, **options)
    apart = np.concatenate([sampler.draw(2).spins for _ in range(4)])
    assert np.array_equal(fs.sample(MODEL, 8, rng=1, start=2**63 - 2, workers=3, **options).spins, apart)
    assert len(np.unique(apart, axis=0)) > 4


def use_forest(forest):
    forest.insert(0, 1)
    forest.delete(0, 1)
    return forest.n_components


# For each class: its arguments, others of another size, and a use.
OBJECTS = {
    fs.DynamicConnectivity: ((2,), (5000,), use_forest),
    fs.Chain: ((EDGE, 1), (MODEL, 1), lambda chain: chain.run(3)),
    fs.Sampler: ((EDGE, 1), (MODEL, 1), lambda sampler: sampler.draw(3)),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_an_object_that_was_never_initialised_raises(kind):
    for use in (OBJECTS[kind][2], repr, copy.copy, pickle.dumps):
        with pytest.raises(AttributeError):
            use(kind.__new__(kind))


@pytest.mark.parametrize("kind", OBJECTS)
def test_copies_are_independent(kind):
    _, arguments, use = OBJECTS[kind]
    thing = kind(*arguments)
    twins = copy.copy(thing), copy.deepcopy(thing), thing
    assert [fingerprint(use(twin)) for twin in twins] == [fingerprint(use(kind(*arguments)))] * 3


@pytest.mark.parametrize("kind", [fs.DynamicConnectivity, fs.Sampler])
def test_initialising_again_starts_afresh(kind):
    small, large, use = OBJECTS[kind]
    thing = kind(*small)
    use(thing)
    thing.__init__(*large)
    assert fingerprint(use(thing)) == fingerprint(use(kind(*large)))


@pytest.mark.parametrize(
    "make",
    [
        partial(fs.Graph, [(0, 1)]),
        partial(fs.Ising, GRAPH, coupling=1),
        partial(fs.Potts, GRAPH, 3, coupling=1),
        partial(fs.RandomCluster, GRAPH, 0.5),
        partial(fs.Chain, MODEL),
    ],
)
def test_what_kernels_rely_on_cannot_be_initialised_again(make):
    with pytest.raises(TypeError, match="already initialised"):
        make().__init__(*make.args, **make.keywords)


def test_threads_can_share_a_graph_from_its_first_use():
    expected = [fingerprint(call(fs.lattice((12, 12)), 1)) for call in CALLS.values()]
    graph = fs.lattice((12, 12))
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda call: fingerprint(call(graph, 1)), CALLS.values())) == expected
