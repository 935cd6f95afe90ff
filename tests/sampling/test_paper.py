"""``method="glauber"``, ``method="jerrum-sinclair"``, ``scan="random"`` and ``mixing_steps``."""

import math
import pickle

import numpy as np
import pytest

import ferrospin as fs
from support.enumeration import (
    all_states,
    codes,
    ising_chances,
    potts_log_weights,
    random_cluster_chances,
    spin_codes,
)
from support.fit import fits, mean_fits
from support.graphs import SMALL, complete, cycle
from support.kernels import plan_of

GLAUBER, BASELINE = {"method": "glauber"}, {"method": "jerrum-sinclair"}
#: With steps enough for the small models here.
ENGINES = {
    "glauber": {**GLAUBER, "steps": 120},
    "jerrum-sinclair": {**BASELINE, "steps": 1000},
    "random scan": {"scan": "random"},
}
each_engine = pytest.mark.parametrize("options", ENGINES.values(), ids=ENGINES)
any_q_engines = pytest.mark.parametrize("options", [ENGINES["glauber"], ENGINES["random scan"]], ids=str)


def paper_steps(n, m, eps, whole_m=None):
    return math.ceil(2 * n * m * math.log(4 * (whole_m or m) / eps))


def ising(name, **parameters):
    n, edges = SMALL[name]
    return fs.Ising(fs.Graph(edges, n), **parameters)


