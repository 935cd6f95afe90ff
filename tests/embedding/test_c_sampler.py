from concurrent.futures import ThreadPoolExecutor
from ctypes import byref, c_uint64, c_void_p

import numpy as np
import pytest

import ferrospin as fs
from support.embedding import NO_BUDGET, CSampler, Status
from support.enumeration import codes, ising_chances, random_cluster_chances, spin_codes
from support.fit import fits

# A loop, a parallel edge and an isolated vertex.
N, EDGES = 5, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 2), (1, 1)]
UNEVEN = np.array([0.2, 0.7, 0.0, 0.4, 0.1, 0.5])
FIELDS = np.array([0.3, 0.1, 0.2, 0.6, 0.4])
LATTICE = fs.lattice((12, 12))


def agrees_with_sample(sampler, edges, coupling, field=0.0, seed=1, size=20, budget=NO_BUDGET):
    model = fs.Ising(fs.Graph(np.array(edges, int).reshape(-1, 2), sampler.n), coupling=coupling, field=field)
    expected = fs.sample(model, size, rng=seed, eps=0, bonds=True, start=sampler.tell())
    spins, bonds = sampler.draw(size, budget)
    return np.array_equal(spins, expected.spins) and np.array_equal(bonds, expected.bonds)


@pytest.mark.parametrize("coupling", [0.4, UNEVEN, 0.0, 1e308])
@pytest.mark.parametrize("field", [0.0, 0.2, -0.2, FIELDS, -FIELDS])
def test_samples_are_those_of_sample(api, coupling, field):
    sampler = CSampler(api, N, EDGES, coupling, field if np.any(field) else None, seed=2**64 - 1)
    assert agrees_with_sample(sampler, EDGES, coupling, field, seed=2**64 - 1)
    assert not agrees_with_sample(sampler, EDGES, coupling, field, seed=2)


@pytest.mark.parametrize("side", [5, 60])
def test_new_couplings_go_on_with_the_numbering(api, side):
    graph = fs.lattice((side, side))
    uneven = np.random.default_rng(1).uniform(0, 0.8, graph.m)
    sampler = CSampler(api, graph.n, graph.edges, 0.3)
    for step, coupling in enumerate([0.44, uneven, 0.6, 0.0, uneven[::-1]]):
        assert sampler.set_couplings(coupling) == Status.OK
        assert sampler.tell() == 3 * step
        assert agrees_with_sample(sampler, graph.edges, coupling, size=3)


