import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._sampling import chain as chain_module
from support import torus
from support.alarms import interrupted_after
from support.enumeration import codes, random_cluster_chances
from support.fit import SIGMAS, fits, mean_fits
from support.glasses import POTTS, firing_units, glass
from support.graphs import SMALL, complete
from support.observables import joint_chances
from support.spin_models import FERROMAGNETS, MODELS, ising

CRITICAL = fs.Ising(fs.lattice((12, 12)), coupling=torus.CRITICAL)
THIN = 24  # these small chains forget in a few sweeps, so rows this far apart pass as independent


@pytest.mark.parametrize("name", MODELS)
def test_states_have_the_models_distribution(name):
    case = MODELS[name]
    assert fits(case.codes(fs.Chain(case.model, 1).run(10_000, THIN).spins), case.chances)


@pytest.mark.parametrize("update", ["auto", "swendsen-wang", "heat-bath"])
@pytest.mark.parametrize(
    "name", [*POTTS, "unequal couplings", "potts with a fixed colour", "opposed fixed spins"]
)
def test_every_update_keeps_the_distribution(name, update):
    case = (MODELS | POTTS)[name]
    states = fs.Chain(case.model, 1, case.states[case.chances.argmax()], update=update).run(5000, THIN)
    assert fits(case.codes(states.spins), case.chances)
    assert states.method == update.replace("auto", "swendsen-wang")


@pytest.mark.parametrize("update", ["swendsen-wang", "wolff", "heat-bath"])
def test_the_same_test_rejects_a_coupling_that_is_off_by_a_third(update):
    case, wrong = MODELS["zero field"], ising(*SMALL["K5"], 0.4)
    assert not fits(case.codes(fs.Chain(wrong.model, 1, update=update).run(5000, THIN).spins), case.chances)


def test_a_ferromagnet_gets_cluster_sweeps_alone():
    by_default, by_name = fs.Chain(CRITICAL, 1), fs.Chain(CRITICAL, 1, update="swendsen-wang")
    assert np.array_equal(by_default.run(5).spins, by_name.run(5).spins)


def test_a_frustrated_chain_moves_where_cluster_sweeps_alone_freeze():
    def states_seen(update):
        chain = fs.Chain(fs.Ising(complete(30), coupling=-0.6), 1, np.resize([1, -1], 30), update=update)
        return len(np.unique(chain.run(200).spins, axis=0))

    assert states_seen("swendsen-wang") <= 4 and states_seen("auto") > 150


def test_a_chain_that_can_have_no_exact_start_says_so_and_recovers_firing_rates(monkeypatch):
    def refusing(model, options, seed):
        if options.method == "exact":
            raise fs.NotCoalescedError("no exact engine serves")
        return draws_of(model, options, seed)

    (model, rates), draws_of = firing_units(), chain_module.draws_of
    monkeypatch.setattr(chain_module, "draws_of", refusing)
    with pytest.warns(UserWarning, match="nothing is proven about it: no exact engine serves"):
        chain = fs.Chain(model, 1)
    states = pickle.loads(pickle.dumps(chain)).run(400, thin=10)
    assert (states.method, states.error_bound, states.r_hat <= 1.01) == ("swendsen-wang", None, True)
    found = states.to_binary(dtype=float).reshape(400, 4, 25).mean(axis=2)
    assert (abs(found.mean(axis=0) - rates[::25]) < SIGMAS * found.std(axis=0) / 20).all()
    with pytest.raises(fs.NotCoalescedError):
        fs.Chain(model, 1, max_sweeps=10)


def test_one_sweep_from_the_start_needs_no_burn_in():
    def energies(spins):
        return [fs.Chain(CRITICAL, seed, spins).run(1).energy[0] / 144 for seed in range(300)]

    truth = torus.CRITICAL * torus.energy(12, torus.CRITICAL)
    assert mean_fits(energies(None), truth)
    assert not mean_fits(energies(np.ones(144)), truth)