def matches(samples, name, coupling):
    """Whether the spins, the bonds and the number of open bonds fit the model at this coupling."""
    n, edges = SMALL[name]
    bonds = random_cluster_chances(n, edges, -np.expm1(-2 * np.asarray(coupling)), 2)
    return (
        fits(spin_codes(samples.spins), ising_chances(n, edges, coupling))
        and fits(codes(samples.bonds), bonds)
        and mean_fits(samples.bonds.sum(axis=1), bonds @ all_states(len(edges), (0, 1)).sum(axis=1))
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("engine", ENGINES)
def test_matches_enumeration_and_rejects_a_coupling_5_percent_off(engine, name):
    # Glauber runs the paper's own step count, which is far more than these graphs need even at this eps.
    options = {**GLAUBER, "eps": 0.1} if engine == "glauber" else ENGINES[engine]
    size = 4000 + 60_000 // len(SMALL[name][1])
    right, wrong = (
        fs.sample(ising(name, coupling=k), size, rng=1, bonds=True, **options) for k in (0.5, 0.525)
    )
    assert matches(right, name, 0.5)
    assert not matches(wrong, name, 0.5)
    u, v = np.transpose(SMALL[name][1])
    assert (right.spins[:, u] == right.spins[:, v])[right.bonds].all()


@each_engine
def test_weights(options):
    coupling = [0.3, 0.9, 0.1, 0.0, 0.5, 0.7, 1.2]
    samples = fs.sample(ising("loops and parallels", coupling=coupling), 10_000, rng=2, bonds=True, **options)
    assert matches(samples, "loops and parallels", coupling)
    assert not matches(samples, "loops and parallels", coupling[::-1])


@each_engine
@pytest.mark.parametrize(
    "parameters",
    [
        {"coupling": 0.4, "field": [0.3, 0, 0.1, 0.5]},
        {"coupling": 0.4, "field": -0.2, "fixed": {2: -1}},
        {"coupling": [-0.6, 0.3, -0.4], "field": [0.2, 0, 0, 0.3]},
    ],
)
def test_fields_fixed_spins_and_signs(parameters, options):
    n, edges = SMALL["path"]
    outcomes = spin_codes(fs.sample(ising("path", **parameters), 8000, rng=3, **options).spins)
    assert fits(outcomes, ising_chances(n, edges, **parameters))
    assert not fits(outcomes, ising_chances(n, edges, **{**parameters, "field": 0.0}))


@any_q_engines
@pytest.mark.parametrize("fixed", [None, {1: 2}])
def test_potts(fixed, options):
    n, edges = SMALL["K4"]
    outcomes = codes(
        fs.sample(fs.Potts(edges, 3, coupling=0.8, fixed=fixed), 8000, rng=4, **options).spins, 3
    )
    for coupling, verdict in [(0.8, True), (0.7, False)]:
        weights = np.exp(potts_log_weights(n, edges, 3, coupling, fixed))
        assert fits(outcomes, weights / weights.sum()) == verdict


@any_q_engines
@pytest.mark.parametrize("q", [1, 2.5])
def test_real_q(q, options):
    n, edges = SMALL["triangle"]
    outcomes = codes(fs.sample(fs.RandomCluster(edges, 0.6, q), 10_000, rng=5, **options).bonds)
    assert fits(outcomes, random_cluster_chances(n, edges, 0.6, q))
    assert not fits(outcomes, random_cluster_chances(n, edges, 0.6, 1.2 * q))


@pytest.mark.parametrize("options", [{**GLAUBER, "steps": 128 * 25}, {"scan": "random"}], ids=str)
def test_the_critical_8x8_torus_has_its_exact_energy(options):
    model = fs.Ising(fs.lattice((8, 8)), temperature=2 / math.log(1 + math.sqrt(2)))
    energies = fs.sample(model, 400, rng=6, **options).energy / 64
    assert mean_fits(energies, -1.491589107)
    assert not mean_fits(energies, -1.491589107 * 0.9)


def test_a_large_lattice_has_onsagers_energy():
    # Large enough for prefetching and for searches near the cut. The specific heat gives the deviation.
    model = fs.Ising(fs.lattice((104, 104)), temperature=1 / 0.6)
    energy = fs.sample(model, rng=7, method="glauber", steps=20 * model.graph.m).energy[0] / model.graph.n
    assert abs(energy + 1.909086178) < 5 * math.sqrt(0.313445358 / 0.6**2 / model.graph.n)


@pytest.mark.parametrize("options", [GLAUBER, BASELINE, {"scan": "random"}], ids=str)
@pytest.mark.parametrize(("n", "edges"), [(0, []), (1, []), (1, [(0, 0)]), (3, [])])
def test_graphs_with_nothing_to_update(n, edges, options):
    samples = fs.sample(fs.Ising(fs.Graph(edges, n), coupling=0.5), 2000, rng=8, bonds=True, **options)
    assert samples.spins.shape == (2000, n) and not samples.work.any()
    assert fits(spin_codes(samples.spins), np.full(2**n, 0.5**n))
    assert fits(codes(samples.bonds), random_cluster_chances(n, edges, 1 - math.exp(-1), 2))


@each_engine
def test_steps_with_no_edge_to_spend_them_on(options):
    assert not fs.sample(fs.Ising(fs.Graph([], 2), coupling=1), 2, **options).work.any()


@pytest.mark.parametrize("options", [*ENGINES.values(), {"scan": "random", "eps": 0}], ids=str)
@pytest.mark.parametrize("coupling", [0, 1e-300, 20, 1e3, 1e308])
def test_extreme_couplings(coupling, options):
    samples = fs.sample(fs.Ising(cycle(4), coupling=coupling), 1000, rng=9, bonds=True, **options)
    aligned = np.isin(np.arange(16), [0, 15]) / 2
    assert fits(spin_codes(samples.spins), aligned if coupling > 1 else np.full(16, 1 / 16))
    assert (samples.bonds == (coupling > 1)).all()


@each_engine
def test_a_seed_gives_the_same_samples_however_they_are_drawn(options):
    model = fs.Ising(fs.Graph([*fs.lattice((3, 3)).edges.tolist(), (0, 0), (9, 10)]), coupling=0.4)
    whole = fs.sample(model, 40, rng=10, bonds=True, **options)
    sampler = fs.Sampler(model, 10, bonds=True, workers=3, **options)
    parts = [sampler.draw(1), sampler.draw(22), pickle.loads(pickle.dumps(sampler)).draw(17)]
    assert np.array_equal(np.vstack([part.spins for part in parts]), whole.spins)
    assert np.array_equal(np.vstack([part.bonds for part in parts]), whole.bonds)
    assert np.array_equal(fs.sample(model, 5, rng=10, start=35, **options).spins, whole.spins[35:])
    assert not np.array_equal(fs.sample(model, 40, rng=11, **options).spins, whole.spins)


def test_the_step_count_is_the_papers():
    model = ising("loops and parallels", coupling=0.3)
    samples = fs.sample(model, 2, method="glauber", eps=0.01)
    assert fs.mixing_steps(model, 0.01) == paper_steps(4, 5, 0.01) == samples.work[1]
    assert (samples.method, samples.error_bound) == ("glauber", 0.01)
    same = [fs.Potts(model.graph, 2, coupling=0.6), fs.RandomCluster(model.graph, 0.5)]
    assert {fs.mixing_steps(other, 0.01) for other in same} == {samples.work[0]}
    assert fs.mixing_steps(ising("path", coupling=-0.3), 0.01) == paper_steps(4, 3, 0.01)


def test_steps_are_counted_after_contraction():
    model = fs.Ising([*complete(30), (0, 30), (30, 31), (31, 1)], coupling=2.0)
    samples = fs.sample(model, 4000, rng=12, method="glauber", eps=0.01)
    assert fs.mixing_steps(model, 0.01) == paper_steps(3, 3, 0.01) == samples.work[0]
    assert (samples.spins[:, :30] == samples.spins[:, :1]).all()
    assert fits(spin_codes(samples.spins[:, 29:]), ising_chances(3, cycle(3), 2.0))


def test_each_component_takes_its_own_count():
    model = fs.Ising(fs.Graph([*cycle(20), (21, 22), (23, 24), (24, 25)], 30), coupling=0.4)
    needed = np.array([paper_steps(n, m, 0.01, 23) for n, m in [(20, 20), (2, 1), (3, 2)]])
    assert fs.mixing_steps(model, 0.01) == needed.sum()

    def counts(steps):
        return plan_of(model, eps=0.01, steps=steps, **GLAUBER).make_kernel.args[-1]

    assert np.array_equal(counts(None), needed)
    for steps in (0, 1, 230, 2000, needed.sum() - 1, needed.sum(), needed.sum() + 1, 10**12):
        assert counts(steps).sum() == steps
        assert (counts(steps) >= needed).all() if steps >= needed.sum() else (counts(steps) <= needed).all()
    # A short run treats all edges alike, until a small component has had all that it needs.
    assert counts(230).tolist() == [200, 10, 20]
    assert counts(2000).tolist() == [2000 - needed[1:].sum(), *needed[1:]]


def test_the_bound_is_claimed_only_where_it_is_proven():
    model = ising("two parts", coupling=0.4)
    needed = fs.mixing_steps(model, 0.01)
    for steps, bound in [(0, None), (needed - 1, None), (needed, 0.01), (3 * needed, 0.01)]:
        samples = fs.sample(model, method="glauber", eps=0.01, steps=steps)
        assert (samples.error_bound, samples.work[0]) == (bound, steps)
    assert fs.sample(model, scan="random").error_bound == 0.0


@pytest.mark.parametrize(
    ("model", "found"),
    [
        (ising("path", coupling=[0.1, 0.2, 0.2]), "unequal couplings"),
        (ising("path", coupling=0.2, field=0.2), "a field"),
        (ising("path", coupling=0.2, fixed={0: 1}), "a field or fixed vertices"),
        (fs.Potts(cycle(3), 3, coupling=0.2), "q = 3"),
    ],
)
def test_outside_the_proof_glauber_needs_steps(model, found):
    with pytest.raises(ValueError, match=f"has {found}.*steps="):
        fs.sample(model, method="glauber")
    with pytest.raises(ValueError, match=f"has {found}"):
        fs.mixing_steps(model, 0.1)
    assert fs.sample(model, method="glauber", steps=10_000).error_bound is None


def test_the_baseline_runs_its_whole_published_count_again_and_again():
    steps = math.ceil(3**2 * 3**4 * (3 + math.log(1 / 0.01)))
    samples = fs.sample(ising("triangle", coupling=0.5), 3000, rng=13, method="jerrum-sinclair", eps=0.01)
    assert (samples.method, samples.error_bound) == ("jerrum-sinclair", None)
    assert not (samples.work % steps).any()
    weight = math.tanh(0.5)
    even, odd = 1 + weight**3, (3 * weight + 3 * weight**2) / 3**2
    assert mean_fits(samples.work / steps, (even + odd) / even)
    assert not mean_fits(samples.work / steps, 1)


@pytest.mark.parametrize("steps", [0, 3, 8])
def test_a_short_baseline_run_gives_the_chains_law_given_evenness(steps):
    (n, edges), weight = SMALL["triple edge"], math.tanh(1.0)
    sets = all_states(3, (0, 1))
    odd = sets.sum(axis=1) % 2
    weights = weight ** sets.sum(axis=1) / n ** (2.0 * odd)
    one_flip = (sets[:, None] != sets).sum(axis=2) == 1
    matrix = one_flip * np.minimum(1, weights / weights[:, None]) / 2 / 3
    matrix += np.diag(1 - matrix.sum(axis=1))
    lift = np.where(sets[:, None], sets, np.where(sets, weight, 1 - weight)).prod(axis=2)

    def law(count):
        ending = np.linalg.matrix_power(matrix, count)[0] * (1 - odd)
        return ending / ending.sum() @ lift

    model = fs.Ising(edges, coupling=1.0)
    outcomes = codes(fs.sample(model, 60_000, rng=14, bonds=True, steps=steps, **BASELINE).bonds)
    assert fits(outcomes, law(steps))
    assert not fits(outcomes, law(3 * steps + 5))


def test_the_baseline_needs_q_2():
    with pytest.raises(ValueError, match="needs q = 2, and the model has q = 3"):
        fs.sample(fs.Potts(cycle(3), 3, coupling=0.2), steps=10, **BASELINE)


def test_frustrated_models_are_refused():
    model = fs.Ising(cycle(3), coupling=-0.2)
    for options in ENGINES.values():
        with pytest.raises(fs.NotFerromagneticError, match="needs a ferromagnet"):
            fs.sample(model, **options)
    with pytest.raises(fs.NotFerromagneticError, match="mixing_steps needs a ferromagnet"):
        fs.mixing_steps(model, 0.1)


def test_mixing_steps_checks_its_arguments():
    with pytest.raises(TypeError, match="model must be"):
        fs.mixing_steps(fs.lattice((3, 3)), 0.1)
    for eps in (0, 1, math.nan):
        with pytest.raises(ValueError, match="eps"):
            fs.mixing_steps(ising("edge", coupling=1), eps)
    assert fs.mixing_steps(ising("edge", coupling=1), 5e-324) == math.ceil(
        4 * (math.log(4) + 1074 * math.log(2))
    )


def test_a_run_that_could_not_end_in_a_day_is_refused(monkeypatch):
    large, small = (fs.Ising(fs.lattice((side, side)), coupling=0.44) for side in (256, 16))
    with pytest.raises(ValueError, match=f"{fs.mixing_steps(large, 1e-9):,} steps.*a day.*steps="):
        fs.sample(large, **GLAUBER)
    for options in (BASELINE, {**BASELINE, "steps": 2**63 - 1}, {**GLAUBER, "steps": 10**15}):
        with pytest.raises(ValueError, match=r"a day.*steps="):
            fs.sample(small, **options)
    with pytest.raises(ValueError, match=r"each of 1,000,000 samples.*a day.*size"):
        fs.sample(small, 10**6, **GLAUBER)
    weak = fs.Ising(large.graph, coupling=0.01)  # whose steps are many times quicker
    assert plan_of(weak, **GLAUBER).error_bound == 1e-9
    monkeypatch.setenv("FERROSPIN_MAX_SECONDS", "1e9")
    assert plan_of(small, steps=10**15, **GLAUBER).error_bound == 1e-9
