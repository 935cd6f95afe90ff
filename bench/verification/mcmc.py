"""Heat-bath chains and ``method="mcmc"``. Nothing is proven of the second, so these rows are its evidence."""

import numpy as np
from scipy.special import logsumexp

import ferrospin as fs
from support.fit import FALSE_ALARM
from support.glasses import POTTS, firing_units, glass, small_glass
from verification.checks import Row, interval, normal, require, scaled, seed_of
from verification.drawing import fit_row, sampled_row

_THIN = 24  # sweeps after which these small chains have forgotten their state


def mcmc(effort):
    cases = {"12-spin glass in fields, T = 0.5": small_glass(0.5), **POTTS}
    for name, case in cases.items():
        size, subject = scaled(100_000, effort), f"mcmc: {name}"
        yield sampled_row(
            subject,
            "enumeration",
            case.chances,
            case.model,
            size,
            lambda s, c=case: c.codes(s.spins),
            method="mcmc",
        )
        subject = f"log_partition by mcmc: {name}"
        found = fs.log_partition(
            case.model, 0.02 / effort**0.5, FALSE_ALARM, method="mcmc", rng=seed_of(subject)
        )
        outcome = interval(found.value, found.low, found.high, found.stderr, logsumexp(case.log_weights), "")
        yield Row(subject, "enumeration", "", outcome)
    for name, case in POTTS.items():
        for update in "heat-bath", "swendsen-wang", "auto":
            subject = f"Chain, update={update}: {name}"
            states = fs.Chain(case.model, seed_of(subject), update=update).run(scaled(200_000, effort), _THIN)
            yield fit_row(subject, "enumeration", case.chances, [case.codes(states.spins)])
    for side, temperature in (12, 1.0), (8, 0.5):
        model = glass((side, side), temperature, periodic=False, field=0.1)
        subject = f"correlations by mcmc: open {side}x{side} glass in a field, T = {temperature}"
        truths = fs.correlations(model)
        require(truths.exact, "the glass was not summed exactly")
        yield _estimated(
            subject, "elimination", fs.correlations, model, truths.value, scaled(2000, effort, 256)
        )
    model, rates = firing_units()
    subject = "marginals by mcmc: 100 sparsely firing units"
    yield _estimated(
        subject, "a sum over groups", fs.marginals, model, 2 * rates - 1, scaled(5000, effort, 256)
    )


def _estimated(subject, truth, call, model, truths, size):
    found = call(model, size, method="mcmc", rng=seed_of(subject))
    # An entry that hardly varies has no normal error, so its standard error is at least a few stray chains.
    outcome = normal(found.value, np.hypot(found.stderr, 1 / size), truths, "", freedom=size - 1)
    return Row(subject, truth, f"{size:,} chains", outcome)