def test_start_is_the_first_sample_of_the_seed():
    assert np.array_equal(fs.Chain(CRITICAL, 5).spins, fs.sample(CRITICAL, rng=5).spins[0])


def test_strong_opposed_neighbours_do_not_freeze_a_free_spin():
    model = fs.Ising([(0, 1), (1, 2)], coupling=50, fixed={0: 1, 2: -1})
    spins = fs.Chain(model, 1).run(1000).spins
    assert (spins[:, [0, 2]] == [1, -1]).all()
    assert mean_fits(spins[:, 1], 0)


def test_samples_say_what_is_proven(tmp_path):
    proven, given = fs.Chain(CRITICAL, 1).run(3, 2), fs.Chain(CRITICAL, 1, np.ones(144)).run(3)
    assert (proven.method, proven.error_bound, given.error_bound) == ("swendsen-wang", 0, None)
    assert proven.work.tolist() == [2 * 288] * 3
    given.save(tmp_path / "run.npz")
    assert fs.load(tmp_path / "run.npz").error_bound is None


@pytest.mark.parametrize(
    ("model", "update"),
    [
        (CRITICAL, "auto"),
        (CRITICAL, "heat-bath"),
        (CRITICAL, "wolff"),
        (fs.Potts(fs.lattice((40, 40)), 3, coupling=1.2, fixed={3: 2}), "wolff"),
        (fs.RandomCluster(fs.lattice((9, 9)), 0.55, 1.5), "auto"),
        (fs.Potts(fs.lattice((9, 9)), 300, coupling=1, fixed={3: 299}), "auto"),
        (glass((40, 40), 5, field=0.1), "auto"),
        (fs.Potts(fs.lattice((5, 5), False), 3, coupling=-0.2, field=[0.1, 0, 0.3]), "auto"),
    ],
)
def test_states_depend_on_the_seed_and_the_sweep_alone(model, update, monkeypatch):
    whole = np.asarray(fs.Chain(model, 2, update=update).run(12))
    monkeypatch.setattr(chain_module, "BUDGET", 1)
    chain = fs.Chain(model, 2, update=update)
    chain.step(3)
    if chain.spins is not None:
        assert np.array_equal(chain.spins, whole[2])
        assert not np.array_equal(fs.Chain(model, 3, whole[0], update=update).run(1).spins[0], whole[1])
    for twin in (pickle.loads(pickle.dumps(chain)), copy.copy(chain), chain):
        assert np.array_equal(twin.run(3, thin=3), whole[5::3])


@pytest.mark.parametrize("model", [CRITICAL, glass((12, 12), 5)])
def test_a_signal_handler_can_save_the_chain_and_interrupt_it(model, monkeypatch):
    monkeypatch.setattr(chain_module, "BUDGET", 70)  # so that it stops in the middle of a sweep
    chain, saved = fs.Chain(model, 1), []

    def save_and_stop(*_):
        saved.append(pickle.dumps(chain))
        raise KeyboardInterrupt

    with interrupted_after(0.02, save_and_stop):
        chain.step(10**10)
    assert np.array_equal(pickle.loads(saved[0]).run(5).spins, chain.run(5).spins)


def test_threads_that_share_a_chain_take_turns():
    shared, alone = fs.Chain(CRITICAL, 1), fs.Chain(CRITICAL, 1)
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda _: shared.run(20).spins.tobytes(), range(40)))
    assert sorted(runs) == sorted(alone.run(20).spins.tobytes() for _ in range(40))


def test_arrays_are_not_shared_with_the_caller():
    start = np.ones(144, np.int8)
    chain = fs.Chain(CRITICAL, 1, start)
    start[:] = chain.spins[:] = 7
    assert (chain.spins == 1).all()


