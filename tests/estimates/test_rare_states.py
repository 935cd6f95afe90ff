"""Intervals where rare states carry a variance. The control is Student's interval with no allowance."""

import numpy as np
import pytest
from scipy import stats

import ferrospin as fs
from ferrospin._statistics import intervals
from support import torus
from support.averages import RARE, banded, by_chains, cold_torus, true_marginals, true_values
from support.fit import FALSE_ALARM
from support.spin_models import ising, potts

SIZE = 30
# The control misses too seldom on these for 50 runs to show it.
MILD = {"4x4 torus in a field", "cold 16x16 torus"}


def allowed(runs, counts):
    """Intervals that miss 5% of the time pass this, in any of so many counts, with chance FALSE_ALARM."""
    return stats.binom.isf(FALSE_ALARM / counts, runs, 0.05)


def make_plain(monkeypatch):
    monkeypatch.setattr(intervals, "missed_visits", lambda delta: 0)


def ends(model, runs, size=SIZE):
    """The arrays of lows and of highs, with a row a run and a column a quantity."""
    results = [fs.estimate(model, size, rng=seed).values() for seed in range(runs)]
    return np.array([[(each.low, each.high) for each in result] for result in results]).transpose(2, 0, 1)


def misses(case, runs, size=SIZE):
    (low, high), truths = ends(case.model, runs, size), list(case.truths.values())
    return ((low > truths) | (high < truths)).sum(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("name", RARE)
def test_rare_states_are_covered_and_the_control_fails(name, monkeypatch):
    case = RARE[name]()
    # Fewer chains meet a rare state still less often, and keep the largest models quick.
    size, runs = (10, 30) if case.model.graph.n > 200 else (SIZE, 50)
    assert misses(case, runs, size).max() <= allowed(runs, 6)
    if name not in MILD:
        make_plain(monkeypatch)
        assert misses(case, runs, size).max() > allowed(runs, 6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["one strong bond", "4x4 torus in a field"])
def test_every_quantity_is_covered_90_times_in_100(name, monkeypatch):
    # A true 95% falls below that in 500 runs with a chance of 2e-6 for each quantity.
    case = RARE[name]()
    assert misses(case, 500, 100).max() <= 50
    make_plain(monkeypatch)
    assert misses(case, 300, 100).max() > 50


@pytest.mark.parametrize("name", ["one strong bond", "dimers in a weak chain", "Potts, a strong bond"])
def test_a_state_that_was_not_met_widens_an_interval_by_about_its_share(name):
    case = RARE[name]()
    _, high = ends(case.model, 15)
    assert 1 < np.median(high[:, 2]) / case.truths["specific_heat"] < 3.5


@pytest.mark.parametrize("coupling", [0.02, torus.CRITICAL])
def test_ordinary_models_are_hardly_widened(coupling, monkeypatch):
    model = fs.Ising(fs.lattice((12, 12)), coupling=coupling)
    low, high = ends(model, 5)
    make_plain(monkeypatch)
    plain_low, plain_high = ends(model, 5)
    assert ((high - low) / (plain_high - plain_low)).mean(axis=0).max() < 1.1


@pytest.mark.slow
def test_marginals_allow_for_a_flip_that_lasts(monkeypatch):
    def count():
        found = [by_chains(fs.marginals)(case.model, SIZE, rng=seed) for seed in range(2000)]
        return sum((each.low[1:] > truths) | (each.high[1:] < truths) for each in found).max()

    case = potts(3, [(0, 1), (1, 2)], 2, [6, 6], {0: 1}, 1)
    truths = true_marginals(case)[1:]
    assert count() <= allowed(2000, 2)
    make_plain(monkeypatch)
    assert count() > allowed(2000, 2)


def test_workers_that_share_the_surveyed_chains_change_no_bit():
    model = RARE["cold chain in a field"]().model
    alone, shared = (fs.estimate(model, 80, rng=1, workers=workers).values() for workers in (1, 27))
    assert [(each.low, each.high) for each in alone] == [(each.low, each.high) for each in shared]


def test_the_true_values_agree_with_enumeration_and_the_closed_form():
    couplings = {(0, 1): 0.5, (0, 2): 1.5, (1, 2): 0.2, (2, 3): 0.9, (3, 4): 0.4}
    edges, values = list(couplings), list(couplings.values())
    spins, colours = ising(5, edges, values, 0.3, {3: -1}, 1), potts(5, edges, 3, values, {1: 2}, 1)
    assert banded(5, couplings, 0.3, {3: -1}).truths == pytest.approx(true_values(spins))
    assert banded(5, couplings, fixed={1: 2}, q=3).truths == pytest.approx(true_values(colours))
    heat = cold_torus(32, 1.0, 0).truths["specific_heat"]
    assert heat == pytest.approx(torus.specific_heat(32, 1.0), rel=3e-3)
