"""An exact sample against a burn-in of each peer, on one thread.

Every method and start of a peer gets a pilot. Those near the best share the time that is left, and the
fastest of them stands for the peer.
"""

import functools
import itertools
import math
import time

import numpy as np
import pytest
from harness.burn_in import Truth, burn_in
from harness.peers import PEERS, Case
from harness.timing import batch_time
from yardstick.yardstick import CRITICAL_2D, CRITICAL_3D, random_cubic, torus

import ferrospin as fs
from support import torus as kaufman

CASES = {
    "16x16 critical": Case(torus(16, 16), CRITICAL_2D, (16, 16)),
    "64x64 critical": Case(torus(64, 64), CRITICAL_2D, (64, 64)),
    "64x64 hot": Case(torus(64, 64), 0.3, (64, 64)),
    "64x64 ordered": Case(torus(64, 64), 0.6, (64, 64)),
    "16x16x16 critical": Case(torus(16, 16, 16), CRITICAL_3D, (16, 16, 16)),
    "3-regular critical": Case(random_cubic(2000), math.atanh(1 / 2), None),
}
PAIRS = [(name, peer) for name in CASES for peer in PEERS if CASES[name].shape or PEERS[peer].any_graph]
PILOT_RUNS = 48
MOST_RUNS = 10_000
PATIENCE = 30  # a pilot is dropped once each run has taken this many exact samples' time
NEAR = 1.5  # times the best pilot


@functools.cache
def model_and_truth(name, quick):
    edges, coupling, shape = CASES[name]
    model = fs.Ising(edges, coupling=coupling)
    if shape and len(shape) == 2:
        n, side = model.graph.n, shape[0]
        mean, variance = (
            coupling * n * kaufman.energy(side, coupling),
            n * kaufman.specific_heat(side, coupling),
        )
        return model, Truth(mean, math.sqrt(variance))
    # From an exact start, so without bias; the error of the mean is about 0.01 standard deviations.
    energies = fs.Chain(model, rng=1).run(1000 if quick else 20_000, thin=5).energy
    return model, Truth(energies.mean(), energies.std())


def trial(start_runs, runs, model, truth, limit=math.inf):
    """The burn-in of one method from one start, and the seconds for a sample. None if over ``limit``."""
    chains, done, began = start_runs(runs, seed=runs), 0, time.perf_counter()

    def energies_at(sweeps):
        nonlocal done
        done = sweeps
        return chains.energies(sweeps, model)

    def too_slow():
        if done > chains.most_sweeps:
            return limit < math.inf
        # The elapsed time includes this harness, so it only prompts a look at the peer's own.
        return time.perf_counter() - began > limit * runs and chains.seconds(done, 8) > limit

    found = burn_in(energies_at, truth, too_slow)
    if found is None:
        return None
    tracing = (time.perf_counter() - began) / runs
    return {
        **found._asdict(),
        "seconds": chains.seconds(found.time, min(runs, max(PILOT_RUNS // 4, int(0.3 / tracing)))),
        "tracing": tracing,
    }


def best_of(peer, case, model, truth, limit, seconds):
    pilots = {}
    for choice in itertools.product(peer.methods, peer.starts):
        if found := trial(functools.partial(peer, case, *choice), PILOT_RUNS, model, truth, limit):
            pilots[choice], limit = found, min(limit, 2 * NEAR * found["seconds"])
    if not pilots:
        return {"more_than": limit}
    best = min(found["seconds"] for found in pilots.values())
    finalists = [choice for choice, found in pilots.items() if found["seconds"] <= NEAR * best]
    results = []
    for method, start in finalists:
        found = pilots[method, start]
        # More runs resolve a smaller bias, which takes about twice as long to reach.
        runs = min(MOST_RUNS, int(seconds / len(finalists) / (2 * found["tracing"])))
        if runs > 2 * PILOT_RUNS:
            found = trial(functools.partial(peer, case, method, start), runs, model, truth)
        results.append({**found, "method": method, "start": start})
    return min(results, key=lambda found: found["seconds"])


@pytest.mark.parametrize(("name", "peer"), PAIRS)
def test_peer(record, quick, name, peer):
    pytest.importorskip(PEERS[peer].module)
    case, (model, truth) = CASES[name], model_and_truth(name, quick)

    def ours():
        def draw(size):
            return fs.sample(fs.Ising(case.edges, coupling=case.coupling), size, rng=1)

        each, samples = batch_time(draw, 0.05 if quick else 0.3, 64)
        assert abs(samples.energy.mean() - truth.mean) < truth.deviation * (0.1 + 5 / len(samples) ** 0.5)
        return each

    def measure():
        before = ours()
        found = best_of(
            PEERS[peer], case, model, truth, (3 if quick else PATIENCE) * before, 0 if quick else 4
        )
        return {**found, "exact": np.mean([before, ours()])}

    record(measure)
