"""Data that have no best model are refused, with the names of the variables, and no others are."""

import itertools

import numpy as np
import pandas as pd
import pytest

import ferrospin as fs
from ferrospin._fitting import summed
from support.fitting import Plain, all_pairs

EVERY = pd.DataFrame(itertools.product((0, 1), repeat=5), columns=list("abcde"))


@pytest.mark.parametrize("method", ["auto", "pseudolikelihood"])
@pytest.mark.parametrize(
    ("kept", "options", "message"),
    [
        ("b == 1", {}, "^'b' is always 1, so .* its field"),
        ("b + d == 0", {"sparse": True}, "^'b' and 'd' are always 0"),
        ("b == 1", {"couplings": "shared"}, "^'b' is always 1"),
        ("b >= d", {}, "^'b' and 'd' are never 0 and 1 together, so"),
        ("a + b + c < 2", {}, r"are never 1 and 1 together \(one of 3 such pairs among 'a', 'b' and 'c'\)"),
        ("a == e", {"fields": None}, "^'a' and 'e' always agree"),
        ("a != e", {"q": 2}, "^'a' and 'e' never agree"),
        ("a < 2", {"q": 3}, "'d' and 'e' are never 2"),
        ("a < 2", {"q": 3, "fields": "shared"}, "^the variables are never 2, so .* the shared field"),
        ("a == b == c == d == e", {"couplings": "shared"}, "^the data satisfy every edge"),
        # Each pair's table is full in these.
        ("0 < a + c + e < 3", {}, "no single maximum: the parameters of 'a', 'c' and 'e' can grow"),
        ("0 < a + b + c + d < 3", {}, "the parameters of 'a', 'b', 'c' and 'd' can grow"),
    ],
)
def test_the_error_names_the_variables_and_a_penalty_mends_it(kept, options, message, method):
    data = EVERY.query(kept)
    with pytest.raises(ValueError, match=f"{message}.*penalty="):
        fs.fit(data, method=method, **options)
    assert fs.fit(data, method=method, penalty=0.1, **options).converged


@pytest.mark.parametrize("kept", ["b == 1", "b >= d", "a == e"])
def test_shared_parameters_are_not_caught_by_those_signs(kept):
    assert fs.fit(EVERY.query(kept), couplings="shared", fields="shared").converged


@pytest.mark.parametrize("fields", ["each", None])
def test_one_state_is_pointed_to_shared_parameters(fields):
    with pytest.raises(ValueError, match=r'penalty=.*couplings="shared"'):
        fs.fit(np.eye(4), fs.lattice((4, 4)), fields=fields)


def test_numbered_variables_are_told_from_values_and_an_unused_colour_from_a_bad_variable():
    with pytest.raises(ValueError, match=r"^variables 1 and 3 are never 0 and 1 together"):
        fs.fit(EVERY.query("b >= d").to_numpy())
    with pytest.raises(ValueError, match=r"are never 0, .* number the colours that occur from 0"):
        fs.fit(EVERY + 1, q=3)


def test_a_pair_that_the_graph_leaves_out_may_have_an_empty_cell():
    assert fs.fit(EVERY.query("a >= e"), list(itertools.pairwise("abcde"))).converged


def test_one_row_in_a_hundred_thousand_is_enough():
    data = np.tile(EVERY.query("0 < a + c + e < 3"), (4000, 1))
    assert fs.fit(np.vstack([data, np.zeros(5)])).coupling.value.min() < -2


def test_an_image_whose_shared_parameters_diverge_together():
    """One stray pixel: an ever lower coupling and an ever higher field keep strays apart."""
    image = np.ones((14, 14))
    image[3, 4] = -1
    with pytest.raises(ValueError, match=r"no single maximum.*188 more.*penalty="):
        fs.fit(image, fs.lattice((14, 14)), couplings="shared", fields="shared", rng=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_verdict_is_that_of_a_linear_program(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(summed, "MOST_SPINS", 25 * (seed % 2))
    plain = Plain(
        fs.Graph(all_pairs(4)), fields=("each", "shared", None)[seed % 3], q=None if seed < 16 else 3
    )
    data = plain.draw(np.zeros(plain.table.shape[1]), plain.table.shape[1] + 4, rng)
    for method in "likelihood", "pseudolikelihood":
        if plain.has_maximum(data, method):
            assert plain.fit(np.tile(data, (3, 1)), method=method).converged
        else:
            with pytest.raises(ValueError, match="penalty="):
                plain.fit(np.tile(data, (3, 1)), method=method)
