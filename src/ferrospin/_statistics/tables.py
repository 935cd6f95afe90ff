"""Estimates as tables, in text and in a notebook."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from ferrospin._errors import printable
from ferrospin._statistics.estimate import Estimate

_HEADINGS = ("", "value", "low", "high", "stderr")
_FIRST, _LAST = 6, 3  # entries that are shown of a long array


class Estimates(dict[str, Estimate]):
    """A dict that shows as a table. Its pickle is that of a plain dict."""

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __str__(self) -> str:
        return as_text(self) if self._is_table() else repr(self)

    def _repr_html_(self) -> str | None:
        return as_html(self) if self._is_table() else None

    def _is_table(self) -> bool:
        """Its owner may have put anything in it."""
        return bool(self) and all(isinstance(each, Estimate) for each in self.values())


def named(estimate: Estimate, *axes: Callable[[int], object]) -> Estimate:
    """So that its table has names for places, such as a vertex's label. Each function serves one axis."""
    places = {flat: np.unravel_index(flat, estimate.value.shape) for flat in _shown(estimate.value.size)}
    names = {
        flat: ", ".join(str(name(int(at))) for name, at in zip(axes, place, strict=True))
        for flat, place in places.items()
    }
    return replace(estimate, _names=names)


def entry(name: object, estimate: Estimate, flat: int) -> tuple[str, Estimate]:
    """One number of an estimate, and its name, such as ``wrapping[1]``."""
    if isinstance(estimate.value, float):
        return str(name), estimate
    index = np.unravel_index(flat, estimate.value.shape)
    value, low, high, stderr = (getattr(estimate, column)[index] for column in _HEADINGS[1:])
    one = Estimate(value, low, high, stderr, estimate.exact, estimate.method, estimate.proven)
    place = (estimate._names or {}).get(flat, ", ".join(map(str, index)))
    return f"{name}[{place}]", one


def with_margin(estimate: Estimate) -> str:
    """The margin to two digits, and the value to the same decimal place."""
    value = estimate.value
    margin = max(0 if end == value else abs(end - value) for end in (estimate.high, estimate.low))
    if not 1e-9 < margin < 1e9:
        return f"{estimate._texts()[0]} +- {margin:.2g}"
    places = max(0, 1 - math.floor(math.log10(margin)))
    return f"{value:.{places}f} +- {margin:.{places}f}"


def as_text(estimates: Mapping[str, Estimate]) -> str:
    return f"{text_table(_table(estimates))}\n{_caption(estimates)}"


def as_html(estimates: Mapping[str, Estimate]) -> str:
    return html_table(_table(estimates), _caption(estimates))


def text_table(rows: Sequence[Sequence[str]], names: int = 1) -> str:
    """The first row is the heading, and the first ``names`` columns are no numbers."""
    rows = _printable(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [*map(str.ljust, row[:names], widths), *map(str.rjust, row[names:], widths[names:])] for row in rows
    )
    return "\n".join("  ".join(line).rstrip() for line in lines)


def html_table(rows: Sequence[Sequence[str]], caption: str, names: int = 1) -> str:
    """Likewise."""
    rows = _printable(rows)
    forms = ['<th style="text-align: left">{}</th>'] * names + ["<td>{}</td>"] * (len(rows[0]) - names)
    head = "".join(f"<th>{escape(heading)}</th>" for heading in rows[0])
    body = "".join(f"<tr>{''.join(map(str.format, forms, map(escape, row)))}</tr>" for row in rows[1:])
    caption = f'<caption style="caption-side: bottom">{escape(caption)}</caption>'
    # The classes keep a notebook from reading a name between dollar signs as a formula.
    table = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{table}{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _printable(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[*map(printable, row)] for row in rows]


def _shown(size: int) -> Sequence[int]:
    return (*range(_FIRST), *range(size - _LAST, size)) if size > _FIRST + _LAST + 1 else range(size)


def _table(estimates: Mapping[str, Estimate]) -> list[tuple[str, ...]]:
    """Exact values need no columns for their errors."""
    columns = 2 if all(each.exact for each in estimates.values()) else len(_HEADINGS)
    return [row[:columns] for row in (_HEADINGS, *_rows(estimates))]


def _rows(estimates: Mapping[str, Estimate]) -> Iterator[tuple[str, ...]]:
    for name, estimate in estimates.items():
        size = int(np.size(estimate.value))
        for row, flat in enumerate(_shown(size)):
            if row == _FIRST and flat > row:
                yield f"({size - _FIRST - _LAST:,} more)", "", "", "", ""
            label, one = entry(name, estimate, flat)
            yield label, *one._texts(), f"{one.stderr:.2g}"


def _caption(estimates: Mapping[str, Estimate]) -> str:
    """What is proven, and how the numbers were found."""
    notes = (
        f"{each._standing()}, method={each.method!r}"
        + ("" if each.r_hat is None else f", r_hat={each.r_hat:.4g}")
        for each in estimates.values()
    )
    return "; ".join(dict.fromkeys(notes))
