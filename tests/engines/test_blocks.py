import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._engines.spins.plans import COVERS, plan_blocks
from ferrospin._models.model import problem_of
from ferrospin._reduce.reduction import Reduction
from ferrospin._reduce.standard import standard_form
from support.data import data_file
from support.enumeration import all_states, ising_chances, ising_log_weights, spin_codes
from support.fit import FALSE_ALARM, fits
from support.graphs import SMALL, complete, cycle
from support.kernels import drawn
from support.opposed import gaussian_fields, noisy_image, strip_chances
from support.plain_spins import PlainUpdates

GRID = fs.lattice((3, 3), periodic=False).edges
FIELDS = np.random.default_rng(0).normal(0, 0.5, 20)
#: Blocks so small that small graphs need several, and the chains some sweeps to meet.
TINY = ((3, 8), (4, 16))

# name -> (n, edges, coupling, field, fixed)
OPPOSED = {
    "random fields": (9, GRID, 0.5, FIELDS[:9], None),
    "opposed fixed spins": (9, GRID, 0.6, 0.0, {0: 1, 8: -1}),
    "antiferromagnet in a field": (*SMALL["2x3 grid"], -0.6, 0.5, None),
    "unequal couplings": (6, complete(6), np.linspace(0.05, 0.5, 15), FIELDS[:6], None),
    "frustrated through a fixed spin": (
        4,
        [*cycle(3), (2, 3)],
        np.array([0.7, -0.6, 0.5, -0.8]),
        0.2,
        {0: -1},
    ),
    "loops and parallels": (
        *SMALL["loops and parallels"],
        np.array([-3, 0.5, 0.2, 0.6, 0.4, -0.6, 1]),
        FIELDS[:4],
        None,
    ),
    "isolated vertices": (*SMALL["isolated vertices"], 0.45, FIELDS[2:8], None),
}


def kernel_of(model, covers=COVERS, max_sweeps=2000):
    return plan_blocks(
        standard_form(model).reduction, Options(max_sweeps=max_sweeps), covers=covers
    ).make_kernel()


def spins_of(model, size, covers=COVERS, max_sweeps=2000):
    """Fewer than ``size`` if a sample needs more than ``max_sweeps``."""
    return drawn(kernel_of(model, covers, max_sweeps), model, size, bonds=False).spins


@pytest.mark.parametrize("covers", [TINY, COVERS], ids=["tiny", "usual"])
@pytest.mark.parametrize("name", OPPOSED)
def test_matches_enumeration_and_not_a_model_8_percent_colder(name, covers):
    n, edges, coupling, field, fixed = OPPOSED[name]
    model = fs.Ising(fs.Graph(edges, n), coupling=coupling, field=field, fixed=fixed)
    codes = spin_codes(spins_of(model, 40_000, covers))
    assert fits(codes, ising_chances(n, edges, coupling, field, fixed))
    assert not fits(codes, ising_chances(n, edges, coupling * 1.08, field * 1.08, fixed))


@pytest.mark.parametrize(
    ("edges", "coupling", "strength", "covers"),
    [
        (fs.lattice((4, 5)).edges, 0.5, 2, ((4, 16), (7, 64))),
        (complete(13), 0.1, 1, ((11, 2**11),)),  # tables of several chunks
        (fs.lattice((4, 5)).edges, 50, 600, ((9, 256),)),  # in logarithms
    ],
    ids=["torus", "wide", "cold"],
)
def test_gives_the_sample_of_plain_updates_on_the_same_random_numbers(edges, coupling, strength, covers):
    graph = fs.Graph(edges)
    model = fs.Ising(
        graph, coupling=coupling * np.linspace(0.5, 1.5, graph.m), field=strength * FIELDS[: graph.n]
    )
    problem = problem_of(model)
    kernel = plan_blocks(Reduction(problem), Options(max_sweeps=50), covers=covers).make_kernel()
    spins, _, work = drawn(kernel, model, 2, bonds=False)
    blocks = kernel.blocks
    assert len(blocks) > 1 and len(spins) == 2
    for index, sample in enumerate(spins):
        plain, sweeps = PlainUpdates(problem, (1, 2), index), work[index] // sum(map(len, blocks))
        assert np.array_equal(plain.by_blocks([index] * graph.n, sweeps, blocks), sample < 0)


@pytest.mark.parametrize("max_sweeps", [None, 26], ids=["no cap", "a cap that some reach"])
def test_a_sample_does_not_depend_on_those_beside_it(max_sweeps):
    model = gaussian_fields(8, 1.0, 0.6)
    kernel = kernel_of(model, ((5, 16), (9, 64)), max_sweeps)
    together = drawn(kernel, model, 200, bonds=False).spins
    alone = [drawn(kernel, model, 1, bonds=False, first=index).spins for index in range(len(together) + 1)]
    assert np.array_equal(np.concatenate(alone[:-1]), together)
    assert len(together) > 16
    assert (len(together) < 200) == (len(alone[-1]) == 0) == (max_sweeps is not None)


