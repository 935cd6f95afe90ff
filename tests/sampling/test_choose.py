"""An engine, or a reduction for one, is a row of the table."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._engines.plan import Options
from ferrospin._graph.graph import adopt
from ferrospin._reduce.reduction import Reduction
from ferrospin._sampling import choose
from support.enumeration import ising_chances, spin_codes
from support.fit import fits
from support.probes import probes

EDGES, COUPLING = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4)], np.array([0.4, -0.3, -0.2, -0.6, 0.5])


def sum_last_leaf(problem, error=1.0):
    n, edges = problem.graph.n, problem.graph.edges
    apart = 1 / (1 + math.exp(error * problem.rate()[-1]))
    rest = problem._replace(graph=adopt(edges[:-1].copy(), n - 1), coupling=problem.coupling[:-1])
    return Reduction(rest, probes.DrawLeaf(n, edges[-1, 0], apart))


@pytest.mark.parametrize("error", [1, 1.2])
def test_a_lift_can_draw_the_vertices_that_were_summed_out(error, monkeypatch):
    def plan(reduction, options):
        return sweep.plan(reduction.then(sum_last_leaf, lambda rest: sum_last_leaf(rest, error)), options)

    sweep = choose.ENGINES[0]
    monkeypatch.setattr(choose, "ENGINES", (sweep._replace(name="pruned", plan=plan), *choose.ENGINES))
    model = fs.Ising(EDGES, coupling=COUPLING)
    samples = fs.sample(model, 50_000, rng=1)
    assert samples.engine == "pruned"
    assert fits(spin_codes(samples.spins), ising_chances(5, EDGES, COUPLING)) == (error == 1)
    assert np.array_equal(fs.sample(model, 9, rng=1, start=70, workers=2).spins, samples.spins[70:79])
    assert fs.sample(fs.Ising(EDGES, coupling=-0.1)).method == "exact-single-spin"


@pytest.mark.parametrize(("q", "doubtful"), [(2, False), (3, True)])
def test_another_process_blames_a_first_order_transition_only_where_the_caller_would(q, doubtful):
    job = choose.draws_of(fs.Potts(fs.lattice((8, 8)), q, coupling=1), Options(max_sweeps=1), (1, 2))
    for copy in job, pickle.loads(pickle.dumps(job)):
        with pytest.raises(fs.NotCoalescedError) as caught:
            copy.collect(0, 20)
        assert ("first order" in str(caught.value)) == doubtful


def test_a_ferromagnet_loads_no_other_engine():
    script = "import sys, ferrospin as fs; fs.sample(fs.Ising([(0, 1)], coupling=1)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120).split()
    assert "ferrospin._engines.bonds" in loaded
    assert not {f"ferrospin.{name}" for name in ("_exact", "_statistics", "_sampling.race")} & {*loaded}


def test_options_that_were_accepted_do_not_vouch_for_equal_ones_of_another_type():
    model = fs.Ising([(0, 1)], coupling=0.0)
    wanted = fs.sample(model, 20, rng=1, eps=0.5, max_sweeps=1).spins
    with pytest.raises(TypeError, match="max_sweeps must be an integer, not True"):
        fs.sample(model, eps=0.5, max_sweeps=True)
    with pytest.raises(TypeError, match="method must be one of"):
        fs.sample(model, method=["exact"])
    assert np.array_equal(fs.sample(model, 20, rng=1, eps=np.array(0.5), max_sweeps=1).spins, wanted)
