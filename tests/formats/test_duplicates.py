import io
import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ferrospin as fs
from ferrospin._formats.kernels import find_repeats, rank_ids
from support.files import assert_refused, read, read_warned, rows, unordered

REPEATED = "1 2 5\n2 3 1\n# c\n1 2 7\n3 2 1\n"


def test_a_repeat_is_a_parallel_edge_and_a_mirror_is_not():
    graph = read_warned(REPEATED, r"line 4: 1->2 repeats the pair of line 1.*\(1 in all\).*duplicates=")
    assert rows(graph) == [(1, 2, 5), (2, 3, 1), (1, 2, 7)]


def test_each_policy_decides_without_a_warning():
    assert rows(read(REPEATED, duplicates="keep")) == [(1, 2, 5), (2, 3, 1), (1, 2, 7), (3, 2, 1)]
    assert rows(read(REPEATED, duplicates="merge")) == [(1, 2, 5), (2, 3, 1)]
    assert rows(read(REPEATED, duplicates="sum")) == [(1, 2, 12), (2, 3, 2)]
    assert rows(read(REPEATED, duplicates="sum", weight=None)) == [(1, 2, 2), (2, 3, 2)]
    assert_refused(REPEATED, 4, "repeats the pair of line 1", duplicates="error")
    assert read("1 2\n2 1\n", duplicates="error").m == 1


def test_two_directions_with_different_weights_are_refused():
    text = "a b 1\nb c 193\n\nc b 201\n"
    assert_refused(
        text, 4, r"'b'->'c' \(line 2\) and 'c'->'b' have different weights \(193 and 201\).*duplicates="
    )
    assert read(text, weight=None).m == 2


def test_a_sum_that_overflows_is_refused():
    assert_refused("1 2 1e308\n1 2 1e308\n", 1, "too large", duplicates="sum")


def test_a_loop_is_halved_only_where_every_edge_is_listed_twice():
    assert rows(read("1 2\n2 1\n3 3\n3 3\n")) == [(1, 2), (3, 3)]
    assert rows(read_warned("1 2\n3 3\n3 3\n", "parallel")) == [(1, 2), (3, 3), (3, 3)]


def test_konect_declares_multigraphs():
    assert read("% sym positive\n1 2\n1 2\n").m == 2
    assert read("% sym positive\n1 2\n2 1\n1 2\n").m == 3
    assert read_warned("% sym positive\n1 2\n2 1\n", "line 3: .* other way round").m == 1
    assert read("% asym positive\n1 2\n2 1\n1 2\n").m == 2


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 2), st.integers(1, 2)), min_size=1, max_size=8))
def test_the_default_pairs_off_equal_weights_as_counting_does(draws):
    arcs = Counter((u, (u + step) % 3, float(weight)) for u, step, weight in draws)
    forward = Counter({arc: count for arc, count in arcs.items() if arc[0] < arc[1]})
    backward = Counter({(v, u, w): count for (u, v, w), count in arcs.items() if u > v})
    clash = {arc[:2] for arc in forward - backward} & {arc[:2] for arc in backward - forward}
    file = io.StringIO("".join(f"{u} {(u + step) % 3} {weight}\n" for u, step, weight in draws))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if clash:
            with pytest.raises(fs.GraphFormatError, match="different weights"):
                fs.read_graph(file, "edgelist")
        else:
            assert unordered(rows(fs.read_graph(file, "edgelist"))) == unordered(
                (forward | backward).elements()
            )


@pytest.mark.parametrize("n", [2, 300, 10**6])
def test_repeats_are_found_across_many_buckets(n):
    ends = np.random.default_rng(n).integers(n, size=(200_000, 2), dtype=np.int32)
    ends[-1] = ends[0]
    keys = ends.min(axis=1).astype(np.int64) * n + ends.max(axis=1)
    _, index, inverse = np.unique(keys, return_index=True, return_inverse=True)
    first, mirror = find_repeats(ends)
    assert np.array_equal(first, index[inverse])
    up, down = (np.bincount(inverse, way) for way in (ends[:, 0] < ends[:, 1], ends[:, 0] > ends[:, 1]))
    loops = np.bincount(inverse) - up - down
    assert np.array_equal(np.bincount(inverse, mirror), np.minimum(up, down) + loops // 2)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (5, 6),
        (-40, 40),
        (0, 10**5),
        (-(2**31), 2**31 - 1),
        (2**40, 2**40 + 9999),
        (0, 10**12),
        (1 - 2**63, 2**63 - 1),
    ],
)
@pytest.mark.parametrize("distinct", [5, 2000, 20_000])
def test_ids_are_ranked_as_numpy_ranks_them(low, high, distinct):
    rng = np.random.default_rng(0)
    ids = rng.choice(
        np.append(rng.integers(low, high, distinct), [*range(low, low + 50), max(low, -1)]), 20_000
    )
    narrowed = ids.astype(np.int32 if high < 2**31 else np.int64)
    for found, expected in zip(rank_ids(narrowed), np.unique(ids, return_inverse=True), strict=True):
        assert np.array_equal(found, expected)
