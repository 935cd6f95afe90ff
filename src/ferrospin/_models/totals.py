"""Sums whose small terms survive when huge ones cancel."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

_TOLERANCE = 2.0**-36  # of a sum's smallest term, or of 1 if that is less


def signed_total(*products: tuple[float | NDArray[np.float64], NDArray[np.int8]]) -> float:
    """The sum of values times signs over all the pairs, rounded only once."""
    terms, scale = [], max(_headroom(values) for values, _ in products)
    for values, signs in products:
        if isinstance(values, float):
            # A multiple would be rounded. Its binary digits give terms that are not.
            count = int(signs.sum(dtype=np.int64))
            digits = np.array([1 << k for k in range(count.bit_length()) if abs(count) >> k & 1])
            terms.append(values / scale * np.sign(count) * digits)
        else:
            terms.append(values / scale * signs)
    return math.fsum(np.concatenate(terms).view(float).data) * scale


def mend_sums(sums: NDArray[np.float64], owner: NDArray[np.integer], terms: NDArray[np.float64]) -> None:
    """``sums[i]`` adds up the terms whose owner is i. Add up again, exactly, those that rounding has spoilt.

    Harmless errors stay, since a seed's samples depend on which sums are exactly 0.
    """
    owner, terms = owner[terms != 0], terms[terms != 0]
    smallest, counts = np.ones(len(sums)), np.bincount(owner, minlength=len(sums))
    np.minimum.at(smallest, owner, np.abs(terms))
    with np.errstate(invalid="ignore"):  # a lone infinite term
        rounding = np.bincount(owner, np.abs(terms) * 2.0**-53, len(sums)) * (counts - 1)
    doubtful = (rounding > _TOLERANCE * smallest) & np.isfinite(sums)
    owner, terms = owner[doubtful[owner]], terms[doubtful[owner]]
    scale = _headroom(terms)
    ordered, start = (terms[np.argsort(owner)] / scale).view(float).data, 0
    for index in np.flatnonzero(doubtful):
        exact = math.fsum(ordered[start : start + counts[index]]) * scale
        start += counts[index]
        if abs(exact - sums[index]) > _TOLERANCE * smallest[index]:
            sums[index] = exact


def shortfalls(
    table: NDArray[np.float64],
    row: NDArray[np.integer],
    column: NDArray[np.integer],
    terms: NDArray[np.float64],
    unit: float,
) -> NDArray[np.float64]:
    """With each term added to its cell: how many units a cell is below its row's largest. It may be inf."""
    count, sums, smallest = len(table), table.copy(), np.full(len(table), unit)
    np.minimum.at(smallest, row, np.where(terms, np.abs(terms), unit))
    counts = np.bincount(row, minlength=count)
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(sums, (row, column), terms)
        size = np.abs(table).max(axis=1) + np.bincount(row, np.abs(terms), count)
        doubtful = (size * counts * 2.0**-52 > _TOLERANCE * smallest) | (size > sys.float_info.max / 2)
        gaps: NDArray[np.float64] = (sums.max(axis=1, keepdims=True) - sums) / unit
    order, ends = np.argsort(row), np.cumsum(counts)
    for index in np.flatnonzero(doubtful):
        exact = [_exactly(value) for value in table[index].tolist()]
        for term in order[ends[index] - counts[index] : ends[index]]:
            exact[column[term]] += _exactly(terms[term])
        largest = max(exact)
        gaps[index] = [_quotient(largest - value, _exactly(unit)) for value in exact]
    return gaps


def _exactly(term: float) -> int:
    """In units of the least float. An infinite term outweighs any sum of finite ones, in any unit."""
    top, bottom = term.as_integer_ratio() if math.isfinite(term) else (2**4096 if term > 0 else -(2**4096), 1)
    return (top << 1074) // bottom


def _quotient(top: int, bottom: int) -> float:
    return top / bottom if top <= int(sys.float_info.max) * bottom else math.inf


def _headroom(values: float | NDArray[np.float64]) -> float:
    """A power of two to divide by, so that no partial sum overflows."""
    return 2.0**40 if np.abs(values).max(initial=0) > 1e290 else 1.0
