import subprocess
import sys
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest
from scipy.special import softmax

import ferrospin as fs
from ferrospin.dimod import FerrospinSampler
from support.enumeration import all_states, codes
from support.fit import fits


@dimod.testing.load_sampler_bqm_tests(FerrospinSampler)
class TestDimodsOwnChecks(unittest.TestCase):
    def test_interface(self):
        dimod.testing.assert_sampler_api(FerrospinSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize(("bias", "method"), [(-1.5, "exact"), (1.5, "exact-single-spin")])
def test_reads_follow_the_boltzmann_distribution(vartype, bias, method):
    labels = ["z", 3, ("a", 1)]
    quadratic = {("z", 3): -2, (3, ("a", 1)): -1, (("a", 1), "z"): bias}
    bqm = dimod.BQM({"z": -0.5, 3: -1, ("a", 1): 0}, quadratic, 7, vartype)
    result = FerrospinSampler().sample(bqm, num_reads=50_000, temperature=2, seed=1)
    assert result.info == {"method": method, "error_bound": 0.0, "temperature": 2.0}
    assert result.vartype is bqm.vartype
    drawn = codes(result.record.sample[:, [result.variables.index(label) for label in labels]] > 0)
    energies = bqm.energies((all_states(3, sorted(bqm.vartype.value)), labels))
    assert np.allclose(result.record.energy, energies[drawn])
    assert fits(drawn, softmax(-energies / 2))
    assert not fits(drawn, softmax(-energies / 1.8))


def test_a_seed_gives_the_samples_of_the_converted_model():
    bqm = dimod.BQM({}, {(v, v + 1): -0.5 for v in range(20)}, 0, "SPIN")
    result = FerrospinSampler().sample(bqm, num_reads=5, seed=3, workers=2)
    samples = fs.sample(fs.Ising.from_bqm(bqm), 5, rng=3)
    assert np.array_equal(result.record.sample, samples.spins[:, np.argsort(samples.labels)])


def test_it_works_under_a_composite():
    sampler = dimod.TruncateComposite(FerrospinSampler(), 2)
    assert len(sampler.sample_qubo({(0, 1): -1}, num_reads=10, seed=1)) == 2


def test_a_cold_frustrated_model_gets_exact_samples_unless_an_engine_is_insisted_on():
    triangle = {(0, 1): 30, (1, 2): 30, (0, 2): 30}
    assert set(FerrospinSampler().sample_ising({}, triangle, num_reads=20).record.energy) == {-30}
    with pytest.raises(fs.NotCoalescedError):
        FerrospinSampler().sample_ising({}, triangle, max_sweeps=100, engine="single-spin")


def test_unknown_keywords_warn_but_an_inverse_temperature_is_refused():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="num_sweeps"):
        FerrospinSampler().sample_ising({0: 1}, {}, num_sweeps=10)
    with pytest.raises(TypeError, match="temperature=1/beta"):
        FerrospinSampler().sample_ising({0: 1}, {}, beta_range=(1, 1))


def test_without_dimod_the_error_says_how_to_install_it():
    code = "import sys; sys.modules['dimod'] = None; import ferrospin.dimod"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'ferrospin[dimod]'" in run.stderr


def test_mcmc_says_that_nothing_is_proven():
    result = FerrospinSampler().sample_ising(
        {0: 0.5}, {(0, 1): 1, (1, 2): 1, (0, 2): 1}, method="mcmc", seed=1
    )
    assert (result.info["method"], result.info["error_bound"]) == ("mcmc", None) and result.info[
        "r_hat"
    ] < 1.01
