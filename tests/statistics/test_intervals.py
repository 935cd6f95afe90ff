import numpy as np
import pytest
from scipy import stats

from ferrospin._statistics.intervals import Groups, RareStates, bounded_mean, student_quantile


@pytest.mark.parametrize("freedom", [1, 2, 9, 255])
@pytest.mark.parametrize("delta", [0.999, 0.05, 1e-12])
def test_student_quantile_matches_scipy(delta, freedom):
    assert student_quantile(delta, freedom) == pytest.approx(stats.t.isf(delta / 2, freedom), rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_sums_of_powers_and_the_jackknife_agree_on_a_skewed_mean(sign):
    counts = sign * (32 - np.random.default_rng(1).poisson(0.7, (100, 3)))
    sums = np.array([(counts**power).sum(axis=0) for power in (1, 2, 3)])
    groups = Groups(100, counts[0] / 32)
    groups.add(counts / 32)
    value, low, high, stderr = summary = bounded_mean(sums, 100, 32, 0, -1, 1, 0.05)
    assert np.array(groups.mean(0.05)) == pytest.approx(np.array(summary))
    assert stderr == pytest.approx(stats.sem(counts / 32))
    assert (sign * (value - low) > sign * (high - value)).all()


def test_jackknife_removes_the_bias_of_a_variance():
    values = np.random.default_rng(1).normal(size=7)
    columns = np.column_stack([values, values**2])
    groups = Groups(7, columns[0])
    groups.add(columns)
    none, limits = RareStates(np.zeros(0), np.zeros((0, 2)), 7, 1), np.array([[0, np.inf]])
    value, *_ = groups.functions(lambda x: x[..., 1:] - x[..., :1] ** 2, np.zeros((2, 2)), limits, none, 0.05)
    assert value == pytest.approx([values.var(ddof=1)])
