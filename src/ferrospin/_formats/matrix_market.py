"""Matrix Market files, coordinate or array, as specified by Boisvert, Pozo and Remington (NIST IR 5935)."""

from typing import NamedTuple

import numpy as np

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.growing_array import GrowingArray
from ferrospin._formats.listing import OR_NO_WEIGHTS, Listing
from ferrospin._formats.number_rows import number_rows
from ferrospin._formats.numerals import count, whole
from ferrospin._formats.options import Options
from ferrospin._formats.source import Source, shown
from ferrospin._graph.graph import Graph

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}


class Banner(NamedTuple):
    layout: str
    field: str
    symmetry: str


def read(source: Source, options: Options) -> Graph:
    banner = _banner(source, options)
    n, entries = _size(source, banner)
    size_line = source.line
    source.check(_limits.VERTICES, n, "the matrix has")
    weighted = options.wants_value(source, banner.field != "pattern")
    listing = Listing(source, options)
    listing.repeats = Repeats.MATRIX
    if banner.layout == "array":
        _read_array(listing, n, banner, weighted)
    else:
        _read_coordinates(listing, _VALUES[banner.field])
        listing.expect(entries, size_line)
        listing.drop_zeros(keep_weights=weighted)
    return listing.numbered(n)


def _banner(source: Source, options: Options) -> Banner:
    text = next((text for text in source if text.strip()), "")
    match text.lower().lstrip("% \t").split():
        case ["matrixmarket", "matrix", "coordinate" | "array" as layout, field, *rest] if field in _VALUES:
            symmetry = rest[0] if rest else "general"
        case _:
            example = "%%MatrixMarket matrix coordinate real symmetric"
            raise source.error(f"expected a banner such as {example!r}, but found {shown(text)}.")
    if symmetry not in ("general", "symmetric", "skew-symmetric", "hermitian"):
        raise source.error(f"the symmetry {shown(symmetry)} is unknown. Write general or symmetric.")
    if layout == "array" and _VALUES[field] != 1:
        raise source.error(f"a {field} array is not a graph. Save the matrix in coordinate form.")
    if options.weight is not None and (field == "complex" or symmetry == "skew-symmetric"):
        raise source.error(f"weights must be real and symmetric. Save such a matrix{OR_NO_WEIGHTS}.")
    return Banner(layout, field, symmetry)


def _size(source: Source, banner: Banner) -> tuple[int, int]:
    """The order and the number of entries. Leaves the source just after the line that gives them."""
    width = 3 if banner.layout == "coordinate" else 2
    commented: tuple[int, list[int]] | None = None
    cells: list[str] = []
    for text in source:
        cells = text.replace("%", " ").split()
        if not text.lstrip().startswith("%"):
            if cells:
                break
        elif len(cells) == 3 and all(cell.isdigit() and whole(cell) is not None for cell in cells):
            commented = source.line, [int(cell) for cell in cells]
        cells = []
    if commented and width == 3 and not _is_size_line(source, cells, commented[1]):
        source.rewind(commented[0])
        a, b, c = commented[1]
        # The Network Repository has both orders: this format's, and KONECT's with the entries first.
        sizes = [b, c, a] if a != b and b == c else [a, b, c]
    elif len(cells) == width:
        sizes = [count(source, cell, "a size") for cell in cells]
    else:
        raise source.error(f"expected {width} numbers that give the matrix's size, but found {len(cells)}.")
    if sizes[0] != sizes[1]:
        raise source.error(f"the matrix is {sizes[0]} by {sizes[1]}, and a graph's must be square.")
    return sizes[0], sizes[-1]


def _is_size_line(source: Source, cells: list[str], commented: list[int]) -> bool:
    """Whether the line just read gives the size, although a comment seems to. It may be a diagonal entry."""
    sizes = [whole(cell) for cell in cells]
    if len(sizes) != 3 or None in sizes or sizes[0] != sizes[1]:
        return False
    line = source.line
    entries = sum(1 for text in source if _cells(text))
    source.rewind(line)
    return entries + 1 not in commented or set(sizes) == set(commented)


def _read_coordinates(listing: Listing, values: int) -> None:
    source = listing.source
    for text in listing.scan("uv" + "w" * (values == 1) + "--" * (values == 2)):
        cells = _cells(text)
        if not cells:
            continue
        # Some pattern files carry a column of ones.
        if len(cells) != 2 + values and (values or cells[2:] != ["1"]):
            raise source.error(f"the banner calls for {2 + values} numbers a line, but found {len(cells)}.")
        weight = listing.reals.read(cells[2]) if values == 1 else None
        listing.add(count(source, cells[0], "a row"), count(source, cells[1], "a column"), weight)


def _read_array(listing: Listing, n: int, banner: Banner, weighted: bool) -> None:
    """Entries run down each column in turn, from the diagonal unless the matrix is general."""
    source = listing.source
    skew = banner.symmetry == "skew-symmetric"
    expected = n * n if banner.symmetry == "general" else n * (n + 1) // 2 - n * skew
    places, values, lines, total = GrowingArray(np.int64), GrowingArray(np.float64), GrowingArray(np.int64), 0
    for batch in number_rows(source, listing.reals, _cells):
        numbers, filled = batch.numbers, np.flatnonzero(batch.numbers)
        places.append(filled + total)
        values.append(numbers[filled])
        lines.append(np.repeat(batch.lines, batch.counts)[filled])
        total += len(numbers)
        source.check(_limits.EDGES, places.size, "the file lists at least")
    if total != expected:
        raise source.error(f"a matrix of this size has {expected:,} entries, but the file has {total:,}.", 0)
    place, order = places.values, np.arange(n, dtype=np.int64)
    top = np.zeros(n, np.int64) if banner.symmetry == "general" else order + skew
    starts = np.cumsum(n - top) - (n - top)
    column = np.searchsorted(starts, place, side="right") - 1
    ends = np.column_stack([place - starts[column] + top[column], column]) + 1
    listing.extend(ends, values.values if weighted else None, lines.values)


def _cells(text: str) -> list[str]:
    return text.partition("%")[0].split()
