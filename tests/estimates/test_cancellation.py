"""log Z beside huge couplings that cancel, against sums in exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._estimates import partition
from support.averages import by_chains
from support.fit import FALSE_ALARM
from support.graphs import complete

HUGE = 1e16


def solved(edges, field=None, fixed=None):
    """The model of ``(u, v, coupling)`` triples, and its log Z."""
    field, fixed, n = field or {}, fixed or {}, 1 + max(max(edge[:2]) for edge in edges)
    logs = [
        sum(Fraction(k) * s[u] * s[v] for u, v, k in edges)
        + sum(Fraction(h) * s[v] for v, h in field.items())
        for s in itertools.product(*([fixed[v]] if v in fixed else [1, -1] for v in range(n)))
    ]
    top, graph = max(logs), fs.Graph([edge[:2] for edge in edges], n)
    model = fs.Ising(graph, coupling=[edge[2] for edge in edges], field=field, fixed=fixed)
    return model, float(top) + math.log(sum(math.exp(log - top) for log in logs))


CASES = {
    "opposed pulls": solved([(0, 1, HUGE), (1, 3, 0.7), (1, 2, HUGE)], fixed={0: 1, 2: -1}),
    "a small pull between them": solved([(0, 1, HUGE), (0, 2, 0.7), (0, 3, HUGE)], None, {1: 1, 2: 1, 3: -1}),
    "pulls that are all huge": solved(
        [(0, 1, HUGE), (0, 1, HUGE + 2), (0, 2, 2 * HUGE)], None, {1: 1, 2: -1}
    ),
    "a field against a pull": solved([(0, 1, HUGE), (0, 2, 0.7)], {0: -HUGE}, {1: 1, 2: 1}),
    "fields on fixed spins": solved([(0, 1, 0.7), (1, 2, 0.2)], {0: HUGE, 1: 0.3, 2: HUGE}, {0: 1, 2: -1}),
    "a broken fixed edge": solved([(0, 1, HUGE), (1, 2, 0.7), (2, 3, HUGE)], fixed={0: 1, 1: -1}),
    "a loop": solved([(0, 0, -HUGE), (0, 1, 0.7), (1, 2, HUGE)]),
    "parallel edges": solved([(0, 1, HUGE), (0, 1, 0.7), (1, 0, -HUGE), (1, 2, 0.3)]),
    "equal couplings": solved([(0, 1, HUGE + 2)] * 3 + [(1, 2, HUGE + 2)] * 3, {2: 0.5}, {0: 1, 1: -1}),
    "near the largest float": solved([(0, 1, 1e308), (1, 3, 0.7), (1, 2, 1e308)], fixed={0: 1, 2: -1}),
}


@pytest.mark.parametrize("name", CASES)
def test_small_terms_survive(name):
    model, truth = CASES[name]
    found = fs.log_partition(model)
    assert found.exact and found.value == pytest.approx(truth, abs=1e-12)


def test_the_energy_keeps_them_too():
    energy = fs.estimate(CASES["opposed pulls"][0], 1000, FALSE_ALARM, rng=1)["energy"]
    assert CASES["opposed pulls"][1] == pytest.approx(1.61356459)
    assert energy.low < -0.7 * math.tanh(0.7) / 4 < energy.high < energy.low + 0.02


@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from([HUGE, -HUGE, 0.7, -0.2])), max_size=8
    ),
    st.dictionaries(st.integers(0, 4), st.sampled_from([HUGE, -HUGE, 0.3])),
    st.dictionaries(st.integers(0, 4), st.sampled_from([1, -1])),
)
def test_any_mixture_is_right_or_says_how_far_off_it_may_be(edges, field, fixed):
    model, truth = solved([*edges, (3, 4, 0.1)], field, fixed)
    found = fs.log_partition(model)
    slack = 1e-9 + 1e-14 * abs(truth)
    assert found.low - slack <= truth <= found.high + slack


def test_frustration_that_cancels_a_constant_is_not_called_exact():
    model, truth = solved([(0, 1, -HUGE), (1, 2, -HUGE), (2, 0, -HUGE), (3, 3, -HUGE), (0, 3, 0.7)])
    found = fs.log_partition(model)
    assert not found.exact and found.low <= truth <= found.high


@pytest.mark.parametrize("loop", [0, HUGE])
def test_annealing_keeps_small_terms_and_a_width(loop, monkeypatch):
    monkeypatch.setattr(partition, "_SUMS", ())
    edges = [(0, 4, HUGE), *((u, v, 0.3) for u, v in complete(4)), (0, 5, HUGE), (1, 1, loop)]
    model, truth = solved(edges, fixed={4: 1, 5: -1})
    found = fs.log_partition(model, 0.3, FALSE_ALARM, rng=1)
    assert found.method == "annealing" and found.low < truth < found.high


def test_samples_feel_a_small_pull_between_huge_ones():
    marginal = by_chains(fs.marginals)(CASES["a small pull between them"][0], 1000, FALSE_ALARM, rng=1)
    assert marginal.low[0] < np.tanh(0.7) < marginal.high[0]