@pytest.mark.parametrize("n", [0, 3])
@pytest.mark.parametrize("update", ["auto", "wolff", "heat-bath"])
def test_graphs_without_edges_work(n, update):
    chain = fs.Chain(fs.Ising(fs.Graph([], n), coupling=1), 1, update=update)
    chain.step()
    assert (chain.spins.shape, chain.run(0).spins.shape, chain.run(4).spins.shape) == ((n,), (0, n), (4, n))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: fs.Chain(model, spins=[1, 7, 1]), "7 at vertex 'b'"),
        (lambda model: fs.Chain(model, spins=[1, 1]), r"one value per vertex \(3\)"),
        (lambda model: fs.Chain(model, spins=[[1, 1, 1]]), "one state"),
        (lambda model: fs.Chain(model, spins=[1, 1, -1]), "-1 at vertex 'c', which the model fixes at 1"),
        (lambda model: fs.Chain(model, update="gibbs"), "update must be one of 'auto', "),
        (lambda model: fs.Chain(model).step(-1), "sweeps must be at least 0"),
        (lambda model: fs.Chain(model).run(1, thin=0), "thin must be at least 1"),
        (lambda model: fs.Chain(model).run(10**12), "FERROSPIN_MAX_OUTPUT"),
    ],
)
def test_bad_values_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(fs.Ising([("a", "b"), ("b", "c")], coupling=1, fixed={"c": 1}))


@pytest.mark.parametrize("name", FERROMAGNETS)
def test_wolff_sweeps_keep_the_distribution(name):
    states = fs.Chain(MODELS[name].model, 1, update="wolff").run(5000, 8)
    assert states.method == "wolff" and fits(MODELS[name].codes(states.spins), MODELS[name].chances)


@pytest.mark.parametrize(("side", "coupling"), [(3, 0), (3, 20)])
def test_wolff_sweeps_have_no_period(side, coupling):
    spins = fs.Chain(fs.Ising(fs.lattice((side, side)), coupling=coupling), 1, update="wolff").run(400).spins
    assert mean_fits(spins.prod(axis=1), 0)


@pytest.mark.parametrize("update", ["swendsen-wang", "wolff", "heat-bath"])
@pytest.mark.parametrize("name", ["potts", "unequal couplings", "disguised with a fixed spin"])
def test_bonds_have_their_joint_law_with_the_spins_and_leave_them_alone(name, update):
    case, chain = MODELS[name], fs.Chain(MODELS[name].model, 1, update=update)
    plain, states = copy.copy(chain).run(9, 8), chain.run(10_000, 8, bonds=True)
    spins, chances = case.codes(states.spins) << states.bonds.shape[1], joint_chances(case).ravel()
    assert plain.bonds is None and np.array_equal(plain.spins, states.spins[:9])
    assert fits(spins + codes(states.bonds), chances)
    assert not fits(spins + codes(np.roll(states.bonds, 1, axis=0)), chances)


@pytest.mark.parametrize("q", [1, 1.3, 2, 3.6])
def test_a_random_cluster_chain_has_its_distribution_and_not_that_of_another_q(q):
    (n, edges), p = SMALL["loops and parallels"], [0.3, 0.9, 0.2, 0.4, 0, 0.6, 1]
    chain = fs.Chain(fs.RandomCluster(fs.Graph(edges, n), p, q), 1)
    states = chain.run(10_000, THIN)
    assert chain.spins is states.spins is None and states.error_bound == 0
    assert fits(codes(states.bonds), random_cluster_chances(n, edges, p, q))
    assert not fits(codes(states.bonds), random_cluster_chances(n, edges, p, 1.3 * q))


def test_what_a_model_cannot_do_is_refused():
    with pytest.raises(TypeError, match="RandomCluster has none"):
        fs.Chain(fs.RandomCluster([(0, 1)], 0.5), spins=[1, 1])
    with pytest.raises(fs.NotFerromagneticError, match="bonds=True needs a ferromagnet"):
        fs.Chain(MODELS["frustrated"].model).run(1, bonds=True)
