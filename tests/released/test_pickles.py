"""What a release pickled opens whole: it is what the same calls make today."""

import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

HERE = Path(__file__).parent
FILES = sorted(HERE.glob("*/objects.pickle"))
record = runpy.run_path(str(HERE / "record.py"))


@pytest.fixture(params=FILES, ids=lambda path: path.parent.name)
def old(request):
    return pickle.loads(request.param.read_bytes())


def facts(samples):
    arrays = (samples.spins, samples.bonds, samples.energy)
    return [None if a is None else a.tolist() for a in arrays], samples.method, tuple(samples.labels)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.parent.name)
def test_they_open_in_a_process_that_has_not_imported_ferrospin(path):
    script = "import pickle, sys; print(len(pickle.load(sys.stdin.buffer)['sampler, potts'].draw(2)))"
    run = subprocess.run([sys.executable, "-c", script], input=path.read_bytes(), capture_output=True)
    assert run.stdout.split() == [b"2"], run.stderr


def test_models(old):
    for name, model in record["models"]().items():
        loaded = old[f"model, {name}"]
        assert repr(loaded) == repr(model)
        assert fs.log_partition(loaded).value == fs.log_partition(model).value
        assert facts(fs.sample(loaded, 20, rng=1)) == facts(fs.sample(model, 20, rng=1))


@pytest.mark.parametrize("name", record["SAMPLERS"])
def test_a_sampler_goes_on_from_its_place_with_its_options(old, name):
    model, options = record["SAMPLERS"][name]
    today = fs.Sampler(record["models"]()[model], 7, **options)
    first, wanted = today.draw(3), today.draw(40)
    for sampler in (pickle.loads(pickle.dumps(old[f"sampler, {name}"])), old[f"sampler, {name}"]):
        drawn = sampler.draw(40)
        assert facts(drawn) == facts(wanted)
        assert repr(drawn) == repr(wanted)
    samples = old[f"samples, {name}"]
    assert repr(samples) == repr(first) and repr(samples.model) == repr(first.model)


def test_chains(old):
    for name in ("disguised", "frustrated", "potts"):
        chain, model = old[f"chain, {name}"], record["models"]()[name]
        today = fs.Chain(model, 7, chain.spins)
        assert repr(chain) == repr(today).replace("sweeps=0", "sweeps=3")
        states = chain.run(3000)
        assert states.error_bound == 0
        # Both means have a standard error below 0.04, so a false alarm is rarer than 1e-6.
        assert states.energy.mean() == pytest.approx(fs.sample(model, 3000, rng=1).energy.mean(), abs=0.3)


def test_the_rest(old):
    today = record["objects"]()
    for name in ("sparsified", "estimate", "tiny estimate", "error", "connectivity"):
        assert type(old[name]) is type(today[name]) and repr(old[name]) == repr(today[name])
    assert all(each is getattr(fs, each.__name__) for each in old["functions"])
    assert np.array_equal(old["sparsified"].lift([1, -1, 1]), [1, -1, -1, 1])
    old["connectivity"].delete(0, 1)
    assert old["connectivity"].connected(0, 2) and not old["connectivity"].connected(0, 3)