@pytest.mark.parametrize("field", [None, -0.004])
@pytest.mark.parametrize("leaves", [0, 1000])
def test_it_chooses_the_engine_and_sums_out_as_sample_does(api, leaves, field):
    edges = [*LATTICE.edges.tolist(), *((v // 2, v) for v in range(LATTICE.n, LATTICE.n + leaves))]
    uneven = np.random.default_rng(1).exponential(1, len(edges))
    sampler, engines = CSampler(api, LATTICE.n + leaves, edges, 0.3, field), set()
    for coupling in 0.01, 0.4, 0.01 * uneven, 0.3 * uneven, np.full(len(edges), 0.01), 0.0:
        assert sampler.set_couplings(coupling) == Status.OK
        assert agrees_with_sample(sampler, edges, coupling, field or 0.0, size=3, budget=50)
        engines.add(fs.sample(fs.Ising(edges, coupling=coupling, field=field or 0.0), 0).engine)
    assert engines == {"sweep", "arrivals"}


def test_spins_match_enumeration_before_and_after_each_change(api):
    sparse = np.array([0.0, 0.0, -0.0, -0.7, -0.3])
    model, before = {"coupling": 0.3, "field": 0.0}, {"coupling": 0.36, "field": 0.0}
    sampler = CSampler(api, N, EDGES, *model.values())
    setters = {"coupling": sampler.set_couplings, "field": sampler.set_fields}
    for change in {}, {"coupling": UNEVEN}, {"field": sparse}, {"coupling": 0.6}, {"field": 0.15}:
        for name, values in change.items():
            assert setters[name](values) == Status.OK
            model, before = model | change, model
        drawn = spin_codes(sampler.draw(20_000)[0])
        assert fits(drawn, ising_chances(N, EDGES, **model))
        assert not fits(drawn, ising_chances(N, EDGES, **before))


def test_bonds_match_enumeration(api):
    sampler = CSampler(api, N, EDGES, 0.1)
    sampler.set_couplings(UNEVEN)
    drawn = codes(sampler.draw(20_000)[1])
    assert fits(drawn, random_cluster_chances(N, EDGES, -np.expm1(-2 * UNEVEN), 2))
    assert not fits(drawn, random_cluster_chances(N, EDGES, -np.expm1(-2 * UNEVEN), 1.5))


@pytest.mark.parametrize("rewind", [False, True])
def test_samples_across_a_change_are_independent_unless_a_number_is_reused(api, rewind):
    path, pairs = [(0, 1), (1, 2)], []
    sampler = CSampler(api, 3, path, 0.0)
    for _ in range(2000):
        sampler.set_couplings(0.3)
        first = sampler.draw()[0]
        sampler.set_couplings(0.35)
        sampler.seek(sampler.tell() - rewind)
        pairs.append(np.append(first, sampler.draw()[0]))
    apart = np.outer(ising_chances(3, path, 0.3), ising_chances(3, path, 0.35)).ravel()
    assert fits(spin_codes(pairs), apart) != rewind


@pytest.mark.parametrize("budget", [1, 700])
def test_pauses_change_no_sample(api, budget):
    sampler = CSampler(api, LATTICE.n, LATTICE.edges, 0.44)
    assert agrees_with_sample(sampler, LATTICE.edges, 0.44, budget=budget)


def test_a_paused_draw_writes_nothing_and_holds_the_model_still(api):
    sampler, spins = CSampler(api, LATTICE.n, LATTICE.edges, 0.44, 0.01), np.zeros(LATTICE.n, np.int8)
    assert api.sampler_draw(sampler.handle, spins, None, 1) == Status.PAUSED
    assert not spins.any() and sampler.tell() == 0
    assert sampler.set_couplings(0.1) == sampler.set_fields(0.1) == Status.UNFINISHED
    assert agrees_with_sample(sampler, LATTICE.edges, 0.44, 0.01)

    assert api.sampler_draw(sampler.handle, None, None, 1) == Status.PAUSED
    assert sampler.seek(2**40) == sampler.set_fields(-0.1) == Status.OK
    assert api.sampler_draw(sampler.handle, None, None, NO_BUDGET) == Status.OK
    assert sampler.tell() == 2**40 + 1
    assert agrees_with_sample(sampler, LATTICE.edges, 0.44, -0.1)


def test_threads_share_one_sequence_by_seeking(api):
    def part(first):
        sampler = CSampler(api, LATTICE.n, LATTICE.edges, 0.44)
        sampler.seek(first)
        return sampler.draw(25)[0]

    with ThreadPoolExecutor(4) as pool:
        spins = np.concatenate(list(pool.map(part, range(0, 100, 25))))
    assert np.array_equal(spins, fs.sample(fs.Ising(LATTICE, coupling=0.44), 100, rng=1, eps=0).spins)


@pytest.mark.parametrize(("n", "edges"), [(0, []), (3, []), (1, [(0, 0)]), (2, [(1, 1), (0, 0)])])
@pytest.mark.parametrize("field", [None, 0.3])
def test_graphs_with_nothing_to_sweep(api, n, edges, field):
    sampler = CSampler(api, n, edges, 0.1, field)
    for coupling in 0.5, np.linspace(0.1, 0.9, len(edges)):
        assert sampler.set_couplings(coupling) == Status.OK
        assert agrees_with_sample(sampler, edges, coupling, field or 0.0)


BAD_COUPLINGS = [
    (-0.1, Status.BAD_COUPLING),
    (np.nan, Status.BAD_COUPLING),
    ([9, 9, 9, 9, 9, np.inf], Status.BAD_COUPLING),
    ([9, 9], Status.BAD_COUNT),
    (None, Status.BAD_COUNT),
]
BAD_FIELDS = [
    ([9, 9, 0, 9, -9], Status.BAD_FIELD),
    (-np.inf, Status.BAD_FIELD),
    ([-9, -9, -9, -9, np.nan], Status.BAD_FIELD),
    ([9, 9], Status.BAD_COUNT),
]


def test_bad_values_are_refused_and_change_nothing(api):
    sampler = CSampler(api, N, EDGES, UNEVEN, FIELDS)
    for values, status in BAD_COUPLINGS:
        assert CSampler(api, N, EDGES, values).status == sampler.set_couplings(values) == status
    for values, status in BAD_FIELDS:
        assert CSampler(api, N, EDGES, 0.1, values).status == sampler.set_fields(values) == status
    assert sampler.set_fields(None) == Status.BAD_COUNT
    assert api.sampler_set_couplings(sampler.handle, UNEVEN, -1) == Status.BAD_COUNT
    for budget in 0, -(2**63):
        assert api.sampler_draw(sampler.handle, None, None, budget) == Status.BAD_BUDGET
    assert sampler.tell() == 0
    assert agrees_with_sample(sampler, EDGES, UNEVEN, FIELDS)
    assert sampler.set_couplings(UNEVEN) == Status.OK  # which would take up any half-written fields
    assert agrees_with_sample(sampler, EDGES, UNEVEN, FIELDS)
    assert CSampler(api, N, EDGES, 0.1).set_fields(0.1) == Status.NO_FIELDS


def test_bad_graphs_are_refused(api, monkeypatch):
    for edge in (0, N), (-1, 0):
        assert CSampler(api, N, [*EDGES, edge], 0.1).status == Status.BAD_VERTEX
    handle = c_void_p()
    for n, m in (-1, 0), (2, -1), (2**32 + 2, 0), (2, 2**62):
        assert api.sampler_create(byref(handle), n, m, None, UNEVEN, 1, None, 0, 1) == Status.BAD_SIZE
    assert not handle
    monkeypatch.setenv("FERROSPIN_MAX_EDGES", "5")
    assert CSampler(api, N, EDGES, 0.1).status == Status.BAD_SIZE


def test_null_pointers_are_refused(api):
    sampler, edges, out = CSampler(api, N, EDGES, 0.1, 0.1), np.array(EDGES, np.int32), byref(c_void_p())
    assert {
        api.sampler_create(None, N, 6, edges, UNEVEN, 6, None, 0, 1),
        api.sampler_create(out, N, 6, None, UNEVEN, 6, None, 0, 1),
        api.sampler_create(out, N, 6, edges, None, 6, None, 0, 1),
        api.sampler_create(out, N, 6, edges, UNEVEN, 6, None, N, 1),
        api.sampler_draw(None, None, None, 1),
        api.sampler_set_couplings(None, UNEVEN, 1),
        api.sampler_set_couplings(sampler.handle, None, 1),
        api.sampler_set_fields(None, FIELDS, 1),
        api.sampler_set_fields(sampler.handle, None, 1),
        api.sampler_tell(None, byref(c_uint64())),
        api.sampler_tell(sampler.handle, None),
        api.sampler_seek(None, 0),
    } == {Status.NULL_POINTER}
