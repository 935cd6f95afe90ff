import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy.special import logsumexp

import ferrospin as fs
from support.averages import true_correlations, true_probabilities, true_values
from support.fit import FALSE_ALARM
from support.glasses import POTTS, small_glass
from support.spin_models import MODELS

GLASS = small_glass(0.8)
CASES = {
    "glass": GLASS,
    "potts": POTTS["potts with loops and parallels"],
    "fixed": MODELS["potts with a fixed colour"],
}
MCMC = {"delta": FALSE_ALARM, "method": "mcmc", "rng": 1}


def covered(case, model):
    """Whether each call's intervals, for the model, hold the truths of the case."""
    pairs = [
        *zip(fs.estimate(model, 300, **MCMC).values(), true_values(case).values(), strict=True),
        (fs.probabilities(model, 300, **MCMC), true_probabilities(case)),
        (fs.correlations(model, 300, **MCMC), true_correlations(case, model.graph.edges)),
        (fs.log_partition(model, 0.3, **MCMC), logsumexp(case.log_weights)),
    ]
    assert all(each.method == "mcmc" and each.r_hat <= 1.01 for each, _ in pairs)
    assert not any(each.proven or each.exact for each, _ in pairs)
    return [bool(np.all((each.low - 1e-12 <= truth) & (truth <= each.high + 1e-12))) for each, truth in pairs]


@pytest.mark.parametrize("name", CASES)
def test_every_estimate_matches_enumeration(name):
    assert all(covered(CASES[name], CASES[name].model))


def test_the_same_test_rejects_a_hotter_glass():
    energy, *_, probabilities, correlations, log_z = covered(GLASS, small_glass(1.2).model)
    assert not any([energy, probabilities, correlations, log_z])


@pytest.mark.parametrize(
    "call", [fs.estimate, fs.marginals, fs.correlations, fs.probabilities, fs.log_partition]
)
def test_too_few_steps_warn_and_stray_arguments_are_refused(call):
    with pytest.warns(UserWarning, match="has not mixed"):
        found = call(GLASS.model, 2, method="mcmc", steps=2, rng=1)
    assert (found["energy"] if isinstance(found, dict) else found).r_hat > 1.01
    for wrong, message in [
        ({"steps": 5}, "runs of method='mcmc'"),
        ({"method": "mcmc", "max_sweeps": 5}, "pass steps="),
        ({"method": "mcmc", "steps": 0}, "at least 1"),
        ({"method": "glauber"}, "one of 'exact', 'mcmc'"),
    ]:
        with pytest.raises(ValueError, match=message):
            call(GLASS.model, 2, **wrong)


def test_workers_change_no_bit():
    def run(workers):
        found = (
            fs.marginals(GLASS.model, 20, workers=workers, **MCMC),
            fs.log_partition(GLASS.model, 2, workers=workers, **MCMC),
        )
        return [(np.asarray(each.low).tolist(), each.r_hat) for each in found]

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert run(1) == run(3) == run(pool)


def test_only_mcmc_has_an_r_hat():
    assert fs.estimate(MODELS["field"].model, 2, rng=1)["energy"].r_hat is None
