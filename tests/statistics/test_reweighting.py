"""Reweighting on plain arrays. Levels have the density x^(a - 1), so at beta they are gamma variables."""

import numpy as np
import pytest

from ferrospin._statistics.histograms import Binner, group_sizes
from ferrospin._statistics.reweighting import Pool, linked
from ferrospin._statistics.roots import root, sign_changes

CHAINS, EACH = 40, 100
BETAS, BETWEEN = np.array([1.2, 1.0, 0.85]), np.array([1.25, 1.1, 1.0, 0.9])
BOTH = np.arange(2)


def measured(x):
    return np.column_stack([x, np.cos(x / 20)])


def binned(x, piece=10**9, chains=CHAINS):
    rows = measured(x)
    binner = Binner(chains, len(x) // chains, rows[0])
    for first in range(0, len(x), piece):
        binner.add(x[first : first + piece], rows[first : first + piece])
    return binner.histogram()


def draw(betas, shape=80):
    return np.random.default_rng(1).gamma(shape, 1 / betas[:, None], (len(betas), CHAINS * EACH))


def by_pymbar(levels):
    pymbar = pytest.importorskip("pymbar")
    x = levels.ravel()
    mbar = pymbar.MBAR(np.outer(BETAS, x), [levels.shape[1]] * len(BETAS), solver_protocol="robust")
    found = [mbar.compute_expectations(column, np.outer(BETWEEN, x)) for column in measured(x).T]
    return [np.transpose([each[key] for each in found]) for key in ("mu", "sigma")]


@pytest.mark.parametrize(("whole_numbers", "in_errors"), [(True, 1e-6), (False, 1e-2)])
def test_means_and_errors_match_pymbar(whole_numbers, in_errors):
    levels = draw(BETAS).round() if whole_numbers else draw(BETAS)
    runs = [binned(x) for x in levels]
    assert all((run.blur == 0) == whole_numbers for run in runs)
    truth, error = by_pymbar(levels)
    means = Pool(runs, BETAS, 1).means(BETWEEN, BOTH)
    assert (abs(means[0] - truth) < in_errors * error).all()
    assert np.allclose(np.sqrt(31 * means[1:].var(axis=0)), error, rtol=0.4)
    wrong = Pool(runs, BETAS * [1.01, 1, 1], 1).means(BETWEEN, BOTH)[0]
    assert (abs(wrong - truth) > error).any()

    # Leaving a group out solves the equations again.
    rest = by_pymbar(levels[:, group_sizes(CHAINS)[0] * EACH :])[0]
    assert (abs(means[1] - rest) < in_errors * error).all()


def test_a_histogram_does_not_depend_on_the_pieces():
    x = draw(BETAS)[0]
    for ours, theirs in zip(binned(x, 7, 2), binned(x, chains=2), strict=True):
        assert np.array_equal(ours, theirs)


def test_a_range_that_keeps_growing_keeps_three_moments_in_a_bounded_table():
    x = np.concatenate([np.zeros(2000), np.geomspace(1e-6, 1e6, 38_000)])
    run = binned(x)
    assert len(run.levels) <= 128
    for power in range(4):
        assert run.counts @ run.levels**power == pytest.approx((x**power).sum(), rel=1e-6)


def test_only_runs_that_overlap_are_pooled():
    betas = np.array([3, 2.5, 1.2, 1, 0.3])
    assert list(linked([binned(x) for x in draw(betas)], betas)) == [slice(0, 2), slice(2, 4), slice(4, 5)]


def test_one_run_reaches_about_a_standard_deviation():
    pool = Pool([binned(draw(np.ones(1), 10_000)[0])], np.ones(1), 1)
    assert pool.reaches(1 + np.array([-2, -0.6, 0.6, 2]) / 100).tolist() == [False, True, True, False]


def test_a_frozen_run_does_not_speak_for_states_that_it_never_saw():
    pool = Pool([binned(np.zeros(CHAINS * EACH))], np.array([10.0]), 4)
    assert pool.reaches(np.array([20, 9.5, 8])).tolist() == [True, True, False]


def test_noise_makes_no_change_of_sign():
    (change,) = sign_changes(np.arange(7.0), np.array([9, 5, -2, 2, -4, -1, 2]), 3)
    assert change == (1, 4, True, 4)


def test_a_root_has_the_interval_in_which_the_band_holds_zero():
    def curve(x):
        return 2 - x, 1.9 - x, 2.3 - x, np.full(len(x), 0.1)

    (change,) = sign_changes(np.array([0.0, 5.0]), np.array([20, -30]), 3)
    assert root(curve, change) == pytest.approx((2, 1.9, 2.3, 0.1))
