import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs


def tiny(power):
    log = power * math.log(10)
    return fs.Estimate._from_logs(log, log + math.log(0.9509), log + math.log(1.041), 0.02, False, "x", True)


def test_repr_shows_the_digits_that_the_interval_calls_for():
    wide = fs.Estimate(0.51234, 0.4927, 0.5319, 0.01, False, "x", False)
    narrow = fs.Estimate(3808.67228, 3808.57228, 3808.77228, 0.03, False, "x", True)
    assert repr(wide) == "Estimate(0.512 in [0.492, 0.532], approximate, method='x')"
    assert repr(narrow) == "Estimate(3808.67 in [3808.57, 3808.78], proven, method='x')"
    assert repr(fs.Estimate._exactly(1 / 3, "x")) == "Estimate(0.3333333333, exact, method='x')"
    assert "[-inf, inf]" in repr(fs.Estimate(1, -math.inf, math.inf, math.nan, False, "x", False))


@pytest.mark.parametrize(
    ("numbers", "printed"),
    [
        ((-1.0072, -1.0125, -1.002), "-1.0072 in [-1.0125, -1.002]"),
        ((9.99961, 9.99912, 10.00013), "9.99961 in [9.99912, 10.00013]"),
        ((1.23456, 1.17, 1.30012), "1.235 in [1.17, 1.301]"),
        ((3.3333e-5, 3.1e-5, 0.0030123), "3.33e-05 in [3.1e-05, 0.00302]"),
        ((0.666666, -math.inf, 0.666987), "0.66667 in [-inf, 0.66699]"),
        ((0.666666, -math.inf, 0.666666), "0.667 in [-inf, 0.667]"),
        (([1.0000123, 2.5], [1.00001, 2.5], [1.000014, 2.5]), "[1.0000123, 2.5] +- 2.4e-06 at most"),
    ],
)
def test_two_digits_of_the_margin_are_printed(numbers, printed):
    assert repr(fs.Estimate(*numbers, 0, False, "x", False)).startswith(f"Estimate({printed}, ")


@given(st.floats(-1e300, 1e300), st.floats(1e-15, 10))
def test_the_printed_interval_contains_the_true_one(value, width):
    low, high = value - width * abs(value), value + width * abs(value)
    _, printed_low, printed_high = map(float, fs.Estimate(value, low, high, 0, False, "x", True)._texts())
    assert printed_low <= low <= high <= printed_high


def test_the_printed_margin_of_an_array_reaches_both_ends():
    assert "+- 0.13 at most" in repr(fs.Estimate([1, 0], [0.879, 0], [1, 0.01], [0, 0], False, "x", False))


def test_logarithms_survive_underflow():
    result = pickle.loads(pickle.dumps(tiny(-400)))
    assert result.value == 0
    assert result.log_value == -400 * math.log(10)
    assert repr(result) == "Estimate(1e-400 in [9.5e-401, 1.041e-400], proven, method='x')"
    assert repr(tiny(-40)).startswith("Estimate(1e-40 in [9.5e-41, 1.04")
    assert tiny(-40).stderr == pytest.approx(2e-42, rel=1e-9, abs=0)


def test_zero_has_a_logarithm_and_prints_as_zero():
    zero = fs.Estimate._from_logs(-math.inf, -math.inf, -math.inf, 0, True, "x", True)
    assert repr(zero) == "Estimate(0, exact, method='x')"
    assert zero.log_low == fs.Estimate._exactly(0, "x").log_low == -math.inf


def test_estimates_cannot_be_changed_even_after_pickling():
    mine = np.arange(1000.0)
    result = fs.Estimate(mine, mine - 1, mine + 1, mine, False, "x", False)
    mine[0] = 7
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert np.asarray(each)[0] == 0
        with pytest.raises(ValueError, match="read-only"):
            each.value[0] = 1
        with pytest.raises(AttributeError):
            each.proven = True
    assert len(repr(result)) < 120


def test_only_a_scalar_converts_to_float():
    assert float(fs.Estimate._exactly(np.float32(2), "x")) == 2.0
    with pytest.raises(TypeError, match=r"shape \(2,\)"):
        float(fs.Estimate._exactly([1, 2], "x"))


def test_a_format_applies_to_the_value():
    found = fs.reliability([(0, 1), (1, 2), (2, 0)], 0.1)
    assert f"{found:.2f}" == "0.97"
    assert f"{found}" == repr(found)