def test_a_grid_with_shuffled_numbers_matches_its_transfer_matrices():
    rng = np.random.default_rng(2)
    field, number = rng.normal(0, 1, (24, 9)), rng.permutation(24 * 9)
    edges = number[fs.lattice(field.shape, periodic=False).edges]
    model = fs.Ising(fs.Graph(edges, field.size), coupling=0.7, field=field.ravel()[np.argsort(number)])
    ups = (spins_of(model, 1000)[:, number] > 0).sum(axis=0)

    def agrees(coupling):
        law = stats.binom(1000, strip_chances(field, coupling).ravel())
        return 2 * field.size * np.minimum(law.cdf(ups), law.sf(ups - 1)).min() > FALSE_ALARM

    assert agrees(0.7)
    assert not agrees(0.77)


@pytest.mark.parametrize("coupling", [30, 140, 1e3, 1e5])
def test_a_cold_model_keeps_its_ties_and_its_weak_fields(coupling):
    # Opposed ends force one wall into a ladder, and only the weak fields say where.
    edges, fixed = fs.lattice((6, 2), periodic=False).edges, {0: 1, 1: 1, 10: -1, 11: -1}
    codes = spin_codes(spins_of(fs.Ising(edges, coupling=coupling, field=FIELDS[:12], fixed=fixed), 10_000))
    assert fits(codes, ising_chances(12, edges, coupling, FIELDS[:12], fixed))
    assert not fits(codes, ising_chances(12, edges, coupling, 1.2 * FIELDS[:12], fixed))


@pytest.mark.parametrize(("coupling", "pin"), [(1e-12, 3.0), (0.6, 1e3), (0.6, 1e300)])
def test_faint_couplings_and_huge_fields_are_right(coupling, pin):
    model = fs.Ising([(0, 1), (1, 2)], coupling=coupling, field=[0.3, 0.2, -pin])
    codes = spin_codes(spins_of(model, 10_000, TINY)[:, :2])
    logs = ising_log_weights(2, [(0, 1)], coupling, np.array([0.3, 0.2 - coupling]))
    assert fits(codes, softmax(logs))
    assert not fits(codes, softmax(logs + 0.1 * all_states(2)[:, 1]))


@pytest.mark.parametrize(
    "model", [noisy_image(64, 0.2, 1.0), gaussian_fields(32, 1.0, 0.8)], ids=["image", "fields"]
)
def test_domains_that_stall_single_spins_meet_in_a_few_sweeps(model):
    assert len(spins_of(model, 3, max_sweeps=50)) == 3
    assert len(spins_of(model, 3, ((1, 1),), max_sweeps=500)) < 3


def test_wide_blocks_go_only_where_the_chains_stay_apart():
    field = np.full((40, 40), 2.0)
    field[4:14, 4:14] = -0.4  # about as likely to be a domain as not
    model = fs.Ising(fs.lattice((40, 40)), coupling=1.0, field=field.ravel())
    kernel = kernel_of(model, ((13, 2**7), (256, 2**18)))
    drawn(kernel, model, 1, bonds=False)
    wide = [v for block in kernel.blocks if len(block) > 13 for v in block]
    assert len(wide) > 50
    assert np.max(np.divmod(wide, 40)) < 17


@pytest.mark.parametrize("coupling", [0.2, 0.8], ids=["trials that meet", "trials that do not"])
def test_later_kernels_of_a_plan_get_the_same_blocks_without_trials(coupling):
    model = gaussian_fields(20, 1.0, coupling)
    plan = plan_blocks(standard_form(model).reduction, Options(), covers=((13, 2**7), *[(40, 2**10)] * 4))
    blocks, spins, calls = [], [], []
    for _ in range(2):
        kernel = plan.make_kernel()
        kernel.aim((1, 2), 0, (None, None, np.empty(1, np.int64)))
        calls.append(0)
        while not kernel.done:
            kernel.run(1)
            calls[-1] += 1
        blocks.append(kernel.blocks)
        spins.append(drawn(kernel, model, 3, bonds=False).spins)
    assert blocks[0] == blocks[1] and np.array_equal(*spins)
    assert calls[1] < calls[0]


def test_the_karate_club_with_opposed_leaders_meets_at_once():
    graph = fs.read_graph(data_file("karate.gml"))
    model = fs.Ising(graph, coupling=2.0, fixed={graph.labels[0]: 1, graph.labels[33]: -1})
    assert len(spins_of(model, 100, max_sweeps=1)) == 100


def test_every_vertex_is_covered_and_a_hub_is_not_read_for_each_leaf():
    n = 3000
    model = fs.Ising([(0, leaf) for leaf in range(1, n)], coupling=0.01, field=np.resize(FIELDS, n))
    kernel = kernel_of(model)
    drawn(kernel, model, 1, bonds=False)
    times = np.bincount(np.concatenate(kernel.blocks), minlength=n)
    assert times.min() >= 1
    assert times.max() <= 7 * len(COVERS)


@pytest.mark.parametrize(
    ("model", "why"),
    [
        (fs.Ising(cycle(3), coupling=-1), "frustrated"),
        (fs.Potts(cycle(3), 2**31, coupling=1), "two colours"),
        (fs.Ising(cycle(3), coupling=1e20, field=[1, -1, 0]), "rounding"),
        (fs.Ising(cycle(3), coupling=1e300, field=[1, -1, 0], temperature=1e-300), "rounding"),
    ],
)
def test_says_why_it_cannot_serve(model, why):
    assert why in plan_blocks(standard_form(model).reduction, Options())
