"""A heat-bath sweep, in Gibbs sweeps of dwave's annealer; and `method="mcmc"` where nothing exact serves."""

import numpy as np
import pytest
from harness.timing import timed

import ferrospin as fs
from support.glasses import firing_units, glass

MODELS = {
    "8x8x8 glass at T = 2": lambda: glass((8, 8, 8), 2),
    "64x64 glass at T = 0.5": lambda: glass((64, 64), 0.5),
    "100 firing units": lambda: firing_units()[0],
}


@pytest.mark.parametrize("name", MODELS)
def test_heat_bath_sweep(beside, quick, name):
    dimod, samplers = pytest.importorskip("dimod"), pytest.importorskip("dwave.samplers")
    model = MODELS[name]()
    n, sweeps = model.graph.n, (2_000_000 if quick else 20_000_000) // model.graph.n
    linear, quadratic = -np.broadcast_to(model.field, n), (*model.graph.edges.T, -model.coupling)
    problem = dimod.BQM.from_numpy_vectors(linear, quadratic, 0, "SPIN")
    held = {"beta_schedule_type": "custom", "beta_schedule": [1 / model.temperature]}
    chain = fs.Chain(model, 1, -np.ones(n), update="heat-bath")

    def gibbs(count):
        run = samplers.SimulatedAnnealingSampler().sample
        return timed(run, problem, num_sweeps_per_beta=count, proposal_acceptance_criteria="Gibbs", **held)[0]

    # The peer's time to set up is taken off.
    beside(lambda _: chain.step(sweeps), lambda: (gibbs(sweeps + 1) - gibbs(1)) / sweeps, 3, sweeps)


@pytest.mark.parametrize("name", ["8x8x8 glass at T = 2", "100 firing units"])
def test_mcmc(record, name):
    def measure():
        seconds, sampler = timed(fs.Sampler, MODELS[name](), 1, method="mcmc")
        drawing, samples = timed(sampler.draw, 100)
        return {"pilot": seconds, "seconds": drawing / 100, "r_hat": samples.r_hat}

    record(measure)
