import itertools
import warnings

import numpy as np
import pytest

import ferrospin as fs

MODEL = fs.Ising(fs.lattice((16, 16)), temperature=2.269185)


def rows(spins):
    return spins @ np.roll(spins, 16) / 256


def only_int8(spins):
    if spins.dtype != np.int8:
        raise TypeError("no matching signature")
    return spins[0]


def quietly(observable, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return fs.estimate(MODEL, 8, observables={"it": observable}, rng=1, **options)["it"].value


@pytest.mark.parametrize("observable", [rows, lambda s: [s[0], s @ s], lambda s: (s * 100 * 2).max()])
def test_arithmetic_that_wraps_round_gets_one_warning(observable):
    with pytest.warns(UserWarning, match="'it' gives .* Pass dtype=int") as caught:
        fs.estimate(MODEL, 8, observables={"it": observable}, rng=1, workers=2)
    assert [each.filename for each in caught] == [__file__]


def test_dtype_settles_it():
    truth = np.mean([rows(state) for state in fs.sample(MODEL, 8, rng=1).spins.astype(int)])
    assert quietly(rows, dtype=int) == quietly(rows, dtype="float32") == pytest.approx(truth)
    assert truth > 0.6 and quietly(rows, dtype=np.int8) < 0


def test_correct_observables_get_no_warning():
    rng, calls = np.random.default_rng(1), itertools.count()
    weights = rng.normal(size=256).astype(np.float32)
    for observable in (
        np.mean,
        only_int8,
        lambda s: s @ weights,
        lambda s: np.frombuffer(s, np.int8, 256).sum(),
        lambda s: next(calls) % 2,
        *[lambda s: s[rng.integers(256)] * rng.choice([-1, 1])] * 20,
    ):
        assert np.isfinite(quietly(observable))


def test_the_extra_calls_change_no_result():
    def noisy(**options):
        rng = np.random.default_rng(1)
        return quietly(lambda s: rng.random(), **options)

    assert noisy() == noisy(dtype=np.int8)


def test_a_type_must_hold_every_spin():
    with pytest.raises(ValueError, match="uint8 cannot hold the value -1"):
        fs.estimate(MODEL, 2, dtype=np.uint8)
    with pytest.raises(ValueError, match="int8 cannot hold"):
        fs.estimate(fs.Potts([(0, 1)], 300, coupling=1), 2, dtype=np.int8)
